// SPDX-License-Identifier: GPL-2.0

//! The tests and the benchmarks. The Makefile passes its variables in the environment.
//!
//! `suite` has the tests, `plan` says which of them each target runs, and `runner` runs them.

mod bench;
mod plan;
mod runner;
mod suite;
mod support;
mod surveys;

use anyhow::Result;
use clap::Parser;
use emulator::{process::exit_code, setup::Setup};
use std::process::ExitCode;
use surveys::{boards, edids, soak};

#[derive(Parser)]
struct Cli {
    #[command(flatten)]
    setup: Setup,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Lints what has changed, and runs the most telling tests.
    Check(runner::Arguments),
    /// Runs the tests on one kernel.
    Test(runner::Arguments),
    /// Runs them on every kernel, and tries every way of installing.
    TestAll(runner::Arguments),
    /// Runs the panel node of each board in the kernel's own device trees.
    TestBoards(boards::Arguments),
    /// Runs a table of EDIDs through the module.
    TestEdids(edids::Arguments),
    /// Runs many power cycles.
    Soak(soak::Arguments),
    /// Measures the driver beside its peers.
    Bench(bench::Arguments),
}

fn run(Cli { setup, command }: Cli) -> Result<bool> {
    match command {
        Command::Check(arguments) => plan::check(setup.for_checking()?, &arguments),
        Command::Test(arguments) => plan::test(setup.for_checking()?, &arguments),
        Command::TestAll(arguments) => plan::test_all(setup.for_checking()?, &arguments),
        Command::TestBoards(arguments) => boards::run(&setup, &arguments),
        Command::TestEdids(arguments) => edids::run(&setup, &arguments),
        Command::Soak(arguments) => soak::run(&setup, &arguments),
        Command::Bench(arguments) => bench::run(setup.for_checking()?, &arguments),
    }
}

fn main() -> ExitCode {
    exit_code(run(Cli::parse()))
}
