// SPDX-License-Identifier: GPL-2.0

//! A capture, read as a stream and reduced to the edges of the panel's pins.

pub mod channels;
mod events;
mod excursions;
mod glitches;
pub mod judge;
pub mod levels;
mod logic;
mod options;
mod pass;
mod pwm;
mod rail;
mod sampling;
mod seen;
pub mod summary;
mod trace;
mod track;

use crate::{
    formats,
    waveform::{Pin, Waveform},
};
use anyhow::{ensure, Result};
pub use options::{Options, RAILS};
use seen::Seen;
use std::path::Path;

pub struct Capture {
    pub waveform: Waveform,
    pins: [Option<Seen>; 5],
    /// Whether the PWM's channel was given for the enable pin too.
    light_is_the_pwm: bool,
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
