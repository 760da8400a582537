// SPDX-License-Identifier: GPL-2.0

//! Pins on a simulated clock, which judge each edge that the sequencer makes.

use crate::{
    abstractions::clock::Micros,
    config::Lags,
    datasheet::model::{Sequence, RAMP},
    power::sequencer::{Board, Gaps, Line, Sequencer, State},
};
use core::cell::Cell;
use kernel::prelude::*;

#[derive(Default)]
pub(super) struct Wire {
    pub(super) is_on: Cell<bool>,
    pub(super) changed_at: Cell<Micros>,
}

pub(super) struct Simulation {
    sequence: &'static Sequence,
    lags: Lags,
    gaps: Option<Gaps>,
    pub(super) now: Cell<Micros>,
    pub(super) vdd: Wire,
    pub(super) vled: Wire,
    pub(super) pwm: Wire,
    pub(super) light: Wire,
    /// How long a regulator stalls before it closes its switch.
    pub(super) stall: Cell<Micros>,
    /// One bit for each coming switch, from the lowest: whether it fails.
    pub(super) failures: Cell<u32>,
    signal_at: Cell<Micros>,
    pub(super) is_hurried: Cell<bool>,
    /// The time of the last limit that was reported as missed.
    pub(super) reported: Cell<Option<u32>>,
    /// The first rule that was broken.
    pub(super) broken: Cell<Option<&'static str>>,
}

pub(super) type Simulated<'a> = Sequencer<&'a Simulation>;

impl Simulation {
    pub(super) fn new(sequence: &'static Sequence, lags: Lags, gaps: Option<Gaps>) -> Self {
        let (vdd, vled, pwm, light) = Default::default();
        let (now, stall, failures, signal_at, broken) = Default::default();
        Self {
            sequence,
            lags,
            gaps,
            now,
            vdd,
            vled,
            pwm,
            light,
            stall,
            failures,
            signal_at,
            is_hurried: Cell::new(false),
            reported: Cell::new(None),
            broken,
        }
    }

    pub(super) fn sequencer(&self) -> Simulated<'_> {
        Sequencer::new(self, *self.sequence, self.lags)
    }

    pub(super) fn pass(&self, time: Micros) {
        self.now.set(self.now.get() + time);
    }

    pub(super) fn require(&self, holds: bool, rule: &'static str) {
        if !holds && self.broken.get().is_none() {
            self.broken.set(Some(rule));
        }
    }

    fn has_stood(&self, wire: &Wire, level: bool, time: u32) -> bool {
        wire.is_on.get() == level && self.now.get() - wire.changed_at.get() >= time.into()
    }

    fn signal_has_run(&self, time: u32) -> bool {
        self.now.get() - self.signal_at.get() >= time.into()
    }

    fn set(&self, wire: &Wire, on: bool) {
        wire.is_on.set(on);
        wire.changed_at.set(self.now.get());
    }

    fn set_light(&self, on: bool) {
        self.require(
            !on || self.signal_has_run(self.sequence.signal_to_light),
            "signal to light",
        );
        self.set(&self.light, on);
    }

    /// What the datasheet's delay comes to on a rail that is slower than its ramp.
    fn with_slow_rail(delay: u32, startup: u32) -> u32 {
        delay + startup.saturating_sub(RAMP)
    }

    fn switch_vdd(&self, on: bool) {
        self.require(
            !on || self.has_stood(&self.vdd, false, self.sequence.vdd_off_to_on),
            "off time",
        );
        self.require(
            !self.light.is_on.get() && !self.pwm.is_on.get(),
            "VDD switched while lit",
        );
        self.set(&self.vdd, on);
        self.pass(if on { self.lags.vdd_startup.into() } else { 0 });
    }

    fn switch_vled(&self, on: bool) {
        let sequence = self.sequence;
        self.require(
            !on || (self.vdd.is_on.get() && self.signal_has_run(sequence.signal_to_vled)),
            "signal to VLED",
        );
        self.require(
            on || self.has_stood(&self.pwm, false, sequence.pwm_off_to_vled_off),
            "PWM off to VLED off",
        );
        self.set(&self.vled, on);
        if self.gaps.is_none() {
            self.set_light(on);
        }
        self.pass(if on { self.lags.vled_startup.into() } else { 0 });
    }

    fn switch_backlight(&self, on: bool) {
        let (sequence, gaps) = (self.sequence, self.gaps.unwrap_or_default());
        if on {
            let lead = Self::with_slow_rail(sequence.vled_to_pwm, self.lags.vled_startup);
            self.require(
                self.vdd.is_on.get() && self.has_stood(&self.vled, true, lead),
                "VLED to PWM",
            );
            self.set(&self.pwm, true);
            self.pass(gaps.pwm_to_light.into());
            self.set_light(true);
        } else {
            self.set_light(false);
            self.pass(gaps.dark_to_pwm_off.into());
            self.set(&self.pwm, false);
        }
    }

    pub(super) fn prepare(&self, power: &mut Simulated<'_>) -> Result {
        power.prepare()?;
        let least = Self::with_slow_rail(self.sequence.vdd_to_signal.min, self.lags.vdd_startup);
        self.require(self.has_stood(&self.vdd, true, least), "VDD to signal");
        Ok(())
    }

    /// The signal starts, and `enable` follows at once.
    pub(super) fn enable(&self, power: &mut Simulated<'_>) -> Result {
        self.signal_at.set(self.now.get());
        let result = power.enable();
        self.require(result.is_ok() == self.light.is_on.get(), "enable's result");
        result
    }

    /// `disable`, after which the signal stops at once.
    pub(super) fn disable(&self, power: &mut Simulated<'_>) {
        let (sequence, was_lit) = (self.sequence, matches!(power.state(), State::Lit));
        power.disable();
        let has_waited = self.has_stood(&self.light, false, sequence.dark_to_signal_off)
            && self.has_stood(&self.vled, false, sequence.vled_off_to_signal_off);
        self.require(!was_lit || has_waited, "dark to signal off");
    }

    pub(super) fn unprepare(&self, power: &mut Simulated<'_>) {
        let (signal_off, was_on) = (self.now.get(), self.vdd.is_on.get());
        power.unprepare();
        let (window, took) = (
            self.sequence.signal_off_to_vdd_off,
            self.vdd.changed_at.get() - signal_off,
        );
        self.require(
            !self.vdd.is_on.get() && !self.vled.is_on.get(),
            "a rail left on",
        );
        self.require(!self.is_hurried.get(), "a task left hurried");
        self.require(
            !was_on || window.contains(took as u32),
            "signal off to VDD off",
        );
    }
}

impl Board for &Simulation {
    fn now(&self) -> Micros {
        self.now.get()
    }

    fn sleep_until(&mut self, deadline: Micros) {
        self.now.set(self.now.get().max(deadline));
    }

    fn hurry(&mut self, _: u32) {
        self.is_hurried.set(true);
    }

    fn relax(&mut self) {
        self.is_hurried.set(false);
    }

    fn wait_punctually(&mut self, deadline: Micros) {
        self.sleep_until(deadline);
    }

    fn report_late(&mut self, _: &str, _: &str, took: u32, _: u32) {
        self.reported.set(Some(took));
    }

    fn switch(&mut self, line: Line, on: bool) -> Result {
        let (wire, switch): (_, fn(&Simulation, bool)) = match line {
            Line::Vdd => (&self.vdd, Simulation::switch_vdd),
            Line::Vled => (&self.vled, Simulation::switch_vled),
            Line::Backlight => (&self.pwm, Simulation::switch_backlight),
        };
        if wire.is_on.get() == on {
            return Ok(());
        }
        if self.failures.replace(self.failures.get() >> 1) & 1 == 1 {
            return Err(EIO);
        }
        self.pass(if on && line != Line::Backlight {
            self.stall.get()
        } else {
            0
        });
        switch(self, on);
        Ok(())
    }

    fn keep(&mut self, _: &Sequence) -> Option<Gaps> {
        self.gaps
    }

    fn unpowered_since(&self) -> Option<Micros> {
        (!self.vdd.is_on.get()).then(|| self.vdd.changed_at.get())
    }
}
