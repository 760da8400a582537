// SPDX-License-Identifier: GPL-2.0

//! `make lint`, and its steps for `make check`.

use super::doc;
use crate::{
    process::{both, cargo, Run},
    project::{checkout, BINDING},
    provision::{
        digest,
        kernel::{Flavour, Kernel},
        schemas::Schemas,
        Cache,
    },
    setup::Setup,
};
use anyhow::{ensure, Result};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::Mutex,
};

/// Returns the project's files under some of its paths.
fn sources(paths: &[&str]) -> Vec<PathBuf> {
    let is_ours = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        ![".git", "out", "target"].contains(&&*name) && !name.starts_with("panel_rs_")
    };
    let under = |path: &&str| {
        let walk = walkdir::WalkDir::new(checkout().join(path)).sort_by_file_name();
        walk.into_iter()
            .filter_entry(is_ours)
            .filter_map(Result::ok)
    };
    let files = paths
        .iter()
        .flat_map(under)
        .filter(|entry| entry.file_type().is_file());
    files.map(walkdir::DirEntry::into_path).collect()
}

fn is_rust(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "rs")
}

fn is_shell(path: &Path) -> bool {
    let text = fs::read_to_string(path).unwrap_or_default();
    text.starts_with("#!")
        || text
            .lines()
            .nth(1)
            .is_some_and(|line| line.starts_with("# shellcheck"))
}

/// Checks the patch that `make add-to-kernel` amounts to.
fn checkpatch(kernel: &Kernel) -> Result<()> {
    let patched = kernel.source_with_driver("lint", checkout())?.tree;
    let work = tempfile::tempdir()?;
    for (name, tree) in [("a", &kernel.source.tree), ("b", &patched)] {
        std::os::unix::fs::symlink(tree, work.path().join(name))?;
    }
    let mut patch =
        b"Subject: drm/panel: Add panel-auo-lvds\n\nAs add-to-kernel does.\n---\n".to_vec();
    for path in [
        "drivers/gpu/drm/panel",
        "Documentation/devicetree/bindings/display/panel",
    ] {
        patch.extend(
            Command::new("diff")
                .current_dir(&work)
                .args(["-urN", &format!("a/{path}"), &format!("b/{path}")])
                .output()?
                .stdout,
        );
    }
    ensure!(patch.len() > 10_000, "the patch is empty");
    fs::write(work.path().join("driver.patch"), patch)?;
    // The ignored checks are about how a series is submitted, not about the code.
    let mut checkpatch = kernel.tools.command(patched.join("scripts/checkpatch.pl"));
    checkpatch
        .env("HOME", work.path())
        .current_dir(&patched)
        .args([
            "--strict",
            "--no-signoff",
            "--ignore=FILE_PATH_CHANGES,DT_SPLIT_BINDING_PATCH",
            // It asks for kzalloc_obj(), which the older kernels lack.
            "--ignore=ALLOC_WITH_SIZEOF",
        ])
        .arg(work.path().join("driver.patch"))
        .text()
        .map(drop)
}

fn clippy(setup: &Setup, directory: &str, option: &str) -> Result<()> {
    let variables = ["CLIPPY=1", "KRUSTFLAGS=-Dwarnings", option];
    let kernel = setup.kernel(Flavour::DEMO)?;
    kernel
        .modules(&checkout().join(directory), &variables)
        .map(drop)
}

fn compile_with_warnings(setup: &Setup, directory: &str) -> Result<()> {
    let kernel = setup.kernel(Flavour::DEMO)?;
    kernel
        .modules(&checkout().join(directory), &["W=1e"])
        .map(drop)
}

fn run_tool(setup: &Setup, tool: &str, option: &str, files: &[PathBuf]) -> Result<()> {
    let mut command = setup.tools_and_source()?.0.command(tool);
    command
        .current_dir(checkout())
        .arg(option)
        .args(files)
        .text()
        .map(drop)
}

/// One linter, on one part of the project.
pub struct Step {
    pub name: &'static str,
    /// The paths that it reads, and which of the files there.
    paths: &'static [&'static str],
    reads: fn(&Path) -> bool,
    lint: fn(&Setup, &[PathBuf]) -> Result<()>,
}

const ABSTRACTIONS: &str = "drivers/gpu/drm/panel/panel_auo_lvds/abstractions";

pub const STEPS: &[Step] = &[
    Step {
        name: "clippy-on-the-driver",
        paths: &["drivers"],
        reads: |_| true,
        lint: |setup, _| clippy(setup, "", "W=e"),
    },
    Step {
        name: "clippy-on-its-kunit-tests",
        paths: &["drivers"],
        reads: |_| true,
        lint: |setup, _| clippy(setup, "", "CONFIG_DRM_PANEL_AUO_LVDS_KUNIT_TEST=y"),
    },
    Step {
        name: "clippy-on-the-sample",
        paths: &[ABSTRACTIONS, "samples/panel_minimal"],
        reads: |_| true,
        lint: |setup, _| clippy(setup, "samples/panel_minimal", "W=e"),
    },
    Step {
        name: "clippy-on-the-programs",
        paths: &["Cargo.lock", "checker", "emulator/src", "tests/src"],
        reads: |_| true,
        lint: |_, _| {
            let mut cargo = cargo();
            cargo
                .current_dir(checkout())
                .args(["clippy", "--locked", "--quiet"]);
            cargo
                .args(["--workspace", "--all-targets", "--", "-Dwarnings"])
                .text()
                .map(drop)
        },
    },
    Step {
        name: "warnings-in-the-rig",
        paths: &["emulator/rig", "emulator/hosts"],
        reads: |_| true,
        lint: |setup, _| {
            compile_with_warnings(setup, "emulator/rig")?;
            compile_with_warnings(setup, "emulator/hosts")
        },
    },
    Step {
        name: "warnings-in-the-runtime",
        paths: &[ABSTRACTIONS],
        reads: |_| true,
        lint: |setup, _| compile_with_warnings(&setup.with_rust(false), ""),
    },
    Step {
        name: "rustfmt",
        paths: &[""],
        reads: is_rust,
        lint: |setup, files| run_tool(setup, "rustfmt", "--check", files),
    },
    Step {
        name: "shellcheck",
        paths: &[""],
        reads: is_shell,
        lint: |setup, files| run_tool(setup, "shellcheck", "-x", files),
    },
    Step {
        name: "rustdoc",
        paths: &[ABSTRACTIONS, "samples/panel_minimal"],
        reads: |_| true,
        lint: |setup, _| doc::build(&setup.kernel(Flavour::DEMO)?, tempfile::tempdir()?.path()),
    },
    Step {
        name: "dt_binding_check",
        paths: &[BINDING],
        reads: |_| true,
        lint: |setup, _| Schemas::provision(&setup.kernel(Flavour::DEMO)?).map(drop),
    },
    Step {
        name: "checkpatch",
        paths: &["drivers", BINDING],
        reads: |_| true,
        lint: |setup, _| checkpatch(&setup.kernel(Flavour::DEMO)?),
    },
];

impl Step {
    fn files(&self) -> Vec<PathBuf> {
        let mut files = sources(self.paths);
        files.retain(|file| (self.reads)(file));
        files
    }

    /// Returns the file that says what the step last passed on, and what that would be now.
    fn stamp(&self, setup: &Setup) -> Result<(PathBuf, String)> {
        let contents: Vec<Vec<u8>> = self
            .files()
            .iter()
            .map(fs::read)
            .collect::<Result<_, _>>()?;
        let stamps = Cache::open(&setup.cache)?.dir(&format!("linted/{}", digest(checkout())))?;
        Ok((stamps.join(self.name), digest(contents)))
    }

    /// Returns whether a file that it reads has changed since it last passed.
    pub fn is_due(&self, setup: &Setup) -> Result<bool> {
        let (file, present) = self.stamp(setup)?;
        Ok(fs::read_to_string(file).ok() != Some(present))
    }

    pub fn run(&self, setup: &Setup) -> Result<()> {
        let (file, present) = self.stamp(setup)?;
        (self.lint)(&setup.with_rust(true), &self.files())?;
        Ok(fs::write(file, present)?)
    }
}

pub fn run(setup: &Setup) -> Result<bool> {
    // A bad KERNEL= is one error, and not one for each step.
    setup.kernel(Flavour::DEMO)?;
    let left = Mutex::new(STEPS.iter());
    let next = || left.lock().ok()?.next();
    let work = || {
        let mut is_clean = true;
        while let Some(step) = next() {
            match step.run(setup) {
                Ok(()) => println!("{} ... ok", step.name),
                Err(error) => {
                    println!("{} ... FAILED\n{error:#}", step.name);
                    is_clean = false;
                }
            }
        }
        Ok(is_clean)
    };
    Ok(both(work, work)? == (true, true))
}
