// SPDX-License-Identifier: GPL-2.0

//! `check-capture`, as a user runs it.

mod analysers;
mod bench;
mod formats;
mod scopes;
mod tool;
mod verdicts;

use super::{build::says, case::same, Context, Test};
use crate::{
    datasheet::DEFAULT_COMPATIBLE,
    process::{cargo, Run},
    provision::checkout,
};
use anyhow::{anyhow, ensure, Result};
use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
    sync::OnceLock,
};

type Variables<'a> = &'a [(&'a str, &'a str)];

struct Said {
    status: Option<i32>,
    text: String,
}

impl Said {
    fn ends(self, status: i32, wanted: &[&str]) -> Result<Self> {
        ensure!(
            self.status == Some(status),
            "the status is {:?}:\n{}",
            self.status,
            self.text
        );
        wanted.iter().try_for_each(|part| says(&self.text, part))?;
        Ok(self)
    }

    /// Returns the table's line that starts so, with single spaces.
    fn row(&self, start: &str) -> String {
        let line = self.text.lines().find(|line| line.starts_with(start));
        line.unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn has_row(self, start: &str, rest: &str) -> Result<Self> {
        same(self.row(start), format!("{start} {rest}"), "the row")?;
        Ok(self)
    }
}

/// Returns the release build, which is what `make check-capture` runs.
fn program() -> Result<&'static Path> {
    static BUILT: OnceLock<Result<PathBuf>> = OnceLock::new();
    let build = || {
        let harness = env::current_exe()?;
        let target = harness.ancestors().nth(2).unwrap_or(&harness);
        let mut cargo = cargo();
        cargo.current_dir(checkout().join("checker")).args([
            "build",
            "--release",
            "--locked",
            "--quiet",
            "--target-dir",
        ]);
        cargo.arg(target).text()?;
        Ok(target.join("release/check-capture"))
    };
    BUILT
        .get_or_init(build)
        .as_deref()
        .map_err(|error| anyhow!("{error:#}"))
}

fn result(context: &Context, name: &str) -> Result<String> {
    Ok(fs::read_to_string(context.out.join(name))?)
}

/// Runs the command with 100 MB of memory, and sees that its results agree with its status.
fn check_file(context: &Context, file: &Path, variables: Variables) -> Result<Said> {
    let panel = [("PANEL", DEFAULT_COMPATIBLE)];
    let panel = panel
        .iter()
        .filter(|_| variables.iter().all(|(name, _)| *name != "PANEL"));
    let output = Command::new("sh")
        .args(["-c", "ulimit -d 97656 && exec \"$0\" \"$@\""])
        .args([program()?, file])
        .arg("--out")
        .arg(&context.out)
        .args(
            panel
                .chain(variables)
                .map(|(name, value)| format!("{name}={value}")),
        )
        .env_clear()
        .output()?;
    let said = Said {
        status: output.status.code(),
        text: String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    };
    if let Some(status @ (0 | 1)) = said.status {
        says(&said.text, &result(context, "report.txt")?)?;
        for name in ["report.txt", "waveform.svg"] {
            let text = result(context, name)?;
            let verdicts = (
                text.contains("FAILED"),
                text.contains("No limit that was measured is broken"),
            );
            same(
                verdicts,
                (status == 1, status == 0),
                &format!("the failure and the pass in {name}"),
            )?;
        }
    }
    Ok(said)
}

fn check(context: &Context, content: impl AsRef<[u8]>, variables: Variables) -> Result<Said> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, content)?;
    check_file(context, file.path(), variables)
}

pub fn tests() -> Vec<Test> {
    let groups = [
        analysers::tests,
        verdicts::tests,
        formats::tests,
        scopes::tests,
        tool::tests,
    ];
    super::joined(&groups)
}

pub fn long_tests() -> Vec<Test> {
    vec![
        Test::new("capture/a-gigabyte", |context| {
            analysers::streams(context, 1000)
        }),
        Test::new("capture/a-gigabyte-in-volts", |context| {
            scopes::streams(context, 1000)
        }),
        Test::new("capture/compiles-for-windows", tool::compiles_for_windows),
    ]
}
