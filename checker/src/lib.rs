// SPDX-License-Identifier: GPL-2.0

//! Holds the pins of an LVDS panel to its datasheet's power sequence.
//!
//! `formats` reads an instrument's files as samples, `capture` reduces those to the edges of the
//! five pins, and `waveform` measures the edges against `datasheet` and draws them.

#![forbid(unsafe_code)]

pub mod capture;
pub mod datasheet;
pub mod formats;
mod pin;
pub mod waveform;
