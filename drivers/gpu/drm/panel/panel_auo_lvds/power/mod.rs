// SPDX-License-Identifier: GPL-2.0

//! The power sequence, and the pins that it drives.
//!
//! Start with `sequencer`. It sees the hardware as a `board`, and `pins` is the real one.

pub(crate) mod board;
pub(crate) mod edid_pulse;
pub(crate) mod eeprom;
mod late_restart;
mod light;
mod light_gate;
pub(crate) mod pins;
mod rail;
pub(crate) mod sequencer;
mod supplier;
mod vdd;
pub(crate) mod waits;
