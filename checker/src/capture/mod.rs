// SPDX-License-Identifier: GPL-2.0

//! A capture, read as a stream and reduced to the edges of the panel's pins.

pub mod channels;
mod events;
mod excursions;
mod glitches;
pub mod judge;
pub mod levels;
mod logic;
mod pass;
mod pwm;
mod rail;
mod sampling;
pub mod summary;
mod track;

use crate::{
    datasheet::Limits,
    formats,
    waveform::{Edge, Pin, Shape, Waveform},
};
use anyhow::{ensure, Result};
use channels::{Channels, Probe};
use events::Events;
use pass::Sampled;
use pwm::Pwm;
use rail::Profile;
use std::path::Path;
use track::Reading;

pub const RAILS: [Pin; 2] = [Pin::Vdd, Pin::Vled];

/// What the user says of a capture.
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

/// What one pin did.
#[derive(Default)]
struct Trace {
    initial: bool,
    edges: Vec<Shape>,
    pwm: Pwm,
    /// For a rail in volts.
    profile: Option<Profile>,
    events: Events,
}

/// A pin that has a channel.
struct Seen {
    probe: Probe,
    reading: Reading,
    trace: Trace,
    sampled: Sampled,
}

pub struct Capture {
    pub waveform: Waveform,
    pins: [Option<Seen>; 5],
    /// Whether the PWM's channel was given for the enable pin too.
    light_is_the_pwm: bool,
}

impl Seen {
    /// Returns each edge with the time that it is ordered by.
    fn edges(&self) -> impl Iterator<Item = (i64, Edge, Shape)> + '_ {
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

fn waveform(pins: &mut [Option<Seen>; 5]) -> Result<Waveform> {
    let spans = || pins.iter().flatten().map(|seen| seen.sampled.span);
    let (start, end) = spans().fold((i64::MIN, i64::MAX), |both, span| {
        (both.0.max(span.0), both.1.min(span.1))
    });
    ensure!(
        spans().all(|(start, end)| end > start),
        "every sample has the same time"
    );
    ensure!(
        end > start,
        "the channels' files are of different times; save them all from one acquisition"
    );
    let mut waveform = Waveform {
        start,
        end,
        ..Waveform::default()
    };
    let mut edges = Vec::new();
    for seen in pins.iter_mut().flatten() {
        let pin = seen.reading.pin as usize;
        waveform.initial[pin] = seen.trace.initial;
        for (time, edge, shape) in seen.edges().take_while(|(time, ..)| *time <= end) {
            match time < start {
                true => waveform.initial[pin] = edge.level,
                false => edges.push((time, edge, shape)),
            }
        }
        if let Some(profile) = &mut seen.trace.profile {
            waveform.traces[pin] = std::mem::take(&mut profile.points);
        }
    }
    // Within one sample the order is unknown, so take the one that a power sequence has.
    edges.sort_by_key(|(time, edge, _)| match edge.level {
        false => (*time, -1 - edge.pin as i8),
        true => (*time, edge.pin as i8),
    });
    (waveform.edges, waveform.shapes) = edges
        .into_iter()
        .map(|(time, edge, shape)| ((time, edge), shape))
        .unzip();
    Ok(waveform)
}

pub fn read(path: &Path, options: &Options) -> Result<Capture> {
    let sources = formats::open(path, options.hertz)?;
    let channels: Vec<_> = sources
        .all
        .iter()
        .flat_map(|source| source.channels())
        .collect();
    let mut probes = options.channels.find_in(&channels).map_err(|error| {
        let others = sources
            .passed_over
            .iter()
            .map(|other| format!("; {other:#}"));
        anyhow::anyhow!("{path:?}: {error}{}", others.take(3).collect::<String>())
    })?;
    let light_is_the_pwm = channels::light_is_the_pwm(&probes);
    probes[Pin::BlEn as usize].take_if(|_| light_is_the_pwm);

    let (mut pins, mut first): ([Option<Seen>; 5], usize) = Default::default();
    for mut source in sources.all {
        let own = first..first + source.channels().len();
        let probes = probes
            .clone()
            .map(|probe| probe.filter(|probe| own.contains(&probe.index)));
        if probes.iter().any(Option::is_some) {
            for seen in pass::read(source.as_mut(), &probes, first, options)? {
                let pin = seen.reading.pin;
                pins[pin as usize] = Some(seen);
            }
        }
        first = own.end;
    }
    Ok(Capture {
        waveform: waveform(&mut pins)?,
        pins,
        light_is_the_pwm,
    })
}
