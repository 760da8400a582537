// SPDX-License-Identifier: GPL-2.0

//! What the user says of a capture.

use super::channels::Channels;
use crate::{datasheet::Limits, waveform::Pin};

pub const RAILS: [Pin; 2] = [Pin::Vdd, Pin::Vled];

pub struct Options {
    pub limits: Limits,
    pub channels: Channels,
    /// Whether each pin's probe is on the rail and not on its switch, where that is stated.
    pub is_rail: [Option<bool>; 5],
    pub levels: [Option<(f32, f32)>; 5],
    pub hertz: Option<f64>,
    /// The longest pulse that is a glitch, in nanoseconds.
    pub glitch: Option<i64>,
    pub crystal_ppm: u32,
}
