// SPDX-License-Identifier: GPL-2.0

//! `make demo`, `make lint` and `make doc`. The Makefile passes its variables in the environment.

use anyhow::Result;
use clap::Parser;
use emulator::{
    commands::{demo, doc, lint},
    process::exit_code,
    setup::Setup,
};
use std::process::ExitCode;

#[derive(Parser)]
struct Cli {
    #[command(flatten)]
    setup: Setup,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Lights one panel and checks its pins.
    Demo(Box<demo::Arguments>),
    /// Builds the API documentation.
    Doc,
    /// Runs the linters.
    Lint,
}

fn run(Cli { setup, command }: Cli) -> Result<bool> {
    match command {
        Command::Demo(arguments) => demo::run(&setup, &arguments),
        Command::Doc => doc::run(setup.with_rust(true).for_checking()?),
        Command::Lint => lint::run(setup.with_rust(true).for_checking()?),
    }
}

fn main() -> ExitCode {
    exit_code(run(Cli::parse()))
}
