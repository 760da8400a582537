// SPDX-License-Identifier: GPL-2.0

//! `make soak`: the datasheet's endurance test, with every edge checked.

use crate::support::snippets;
use anyhow::{Context, Result};
use check_capture::datasheet::VDD_ON;
use emulator::{
    machine::{
        outcome::Outcome,
        scenario::{Driver, Scenario},
    },
    setup::Setup,
};
use std::{path::PathBuf, time::Duration};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, env = "CYCLES", default_value_t = 30_000)]
    cycles: u32,
    #[arg(long, env = "SEED", default_value_t = 1)]
    seed: u32,
    #[arg(long, env = "PANEL", default_value = check_capture::datasheet::DEFAULT_COMPATIBLE)]
    panel: String,
    #[arg(long, env = "OUT", default_value = "out/soak")]
    out: PathBuf,
}

pub fn scenario(driver: Driver, cycles: u32, seed: u32) -> Scenario {
    Scenario {
        driver,
        // The slowest PWM that every model allows, for fewer edges to record.
        dts: "&backlight { pwms = <&pwm 0 5000000 0>; };".into(),
        script: format!("CYCLES={cycles} SEED={seed}\n{}", snippets::script("soak")),
        timeout: Duration::from_secs(600 + u64::from(cycles)),
        ..Scenario::default()
    }
}

/// Returns the slab objects and KiB in use "before" or "after" the cycles.
pub fn memory(outcome: &Outcome, when: &str) -> Result<(i64, i64)> {
    let (objects, kib) = outcome
        .values("memory", when)
        .first()
        .and_then(|figures| figures.split_once(' '))
        .context("the guest did not report its memory")?;
    Ok((objects.parse()?, kib.parse()?))
}

pub fn run(setup: &Setup, arguments: &Arguments) -> Result<bool> {
    let machine = setup.machine()?;
    eprintln!("==> Running {} power cycles", arguments.cycles);
    let outcome = machine.boot(&Scenario {
        compatible: arguments.panel.clone(),
        ..scenario(Driver::Ours, arguments.cycles, arguments.seed)
    })?;
    outcome.save(&arguments.out)?;

    let (waveform, troubles) = (&outcome.waveform, outcome.troubles());
    let cycles = waveform.times(VDD_ON).len();
    println!("{}\n\n{}", outcome.title, outcome.report);
    println!(
        "{cycles} cycles and {} edges in {:.1} hours of guest time",
        waveform.edges.len(),
        (waveform.end - waveform.start) as f64 / 3.6e12
    );
    let violations = outcome
        .report
        .rows
        .iter()
        .map(|row| row.breaks())
        .sum::<usize>()
        + outcome.report.unpowered_inputs.len();
    println!("{violations} violations");
    for trouble in &troubles {
        println!("FAILED: {trouble}");
    }
    for when in ["before", "after"] {
        let (objects, kib) = memory(&outcome, when)?;
        println!("slab memory {when}: {objects} objects, {kib} KiB");
    }
    Ok(violations == 0 && troubles.is_empty() && cycles == arguments.cycles as usize)
}
