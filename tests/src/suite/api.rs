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

/// Builds them all at once, each as a module, and expects each file's own error in that file.
fn misuses_fail(context: &Context) -> Result<()> {
    let folder = fs::read_dir(checkout().join("tests/compile-fail/cases"))?;
    let files: Vec<_> = folder
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    ensure!(!files.is_empty(), "there are no cases");
    let module = |(index, file)| {
        format!("mod case{index} {{ use crate::abstractions; include!({file:?}); }}\n")
    };
    let snippet = tempfile::NamedTempFile::new()?;
    fs::write(
        &snippet,
        files.iter().enumerate().map(module).collect::<String>(),
    )?;
    let output = with_build(&context.machine()?.kernel, snippet.path(), |make, _| {
        make.refusal()
    })?;

    let lines: Vec<&str> = output.lines().collect();
    for file in files {
        let source = fs::read_to_string(&file)?;
        let wanted = source
            .lines()
            .find_map(|line| line.strip_prefix("// error: "));
        let wanted = wanted.with_context(|| format!("{file:?} names no error"))?;
        let is_it = |pair: &[&str]| {
            pair[0].starts_with("error")
                && pair[0].contains(wanted)
                && pair[1].contains(&*file.to_string_lossy())
        };
        ensure!(
            lines.windows(2).any(is_it),
            "no error in {file:?} says {wanted:?}:\n{output}"
        );
    }
    Ok(())
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("api/example-builds-and-misuses-do-not", |context| {
            example_builds(context)?;
            misuses_fail(context)
        }),
        Test::new("api/drm-stands-alone", drm_stands_alone),
    ]
}
