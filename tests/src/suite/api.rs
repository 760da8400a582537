// SPDX-License-Identifier: GPL-2.0

//! The Rust API: its example builds, and its misuses do not.

use crate::runner::{Context, Test};
use anyhow::{ensure, Context as _, Result};
use emulator::{
    process::Run,
    project::{checkout, DRIVER_DIR},
    provision::kernel::Kernel,
};
use std::{fs, path::Path, process::Command};

/// Gives `judge` the command that builds `snippet` as a module's body, and the module's path.
pub fn with_build<T>(
    kernel: &Kernel,
    snippet: &Path,
    judge: fn(&mut Command, &Path) -> Result<T>,
) -> Result<T> {
    // One directory for all, so that the bindings are generated once.
    let (mut make, output) = kernel.module_build(&checkout().join("tests/compile-fail"), &[])?;
    let _lock = kernel
        .tools
        .cache
        .lock(&emulator::provision::digest(&output))?;
    let _ = fs::remove_file(output.join("scaffold.o"));
    judge(make.env("SNIPPET", snippet), &output.join("snippet.ko"))
}

fn example_builds(context: &Context) -> Result<()> {
    let docs = fs::read_to_string(checkout().join(DRIVER_DIR).join("abstractions/mod.rs"))?;
    let example = docs
        .split("//! ```\n")
        .nth(1)
        .context("the documentation has no example")?;
    let snippet = tempfile::NamedTempFile::new()?;
    fs::write(&snippet, example.replace("//!", ""))?;
    with_build(&context.machine()?.kernel, snippet.path(), |make, _| {
        make.text()
    })
    .map(drop)
}

fn drm_stands_alone(context: &Context) -> Result<()> {
    let directory = checkout().join("tests/compile-fail");
    let kernel = &context.machine()?.kernel;
    kernel
        .module(&directory, "snippet", &["ROOT=without_guards"])
        .map(drop)
}

fn misuse_fails(context: &Context, file: &Path) -> Result<()> {
    let source = fs::read_to_string(file)?;
    let wanted = source
        .lines()
        .find_map(|line| line.strip_prefix("// error: "))
        .context("the file names no error")?;
    let output = with_build(&context.machine()?.kernel, file, |make, _| make.refusal())?;
    ensure!(
        output
            .lines()
            .any(|line| line.starts_with("error") && line.contains(wanted)),
        "no error says {wanted:?}:\n{output}"
    );
    Ok(())
}

pub fn tests() -> Vec<Test> {
    let files = walkdir::WalkDir::new(checkout().join("tests/compile-fail/cases"))
        .min_depth(1)
        .sort_by_file_name();
    let misuses = files.into_iter().map(|entry| {
        let file = entry.expect("the cases can be listed").into_path();
        let name = file
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace('_', "-");
        Test::new(format!("api/{name}"), move |context| {
            misuse_fails(context, &file)
        })
    });
    misuses
        .chain([
            Test::new("api/example-builds", example_builds),
            Test::new("api/drm-stands-alone", drm_stands_alone),
        ])
        .collect()
}
