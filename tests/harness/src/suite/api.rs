// SPDX-License-Identifier: GPL-2.0

//! The Rust API: its example builds, and its misuses do not.

use super::{case::same, Context, Test};
use crate::{
    process::Run,
    provision::{checkout, kernel::Kernel},
};
use anyhow::{ensure, Context as _, Result};
use std::{fs, path::Path, process::Command};

pub const DRIVER_DIR: &str = "drivers/gpu/drm/panel/panel_auo_lvds";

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
        .lock(&crate::provision::digest(&output))?;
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

/// The driver's parts. Each may import only from those before it.
const LAYERS: [&str; 11] = [
    "abstractions",
    "warnings",
    "datasheet",
    "transmitter",
    "firmware",
    "config",
    "power",
    "setup",
    "state_file",
    "panel",
    "probe",
];

/// Returns the parts that the `crate::` paths of some source begin with.
fn imported(source: &str) -> Vec<String> {
    let mut parts = Vec::new();
    for path in source.split("crate::").skip(1) {
        // Only what is directly in a leading pair of braces, or else the first name.
        let (mut depth, mut outermost) = (0, String::new());
        for c in path.chars() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match depth {
                0 if !c.is_alphanumeric() && c != '_' => break,
                0 | 1 if c != '{' && c != '}' => outermost.push(c),
                _ => {}
            }
        }
        let first_name = |path: &str| path.split("::").next().unwrap_or("").trim().to_owned();
        parts.extend(outermost.split(',').map(first_name));
    }
    parts
}

fn no_import_runs_upwards(_: &Context) -> Result<()> {
    let example = "use crate::{a::{b, c}, d::e};\nfn f() { crate::g::h() }";
    same(
        imported(example).join(" "),
        "a d g".into(),
        "the example's imports",
    )?;
    let root = checkout().join(DRIVER_DIR);
    for (index, layer) in LAYERS.iter().enumerate() {
        let path = [root.join(layer), root.join(format!("{layer}.rs"))];
        let path = path.iter().find(|path| path.exists()).context(*layer)?;
        for entry in walkdir::WalkDir::new(path) {
            let file = entry?.into_path();
            if file.extension().is_some_and(|extension| extension == "rs") {
                let mut upwards = imported(&fs::read_to_string(&file)?);
                upwards.retain(|part| LAYERS[index + 1..].contains(&part.as_str()));
                ensure!(upwards.is_empty(), "{file:?} imports {upwards:?}");
            }
        }
    }
    Ok(())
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
            Test::new("api/no-import-runs-upwards", no_import_runs_upwards),
        ])
        .collect()
}
