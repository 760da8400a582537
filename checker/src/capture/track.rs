// SPDX-License-Identifier: GPL-2.0

//! One pin's samples on their way to its edges.

use super::{events::Events, levels::Levels, logic::Logic, rail::Rail, trace::Trace};
use crate::{
    formats::Sample,
    waveform::{Moment, Pin, UNBOUNDED},
};
use anyhow::{bail, ensure, Result};

/// More than 30,000 power cycles have, and few enough to keep.
const MOST_EDGES: usize = 80_000;
/// A logic signal in volts has changed once it is this far from its level.
const HYSTERESIS: f32 = 0.3;

/// How a pin's samples are to be taken.
#[derive(Clone, Copy)]
pub struct Reading {
    pub pin: Pin,
    pub is_inverted: bool,
    /// Whether the probe is on the rail, and not on its switch.
    pub is_rail: bool,
    /// `None` for a logic analyser's 0 and 1.
    pub levels: Option<Levels>,
    /// The volts that the panel takes there.
    pub range: Option<(f32, f32)>,
    pub glitch: i64,
}

enum Follower {
    /// With its level, and when that was last certain.
    Logic(Box<Logic>, bool, i64),
    Rail(Box<Rail>),
}

pub struct Track {
    reading: Reading,
    follower: Option<Follower>,
    /// Since when the instrument has had no data.
    gap: Option<i64>,
    events: Events,
}

impl Track {
    pub fn new(reading: Reading) -> Self {
        Self {
            reading,
            follower: None,
            gap: None,
            events: Events::default(),
        }
    }

    fn start(&self, time: i64, volts: f32, level: bool) -> Follower {
        let Reading {
            pin,
            is_rail,
            levels,
            range,
            glitch,
            is_inverted,
        } = self.reading;
        match (levels, self.gap) {
            (Some(levels), _) if is_rail && !is_inverted => Follower::Rail(Box::new(Rail::new(
                pin,
                levels,
                range,
                glitch,
                (time, volts),
            ))),
            // It may have been on for any time before.
            (_, Some(start)) => Follower::Logic(
                Box::new(Logic::new(pin, is_rail, glitch, false, start)),
                false,
                time - UNBOUNDED,
            ),
            (_, None) => Follower::Logic(
                Box::new(Logic::new(pin, is_rail, glitch, level, time)),
                level,
                time,
            ),
        }
    }

    pub fn push(&mut self, time: i64, sample: Sample) -> Result<()> {
        let Reading {
            pin,
            is_inverted,
            levels,
            ..
        } = self.reading;
        let (low, high) = levels.map_or((0.0, 1.0), |levels| (levels.low, levels.high));
        let volts = match sample {
            Sample::Value(volts) => volts,
            // The datasheets count a pin that floats as off.
            Sample::Floating if is_inverted => high,
            Sample::Floating => low,
            Sample::Unknown => {
                self.gap.get_or_insert(time);
                return Ok(());
            }
        };
        let share = (volts - low) / (high - low);
        let share = if is_inverted { 1.0 - share } else { share };
        let follower = match self.follower.take() {
            Some(follower) => follower,
            None => self.start(time, volts, share > 0.5),
        };
        let gap = self.gap.take();
        gap.inspect(|since| self.events.add(*since, pin, "has no data", time - since));
        let edges = match self.follower.insert(follower) {
            Follower::Rail(rail) => {
                rail.sample(time, volts, &mut self.events);
                rail.edges()
            }
            Follower::Logic(logic, level, certain) => {
                let distance = if *level { 1.0 - share } else { share };
                if distance > 1.0 - HYSTERESIS {
                    // With a row for each change, the level held until this one.
                    let before = if levels.is_some() || gap.is_some() {
                        time - *certain
                    } else {
                        0
                    };
                    let before = gap
                        .filter(|_| levels.is_none() && before < UNBOUNDED)
                        .map_or(before, |since| time - since);
                    logic.toggle(
                        Moment {
                            time,
                            before,
                            after: 0,
                        },
                        &mut self.events,
                    );
                    *level = !*level;
                }
                if !(HYSTERESIS..=1.0 - HYSTERESIS).contains(&distance) {
                    *certain = time;
                }
                logic.edges()
            }
        };
        ensure!(
            edges < MOST_EDGES,
            "{} changes far more often than a panel is switched; check CHANNELS= and its probe",
            pin.name()
        );
        Ok(())
    }

    pub fn finish(mut self, end: i64) -> Result<Trace> {
        let pin = self.reading.pin;
        self.gap
            .inspect(|since| self.events.add(*since, pin, "has no data", end - since));
        let trace = match self.follower {
            Some(Follower::Logic(logic, ..)) => logic.finish(end, &mut self.events),
            Some(Follower::Rail(rail)) => rail.finish(),
            None => bail!("{} is never 0 or 1", pin.name()),
        };
        Ok(Trace {
            events: self.events,
            ..trace
        })
    }
}
