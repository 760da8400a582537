// SPDX-License-Identifier: GPL-2.0

//! Pins on a simulated clock, which judge each edge that the sequencer makes.

use crate::{
    config::BoardDelays,
    datasheet::sequence::{Sequence, RAMP},
    power::{
        board::{BacklightDelays, Board, Line},
        sequencer::{Sequencer, State},
        waits::{UpperLimit, Wait},
    },
    time::{ms, Instant, Span},
};
use core::cell::Cell;
use kernel::prelude::*;

#[derive(Default)]
pub(super) struct Wire {
    pub(super) is_on: Cell<bool>,
    pub(super) changed_at: Cell<Instant>,
    pub(super) rises: Cell<u32>,
}

pub(super) struct Simulation {
    sequence: &'static Sequence,
    delays: BoardDelays,
    backlight: Option<BacklightDelays>,
    pub(super) now: Cell<Instant>,
    pub(super) vdd: Wire,
    pub(super) vled: Wire,
    pub(super) pwm: Wire,
    pub(super) light: Wire,
    /// How long a regulator stalls before it closes its switch.
    pub(super) stall: Cell<Span>,
    /// How late each of the coming waits before the signal ends, and how many of those there are.
    pub(super) late_wake_ups: Cell<(Span, u32)>,
    /// One bit for each coming switch, from the lowest: whether it fails.
    pub(super) failures: Cell<u32>,
    signal_at: Cell<Instant>,
    pub(super) is_real_time: Cell<bool>,
    /// The time of the last limit that was reported as missed.
    pub(super) reported: Cell<Option<Span>>,
    /// The first rule that was broken.
    pub(super) broken: Cell<Option<&'static str>>,
}

pub(super) type Simulated<'a> = Sequencer<&'a Simulation>;

impl Simulation {
    pub(super) fn new(
        sequence: &'static Sequence,
        delays: BoardDelays,
        backlight: Option<BacklightDelays>,
    ) -> Self {
        let (vdd, vled, pwm, light) = Default::default();
        let (now, stall, failures, signal_at, broken) = Default::default();
        Self {
            sequence,
            delays,
            backlight,
            now,
            vdd,
            vled,
            pwm,
            light,
            stall,
            late_wake_ups: Cell::default(),
            failures,
            signal_at,
            is_real_time: Cell::new(false),
            reported: Cell::new(None),
            broken,
        }
    }

    pub(super) fn sequencer(&self) -> Simulated<'_> {
        Sequencer::new(self, *self.sequence, self.delays)
    }

    /// Returns a sequencer that has taken over from a bootloader, whose signal runs if it is lit.
    pub(super) fn after_a_bootloader(&self, state: State) -> Simulated<'_> {
        self.vdd.is_on.set(true);
        for wire in [&self.vled, &self.pwm, &self.light] {
            wire.is_on.set(state == State::Lit);
        }
        self.pass(ms(2000));
        let mut power = self.sequencer();
        power.take_over(state);
        power
    }

    pub(super) fn pass(&self, time: Span) {
        self.now.set(self.now.get() + time);
    }

    pub(super) fn require(&self, holds: bool, rule: &'static str) {
        if !holds && self.broken.get().is_none() {
            self.broken.set(Some(rule));
        }
    }

    fn has_stood(&self, wire: &Wire, level: bool, time: Span) -> bool {
        wire.is_on.get() == level && self.now.get().since(wire.changed_at.get()) >= time
    }

    fn signal_has_run(&self, time: Span) -> bool {
        self.now.get().since(self.signal_at.get()) >= time
    }

    fn set(&self, wire: &Wire, on: bool) {
        wire.is_on.set(on);
        wire.rises.set(wire.rises.get() + u32::from(on));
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
    fn with_slow_rail(delay: Span, startup: Span) -> Span {
        delay + (startup - RAMP)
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
        self.pass(if on {
            self.delays.vdd_startup
        } else {
            Span::ZERO
        });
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
        if self.backlight.is_none() {
            self.set_light(on);
        }
        self.pass(if on {
            self.delays.vled_startup
        } else {
            Span::ZERO
        });
    }

    fn switch_backlight(&self, on: bool) {
        let (sequence, backlight) = (self.sequence, self.backlight.unwrap_or_default());
        if on {
            let lead = Self::with_slow_rail(sequence.vled_to_pwm, self.delays.vled_startup);
            self.require(
                self.vdd.is_on.get() && self.has_stood(&self.vled, true, lead),
                "VLED to PWM",
            );
            self.set(&self.pwm, true);
            self.pass(backlight.pwm_to_light);
            self.set_light(true);
        } else {
            self.set_light(false);
            self.pass(backlight.dark_to_pwm_off);
            self.set(&self.pwm, false);
        }
    }

    pub(super) fn prepare(&self, power: &mut Simulated<'_>) -> Result {
        power.prepare()?;
        let least = Self::with_slow_rail(self.sequence.vdd_to_signal.min, self.delays.vdd_startup);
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
            self.vdd.changed_at.get().since(signal_off),
        );
        self.require(
            !self.vdd.is_on.get() && !self.vled.is_on.get(),
            "a rail left on",
        );
        self.require(!self.is_real_time.get(), "a task left real-time");
        self.require(!was_on || window.contains(took), "signal off to VDD off");
    }
}

impl Board for &Simulation {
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
        if on && line != Line::Backlight {
            self.pass(self.stall.get());
        }
        switch(self, on);
        Ok(())
    }

    fn vdd_off_since(&self) -> Option<Instant> {
        (!self.vdd.is_on.get()).then(|| self.vdd.changed_at.get())
    }

    fn set_sequence(&mut self, _: &Sequence) -> Option<BacklightDelays> {
        self.backlight
    }

    fn now(&self) -> Instant {
        self.now.get()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.now.set(self.now.get().max(deadline));
    }

    fn wait_punctually_until(&mut self, deadline: Instant) {
        self.sleep_until(deadline);
        if let (lateness, count @ 1..) = self.late_wake_ups.get() {
            self.late_wake_ups.set((lateness, count - 1));
            self.pass(lateness);
        }
    }

    fn raise_priority(&mut self, _: Span) {
        self.is_real_time.set(true);
    }

    fn restore_priority(&mut self) {
        self.is_real_time.set(false);
    }

    fn log_wait(&self, _: Wait, _: Span) {}

    fn log_missed_limit(&self, _: UpperLimit, took: Span, _: Span) {
        self.reported.set(Some(took));
    }
}
