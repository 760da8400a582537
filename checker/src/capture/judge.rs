// SPDX-License-Identifier: GPL-2.0

//! Holding a capture to a panel's limits.

use super::{
    events::duration,
    excursions::Excursion,
    options::{Options, RAILS},
    seen::Seen,
    trace::Profile,
    track::Reading,
    Capture,
};
use crate::{
    datasheet::Limit,
    waveform::{
        check::{Conditions, Finding, Instrument, Interval, Report, Row, Verdict},
        in_ms, Pin, Shape, UNBOUNDED,
    },
};

/// How far off a level may be read without being wrong.
const GAIN_ERROR: f32 = 0.015;

fn ramp(seen: &Seen, profile: &Profile, limit: Limit, instrument: Instrument) -> Row {
    let edges = seen
        .edges()
        .enumerate()
        .filter(|(_, (_, edge, _))| *edge == limit.from);
    let interval = |(index, (_, _, shape)): (usize, (_, _, Shape))| {
        let whole = instrument.judge(shape.begins, shape.ends, limit.min, limit.max);
        if profile.unfinished.binary_search(&index).is_ok() {
            Some(Interval {
                verdict: Verdict::Broken,
                is_cut: true,
                ..whole
            })
        } else if shape.begins.before.max(shape.ends.after) >= UNBOUNDED {
            instrument.judge_part(shape.begins, shape.ends, limit.max)
        } else {
            Some(whole)
        }
    };
    Row::new(limit, edges.filter_map(interval).collect())
}

fn judge_volts(volts: f32, range: (f32, f32)) -> Verdict {
    Verdict::of(
        (volts * (1.0 - GAIN_ERROR), volts * (1.0 + GAIN_ERROR)),
        range,
    )
}

/// Returns the furthest of a rail's excursions from `home`, if it has any.
fn furthest(
    name: String,
    excursions: &[Excursion],
    home: f32,
    range: (f32, f32),
) -> Option<Finding> {
    let distance = |excursion: &&Excursion| (excursion.volts - home).abs();
    let worst = excursions
        .iter()
        .max_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let broken = excursions
        .iter()
        .filter(|excursion| judge_volts(excursion.volts, range) == Verdict::Broken);
    Some(Finding {
        name,
        unit: "V",
        allowed: match worst.volts < home {
            true => format!("≥ {:.1}", range.0),
            false => format!("≤ {:.1}", range.1),
        },
        measured: format!(
            "{:.2} at {:.3} ms, for {}",
            worst.volts,
            in_ms(worst.from),
            duration(worst.to - worst.from)
        ),
        verdict: Some(judge_volts(worst.volts, range)),
        times: broken.map(|excursion| excursion.from).collect(),
    })
}

/// Returns a rail's level, and where it leaves that.
fn voltages(seen: &Seen, profile: &Profile, start: i64) -> Vec<Finding> {
    let Reading {
        pin, range, levels, ..
    } = seen.reading;
    let (name, (low, high)) = (
        pin.name(),
        levels.map_or((0.0, 0.0), |levels| (levels.low, levels.high)),
    );
    let risen = seen
        .edges()
        .find(|(_, edge, _)| edge.level)
        .filter(|_| !seen.trace.initial);
    let level = profile.volts.map(|volts| Finding {
        name: format!("{name} level"),
        unit: "V",
        allowed: range.map_or("not known".into(), |(least, most)| {
            format!("{least} to {most}")
        }),
        measured: format!("{volts:.2}"),
        verdict: range.map(|range| judge_volts(volts, range)),
        times: vec![risen.map_or(start, |(_, _, shape)| shape.ends.time)],
    });
    // With no datasheet, a rail is no longer up once it is under 90%.
    let range = range.unwrap_or((0.9 * high, f32::MAX));
    // The off time counts from VDD's last time at 10%.
    let bumps = if pin == Pin::Vdd {
        &profile.bumps[..]
    } else {
        &[]
    };
    let findings = [
        level,
        furthest(format!("{name} dip"), &profile.dips, high, range),
        furthest(format!("{name} peak"), &profile.peaks, high, range),
        furthest(
            format!("{name} while off"),
            bumps,
            low,
            (f32::MIN, low + 0.1 * (high - low)),
        ),
    ];
    findings.into_iter().flatten().collect()
}

impl Capture {
    /// Returns whether the limits that start at a pin are those for the rail itself.
    pub(super) fn is_rail(&self, pin: Pin, options: &Options) -> bool {
        let seen = self.pins[pin as usize]
            .as_ref()
            .map(|seen| seen.reading.is_rail);
        seen.or(options.is_rail[pin as usize]) == Some(true)
    }

    /// Judges the times between edges, with the limits for the rail at each pin that `is_rail`.
    pub(super) fn sequence(&self, options: &Options, is_rail: impl Fn(Pin) -> bool) -> Report {
        let as_probed = |limit: &Limit| {
            if is_rail(limit.from.pin) {
                limit.at_the_rail()
            } else {
                *limit
            }
        };
        let rows: Vec<Limit> = options.limits.rows.iter().map(as_probed).collect();
        let mut is_wired = self.pins.each_ref().map(Option::is_some);
        is_wired[Pin::BlEn as usize] |= self.light_is_the_pwm;
        let conditions = Conditions {
            is_wired,
            pwm_is_the_light: self.light_is_the_pwm,
            vdd_is_shared: false,
            instrument: instrument(options),
        };
        Report::of_probed(&self.waveform, &rows, &conditions)
    }

    pub fn report(&self, options: &Options) -> Report {
        let mut report = self.sequence(options, |pin| self.is_rail(pin, options));
        for seen in RAILS
            .iter()
            .filter_map(|pin| self.pins[*pin as usize].as_ref())
        {
            let Some(profile) = &seen.trace.profile else {
                continue;
            };
            let ramps = options
                .limits
                .ramps
                .iter()
                .filter(|limit| limit.from.pin == seen.reading.pin);
            report
                .rows
                .extend(ramps.map(|limit| ramp(seen, profile, *limit, instrument(options))));
            report
                .findings
                .extend(voltages(seen, profile, self.waveform.start));
        }
        if let Some(seen) = &self.pins[Pin::Pwm as usize] {
            let findings =
                seen.trace
                    .pwm
                    .findings(options.limits.pwm, seen.sampled, options.crystal_ppm);
            report.findings.extend(findings.into_iter().flatten());
        }
        report
    }
}

fn instrument(options: &Options) -> Instrument {
    Instrument {
        crystal_ppm: options.crystal_ppm,
        sees_an_excerpt: true,
    }
}
