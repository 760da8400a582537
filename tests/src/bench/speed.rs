// SPDX-License-Identifier: GPL-2.0

//! How long each driver takes to light and darken each panel.

use crate::support::snippets::{self, LED_ENABLE};
use anyhow::{ensure, Result};
use check_capture::{
    datasheet::{Panel, DARK, LIGHT, LVDS_OFF, LVDS_ON, PANELS, VDD_OFF, VDD_ON, VLED_ON},
    waveform::{draw, in_ms, Edge, MS},
};
use emulator::{
    machine::{
        outcome::Outcome,
        scenario::{Driver, Scenario},
        Machine,
    },
    process::in_parallel,
};

/// What is measured: a name, and the edges that it runs between.
pub const FIGURES: [(&str, Edge, Edge); 3] = [
    ("VDD on to light", VDD_ON, LIGHT),
    ("dark to VDD off", DARK, VDD_OFF),
    ("blank, then unblank", DARK, LIGHT),
];

/// What sets a run of this driver apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Plain,
    Hz100,
    OwnRuntime,
    PinOnBacklight,
    Debian12,
    Debian13,
}

pub struct Run {
    pub panel: &'static Panel,
    pub driver: Driver,
    pub variant: Variant,
    pub outcome: Outcome,
}

/// Returns the device tree that brings a driver closest to the datasheet. For a peer that is with
/// the delays that regulators and `pwm-backlight` offer.
pub fn best_device_tree(driver: Driver, panel: &Panel) -> String {
    if driver == Driver::Ours {
        return LED_ENABLE.into();
    }
    let least = |from, to| panel.limits.shortest(from, to).unwrap_or(0) / MS;
    let mut dts = format!(
        "&reg_vdd {{ startup-delay-us = <{}000>; off-on-delay-us = <{}000>; }};
         &backlight {{ post-pwm-on-delay-ms = <{}>; pwm-off-delay-ms = <{}>; }};",
        least(VDD_ON, LVDS_ON),
        least(VDD_OFF, VDD_ON),
        least(LVDS_ON, LIGHT),
        least(DARK, LVDS_OFF)
    );
    // The backlight would switch VLED after the PWM, so it is best left on where that is allowed.
    if !panel.limits.rows.iter().any(|row| row.to == VLED_ON) {
        dts += "&reg_vled { regulator-always-on; };";
    }
    dts
}

pub fn boot(machine: &Machine, scenario: &Scenario) -> Result<Outcome> {
    let outcome = machine.boot(scenario)?;
    ensure!(
        outcome.troubles().is_empty(),
        "{}: {:?}",
        outcome.title,
        outcome.troubles()
    );
    Ok(outcome)
}

fn best_scenario(driver: Driver, panel: &Panel, script: String) -> Scenario {
    Scenario {
        compatible: panel.compatible.into(),
        driver,
        dts: best_device_tree(driver, panel),
        script,
        ..Scenario::default()
    }
}

/// Runs each driver on each panel that it knows, on its own machine.
pub fn measure(drivers: &[(Driver, Variant, &Machine)]) -> Result<Vec<Run>> {
    let all = PANELS.iter().flat_map(|panel| {
        drivers
            .iter()
            .map(move |&(driver, variant, machine)| (panel, driver, variant, machine))
    });
    let plan: Vec<_> = all
        .filter(|(panel, driver, ..)| {
            *driver != Driver::PanelSimple || panel.compatible == PANELS[0].compatible
        })
        .collect();
    in_parallel(&plan, |&(panel, driver, variant, machine)| {
        let script = format!("DRIVER={}\n{}", driver.name(), snippets::script("bench"));
        let mut scenario = Scenario {
            load: false,
            ..best_scenario(driver, panel, script)
        };
        if variant == Variant::PinOnBacklight {
            scenario.dts.clear();
        }
        Ok(Run {
            panel,
            driver,
            variant,
            outcome: boot(machine, &scenario)?,
        })
    })
}

/// Returns the time of each mark called `name`, and of the next `edge`.
pub fn after_marks(outcome: &Outcome, name: &str, edge: Edge) -> Vec<(i64, i64)> {
    let (marks, times) = (
        outcome
            .recording
            .marks
            .iter()
            .filter(|(_, found)| found == name),
        outcome.waveform.times(edge),
    );
    marks
        .filter_map(|(mark, _)| Some((*mark, *times.iter().find(|time| *time > mark)?)))
        .collect()
}

impl Run {
    /// Returns the longest that a figure took, and the shortest that is legal.
    pub fn figure(&self, from: Edge, to: Edge) -> (i64, i64) {
        let waveform = &self.outcome.waveform;
        let times = match (from, to) {
            (DARK, LIGHT) => after_marks(&self.outcome, "blank", DARK)
                .iter()
                .zip(after_marks(&self.outcome, "blank", LIGHT))
                .map(|((_, dark), (_, light))| light - dark)
                .collect(),
            // From the last darkness before it, since a peer may keep VDD on through a short blank.
            (DARK, _) => waveform
                .times(to)
                .iter()
                .filter_map(|end| {
                    Some(
                        end - waveform
                            .times(from)
                            .into_iter()
                            .rfind(|start| start < end)?,
                    )
                })
                .collect(),
            _ => waveform.spans(from, to),
        };
        (
            times.into_iter().max().unwrap_or(0),
            self.panel.limits.shortest(from, to).unwrap_or(0),
        )
    }

    pub fn driver_name(&self) -> String {
        format!(
            "{}{}",
            self.driver.name(),
            [
                "",
                ", HZ=100",
                ", own runtime",
                ", pin on backlight",
                ", Linux 6.1",
                ", Linux 6.12"
            ][self.variant as usize]
        )
    }
}

pub fn rows(runs: &[Run]) -> Vec<Vec<String>> {
    let mut header = vec!["panel".to_owned(), "driver".into()];
    header.extend(FIGURES.map(|(name, ..)| format!("{name}, ms")));
    header.push("limits broken".into());
    let row = |run: &Run| {
        let mut row = vec![run.panel.limits.name.to_owned(), run.driver_name()];
        row.extend(FIGURES.map(|(_, from, to)| {
            let (longest, legal) = run.figure(from, to);
            format!(
                "{:.1} ({:.4})",
                in_ms(longest),
                longest as f64 / legal as f64
            )
        }));
        row.push(run.outcome.report.broken().len().to_string());
        row
    };
    [header].into_iter().chain(runs.iter().map(row)).collect()
}

/// Draws one cycle of this driver, and one of panel-simple on the demo's device tree.
pub fn side_by_side(machine: &Machine) -> Result<String> {
    let outcomes = in_parallel(&[Driver::Ours, Driver::PanelSimple], |&driver| {
        boot(
            machine,
            &Scenario {
                driver,
                script: "unblank; sleep 1; blank".into(),
                ..Scenario::default()
            },
        )
    })?;
    Ok(draw::waveforms(
        &outcomes.iter().map(Outcome::drawing).collect::<Vec<_>>(),
    ))
}
