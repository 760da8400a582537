// SPDX-License-Identifier: GPL-2.0

//! The tests. Most boot a board; `case` has what all of those check.

mod api;
mod backlight;
mod build;
mod capture;
mod case;
mod checker;
mod claim;
pub mod clone;
mod configurations;
mod demo;
mod desktop;
mod device_tree;
mod distributions;
mod edid;
mod edid_files;
mod faults;
mod fuzz;
mod guards;
mod guide;
mod hosts;
mod install;
mod kunit;
mod led_enable;
mod levels;
mod lifecycle;
mod load;
mod panels;
mod runtime;
mod samples;
mod signal;
mod signal_demo;
mod source;
mod supplies;
pub mod synthetic;
mod users_board;
mod vendors;

pub use api::DRIVER_DIR;

use crate::{
    machine::{
        needs::{Need, Unmet},
        Machine,
    },
    provision::{
        checkout,
        debian::{Release, DEBIAN_12, DEBIAN_13, OLDER_BACKPORT},
        kernel::{Arch, Flavour},
        source::LTS_SERIES,
    },
    Setup,
};
use anyhow::{anyhow, ensure, Result};
use libtest_mimic::{Completion, Trial};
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

    /// Has the test skipped on a kernel without that.
    fn needs(self, need: Need) -> Self {
        Self::new(self.name, move |context| {
            need.check(&context.machine()?.kernel)?;
            (self.body)(context)
        })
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
        || panels::tests(Arch::Arm),
        led_enable::models,
        led_enable::cases,
        backlight::tests,
        claim::tests,
        checker::tests,
        capture::tests,
        device_tree::tests,
        supplies::tests,
        levels::tests,
        load::tests,
        vendors::tests,
        demo::tests,
        users_board::tests,
        hosts::tests,
        signal::tests,
        signal_demo::tests,
        edid::tests,
        edid_files::tests,
        || lifecycle::tests(Arch::Arm),
        faults::tests,
        fuzz::tests,
        api::tests,
        build::tests,
        runtime::tests,
        samples::tests,
        source::tests,
        guide::tests,
    ];
    joined(&groups)
}

fn joined(groups: &[fn() -> Vec<Test>]) -> Vec<Test> {
    groups.iter().flat_map(|group| group()).collect()
}

/// Tests on one kernel, with what their names begin with.
type Group = (String, Setup, Flavour, Vec<Test>);

/// Returns what `make test-all` adds.
fn further_groups(setup: &Setup) -> Vec<Group> {
    let lifecycle = || lifecycle::tests(Arch::Arm64);
    let checkers = joined(&[
        kunit::tests,
        lifecycle,
        faults::tests,
        led_enable::cases,
        backlight::tests,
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
    let panels = || joined(&[|| panels::tests(Arch::Arm), led_enable::models]);
    let on_arm64 = || joined(&[lifecycle, faults::tests]);
    let group =
        |prefix: &str, setup: Setup, flavour, tests| (prefix.to_owned(), setup, flavour, tests);
    let debians = |release: Release, part: &str, flavour, tests| {
        let prefix = format!("{}/{part}", release.name);
        group(&prefix, setup.with_kernel(release.name), flavour, tests)
    };
    let hardened = joined(&[
        configurations::hardened,
        lifecycle,
        faults::tests,
        lifecycle::races,
    ]);
    let lts = setup.with_kernel(LTS_SERIES);
    vec![
        group("checkers/", setup.clone(), Flavour::CHECKERS, checkers),
        group("cfi/", setup.clone(), Flavour::CFI, cfi),
        group("rt/", setup.clone(), Flavour::REAL_TIME, rt),
        group("hz100/", setup.clone(), Flavour::GCC_HZ100, panels()),
        group("lts/", lts, Flavour::DEMO, everyday_tests()),
        group(
            "no-rust/",
            setup.with_rust(false),
            Flavour::DEMO,
            everyday_tests(),
        ),
        group(
            "hardened/",
            setup.with_kernel(DEBIAN_13.series),
            Flavour::HARDENED,
            hardened,
        ),
        group(
            "thumb2/",
            setup.with_kernel(DEBIAN_12.series),
            Flavour::PLAIN_THUMB2,
            panels(),
        ),
        debians(DEBIAN_12, "", Flavour::DEMO, everyday_tests()),
        debians(DEBIAN_12, "arm64/", Flavour::ARM64, on_arm64()),
        debians(DEBIAN_13, "", Flavour::DEMO, everyday_tests()),
        debians(DEBIAN_13, "arm64/", Flavour::ARM64, on_arm64()),
        debians(
            OLDER_BACKPORT,
            "arm64/",
            Flavour::ARM64,
            panels::tests(Arch::Arm64),
        ),
        group(
            "desktop/",
            setup.with_kernel(DEBIAN_13.name),
            Flavour::DEMO,
            desktop::tests(),
        ),
        group("", setup.clone(), Flavour::DEMO, builds),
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
        Trial::ignorable_test(name, move || match (test.body)(&context) {
            Ok(()) => Ok(Completion::Completed),
            Err(error) => match error.downcast_ref::<Unmet>() {
                Some(reason) => Ok(Completion::ignored_with(reason)),
                None => Err(format!("{error:#}").into()),
            },
        })
    };
    tests.into_iter().map(trial).collect()
}

/// Runs the tests on the user's kernel or, with `everything`, on all the others too.
pub fn run(setup: &Setup, arguments: &Arguments, everything: bool) -> Result<bool> {
    let only = arguments.only.as_deref().unwrap_or("");
    let mut groups = vec![(
        String::new(),
        setup.clone(),
        Flavour::DEMO,
        everyday_tests(),
    )];
    if everything {
        groups.extend(further_groups(setup));
    }
    // "lts/" is also in "faults/", whose other kernels would be built for nothing.
    let folder = |name: &str| name.split_inclusive('/').next().map(str::to_owned);
    let is_named = |(prefix, ..): &Group| !prefix.is_empty() && folder(prefix) == folder(only);
    if groups.iter().any(is_named) {
        groups.retain(is_named);
    } else {
        // A bad KERNEL= or a broken build is one error, not a hundred failures.
        setup.machine()?;
    }
    let all = groups
        .into_iter()
        .flat_map(|(prefix, setup, flavour, tests)| {
            trials(&prefix, &setup, flavour, tests, arguments)
        })
        .collect();
    let options = libtest_mimic::Arguments {
        filter: arguments.only.clone(),
        ..Default::default()
    };
    let result = libtest_mimic::run(&options, all);
    ensure!(
        result.num_passed + result.num_failed + result.num_ignored > 0,
        "no test's name contains ONLY={only:?}"
    );
    println!(
        "{} passed, {} failed, {} skipped",
        result.num_passed, result.num_failed, result.num_ignored
    );
    Ok(!result.has_failed())
}
