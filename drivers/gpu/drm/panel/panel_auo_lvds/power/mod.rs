// SPDX-License-Identifier: GPL-2.0

//! The power sequence, and the pins that it drives.

mod light;
pub(crate) mod pins;
mod rail;
pub(crate) mod sequencer;
mod supplier;
pub(crate) mod unidentified;
mod vdd;
