// SPDX-License-Identifier: GPL-2.0

//! What a plain `make` costs where the module carries its own runtime, on the host's clock.

use super::{costs::text_and_data, demo::megabytes_under};
use crate::support::clone::Clone;
use anyhow::{Context, Result};
use emulator::{
    process::Run,
    project::DRIVER_DIR,
    provision::{
        distribution::Distribution,
        releases::{BACKPORT, DEBIAN_12, DEBIAN_13},
        source::{newest_tarball, portable_crate},
        tools::MEASURING,
    },
    setup::Setup,
};
use std::{fs, path::Path, time::SystemTime};

/// Returns the seconds that `make` takes, and the MB of its largest process. It runs one at a time.
fn timed_make(system: &Distribution, clone: &Clone, source: &Path) -> Result<(f64, f64)> {
    let mut make = clone.make(&system.kernel, &system.headers);
    make.arg(format!("SOURCE={}", source.display()));
    let report = clone.scratch("time")?.join("report");
    let mut time = system.kernel.tools.command("time");
    time.current_dir(&clone.path).args(["-f", "%e %M", "-o"]);
    time.arg(&report).arg("make").args(make.get_args()).text()?;
    let report = fs::read_to_string(report)?;
    let (seconds, kib) = report.trim().split_once(' ').context("no figures")?;
    Ok((seconds.parse()?, kib.parse::<f64>()? * 1024.0 / 1e6))
}

fn row(name: &str, system: &Distribution, source: &Path) -> Result<Vec<String>> {
    eprintln!("==> Timing the build for {name}");
    let (tools, clone) = (&system.kernel.tools, Clone::new()?);
    let (first, memory) = timed_make(system, &clone, source)?;
    let disk = megabytes_under(&clone.path)?;
    let edited = clone.path.join(DRIVER_DIR).join("datasheet/models.rs");
    fs::File::open(edited)?.set_modified(SystemTime::now())?;
    let (again, _) = timed_make(system, &clone, source)?;
    tools
        .command("llvm-strip")
        .arg("-g")
        .arg(clone.module())
        .text()?;
    Ok(vec![
        name.into(),
        format!("{first:.0}"),
        format!("{memory:.0}"),
        disk,
        format!("{again:.0}"),
        text_and_data(tools, &clone.module())?.to_string(),
        clone.module().metadata()?.len().to_string(),
    ])
}

pub fn rows(setup: &Setup) -> Result<Vec<Vec<String>>> {
    let tools = setup.tools_and_source()?.0;
    tools.add(&MEASURING)?;
    let debian = |release| Distribution::debian(&tools, release);
    let fetched = portable_crate(&tools.cache)?;
    let whole = newest_tarball(&tools.cache, BACKPORT.series)?;
    let titles = [
        "kernel",
        "first build, s",
        "memory, MB",
        "disk, MB",
        "rebuild, s",
        "text and data, bytes",
        "file, bytes",
    ];
    Ok(vec![
        titles.map(str::to_owned).into(),
        row("Debian 12's 6.1", &debian(DEBIAN_12)?, &fetched)?,
        row("Debian 13's 6.12", &debian(DEBIAN_13)?, &fetched)?,
        row(
            "the backported 7.3, from its own source",
            &debian(BACKPORT)?,
            &whole,
        )?,
    ])
}
