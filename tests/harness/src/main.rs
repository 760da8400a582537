// SPDX-License-Identifier: GPL-2.0

//! The host side of panel-auo-lvds: it provisions, boots, records, checks and draws.
//!
//! The top-level Makefile runs it, and passes its variables in the environment.

mod boards;
mod commands;
mod input;
mod machine;
mod process;
mod provision;
mod suite;

use anyhow::Result;
use check_capture::{datasheet, waveform};
use clap::{builder::BoolishValueParser, ArgAction, Parser};
use machine::Machine;
use process::both;
use provision::{
    kernel::{Flavour, Kernel},
    source::{Origin, Source, DEFAULT_SERIES},
    tools::Tools,
    Cache,
};
use std::{path::PathBuf, process::ExitCode};

#[derive(Parser)]
struct Cli {
    #[command(flatten)]
    setup: Setup,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Args, Clone)]
pub struct Setup {
    #[arg(long, env = "CACHE")]
    cache: PathBuf,
    /// One of Debian's kernels, a series, or the path of a source tree or tarball.
    #[arg(long, env = "KERNEL", default_value = DEFAULT_SERIES)]
    kernel: String,
    /// Whether the kernel is built with Rust.
    #[arg(long, env = "RUST", default_value = "y", action = ArgAction::Set,
        value_parser = BoolishValueParser::new())]
    rust: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Lights one panel and checks its pins.
    Demo(Box<commands::demo::Arguments>),
    /// Runs the tests on one kernel.
    Test(suite::Arguments),
    /// Runs them on every kernel, and tries every way of installing.
    TestAll(suite::Arguments),
    /// Runs the panel node of each board in the kernel's own device trees.
    TestBoards(commands::boards::Arguments),
    /// Runs a table of EDIDs through the module.
    TestEdids(commands::edids::Arguments),
    /// Runs many power cycles.
    Soak(commands::soak::Arguments),
    /// Measures the driver beside its peers.
    Bench(commands::bench::Arguments),
    /// Builds the API documentation.
    Doc,
    /// Runs the linters.
    Lint,
}

impl Setup {
    pub fn tools_and_source(&self) -> Result<(Tools, Source)> {
        let origin = Origin::parse(&self.kernel)?;
        let cache = Cache::open(&self.cache)?;
        both(|| Tools::provision(&cache), || origin.provision(&cache))
    }

    /// Adds the tools that a demo can do without.
    fn for_checking(&self) -> Result<&Self> {
        Origin::parse(&self.kernel)?;
        Tools::provision(&Cache::open(&self.cache)?)?.add_for_checking()?;
        Ok(self)
    }

    /// Returns the kernel that the user chose, built if it is only a source.
    pub fn kernel(&self, mut flavour: Flavour) -> Result<Kernel> {
        let (tools, source) = self.tools_and_source()?;
        if let Origin::Release(release) = Origin::parse(&self.kernel)? {
            anyhow::ensure!(
                flavour.fragments.is_empty(),
                "this needs a kernel of its own making; use KERNEL={DEFAULT_SERIES}"
            );
            return release.kernel(&tools, flavour.arch);
        }
        // Older kernels want an older rustc, or have no Rust on ARM.
        flavour.rust &= source.series >= (6, 18);
        let kernel = Kernel::provision(&tools, &source, flavour, "")?;
        if self.rust || !flavour.rust {
            return Ok(kernel);
        }
        let without_rust = Flavour {
            rust: false,
            ..flavour
        };
        kernel.variant("no-rust", without_rust, "")
    }

    pub fn with_rust(&self, rust: bool) -> Self {
        Self {
            rust,
            ..self.clone()
        }
    }

    pub fn with_kernel(&self, kernel: &str) -> Self {
        Self {
            kernel: kernel.into(),
            ..self.clone()
        }
    }

    /// Returns the board that the demo runs on.
    pub fn machine(&self) -> Result<Machine> {
        Machine::new(self.kernel(Flavour::DEMO)?)
    }
}

fn run(Cli { setup, command }: Cli) -> Result<bool> {
    match command {
        Command::Demo(arguments) => commands::demo::run(&setup, &arguments),
        Command::Test(arguments) => suite::run(setup.for_checking()?, &arguments, false),
        Command::TestAll(arguments) => suite::run(setup.for_checking()?, &arguments, true),
        Command::TestBoards(arguments) => commands::boards::run(&setup, &arguments),
        Command::TestEdids(arguments) => commands::edids::run(&setup, &arguments),
        Command::Soak(arguments) => commands::soak::run(&setup, &arguments),
        Command::Bench(arguments) => commands::bench::run(setup.for_checking()?, &arguments),
        Command::Doc => commands::doc::run(setup.with_rust(true).for_checking()?),
        Command::Lint => commands::lint::run(setup.with_rust(true).for_checking()?),
    }
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
