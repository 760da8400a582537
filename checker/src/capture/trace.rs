// SPDX-License-Identifier: GPL-2.0

//! What is kept of one pin once its samples have gone by.

use super::{events::Events, excursions::Excursion, pwm::Pwm};
use crate::waveform::Shape;

/// What one pin did.
#[derive(Default)]
pub struct Trace {
    pub initial: bool,
    pub edges: Vec<Shape>,
    pub pwm: Pwm,
    /// For a rail in volts.
    pub profile: Option<Profile>,
    pub events: Events,
}

/// What a rail has besides its edges.
#[derive(Default)]
pub struct Profile {
    /// `None` if it never rests at the level that it was read by.
    pub volts: Option<f32>,
    pub dips: Vec<Excursion>,
    pub peaks: Vec<Excursion>,
    pub bumps: Vec<Excursion>,
    /// The edges, by their index, that turned back before their 10% or 90%.
    pub unfinished: Vec<usize>,
    pub points: Vec<(i64, f32)>,
}
