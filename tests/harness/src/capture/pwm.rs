// SPDX-License-Identifier: GPL-2.0

//! The PWM's frequency and duty.

use super::pins::LONGEST_PWM_PHASE;
use crate::{
    datasheet::{PwmLimits, LEAST_DUTY_PERCENT},
    waveform::check::Verdict,
};

/// Periods are averaged in groups of this many, which evens out jitter and sampling.
const WINDOW: i64 = 16;

/// Some periods in a row.
#[derive(Clone, Copy, Default)]
struct Window {
    periods: i64,
    length: i64,
    high: i64,
}

impl Window {
    fn hertz(&self) -> f64 {
        1e9 * self.periods as f64 / self.length as f64
    }

    fn percent(&self) -> f64 {
        100.0 * self.high as f64 / self.length as f64
    }
}

#[derive(Default)]
pub struct Pwm {
    last_rise: Option<i64>,
    last_fall: i64,
    last_period: i64,
    window: Window,
    is_long_burst: bool,
    /// The slowest, the fastest, the dimmest and the brightest.
    extremes: Option<[Window; 4]>,
}

/// A row of the report: what was measured, its limit, its value and the verdict.
pub type Finding = (&'static str, String, String, Verdict);

fn range(least: f64, most: f64) -> String {
    match (format!("{least:.1}"), format!("{most:.1}")) {
        (least, most) if least == most => least,
        (least, most) => format!("{least} to {most}"),
    }
}

/// Judges a value that must not be negative, and may be `error` off.
fn judge(margin: f64, error: f64) -> Verdict {
    match margin {
        _ if margin >= error => Verdict::Kept,
        _ if margin > -error => Verdict::TooClose,
        _ => Verdict::Broken,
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
        let Window {
            periods,
            length,
            high,
        } = self.window;
        self.window = Window {
            periods: periods + 1,
            length: length + period,
            high: high + self.last_fall - rise,
        };
        if self.window.periods == WINDOW {
            self.is_long_burst = false;
            self.end_window();
            self.is_long_burst = true;
        }
    }

    /// Counts the periods so far, unless they are just one, or the rest of a long burst.
    pub fn end_window(&mut self) {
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

    /// Returns the longest period in nanoseconds, or 0 if the PWM never toggled.
    pub fn period(&self) -> i64 {
        self.extremes
            .map_or(0, |[slowest, ..]| slowest.length / slowest.periods)
    }

    /// Returns the frequency and the duty, if the PWM toggled. Without limits, any value is kept.
    pub fn findings(&self, limits: Option<PwmLimits>, sample_period: i64) -> Option<[Finding; 2]> {
        let [slowest, fastest, dimmest, brightest] = self.extremes?;
        let (hertz, duty) = (
            range(slowest.hertz(), fastest.hertz()),
            range(dimmest.percent(), brightest.percent()),
        );
        let Some(PwmLimits { least_hz, most_hz }) = limits else {
            let free = |name, value| (name, "not known".into(), value, Verdict::Kept);
            return Some([free("pwm frequency, Hz", hertz), free("pwm duty, %", duty)]);
        };
        let error = |window: Window| sample_period as f64 / window.length as f64;
        let duty_error = 100.0 * error(dimmest) * dimmest.periods as f64;
        // Samples that can miss a pulse altogether show a lower frequency than the true one.
        let could_alias = sample_period * i64::from(most_hz) > 1_000_000_000 / 4;
        let fast_enough = match could_alias || duty_error >= dimmest.percent().min(25.0) {
            true => Verdict::TooClose,
            false => judge(
                slowest.hertz() - f64::from(least_hz),
                slowest.hertz() * error(slowest),
            ),
        };
        let slow_enough = judge(
            f64::from(most_hz) - fastest.hertz(),
            fastest.hertz() * error(fastest),
        );
        Some([
            (
                "pwm frequency, Hz",
                format!("{least_hz} to {most_hz}"),
                hertz,
                fast_enough.max(slow_enough),
            ),
            (
                "pwm duty, %",
                format!("≥ {LEAST_DUTY_PERCENT}"),
                duty,
                judge(dimmest.percent() - LEAST_DUTY_PERCENT, duty_error),
            ),
        ])
    }
}
