// SPDX-License-Identifier: GPL-2.0

//! Measuring a waveform against a datasheet.

use super::{in_ms, Edge, Pin, Waveform};
use crate::datasheet::{Limit, Limits};
use std::fmt;

/// The pins that must be low while VDD is off.
const INPUTS: [Pin; 3] = [Pin::Lvds, Pin::Pwm, Pin::BlEn];

/// From the best to the worst.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Verdict {
    Kept,
    /// Nearer to its limit than the samples can tell.
    TooClose,
    Broken,
}

impl Verdict {
    fn broken_if(is_broken: bool) -> Self {
        match is_broken {
            true => Self::Broken,
            false => Self::Kept,
        }
    }

    pub fn word(self) -> &'static str {
        ["ok", "too close to tell", "BROKEN"][self as usize]
    }
}

/// One occurrence of a limit's interval. It runs backwards if the edges came in the wrong order.
#[derive(Clone, Copy)]
pub struct Interval {
    pub from: i64,
    pub to: i64,
    pub verdict: Verdict,
}

pub struct Row {
    pub limit: Limit,
    pub intervals: Vec<Interval>,
}

pub struct Report {
    pub rows: Vec<Row>,
    /// When an input was high without VDD.
    pub unpowered_inputs: Vec<(i64, Pin)>,
    pub vdd_is_shared: bool,
    pub pwm_is_the_light: bool,
    /// The pins that a capture has no channel for.
    pub unprobed: Vec<Pin>,
}

/// What a board lets the checker ask of it.
pub struct Conditions {
    pub is_wired: [bool; 5],
    pub pwm_is_the_light: bool,
    /// No driver can keep the upper limits of a VDD that others hold on.
    pub vdd_is_shared: bool,
}

impl Row {
    pub fn name(&self) -> String {
        format!("{} to {}", self.limit.from, self.limit.to)
    }

    pub fn allowed(&self) -> String {
        match self.limit.max {
            Some(max) => format!("{} to {}", in_ms(self.limit.min), in_ms(max)),
            None => format!("≥ {}", in_ms(self.limit.min)),
        }
    }

    fn count(&self, verdict: Verdict) -> usize {
        let has_it = |interval: &&Interval| interval.verdict == verdict;
        self.intervals.iter().filter(has_it).count()
    }

    pub fn breaks(&self) -> usize {
        self.count(Verdict::Broken)
    }

    /// Judges again, for times that may be `early` too short or `late` too long.
    fn blur(&mut self, early: i64, late: i64) {
        let (min, max) = (self.limit.min, self.limit.max.unwrap_or(i64::MAX));
        for interval in &mut self.intervals {
            let time = interval.to - interval.from;
            let is_close = (time + early > min && time - late < min)
                || time.abs_diff(max) < late.unsigned_abs();
            if is_close {
                interval.verdict = Verdict::TooClose;
            }
        }
    }

    /// Returns the shortest and the longest time.
    pub fn extremes(&self) -> Option<(i64, i64)> {
        let times = || {
            self.intervals
                .iter()
                .map(|interval| interval.to - interval.from)
        };
        times().min().zip(times().max())
    }
}

fn measure(waveform: &Waveform, limit: &Limit, enforce_max: bool) -> Vec<Interval> {
    let Limit {
        from, to, min, max, ..
    } = *limit;
    let max = max.filter(|_| enforce_max).unwrap_or(i64::MAX);
    let is_falling_pair = !from.level && !to.level;
    let mut intervals = Vec::new();
    let mut levels = waveform.initial;
    // The `from` edge that still stands, and whether a `to` edge has answered it already.
    let mut standing: Option<(i64, bool)> = None;

    // An edge that is due and never comes breaks an upper limit too. VDD may pulse without video.
    let overdue = |standing: Option<(i64, bool)>, levels: &[bool; 5], now: i64| match standing {
        Some((since, false)) if is_falling_pair && levels[to.pin as usize] && now - since > max => {
            Some(Interval {
                from: since,
                to: now,
                verdict: Verdict::Broken,
            })
        }
        _ => None,
    };

    let mut coming_froms = waveform.times(from).into_iter().peekable();
    for &(time, edge) in &waveform.edges {
        if edge == to {
            if let Some((since, was_answered)) = standing {
                let is_broken = time - since < min || (!was_answered && time - since > max);
                intervals.push(Interval {
                    from: since,
                    to: time,
                    verdict: Verdict::broken_if(is_broken),
                });
                standing = Some((since, true));
            } else if from.pin != to.pin && levels[from.pin as usize] != from.level {
                intervals.push(Interval {
                    from: coming_froms.peek().copied().unwrap_or(waveform.end),
                    to: time,
                    verdict: Verdict::Broken,
                });
            }
        }
        if edge == from {
            coming_froms.next();
            standing = Some((time, false));
        } else if edge.pin == from.pin {
            intervals.extend(overdue(standing, &levels, time));
            standing = None;
        } else if is_falling_pair && edge == (Edge { level: true, ..to }) {
            // A new cycle, which the last one's edge has no bearing on.
            standing = None;
        }
        levels[edge.pin as usize] = edge.level;
    }
    intervals.extend(overdue(standing, &levels, waveform.end));
    intervals
}

fn unpowered_inputs(waveform: &Waveform) -> Vec<(i64, Pin)> {
    let (mut levels, mut found) = (waveform.initial, Vec::new());
    for &(time, edge) in &waveform.edges {
        levels[edge.pin as usize] = edge.level;
        for pin in INPUTS {
            if levels[pin as usize]
                && !levels[Pin::Vdd as usize]
                && (edge.pin == pin || edge.pin == Pin::Vdd)
            {
                found.push((time, pin));
            }
        }
    }
    found
}

impl Report {
    /// A backlight pin that never moves counts as not wired, unless it is VLED and
    /// `vled_is_switched`. With no enable pin, the PWM counts as the light.
    pub fn new(
        waveform: &Waveform,
        limits: &Limits,
        vdd_is_shared: bool,
        vled_is_switched: bool,
    ) -> Self {
        let is_wired = |pin: Pin| match pin {
            Pin::Vdd | Pin::Lvds => true,
            Pin::Vled => vled_is_switched,
            Pin::Pwm | Pin::BlEn => waveform.moves(pin),
        };
        let conditions = Conditions {
            is_wired: Pin::ALL.map(is_wired),
            pwm_is_the_light: is_wired(Pin::Pwm) && !is_wired(Pin::BlEn),
            vdd_is_shared,
        };
        Self::under(waveform, &limits.rows, &conditions)
    }

    pub fn under(waveform: &Waveform, limits: &[Limit], conditions: &Conditions) -> Self {
        let Conditions {
            is_wired,
            pwm_is_the_light,
            vdd_is_shared,
        } = *conditions;
        let as_wired = |edge: Edge| match edge.pin {
            Pin::BlEn if pwm_is_the_light => Edge {
                pin: Pin::Pwm,
                ..edge
            },
            _ => edge,
        };
        let rows = limits.iter().map(|&limit| {
            let (from, to) = (as_wired(limit.from), as_wired(limit.to));
            let pins = [from.pin, to.pin];
            let enforce_max = !(vdd_is_shared && pins.contains(&Pin::Vdd));
            let intervals = if from != to && pins.iter().all(|&pin| is_wired[pin as usize]) {
                measure(waveform, &Limit { from, to, ..limit }, enforce_max)
            } else {
                Vec::new()
            };
            Row { limit, intervals }
        });
        Self {
            rows: rows.collect(),
            unpowered_inputs: unpowered_inputs(waveform),
            vdd_is_shared,
            pwm_is_the_light,
            unprobed: Vec::new(),
        }
    }

    /// Allows for what a logic analyser cannot see: pins without a probe, the time between two
    /// samples, where in its last low phase a PWM has stopped, and a clock before its first edge.
    pub fn sampled(
        mut self,
        waveform: &Waveform,
        is_probed: [bool; 5],
        sample_period: i64,
        pwm_period: i64,
        clock_phase: i64,
    ) -> Self {
        self.unprobed = Pin::ALL
            .into_iter()
            .filter(|&pin| !is_probed[pin as usize])
            .collect();
        for row in &mut self.rows {
            let unseen = if row.limit.to == Pin::Pwm.fall() {
                pwm_period
            } else {
                0
            };
            let has_clock = [row.limit.from.pin, row.limit.to.pin].contains(&Pin::Lvds);
            let error = sample_period + if has_clock { clock_phase } else { 0 };
            row.blur(error + unseen, error);
        }
        let is_high = |pin: Pin| waveform.initial[pin as usize];
        let from_the_start = INPUTS
            .into_iter()
            .filter(|&pin| is_high(pin) && !is_high(Pin::Vdd));
        self.unpowered_inputs
            .splice(..0, from_the_start.map(|pin| (waveform.start, pin)));
        self.unpowered_inputs
            .retain(|_| is_probed[Pin::Vdd as usize]);
        self
    }

    /// Returns the names of the limits that the samples could not always tell about.
    pub fn too_close(&self) -> Vec<String> {
        let is_close = |row: &&Row| row.breaks() == 0 && row.count(Verdict::TooClose) > 0;
        self.rows.iter().filter(is_close).map(Row::name).collect()
    }

    pub fn has_judged_any(&self) -> bool {
        self.rows
            .iter()
            .any(|row| row.count(Verdict::TooClose) < row.intervals.len())
    }

    /// Returns the names of the limits and rules that were broken.
    pub fn broken(&self) -> Vec<String> {
        let limits = self
            .rows
            .iter()
            .filter(|row| row.breaks() > 0)
            .map(Row::name);
        let inputs = Pin::ALL
            .into_iter()
            .filter(|pin| self.unpowered_inputs.iter().any(|(_, found)| found == pin));
        limits
            .chain(inputs.map(|pin| format!("{} without vdd", pin.name())))
            .collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{:<26}{:<12}{:<22}{:<7}verdict",
            "interval", "limit, ms", "measured, ms", "times"
        )?;
        for row in &self.rows {
            let measured = match row.extremes() {
                None => "-".into(),
                Some((least, most)) if most - least < 1000 => format!("{:.3}", in_ms(least)),
                Some((least, most)) => format!("{:.3} to {:.3}", in_ms(least), in_ms(most)),
            };
            let is_unprobed = [row.limit.from, row.limit.to]
                .iter()
                .any(|edge| self.unprobed.contains(&edge.pin));
            let verdict = match row.intervals.iter().map(|interval| interval.verdict).max() {
                None if is_unprobed => "not checked".into(),
                None => "not seen".into(),
                Some(Verdict::Kept) => Verdict::Kept.word().into(),
                Some(worst) => format!("{} in {}", worst.word(), row.count(worst)),
            };
            let name = format!("{} {}", row.name(), row.limit.symbol);
            writeln!(
                f,
                "{name:<26}{:<12}{measured:<21} {:<7}{verdict}",
                row.allowed(),
                row.intervals.len()
            )?;
        }
        for (time, pin) in self.unpowered_inputs.iter().take(5) {
            writeln!(
                f,
                "BROKEN: {} is high without vdd at {:.3} ms",
                pin.name(),
                in_ms(*time)
            )?;
        }
        if self.pwm_is_the_light {
            writeln!(f, "With no enable pin, the PWM was taken for bl_en.")?;
        }
        if self.vdd_is_shared {
            writeln!(
                f,
                "VDD is always on or shared, so its upper limits are not the driver's to \
                keep and were not checked."
            )?;
        }
        Ok(())
    }
}
