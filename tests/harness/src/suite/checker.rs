// SPDX-License-Identifier: GPL-2.0

//! The checker must be able to fail.

use super::{case::same, Test};
use crate::{
    datasheet::{
        Limit, Limits, DARK, LIGHT, LVDS_OFF, LVDS_ON, PANELS, PWM_OFF, PWM_ON, UNKNOWN, VDD_OFF,
        VDD_ON, VLED_OFF, VLED_ON,
    },
    machine::{
        qemu::Ending,
        recording::Recording,
        scenario::{Driver, Scenario},
        wires::Wires,
    },
    waveform::{check::Report, draw, Edge, Waveform, MS},
};
use anyhow::{ensure, Context, Result};
use std::time::Duration;

const ORDER: [Edge; 10] = [
    VDD_ON, LVDS_ON, VLED_ON, PWM_ON, LIGHT, DARK, PWM_OFF, VLED_OFF, LVDS_OFF, VDD_OFF,
];

/// Makes a cycle and the start of the next in which `limit` measures exactly `time`, and every other
/// interval is far from its least time.
fn waveform_with(limit: &Limit, time: i64) -> Waveform {
    let times =
        [0, 30, 300, 400, 450, 2000, 2050, 2100, 2500, 2520, 4000].map(|ms| ms * MS + 1000 * MS);
    let mut edges: Vec<(i64, Edge)> = times.into_iter().zip(ORDER.into_iter().cycle()).collect();
    let from = edges
        .iter()
        .position(|(_, edge)| *edge == limit.from)
        .unwrap();
    let to = from
        + edges[from..]
            .iter()
            .position(|(_, edge)| *edge == limit.to)
            .unwrap();
    edges[to].0 = edges[from].0 + time;
    edges.sort_by_key(|(time, _)| *time);
    Waveform {
        edges,
        end: 6000 * MS,
        ..Waveform::default()
    }
}

fn broken(waveform: &Waveform, limits: &Limits) -> Vec<String> {
    Report::new(waveform, limits, false, true).broken()
}

fn each_limit_is_exact(limits: Limits) -> Result<()> {
    for limit in limits.rows.iter() {
        let name = format!("{} to {}", limit.from, limit.to);
        let upper = limit
            .max
            .into_iter()
            .flat_map(|max| [(max, false), (max + 1, true)]);
        for (time, is_broken) in [(limit.min, false), (limit.min - 1, true)]
            .into_iter()
            .chain(upper)
        {
            let waveform = waveform_with(limit, time);
            same(
                broken(&waveform, &limits).contains(&name),
                is_broken,
                &format!("{name} being broken at {time} ns"),
            )?;
            if is_broken {
                let report = Report::new(&waveform, &limits, false, true);
                let drawing = draw::waveforms(&[draw::Subject {
                    title: "",
                    waveform: &waveform,
                    report: &report,
                }]);
                ensure!(
                    drawing.contains(&format!("stroke=\"{}\"", draw::RED)),
                    "{name} is not drawn in red"
                );
            }
        }
    }
    Ok(())
}

fn rules_besides_the_limits() -> Result<()> {
    let limits = PANELS[0].limits.clone();
    let waveform = |edges: &[(i64, Edge)]| Waveform {
        edges: edges.iter().map(|&(ms, edge)| (ms * MS, edge)).collect(),
        end: 9000 * MS,
        ..Waveform::default()
    };
    same(
        broken(
            &waveform(&[(0, VDD_ON), (30, VDD_OFF), (600, VDD_ON), (700, VDD_OFF)]),
            &limits,
        )
        .len(),
        0,
        "faults in two pulses",
    )?;
    same(
        broken(
            &waveform(&[(0, VDD_ON), (30, VDD_OFF), (500, VDD_ON)]),
            &limits,
        ),
        vec!["vdd- to vdd+".into()],
        "a short off time after a pulse",
    )?;
    same(
        broken(
            &waveform(&[(0, VDD_ON), (20, LVDS_ON), (90, LVDS_OFF)]),
            &limits,
        ),
        vec!["lvds- to vdd-".into()],
        "a VDD that never falls",
    )?;
    for edge in [LVDS_ON, PWM_ON, LIGHT] {
        let rule = format!("{} without vdd", edge.pin.name());
        ensure!(
            broken(&waveform(&[(0, edge)]), &limits).contains(&rule),
            "{edge} before VDD passes"
        );
        ensure!(
            broken(
                &waveform(&[(0, VDD_ON), (20, edge), (900, VDD_OFF)]),
                &limits
            )
            .contains(&rule),
            "VDD cut after {edge} passes"
        );
    }
    Ok(())
}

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
    let all_limits = PANELS
        .iter()
        .map(|panel| panel.limits.clone())
        .chain([UNKNOWN]);
    let mut tests: Vec<Test> = all_limits
        .map(|limits| {
            Test::new(
                format!("checker/each-limit-of-{}", limits.name.replace(' ', "-")),
                move |_| each_limit_is_exact(limits),
            )
        })
        .collect();
    tests.extend([
        Test::new("checker/rules-besides-the-limits", |_| {
            rules_besides_the_limits()
        }),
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
    ]);
    tests
}
