// SPDX-License-Identifier: GPL-2.0

//! The emulator's own checks must be able to fail.

use crate::{runner::Test, support::expect::same};
use anyhow::{ensure, Context, Result};
use check_capture::datasheet::{PWM_OFF, PWM_ON};
use emulator::machine::{
    qemu::Ending,
    recording::Recording,
    scenario::{Driver, Scenario},
    wires::Wires,
};
use std::time::Duration;

fn pwm_bursts() -> Result<()> {
    let writes = [
        // Stopped in a low phase, whose timer is 50 ms late.
        ('P', 100, 0),
        ('P', 101, 1),
        ('T', 700, 0),
        ('T', 1101, 1),
        ('T', 1700, 0),
        ('P', 52_000, 0),
        // Dimmed from full duty, stopped in a high phase, and soon stopped again.
        ('P', 58_990, 0),
        ('P', 59_000, 1),
        ('P', 59_100, 0),
        ('P', 59_101, 1),
        ('P', 59_300, 0),
        ('P', 59_400, 0),
        // Dimmed to nothing, which the timer applies at the end of a period.
        ('P', 60_000, 0),
        ('P', 60_001, 1),
        ('T', 60_700, 0),
        ('T', 61_001, 0),
    ];
    let text: String = writes
        .iter()
        .map(|(kind, us, level)| format!("{kind} {us}000 3 {level}\n"))
        .collect();
    let waveform = Recording::parse(&text).waveform(&Wires::in_a_row(0));
    same(
        waveform.edges,
        vec![
            (101_000, PWM_ON),
            (52_000_000, PWM_OFF),
            (59_000_000, PWM_ON),
            (59_300_000, PWM_OFF),
            (60_001_000, PWM_ON),
            (61_001_000, PWM_OFF),
        ],
        "the bursts",
    )
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("checker/pwm-bursts", |_| pwm_bursts()),
        Test::new("checker/panel-simple-fails", |context| {
            let outcome = context.machine()?.boot(&Scenario {
                driver: Driver::PanelSimple,
                ..Scenario::default()
            })?;
            outcome.save(&context.out)?;
            let broken = outcome.report.broken();
            for limit in [
                "lvds+ to bl_en+",
                "bl_en- to lvds-",
                "vled+ to pwm+",
                "lvds- to vdd-",
            ] {
                ensure!(
                    broken.iter().any(|name| name == limit),
                    "{limit} is not among {broken:?}"
                );
            }
            Ok(())
        }),
        Test::new("checker/an-oops-is-seen", |context| {
            let script = "unblank; rmmod panel_simple; blank; unblank".into();
            let outcome = context.machine()?.boot(&Scenario {
                driver: Driver::PanelSimple,
                script,
                ..Scenario::default()
            })?;
            outcome.save(&context.out)?;
            outcome
                .kernel_warnings()
                .first()
                .map(drop)
                .context("unloading a lit panel-simple drew no warning")
        }),
        Test::new("checker/a-hang-is-stopped", |context| {
            let scenario = Scenario {
                script: "while :; do :; done".into(),
                timeout: Duration::from_secs(3),
                ..Scenario::default()
            };
            same(
                context.machine()?.boot(&scenario)?.ending,
                Ending::Hung,
                "the ending",
            )
        }),
    ]
}
