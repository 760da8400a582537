// SPDX-License-Identifier: GPL-2.0

//! Where a rail leaves its level between its edges, and whether it has a level at all.

use super::{events::Events, levels::Levels};
use crate::{datasheet::RAMP, waveform::Pin};

/// Samples are averaged until their noise is this share of the level.
const CALM: f32 = 0.006;
const MOST_AVERAGED: f32 = 256.0;
/// How far from its level a rail is still at rest, and no longer.
const AT_REST: f32 = 0.02;
const AWAY: f32 = 0.04;
/// Under this share of its level a rail is off, and over that one it is not.
const OFF: f32 = 0.1;
const NOT_OFF: f32 = 0.17;

/// A time in which a rail was beyond a bound, and the furthest that it went.
#[derive(Clone, Copy)]
pub struct Excursion {
    pub from: i64,
    pub to: i64,
    pub volts: f32,
}

/// The excursions of one kind.
#[derive(Default)]
pub struct Excursions {
    pub all: Vec<Excursion>,
    /// Whether the rail has been where it belongs since its last edge.
    is_armed: bool,
    open: Option<Excursion>,
}

pub struct Watch {
    pin: Pin,
    levels: Levels,
    glitch: i64,
    /// Below and above these, in volts, it dips or peaks.
    bounds: (f32, f32),
    weight: f32,
    average: f32,
    last: i64,
    /// How long it has been at its level.
    pub rest: i64,
    pub dips: Excursions,
    pub peaks: Excursions,
    /// Rises that never became an edge.
    pub bumps: Excursions,
}

impl Watch {
    /// `range` is what the panel takes, in volts.
    pub fn new(
        pin: Pin,
        levels: Levels,
        range: Option<(f32, f32)>,
        glitch: i64,
        first: (i64, f32),
    ) -> Self {
        let ((least, most), high) = (range.unwrap_or((0.0, f32::MAX)), levels.high);
        let count = (levels.noise / (CALM * high))
            .powi(2)
            .clamp(1.0, MOST_AVERAGED);
        Self {
            pin,
            levels,
            glitch,
            // A level that is out of range is a fault of its own.
            bounds: (
                least.min((1.0 - AWAY) * high).max(0.9 * high),
                most.max((1.0 + AWAY) * high),
            ),
            weight: 2.0 / (count + 1.0),
            average: first.1,
            last: first.0,
            rest: 0,
            dips: Excursions::default(),
            peaks: Excursions::default(),
            bumps: Excursions::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.dips.all.len() + self.peaks.all.len() + self.bumps.all.len()
    }

    /// What was open has turned out to be an edge.
    pub fn switch(&mut self) {
        for kind in [&mut self.dips, &mut self.bumps] {
            (kind.is_armed, kind.open) = (false, None);
        }
    }

    /// Takes the rail to be at its level again, after a glitch that looked like two edges.
    pub fn forget(&mut self, volts: f32) {
        self.average = volts;
    }

    pub fn sample(&mut self, time: i64, volts: f32, is_on: bool, events: &mut Events) {
        self.average += self.weight * (volts - self.average);
        let (Levels { low, high, .. }, volts, (least, most)) =
            (self.levels, self.average, self.bounds);
        if (volts - high).abs() <= AT_REST * high {
            self.rest += time - self.last;
        }
        self.last = time;
        let share = (volts - low) / (high - low);
        for (kind, home, is_away, is_back) in [
            (
                &mut self.dips,
                high,
                is_on && volts < least,
                is_on && volts >= (least + high) / 2.0,
            ),
            (&mut self.peaks, high, volts > most, volts <= most),
            (
                &mut self.bumps,
                low,
                !is_on && share > NOT_OFF,
                !is_on && share < OFF,
            ),
        ] {
            kind.is_armed |= is_back;
            match kind.open.take_if(|_| is_back) {
                // One sample says nothing of a length.
                Some(Excursion { from, to, .. }) if to - from < self.glitch || to == from => {
                    events.add(from, self.pin, "has a glitch", time - from);
                }
                Some(excursion) => kind.all.push(Excursion {
                    to: time,
                    ..excursion
                }),
                None if is_away && kind.is_armed => {
                    let open = kind.open.get_or_insert(Excursion {
                        from: time,
                        to: time,
                        volts,
                    });
                    open.to = time;
                    if (volts - home).abs() > (open.volts - home).abs() {
                        open.volts = volts;
                    }
                }
                None => {}
            }
        }
    }

    /// What the capture's end cuts short may be the start of an edge.
    pub fn finish(&mut self) {
        for kind in [&mut self.dips, &mut self.peaks, &mut self.bumps] {
            kind.all
                .extend(kind.open.take().filter(|open| open.to - open.from > RAMP));
        }
    }
}
