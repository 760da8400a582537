// SPDX-License-Identifier: GPL-2.0

//! How many limits each driver breaks behind each transmitter, on B101XTN01.1.

use super::speed::best_device_tree;
use anyhow::Result;
use check_capture::datasheet::{LIGHT, PANELS};
use emulator::{
    machine::{
        host::{Host, ENCODER, HOSTS},
        scenario::{Driver, Scenario},
        Machine,
    },
    process::in_parallel,
};

const DRIVERS: [Driver; 3] = [Driver::Ours, Driver::PanelSimple, Driver::PanelLvds];

fn cell(machine: &Machine, host: Option<&'static Host>, driver: Driver) -> Result<String> {
    let outcome = machine.boot(&Scenario {
        host,
        driver,
        dts: best_device_tree(driver, &PANELS[0]),
        script: "sleep 1; unblank; blank; unblank; blank; sleep 2; unblank; blank".into(),
        ..Scenario::default()
    })?;
    let broken = outcome.report.broken();
    let faults = outcome.signal_faults();
    let is_of_colours = |fault: &String| fault.starts_with("wrong colours");
    let remarks = [
        (
            broken.iter().any(|rule| rule == "lvds without vdd"),
            ", signal without VDD",
        ),
        (faults.iter().any(is_of_colours), ", wrong colours"),
        (!faults.iter().all(is_of_colours), ", wrong clock"),
        (outcome.waveform.times(LIGHT).is_empty(), ", dark"),
        (!outcome.kernel_warnings().is_empty(), ", kernel warning"),
    ];
    let remarks = remarks
        .into_iter()
        .filter_map(|(holds, text)| holds.then_some(text));
    Ok(broken.len().to_string() + &remarks.collect::<String>())
}

pub fn rows(machine: &Machine) -> Result<Vec<Vec<String>>> {
    let hosts: Vec<_> = [None].into_iter().chain(HOSTS.iter().map(Some)).collect();
    let rows = in_parallel(&hosts, |&host| {
        let name = Ok(host.map_or(ENCODER, |host| host.name).to_owned());
        let cells = DRIVERS.map(|driver| cell(machine, host, driver));
        [name].into_iter().chain(cells).collect()
    })?;
    let titles = ["host"].into_iter().chain(DRIVERS.map(Driver::name));
    Ok([vec![titles.map(str::to_owned).collect()], rows].concat())
}
