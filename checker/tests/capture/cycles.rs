// SPDX-License-Identifier: GPL-2.0

//! Power cycles made from figures in milliseconds, and what instruments make of them.

use check_capture::waveform::Pin;
use std::collections::BTreeMap;

/// One cycle of B101XTN01.1, which by default has time to spare everywhere.
#[derive(Clone, Copy)]
pub struct Cycle {
    pub at: f64,
    pub to_signal: f64,
    pub to_light: f64,
    pub dark: f64,
    pub to_off: f64,
    pub vled_lead: f64,
    pub pwm_lead: f64,
}

/// VDD is on from 50 to 800, the signal from 80 to 780, and the light from 320 to 540.
pub const CYCLE: Cycle = Cycle {
    at: 50.0,
    to_signal: 30.0,
    to_light: 240.0,
    dark: 240.0,
    to_off: 20.0,
    vled_lead: 60.0,
    pwm_lead: 20.0,
};

/// For each pin, the times at which it changes, from low.
#[derive(Clone, Default)]
pub struct Pins(pub [Vec<f64>; 5]);

impl Pins {
    pub fn of(cycles: &[Cycle]) -> Self {
        let mut pins = Self::default();
        for cycle in cycles {
            let signal = cycle.at + cycle.to_signal;
            let (light, dark) = (signal + cycle.to_light, signal + cycle.to_light + 220.0);
            let spans = [
                [cycle.at, dark + cycle.dark + cycle.to_off],
                [signal, dark + cycle.dark],
                [light - cycle.vled_lead, dark + 50.0],
                [light - cycle.pwm_lead, dark + 20.0],
                [light, dark],
            ];
            pins.0
                .iter_mut()
                .zip(spans)
                .for_each(|(changes, span)| changes.extend(span));
        }
        pins
    }

    /// Turns a pin over for a while.
    pub fn pulse(mut self, pin: Pin, at: f64, length: f64) -> Self {
        self.0[pin as usize].extend([at, at + length]);
        self.0[pin as usize].sort_by(f64::total_cmp);
        self
    }

    /// Has a pin toggle while it is on.
    pub fn toggling(mut self, pin: Pin, period: f64, high: f64) -> Self {
        let burst = |span: &[f64]| {
            let (from, to) = (span[0], span[1]);
            let rises = (0..)
                .map(move |index| from + f64::from(index) * period)
                .take_while(move |rise| *rise < to);
            rises.flat_map(move |rise| [rise, (rise + high).min(to)])
        };
        self.0[pin as usize] = self.0[pin as usize].chunks(2).flat_map(burst).collect();
        self
    }

    pub fn without(mut self, pin: Pin, index: usize) -> Self {
        self.0[pin as usize].remove(index);
        self
    }

    fn level(&self, pin: Pin, time: f64) -> bool {
        self.0[pin as usize].partition_point(|change| *change <= time) % 2 == 1
    }

    /// Returns a logic analyser's table of `pins` between two times, with a row for each change.
    pub fn table(&self, pins: &[Pin], start: f64, end: f64) -> String {
        let changes = pins.iter().flat_map(|pin| &self.0[*pin as usize]).copied();
        let times = changes
            .filter(|time| (start..end).contains(time))
            .chain([start, end + 0.001]);
        let row = |time: f64| {
            let levels: Vec<&str> = pins
                .iter()
                .map(|pin| if self.level(*pin, time) { "1" } else { "0" })
                .collect();
            (
                (time * 1e6).round() as i64,
                format!("{:.9},{}\n", time / 1e3, levels.join(",")),
            )
        };
        let names: Vec<&str> = pins.iter().map(|pin| pin.name()).collect();
        let rows: BTreeMap<i64, String> = times.map(row).collect();
        format!(
            "Time [s],{}\n{}",
            names.join(","),
            rows.into_values().collect::<String>()
        )
    }

    pub fn whole(&self) -> String {
        self.table(&Pin::ALL, 0.0, 1000.0)
    }

    /// Returns how far a pin is on, if it takes `ramp` from one level to the other.
    pub fn share(&self, pin: Pin, time: f64, ramp: f64) -> f64 {
        let changes = &self.0[pin as usize];
        let count = changes.partition_point(|change| *change <= time);
        let done = count
            .checked_sub(1)
            .map_or(1.0, |last| ((time - changes[last]) / ramp).min(1.0));
        if count % 2 == 1 {
            done
        } else {
            1.0 - done
        }
    }
}
