// SPDX-License-Identifier: GPL-2.0

//! Going through a source: once for logic levels, and twice for volts, whose levels come first.

use super::{
    channels::Probe,
    levels::{Histogram, Levels},
    options::{Options, RAILS},
    sampling::{Sampled, Sampling},
    seen::Seen,
    trace::Trace,
    track::{Reading, Track},
};
use crate::{
    formats::{Sample, Source, Wanted},
    waveform::{Pin, MS},
};
use anyhow::{bail, Context, Result};

const GLITCH: i64 = MS / 100;
/// Shorter than the least duty of the fastest PWM.
const PWM_GLITCH: i64 = MS / 500;
/// A logic signal has switched by then, and a rail has not.
const SLOWEST_SWITCH: i64 = MS / 10;
/// No GPIO has this many volts.
const ABOVE_LOGIC: f32 = 3.8;
/// What VDD and VLED are read by, where they are never seen at rest.
const USUAL_RAILS: [f32; 2] = [3.3, 12.0];

/// Tells volts from logic levels, as they come.
#[derive(Default)]
struct Survey {
    histogram: Option<Histogram>,
    ones: u64,
    others: u64,
    /// The first sample that is neither 0 nor 1.
    odd: Option<(i64, f32)>,
}

impl Survey {
    fn add(&mut self, time: i64, value: f32) {
        self.histogram.get_or_insert_default().add(value);
        if value == 1.0 {
            self.ones += 1;
        } else if value != 0.0 {
            self.others += 1;
            self.odd.get_or_insert((time, value));
        }
    }

    /// Returns the levels, unless the channel is a logic analyser's.
    fn levels(&self, probe: &Probe, given: Option<(f32, f32)>) -> Result<Option<Levels>> {
        let is_analogue = probe.channel.is_analogue || given.is_some();
        match self.odd {
            None if !is_analogue => Ok(None),
            Some((time, value)) if !is_analogue && self.ones >= self.others => bail!(
                "{:?} is {value} at {:.3} ms, among samples of 0 and 1; correct that row or, if they are volts, give LEVELS=",
                probe.channel.name,
                crate::waveform::in_ms(time)
            ),
            _ => Ok(self.histogram.as_ref().map(|histogram| histogram.levels(given))),
        }
    }
}

fn reading(
    pin: Pin,
    probe: &Probe,
    levels: Option<Levels>,
    is_rail: bool,
    options: &Options,
) -> Reading {
    let in_volts = |(least, most): (u32, u32)| (least as f32 / 1e3, most as f32 / 1e3);
    let range = if pin == Pin::Vdd {
        options.limits.vdd_mv
    } else {
        options.limits.vled_mv
    };
    // A rail's 10% and 90% count from ground, unless the user says otherwise.
    let from_ground = |levels: Levels| match is_rail && options.levels[pin as usize].is_none() {
        true => Levels { low: 0.0, ..levels },
        false => levels,
    };
    Reading {
        pin,
        is_inverted: probe.is_inverted,
        is_rail,
        levels: levels.map(from_ground),
        range: range.map(in_volts),
        glitch: options
            .glitch
            .unwrap_or(if pin == Pin::Pwm { PWM_GLITCH } else { GLITCH }),
    }
}

/// Runs each reading over the source, and shows `survey` each value, which it may hold back.
fn pass(
    source: &mut dyn Source,
    wanted: Wanted,
    readings: &[Reading],
    options: &Options,
    mut survey: impl FnMut(Pin, i64, f32) -> bool,
) -> Result<(Vec<Track>, Sampled)> {
    let mut tracks: Vec<Track> = readings.iter().copied().map(Track::new).collect();
    let (mut sampling, mut last) = (Sampling::default(), [Sample::Unknown; 5]);
    let is_analogue = readings.iter().any(|reading| reading.levels.is_some());
    let clock = source.read(wanted, &mut |time, samples| {
        if sampling.span().is_none() && samples == [Sample::Unknown; 5] {
            return Ok(());
        }
        sampling.note(
            time,
            !is_analogue && std::mem::replace(&mut last, samples) != samples,
        )?;
        for (track, reading) in tracks.iter_mut().zip(readings) {
            let sample = samples[reading.pin as usize];
            if !matches!(sample, Sample::Value(value) if !survey(reading.pin, time, value)) {
                track.push(time, sample)?;
            }
        }
        Ok(())
    })?;

    let names = || {
        readings
            .iter()
            .map(|reading| reading.pin.name())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let (start, end) = sampling
        .span()
        .with_context(|| format!("{} is never 0 or 1", names()))?;
    let stated = options
        .hertz
        .or(clock.hertz)
        .map(|hertz| (1e9 / hertz - 1e-6).ceil() as i64);
    // A scope can state the rate of its converter, and save fewer samples.
    let has_all_samples = is_analogue && !clock.lists_changes;
    let known = stated.max(
        sampling
            .even_step()
            .or(has_all_samples.then_some(sampling.longest_step())),
    );
    let length = clock.length.filter(|_| sampling.even_step().is_none());
    let sampled = Sampled {
        span: (start, end.max(start + length.unwrap_or(0))),
        period: known.unwrap_or(sampling.grain()).max(clock.tick).max(1),
        is_certain: known.is_some(),
    };
    Ok((tracks, sampled))
}

/// Returns whether a trace has the ramps or the voltage of a rail, and not those of a switch's input.
fn looks_like_a_rail(trace: &Trace, period: i64) -> bool {
    let is_slow = |shape: &crate::waveform::Shape| {
        shape.ends.time - shape.begins.time > SLOWEST_SWITCH.max(3 * period)
    };
    let volts = trace.profile.as_ref().and_then(|profile| profile.volts);
    let is_high = volts.is_some_and(|volts| volts >= ABOVE_LOGIC);
    is_high || trace.edges.iter().any(is_slow)
}

/// Reads the pins that have `probes` in this source, whose first channel has the index `first`.
pub fn read(
    source: &mut dyn Source,
    probes: &[Option<Probe>; 5],
    first: usize,
    options: &Options,
) -> Result<Vec<Seen>> {
    let wanted = probes
        .each_ref()
        .map(|probe| probe.as_ref().map(|probe| probe.index - first));
    let probed = || {
        Pin::ALL
            .into_iter()
            .zip(probes)
            .filter_map(|(pin, probe)| Some((pin, probe.as_ref()?)))
    };
    let stated = |pin: Pin| options.is_rail[pin as usize];
    let logic = |(pin, probe)| reading(pin, probe, None, stated(pin) == Some(true), options);
    let mut readings: Vec<Reading> = probed().map(logic).collect();

    let mut surveys: [Survey; 5] = Default::default();
    let (mut tracks, mut sampled) =
        pass(source, wanted, &readings, options, |pin, time, value| {
            let survey = &mut surveys[pin as usize];
            survey.add(time, value);
            survey.odd.is_none()
        })?;
    readings.clear();
    for (pin, probe) in probed() {
        let levels = surveys[pin as usize].levels(probe, options.levels[pin as usize])?;
        let given = options.levels[pin as usize];
        let may_be_rail = RAILS.contains(&pin)
            && levels.is_some()
            && !probe.is_inverted
            && stated(pin) != Some(false);
        // It is read in each way that may be right. The first that holds up is taken.
        if let Some(found) = levels.filter(|_| may_be_rail) {
            let usual = Levels {
                high: USUAL_RAILS[usize::from(pin != Pin::Vdd)],
                ..found
            };
            let ways = [Some(found), given.is_none().then_some(usual)]
                .into_iter()
                .flatten();
            readings.extend(ways.map(|levels| reading(pin, probe, Some(levels), true, options)));
        }
        if !may_be_rail || stated(pin).is_none() {
            readings.push(reading(
                pin,
                probe,
                levels,
                stated(pin) == Some(true),
                options,
            ));
        }
    }
    drop(surveys);
    if readings.iter().any(|reading| reading.levels.is_some()) {
        (tracks, sampled) = pass(source, wanted, &readings, options, |_, _, _| true)?;
    }

    let mut seen: Vec<Seen> = Vec::new();
    let mut switch = None;
    for (index, (track, reading)) in tracks.into_iter().zip(&readings).enumerate() {
        let (pin, trace) = (reading.pin, track.finish(sampled.span.1)?);
        let has_other_levels = readings
            .get(index + 1)
            .is_some_and(|next| next.pin == pin && next.is_rail);
        let never_rests = trace
            .profile
            .as_ref()
            .is_some_and(|profile| profile.volts.is_none());
        let is_no_rail = stated(pin).is_none()
            && reading.is_rail
            && (switch == Some(pin) || !looks_like_a_rail(&trace, sampled.period));
        // Read by another level than its own, a switch's input would seem to ramp for ever.
        if is_no_rail && !never_rests {
            switch = Some(pin);
        }
        let is_taken = seen.iter().any(|seen| seen.reading.pin == pin);
        let probe = probes[pin as usize].clone();
        let probe =
            probe.filter(|_| !(is_taken || is_no_rail || (never_rests && has_other_levels)));
        seen.extend(probe.map(|probe| Seen {
            probe,
            reading: *reading,
            trace,
            sampled,
        }));
    }
    Ok(seen)
}
