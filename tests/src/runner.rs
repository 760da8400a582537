// SPDX-License-Identifier: GPL-2.0

//! What a test is, and running a list of them.

use anyhow::{anyhow, ensure, Result};
use emulator::{
    machine::{
        needs::{Need, Unmet},
        Machine,
    },
    project::checkout,
    provision::kernel::Flavour,
    setup::Setup,
};
use libtest_mimic::{Completion, Trial};
use std::{
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
    time::Instant,
};

type Body = Box<dyn FnOnce(&Context) -> Result<()> + Send>;

pub struct Test {
    pub name: String,
    body: Body,
}

impl Test {
    pub fn new(
        name: impl Into<String>,
        body: impl FnOnce(&Context) -> Result<()> + Send + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            body: Box::new(body),
        }
    }

    /// Has the test skipped on a kernel without that.
    pub fn needs(self, need: Need) -> Self {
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
    pub out: PathBuf,
}

impl Context {
    pub fn machine(&self) -> Result<&Machine> {
        self.machine_with_rust(self.setup().rust)
    }

    pub fn machine_with_rust(&self, rust: bool) -> Result<&Machine> {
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

    pub fn setup(&self) -> &Setup {
        &self.target.setup
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Runs only the tests whose names contain this.
    #[arg(long, env = "ONLY")]
    pub only: Option<String>,
    #[arg(long, env = "OUT", default_value = "out/tests")]
    pub out: PathBuf,
}

pub fn joined(groups: &[fn() -> Vec<Test>]) -> Vec<Test> {
    groups.iter().flat_map(|group| group()).collect()
}

/// Tests on one kernel.
pub struct Group {
    /// What their names begin with.
    pub prefix: String,
    pub setup: Setup,
    pub flavour: Flavour,
    pub tests: Vec<Test>,
}

/// Returns each test's verdict as a trial, which also adds its seconds to `times`.
fn trials(group: Group, out: &Path, times: &Arc<File>) -> Vec<Trial> {
    let target = Arc::new(Target {
        setup: group.setup,
        flavour: group.flavour,
        machines: Default::default(),
    });
    let trial = |test: Test| {
        let name = format!("{}{}", group.prefix, test.name);
        let context = Context {
            target: target.clone(),
            out: out.join(&name),
        };
        let times = times.clone();
        Trial::ignorable_test(name.clone(), move || {
            let start = Instant::now();
            let result = (test.body)(&context);
            let line = format!("{:.1}\t{name}\n", start.elapsed().as_secs_f64());
            times.as_ref().write_all(line.as_bytes())?;
            match result {
                Ok(()) => Ok(Completion::Completed),
                Err(error) => match error.downcast_ref::<Unmet>() {
                    Some(reason) => Ok(Completion::ignored_with(reason)),
                    None => Err(format!("{error:#}").into()),
                },
            }
        })
    };
    group.tests.into_iter().map(trial).collect()
}

/// Runs the groups' tests on all cores, in their order, and returns whether none failed.
pub fn run(groups: Vec<Group>, arguments: &Arguments) -> Result<bool> {
    let out = checkout().join(&arguments.out);
    fs::create_dir_all(&out)?;
    let times = Arc::new(File::create(out.join("seconds.tsv"))?);
    let all = groups
        .into_iter()
        .flat_map(|group| trials(group, &out, &times));
    let options = libtest_mimic::Arguments {
        filter: arguments.only.clone(),
        ..Default::default()
    };
    let result = libtest_mimic::run(&options, all.collect());
    ensure!(
        result.num_passed + result.num_failed + result.num_ignored > 0,
        "no test's name contains ONLY={:?}",
        arguments.only.as_deref().unwrap_or("")
    );
    println!(
        "{} passed, {} failed, {} skipped",
        result.num_passed, result.num_failed, result.num_ignored
    );
    Ok(!result.has_failed())
}
