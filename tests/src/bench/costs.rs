// SPDX-License-Identifier: GPL-2.0

//! What each driver costs besides the sequence itself, on B101XTN01.1.

use super::speed::{after_marks, best_device_tree, boot, Run};
use crate::{
    support::{
        snippets::{self, MANUAL_HOST},
        synthetic::Edid,
    },
    surveys::soak,
};
use anyhow::{Context, Result};
use check_capture::{
    datasheet::{LIGHT, PANELS, VDD_ON},
    waveform::in_ms,
};
use emulator::{
    machine::{
        outcome::Outcome,
        scenario::{Driver, Eeprom, Scenario},
        Machine,
    },
    process::{in_parallel, Run as _},
    provision::tools::Tools,
};
use std::path::Path;

/// Keeps the encoder, and with it the display, away for a while.
const LOAD_LATE: &str = "late() { cd /sys/bus/platform; echo none >devices/encoder/driver_override
    insmod $1; usleep 100000; echo >devices/encoder/driver_override
    echo encoder >drivers_probe; await has_display; }; late";
const ON_VDD: &str = "&ddc { vcc-supply = <&reg_vdd>; };";

/// A row's title, and one driver's cell.
type Cell = (&'static str, String);

/// Returns the median time from a mark called `name` to VDD. A mark can find the panel lit already,
/// by fbdev, and then the next rise of VDD has nothing to do with it.
fn latency(outcome: &Outcome, name: &str) -> String {
    let pairs = after_marks(outcome, name, VDD_ON);
    median_ms(pairs.into_iter().map(|(mark, on)| on - mark))
}

fn median_ms(times: impl Iterator<Item = i64>) -> String {
    let mut times: Vec<i64> = times.collect();
    times.sort_unstable();
    times
        .get(times.len() / 2)
        .map_or("-".into(), |time| format!("{:.2}", in_ms(*time)))
}

fn idle(outcome: &Outcome) -> [Cell; 2] {
    [
        (
            "unblank after a long blank to VDD on, ms",
            latency(outcome, "unblank"),
        ),
        (
            "timers added while idle",
            outcome.values("timers", "added").concat(),
        ),
    ]
}

fn probe(machine: &Machine, driver: Driver) -> Result<[Cell; 4]> {
    let script = format!(
        "DRIVER={}\n{}",
        driver.name(),
        snippets::script("bench-probe")
    );
    let outcome = boot(
        machine,
        &Scenario {
            driver,
            load: false,
            dts: MANUAL_HOST.into(),
            script,
            ..Scenario::default()
        },
    )?;
    let marks = &outcome.recording.marks;
    let times = marks
        .windows(2)
        .filter(|pair| pair[0].1 == "bind")
        .map(|pair| pair[1].0 - pair[0].0);
    Ok([
        (
            "first `prepare`, a second after boot, to VDD on, ms",
            latency(&outcome, "first"),
        ),
        ("probe without an EDID, ms", median_ms(times)),
        (
            "sleeps in that probe",
            outcome
                .values("probe", "sleeps")
                .into_iter()
                .max()
                .unwrap_or("-")
                .to_owned(),
        ),
        (
            "allocations in the four power calls",
            outcome.values("probe", "allocations").concat(),
        ),
    ])
}

fn first_light(
    machine: &Machine,
    driver: Driver,
    title: &'static str,
    dts: &str,
    load: &str,
) -> Result<Cell> {
    let outcome = boot(
        machine,
        &Scenario {
            driver,
            load: false,
            eeprom: Some(Eeprom::Rig(
                Edid::new(b"AUO", 0x10dc, PANELS[0].timing).bytes(),
            )),
            dts: best_device_tree(driver, &PANELS[0]) + dts,
            script: format!(
                "sleep 1; mark load; {load} /{}.ko; unblank; send reads <$RIG/ddc/reads",
                driver.name()
            ),
            ..Scenario::default()
        },
    )?;
    let light = outcome.waveform.times(LIGHT).first().context("no light")?
        - outcome.recording.mark("load").context("no mark")?;
    Ok((
        title,
        format!(
            "{}, {}, {:.0}",
            outcome.file("reads").trim(),
            outcome.waveform.times(VDD_ON).len(),
            in_ms(light)
        ),
    ))
}

/// Returns the bytes of text and data in a module.
pub fn text_and_data(tools: &Tools, module: &Path) -> Result<u32> {
    let listing = tools.command("llvm-size").arg(module).text()?;
    let figures = listing
        .lines()
        .nth(1)
        .unwrap_or_default()
        .split_whitespace();
    Ok(figures
        .take(2)
        .map(str::parse::<u32>)
        .sum::<Result<_, _>>()?)
}

fn size(machine: &Machine, driver: Driver) -> Result<Cell> {
    let module = machine.module_of(driver).context("no module")?;
    let bytes = text_and_data(&machine.kernel.tools, &module)?;
    Ok(("module text and data, bytes", bytes.to_string()))
}

fn growth(machine: &Machine, driver: Driver, title: &'static str, cycles: u32) -> Result<Cell> {
    let mut scenario = soak::scenario(driver, cycles, 1);
    scenario.dts += &best_device_tree(driver, &PANELS[0]);
    scenario.script = format!("usleep() {{ :; }}\n{}", scenario.script);
    let outcome = boot(machine, &scenario)?;
    let took = outcome.recording.mark("stop").context("no mark")? - outcome.waveform.start;
    let kib = soak::memory(&outcome, "after")?.1 - soak::memory(&outcome, "before")?.1;
    Ok((
        title,
        format!("{:.1}, {kib:+}", in_ms(took) / f64::from(cycles)),
    ))
}

pub fn rows(machine: &Machine, runs: &[Run]) -> Result<Vec<Vec<String>>> {
    let columns = in_parallel(
        &[Driver::Ours, Driver::PanelSimple, Driver::PanelLvds],
        |&driver| {
            let mut cells = vec![("figure", driver.name().to_owned())];
            let run = runs
                .iter()
                .find(|run| run.driver == driver)
                .context("no run")?;
            cells.extend(idle(&run.outcome));
            cells.extend(probe(machine, driver)?);
            cells.extend([
                first_light(
                    machine,
                    driver,
                    "EEPROM always on: reads, power-ups, insmod to light in ms",
                    "",
                    "load_and_light",
                )?,
                first_light(
                    machine,
                    driver,
                    "EEPROM on VDD: the same",
                    ON_VDD,
                    "load_and_light",
                )?,
                first_light(
                    machine,
                    driver,
                    "EEPROM on VDD, display 100 ms late: the same",
                    ON_VDD,
                    LOAD_LATE,
                )?,
                size(machine, driver)?,
                growth(
                    machine,
                    driver,
                    "100 cycles: ms a cycle, slab growth in KiB",
                    100,
                )?,
                growth(machine, driver, "1,000 cycles: the same", 1000)?,
            ]);
            Ok(cells)
        },
    )?;
    let row = |index: usize| {
        [columns[0][index].0.to_owned()]
            .into_iter()
            .chain(columns.iter().map(|cells| cells[index].1.clone()))
            .collect()
    };
    Ok((0..columns[0].len()).map(row).collect())
}
