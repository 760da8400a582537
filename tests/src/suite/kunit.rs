// SPDX-License-Identifier: GPL-2.0

//! The driver's KUnit suites, run inside the guest.

use crate::{runner::Test, support::case::case};
use anyhow::ensure;
use emulator::{
    machine::{needs::Need, qemu::kernel_message},
    project::checkout,
};
use std::fs;

const SUITES: [&str; 6] = [
    "abstractions",
    "config",
    "models",
    "transmitters",
    "panel",
    "sequencer",
];

pub fn tests() -> Vec<Test> {
    let suites = Test::new("kunit/suites", |context| {
        let module = context.machine()?.kernel.module(
            checkout(),
            "panel_auo_lvds",
            &["CONFIG_DRM_PANEL_AUO_LVDS_KUNIT_TEST=y"],
        )?;
        let module = fs::read(module)?;
        let outcome = case("")
            // The kernel's own suites are left out: one warns under `PREEMPT_RT`.
            .kernel_arguments("kunit.enable=1 kunit.autorun=1 kunit.filter_glob=panel_auo_lvds_*")
            .with(|scenario| scenario.files.push(("panel_auo_lvds.ko".into(), module)))
            .run(context)?;
        let verdicts: Vec<&str> = outcome
            .console
            .lines()
            .filter_map(kernel_message)
            .filter(|line| line.contains("ok "))
            .collect();
        for suite in SUITES.map(|suite| format!(" panel_auo_lvds_{suite}")) {
            let passed = verdicts
                .iter()
                .any(|line| line.starts_with("ok ") && line.ends_with(&suite));
            ensure!(
                passed,
                "{suite} did not pass; see {}",
                context.out.display()
            );
        }
        let (count, log) = (
            verdicts.len() - SUITES.len(),
            context.out.join("console.log"),
        );
        println!("KUnit passed {count} tests, which {} lists", log.display());
        Ok(())
    });
    let left_out = Test::new("kunit/left-out-of-production", |context| {
        let module = fs::read(context.machine()?.driver_module()?)?;
        ensure!(
            !module.windows(5).any(|bytes| bytes == b"kunit"),
            "the production module mentions KUnit"
        );
        Ok(())
    });
    vec![suites.needs(Need::OwnCrate), left_out]
}
