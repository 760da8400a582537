// SPDX-License-Identifier: GPL-2.0

//! A pin that has a channel, and its edges.

use super::{channels::Probe, sampling::Sampled, trace::Trace, track::Reading};
use crate::waveform::{Edge, Shape};

pub struct Seen {
    pub probe: Probe,
    pub reading: Reading,
    pub trace: Trace,
    pub sampled: Sampled,
}

impl Seen {
    /// Returns each edge with the time that it is ordered by.
    pub fn edges(&self) -> impl Iterator<Item = (i64, Edge, Shape)> + '_ {
        let (pin, levels) = (self.reading.pin, [!self.trace.initial, self.trace.initial]);
        self.trace
            .edges
            .iter()
            .zip(levels.into_iter().cycle())
            .map(move |(shape, level)| {
                let mut shape = *shape;
                if self.trace.profile.is_none() {
                    shape.begins.before = shape.begins.before.max(self.sampled.period);
                    shape.ends = shape.begins;
                }
                // A rail is on for as long as it is above 10%.
                let time = if level {
                    shape.begins.time
                } else {
                    shape.ends.time
                };
                (time, Edge { pin, level }, shape)
            })
    }
}
