// SPDX-License-Identifier: GPL-2.0

//! What a newcomer's first `make demo` costs, on the host's clock.

use crate::support::clone::Clone;
use anyhow::{ensure, Context, Result};
use emulator::{
    process::{step, Run},
    provision::releases::DEFAULT_SERIES,
};
use std::{
    io::{BufRead, BufReader},
    path::Path,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

pub fn megabytes_under(path: &Path) -> Result<String> {
    let usage = Command::new("du")
        .args(["-s", "-B1000000"])
        .arg(path)
        .text()?;
    Ok(usage.split('\t').next().unwrap_or_default().into())
}

fn row(variables: &str) -> Result<Vec<String>> {
    let (clone, command) = (Clone::new()?, format!("make demo {variables}"));
    let mut shell = Command::new("sh");
    shell
        .arg("-c")
        .arg(format!("{command} CACHE=\"$PWD/cache\" 2>&1"));
    for ours in ["KERNEL", "RUST", "ONLY", "OUT", "MAKEFLAGS"] {
        shell.env_remove(ours);
    }
    let (start, mut silence) = (Instant::now(), Duration::ZERO);
    let mut make = shell
        .current_dir(&clone.path)
        .stdout(Stdio::piped())
        .spawn()?;
    let (mut said, mut last) = (String::new(), start);
    for line in BufReader::new(make.stdout.take().context("no output")?).lines() {
        said += &(line? + "\n");
        (silence, last) = (silence.max(last.elapsed()), Instant::now());
    }
    ensure!(make.wait()?.success(), "{command} failed:\n{said}");
    Ok(vec![
        format!("`{}`", command.trim()),
        start.elapsed().as_secs().to_string(),
        megabytes_under(&clone.path)?,
        silence.as_secs().to_string(),
    ])
}

pub fn rows() -> Result<Vec<Vec<String>>> {
    let titles = ["command", "time, s", "disk, MB", "longest silence, s"];
    let mut rows = vec![titles.map(str::to_owned).into()];
    for variables in [String::new(), format!("KERNEL={DEFAULT_SERIES}")] {
        let title = format!("Timing a first make demo {variables}");
        rows.push(step(&title, || row(&variables))?);
    }
    Ok(rows)
}
