// SPDX-License-Identifier: GPL-2.0

//! The time that passes in the rails or in the host, and so need not be waited again.

use super::host;
use crate::{
    firmware::{rail::Rail, Firmware},
    transmitter::{self, Kind, Transmitter},
};

/// In microseconds. They are the board's, and so the same for every model.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lags {
    /// The least time from the return of `prepare` to the signal.
    pub(crate) signal: u32,
    /// The longest time from the signal to `enable`.
    pub(crate) after_signal: u32,
    /// The longest time from `enable` until the signal is valid.
    pub(crate) lock: u32,
    /// Whether the host is known to start the signal without a sleep after `prepare`.
    pub(crate) is_prompt: bool,
    /// Whether an input can be driven at any time, so that VDD stays on while we are bound.
    pub(crate) holds_vdd: bool,
    /// From the closing of VDD's switch to the return.
    pub(crate) vdd_startup: u32,
    /// Whether more than a moment can pass from the call to that closing.
    pub(crate) vdd_may_stall: bool,
    /// From the closing of VLED's switch to the return.
    pub(crate) vled_startup: u32,
}

impl Lags {
    pub(crate) fn of(firmware: &Firmware) -> Self {
        let startup = |rail: Option<Rail>| rail.map_or(0, |rail| rail.startup);
        let host = &firmware.host;
        let known = host.transmitter.filter(|_| transmitter::were_read());
        let setup = |entry: &Transmitter| match entry.kind {
            Kind::DsiBridge { setup_clocks, .. } => {
                (setup_clocks * 1000).checked_div(host.i2c_hz.div_ceil(1000))
            }
            _ => None,
        };
        Self {
            signal: known.map_or(0, |entry| entry.least_lag + setup(entry).unwrap_or(0)),
            after_signal: host.transmitter.map_or(0, |entry| entry.lag_after_signal),
            lock: host.transmitter.map_or(0, |entry| entry.lock_time),
            is_prompt: known.is_some() && host.is_prompt,
            holds_vdd: host::needs_vdd_held(host) || firmware.shares_backlight,
            // A GPIO in series closes after the regulator has started, and has a ramp of its own.
            vdd_startup: startup(firmware.vdd.filter(|_| !firmware.has_enable_pin)),
            vdd_may_stall: (firmware.vdd)
                .is_some_and(|vdd| vdd.may_stall || firmware.has_enable_pin),
            vled_startup: startup(firmware.vled),
        }
    }
}
