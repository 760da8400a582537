// SPDX-License-Identifier: GPL-2.0

//! The PWM's frequency and duty.

use super::sampling::Sampled;
use crate::{
    datasheet::{PwmLimits, LEAST_DUTY_PERCENT},
    waveform::{
        check::{Finding, Verdict},
        MS,
    },
};

/// Longer than the low phase of any PWM, and shorter than any panel's off time.
pub const LONGEST_PWM_PHASE: i64 = 50 * MS;

/// Periods are averaged in groups. The long ones even out the sampling, and the short ones show a
/// brief fault, such as at the end of a fade.
const WINDOWS: [i64; 2] = [16, 4];

/// Some periods in a row.
#[derive(Clone, Copy, Default)]
struct Window {
    periods: i64,
    length: i64,
    high: i64,
    end: i64,
}

impl Window {
    fn hertz(&self) -> f64 {
        1e9 * self.periods as f64 / self.length as f64
    }

    fn percent(&self) -> f64 {
        100.0 * self.high as f64 / self.length as f64
    }
}

/// The groups of one length.
#[derive(Default)]
struct Tally {
    window: Window,
    is_long_burst: bool,
    /// The slowest, the fastest, the dimmest and the brightest.
    extremes: Option<[Window; 4]>,
}

#[derive(Default)]
pub struct Pwm {
    last_rise: Option<i64>,
    last_fall: i64,
    last_period: i64,
    tallies: [Tally; 2],
}

fn range(least: f64, most: f64) -> String {
    match (format!("{least:.1}"), format!("{most:.1}")) {
        (least, most) if least == most => least,
        (least, most) => format!("{least} to {most}"),
    }
}

impl Tally {
    /// Counts the periods so far, unless they are just one, or the rest of a long burst.
    fn end_window(&mut self) {
        let new = std::mem::take(&mut self.window);
        if std::mem::take(&mut self.is_long_burst) || new.periods < 2 {
            return;
        }
        let [slowest, fastest, dimmest, brightest] = self.extremes.get_or_insert([new; 4]);
        for (is_beyond, old) in [
            (new.hertz() < slowest.hertz(), slowest),
            (new.hertz() > fastest.hertz(), fastest),
            (new.percent() < dimmest.percent(), dimmest),
            (new.percent() > brightest.percent(), brightest),
        ] {
            if is_beyond {
                *old = new;
            }
        }
    }
}

impl Pwm {
    pub fn change(&mut self, time: i64, level: bool) {
        if !level {
            self.last_fall = time;
            return;
        }
        let Some(rise) = self.last_rise.replace(time).filter(|rise| time > *rise) else {
            return;
        };
        // A pause, at no duty or the full one, is unlike the periods beside it.
        let period = time - rise;
        let before = std::mem::replace(&mut self.last_period, period);
        if period > 2 * LONGEST_PWM_PHASE || 4 * period.max(before) > 7 * period.min(before) {
            return self.end_window();
        }
        for (tally, size) in self.tallies.iter_mut().zip(WINDOWS) {
            let window = &mut tally.window;
            (window.periods, window.length) = (window.periods + 1, window.length + period);
            (window.high, window.end) = (window.high + self.last_fall - rise, time);
            if window.periods == size {
                tally.is_long_burst = false;
                tally.end_window();
                tally.is_long_burst = true;
            }
        }
    }

    pub fn end_window(&mut self) {
        self.tallies.iter_mut().for_each(Tally::end_window);
    }

    pub fn toggles(&self) -> bool {
        self.tallies[0].extremes.is_some()
    }

    /// Returns whether the samples are too slow to show that the PWM is right.
    pub fn is_undersampled(&self, limits: Option<PwmLimits>, period: i64) -> bool {
        let seen = self.tallies[0]
            .extremes
            .map_or(0.0, |[_, fastest, ..]| fastest.hertz());
        let hertz = limits.map_or(0.0, |limits| limits.most_hz.into());
        period as f64 * seen.max(hertz) > 1e9 / 4.0
    }

    /// Returns the frequency and the duty, if the PWM toggled.
    pub fn findings(
        &self,
        limits: Option<PwmLimits>,
        sampled: Sampled,
        crystal_ppm: u32,
    ) -> Option<[Finding; 2]> {
        let judge = |tally: &Tally| Some(self.judge(tally.extremes?, limits, sampled, crystal_ppm));
        let (mut findings, brief) = (judge(&self.tallies[0])?, judge(&self.tallies[1]));
        for (finding, brief) in findings.iter_mut().zip(brief.into_iter().flatten()) {
            if brief.verdict == Some(Verdict::Broken) && finding.verdict != brief.verdict {
                *finding = brief;
            }
        }
        Some(findings)
    }

    fn judge(
        &self,
        extremes: [Window; 4],
        limits: Option<PwmLimits>,
        sampled: Sampled,
        crystal_ppm: u32,
    ) -> [Finding; 2] {
        let [slowest, fastest, dimmest, brightest] = extremes;
        // A steady PWM's own edges can make it seem that the samples are slow. That is no reason to
        // excuse it.
        let period = if sampled.is_certain {
            sampled.period
        } else {
            sampled.period.min(MS / 100)
        };
        let duty_error = 100.0 * (period * dimmest.periods) as f64 / dimmest.length as f64;
        let hertz = |window: Window, limits: PwmLimits| {
            let error = period as f64 / window.length as f64 + f64::from(crystal_ppm) / 1e6;
            let found = (
                window.hertz() * (1.0 - error),
                window.hertz() * (1.0 + error),
            );
            Verdict::of(found, (limits.least_hz.into(), limits.most_hz.into()))
        };
        let frequency = limits.map(|limits| {
            // Samples that miss pulses, or beat with them, show a lower frequency than the true one.
            let could_seem_slower = period as f64 * f64::from(limits.most_hz) > 1e9 / 1.5
                || duty_error >= dimmest.percent().min(25.0);
            let slow = match hertz(slowest, limits) {
                Verdict::Broken
                    if could_seem_slower && slowest.hertz() < limits.least_hz.into() =>
                {
                    Verdict::TooClose
                }
                verdict => verdict,
            };
            (slow, slowest.end).max((hertz(fastest, limits), fastest.end))
        });
        let found = (
            dimmest.percent() - duty_error,
            dimmest.percent() + duty_error,
        );
        let duty = limits.map(|_| {
            (
                Verdict::of(found, (LEAST_DUTY_PERCENT, f64::MAX)),
                dimmest.end,
            )
        });

        let at_best = match self.is_undersampled(limits, sampled.period) {
            true => Verdict::TooClose,
            false => Verdict::Kept,
        };
        let finding = |name: &str,
                       unit,
                       allowed: Option<String>,
                       measured,
                       judged: Option<(Verdict, i64)>| Finding {
            name: name.into(),
            unit,
            allowed: allowed.unwrap_or("not known".into()),
            measured,
            verdict: judged.map(|(verdict, _)| verdict.max(at_best)),
            times: judged.map(|(_, time)| time).into_iter().collect(),
        };
        let allowed = limits.map(|limits| format!("{} to {}", limits.least_hz, limits.most_hz));
        [
            finding(
                "pwm frequency",
                "Hz",
                allowed,
                range(slowest.hertz(), fastest.hertz()),
                frequency,
            ),
            finding(
                "pwm duty",
                "%",
                limits.map(|_| format!("≥ {LEAST_DUTY_PERCENT}")),
                range(dimmest.percent(), brightest.percent()),
                duty,
            ),
        ]
    }
}
