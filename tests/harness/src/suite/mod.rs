// SPDX-License-Identifier: GPL-2.0

//! The tests. Most boot a board; `case` has what all of those check.

mod api;
mod build;
mod capture;
mod case;
mod checker;
pub mod clone;
mod configurations;
mod demo;
mod device_tree;
mod distributions;
mod edid;
mod edid_files;
mod faults;
mod fuzz;
mod guards;
mod hosts;
mod install;
mod kunit;
mod led_enable;
mod lifecycle;
mod panels;
mod runtime;
mod samples;
mod supplies;
pub mod synthetic;

pub use api::DRIVER_DIR;

use crate::{
    machine::Machine,
    provision::{
        checkout,
        kernel::{Arch, Flavour},
        source::LTS_SERIES,
    },
    Setup,
};
use anyhow::{anyhow, ensure, Result};
use libtest_mimic::Trial;
use std::{
    path::PathBuf,
    sync::{Arc, OnceLock},
};

type Body = Box<dyn FnOnce(&Context) -> Result<()> + Send>;

pub struct Test {
    name: String,
    body: Body,
}

impl Test {
    fn new(
        name: impl Into<String>,
        body: impl FnOnce(&Context) -> Result<()> + Send + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            body: Box::new(body),
        }
    }
}

/// A kernel to test on, built when the first test needs it.
struct Target {
    setup: Setup,
    flavour: Flavour,
    /// Without Rust in the kernel, and with.
    machines: [OnceLock<Result<Machine>>; 2],
}

pub struct Context {
    target: Arc<Target>,
    /// Where this test leaves its results.
    out: PathBuf,
}

impl Context {
    fn machine(&self) -> Result<&Machine> {
        self.machine_with_rust(self.setup().rust)
    }

    fn machine_with_rust(&self, rust: bool) -> Result<&Machine> {
        let Target {
            setup,
            flavour,
            machines,
        } = &*self.target;
        machines[usize::from(rust)]
            .get_or_init(|| Machine::new(setup.with_rust(rust).kernel(*flavour)?))
            .as_ref()
            .map_err(|error| anyhow!("{error:#}"))
    }

    fn setup(&self) -> &Setup {
        &self.target.setup
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Runs only the tests whose names contain this.
    #[arg(long, env = "ONLY")]
    only: Option<String>,
    #[arg(long, env = "OUT", default_value = "out/tests")]
    out: PathBuf,
}

fn everyday_tests() -> Vec<Test> {
    let groups = [
        kunit::tests,
        panels::tests,
        led_enable::models,
        led_enable::cases,
        checker::tests,
        capture::tests,
        device_tree::tests,
        supplies::tests,
        demo::tests,
        hosts::tests,
        edid::tests,
        edid_files::tests,
        || lifecycle::tests(Arch::Arm),
        faults::tests,
        fuzz::tests,
        api::tests,
        build::tests,
        runtime::tests,
        samples::tests,
    ];
    joined(&groups)
}

fn joined(groups: &[fn() -> Vec<Test>]) -> Vec<Test> {
    groups.iter().flat_map(|group| group()).collect()
}

/// Returns what `make test-all` adds: each group's prefix, its kernel and its tests.
fn further_groups(setup: &Setup) -> [(&'static str, Setup, Flavour, Vec<Test>); 7] {
    let lifecycle = || lifecycle::tests(Arch::Arm64);
    let checkers = joined(&[
        kunit::tests,
        lifecycle,
        faults::tests,
        led_enable::cases,
        lifecycle::races,
    ]);
    let cfi = joined(&[
        kunit::tests,
        configurations::under_cfi,
        lifecycle,
        faults::tests,
    ]);
    let rt = joined(&[kunit::tests, lifecycle, lifecycle::races]);
    let builds = joined(&[
        capture::long_tests,
        configurations::tests,
        install::tests,
        distributions::tests,
    ]);
    [
        ("checkers/", setup.clone(), Flavour::CHECKERS, checkers),
        ("cfi/", setup.clone(), Flavour::CFI, cfi),
        ("rt/", setup.clone(), Flavour::REAL_TIME, rt),
        (
            "hz100/",
            setup.clone(),
            Flavour::GCC_HZ100,
            joined(&[panels::tests, led_enable::models]),
        ),
        (
            "lts/",
            setup.with_kernel(LTS_SERIES),
            Flavour::DEMO,
            everyday_tests(),
        ),
        (
            "no-rust/",
            setup.with_rust(false),
            Flavour::DEMO,
            everyday_tests(),
        ),
        ("", setup.clone(), Flavour::DEMO, builds),
    ]
}

fn trials(
    prefix: &str,
    setup: &Setup,
    flavour: Flavour,
    tests: Vec<Test>,
    arguments: &Arguments,
) -> Vec<Trial> {
    let target = Arc::new(Target {
        setup: setup.clone(),
        flavour,
        machines: Default::default(),
    });
    let trial = |test: Test| {
        let name = format!("{prefix}{}", test.name);
        let context = Context {
            target: target.clone(),
            out: checkout().join(&arguments.out).join(&name),
        };
        Trial::test(name, move || {
            (test.body)(&context).map_err(|error| format!("{error:#}").into())
        })
    };
    tests.into_iter().map(trial).collect()
}

/// Runs the tests on the user's kernel or, with `everything`, on all the others too.
pub fn run(setup: &Setup, arguments: &Arguments, everything: bool) -> Result<bool> {
    // A bad KERNEL= or a broken build is one error, not a hundred failures.
    setup.machine()?;
    let only = arguments.only.as_deref().unwrap_or("");
    let mut all = trials("", setup, Flavour::DEMO, everyday_tests(), arguments);
    if everything {
        for (prefix, setup, flavour, tests) in further_groups(setup) {
            let group = trials(prefix, &setup, flavour, tests, arguments);
            // "lts/" is also in "faults/", whose other kernels would be built for nothing.
            if !prefix.is_empty() && only.starts_with(prefix) {
                all = group;
                break;
            }
            all.extend(group);
        }
    }
    let options = libtest_mimic::Arguments {
        filter: arguments.only.clone(),
        ..Default::default()
    };
    let result = libtest_mimic::run(&options, all);
    ensure!(
        result.num_passed + result.num_failed > 0,
        "no test's name contains ONLY={only:?}"
    );
    println!("{} passed, {} failed", result.num_passed, result.num_failed);
    Ok(!result.has_failed())
}
