// SPDX-License-Identifier: GPL-2.0

//! A logic analyser's capture, read as a stream and reduced to the edges of the panel's pins.

pub mod channels;
mod csv;
mod lines;
mod pins;
pub mod pwm;
mod sampling;
pub mod units;
mod vcd;

use crate::waveform::{Pin, Waveform, MS};
use anyhow::{bail, ensure, Context, Result};
use channels::{Channels, Column};
use lines::Lines;
use pins::Track;
use pwm::Pwm;
use sampling::Sampling;
use std::path::Path;

/// More than 30,000 power cycles have, and few enough to keep.
const MOST_EDGES: usize = 400_000;

pub struct Options<'a> {
    pub channels: &'a Channels,
    /// The pins whose probe is on the rail, and not on its switch.
    pub rails: &'a [Pin],
    pub hertz: Option<f64>,
}

pub struct Capture {
    pub waveform: Waveform,
    /// The channel of each pin that has one.
    pub columns: [Option<Column>; 5],
    /// Whether the PWM's channel was given for the enable pin too.
    pub light_is_the_pwm: bool,
    /// In nanoseconds.
    pub sample_period: i64,
    pub pwm_resolution: i64,
    pub sample_period_is_inferred: bool,
    /// The longest phase of `lvds`, if it toggles.
    pub clock_phase: i64,
    pub pwm: Pwm,
}

impl Capture {
    /// Returns the level of a pin that has a channel of its own and never changes.
    pub fn steady_level(&self, pin: Pin) -> Option<bool> {
        let is_the_pwm = pin == Pin::BlEn && self.light_is_the_pwm;
        let is_probed = self.columns[pin as usize].is_some() && !is_the_pwm;
        (is_probed && !self.waveform.moves(pin)).then_some(self.waveform.initial[pin as usize])
    }
}

/// Takes the samples from a format's reader.
struct Sink {
    columns: [Option<Column>; 5],
    light_is_the_pwm: bool,
    tracks: Vec<Track>,
    rails: Vec<Pin>,
    sampling: Sampling,
    pwm: Pwm,
}

impl Sink {
    fn new(names: &[String], options: &Options) -> Result<Self> {
        let columns = options.channels.find_in(names)?;
        Ok(Self {
            light_is_the_pwm: channels::light_is_the_pwm(&columns),
            columns,
            tracks: Vec::new(),
            rails: options.rails.to_vec(),
            sampling: Sampling::default(),
            pwm: Pwm::default(),
        })
    }

    /// Adds the channels' levels at one moment, in the order of the pins.
    fn push(&mut self, time: i64, mut levels: [bool; 5]) -> Result<()> {
        for (level, column) in levels.iter_mut().zip(&self.columns) {
            *level = column
                .as_ref()
                .is_some_and(|column| *level != column.is_inverted);
        }
        levels[Pin::BlEn as usize] &= !self.light_is_the_pwm;
        if self.tracks.is_empty() {
            let track =
                |pin| Track::new(pin, self.rails.contains(&pin), levels[pin as usize], time);
            self.tracks = Pin::ALL.map(track).into();
        }
        let mut has_changed = false;
        for (track, level) in self.tracks.iter_mut().zip(levels) {
            if track.level() == level {
                continue;
            }
            has_changed = true;
            track.toggle(time);
            if track.pin == Pin::Pwm {
                self.pwm.change(time, level);
            }
            ensure!(
                track.len() < MOST_EDGES / Pin::ALL.len(),
                "{} changes far more often than a panel is switched; check CHANNELS= and its probe",
                track.pin.name()
            );
        }
        self.sampling.note(time, has_changed)
    }

    fn finish(mut self, hertz: Option<f64>, tick: i64) -> Result<Capture> {
        let (start, end) = self.sampling.span().context("it has no samples")?;
        let mut waveform = Waveform {
            start,
            end,
            ..Waveform::default()
        };
        ensure!(end > start, "every sample has the same time");
        let phases: Vec<i64> = self
            .tracks
            .into_iter()
            .map(|track| track.add_to(&mut waveform))
            .collect();
        // Within one sample the order is unknown, so take the one that a power sequence has.
        waveform.edges.sort_by_key(|(time, edge)| match edge.level {
            false => (*time, -1 - edge.pin as i8),
            true => (*time, edge.pin as i8),
        });
        self.pwm.end_window();
        let stated = hertz.map(|hertz| (1e9 / hertz).ceil() as i64);
        let known = stated.or(self.sampling.even_step());
        let sample_period = known.unwrap_or(self.sampling.grain()).max(tick).max(1);
        Ok(Capture {
            waveform,
            columns: self.columns,
            light_is_the_pwm: self.light_is_the_pwm,
            sample_period,
            // A steady PWM's own edges make a grain, which says nothing of the samples.
            pwm_resolution: known.unwrap_or(sample_period.min(MS / 100)),
            sample_period_is_inferred: stated.is_none(),
            clock_phase: phases[Pin::Lvds as usize],
            pwm: self.pwm,
        })
    }
}

fn read_lines(lines: &mut Lines, options: &Options) -> Result<Capture> {
    while let Some(line) = lines.next()? {
        let line = line.trim_ascii();
        if line.starts_with(b"PK\x03\x04") {
            bail!("this is a saved session or another archive; export it as VCD or CSV");
        }
        ensure!(
            !line.contains(&0),
            "this is not text; export it as VCD or CSV"
        );
        if !line.is_empty() && !line.starts_with(b"META ") {
            let is_vcd = line.starts_with(b"$");
            lines.put_back();
            return match is_vcd {
                true => vcd::read(lines, options),
                false => csv::read(lines, options),
            };
        }
    }
    bail!("the file is empty")
}

pub fn read(path: &Path, options: &Options) -> Result<Capture> {
    let mut lines = Lines::open(path).with_context(|| format!("cannot read {path:?}"))?;
    read_lines(&mut lines, options)
        .with_context(|| format!("{path:?}, line {}", lines.number().max(1)))
}
