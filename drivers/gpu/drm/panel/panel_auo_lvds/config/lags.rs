// SPDX-License-Identifier: GPL-2.0

//! The time that passes in the rails or in the host, and so need not be waited again.

use super::host;
use crate::{
    firmware::{rail::Rail, Firmware},
    transmitter,
};

/// In microseconds. They are the board's, and so the same for every model.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lags {
    /// The least time from the return of `prepare` to the signal.
    pub(crate) signal: u32,
    /// Whether the host is known to start the signal without a sleep after `prepare`.
    pub(crate) is_prompt: bool,
    /// Whether the signal may come at any time, so that VDD stays on for as long as we are bound.
    pub(crate) holds_vdd: bool,
    /// From the closing of VDD's switch to the return.
    pub(crate) vdd_startup: u32,
    /// From the closing of VLED's switch to the return.
    pub(crate) vled_startup: u32,
}

impl Lags {
    pub(crate) fn of(firmware: &Firmware) -> Self {
        let startup = |rail: Option<Rail>| rail.map_or(0, |rail| rail.startup);
        let host = &firmware.host;
        let known = host.transmitter.filter(|_| transmitter::were_read());
        Self {
            signal: known.map_or(0, |entry| entry.least_lag),
            is_prompt: known.is_some() && host.is_prompt,
            holds_vdd: host::needs_vdd_held(host),
            // A GPIO in series closes after the regulator has started, and has a ramp of its own.
            vdd_startup: startup(firmware.vdd.filter(|_| !firmware.has_enable_pin)),
            vled_startup: startup(firmware.vled),
        }
    }
}
