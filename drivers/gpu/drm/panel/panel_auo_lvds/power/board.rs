// SPDX-License-Identifier: GPL-2.0

//! What the sequencer needs of the hardware. KUnit puts a simulation in its place.

use super::waits::{UpperLimit, Wait};
use crate::{
    datasheet::sequence::Sequence,
    time::{Instant, Span},
};
use kernel::prelude::*;

/// How often a switch is tried where a passing bus error must not decide what the panel gets.
pub(super) const ATTEMPTS: usize = 3;

/// What the sequencer switches. The LVDS signal belongs to the display.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Line {
    Vdd,
    Vled,
    /// The PWM and the enable pin, with the wait between them.
    Backlight,
}

/// The time that passes within one switch of [`Line::Backlight`].
#[derive(Clone, Copy, Default)]
pub(crate) struct BacklightDelays {
    /// The least time from the call to the light.
    pub(crate) pwm_to_light: Span,
    /// The least time from darkness to the PWM's end.
    pub(crate) dark_to_pwm_off: Span,
    /// The longest that the PWM takes to start or stop after it is told to.
    pub(crate) pwm_latency: Span,
}

/// The switches, the clock and the log.
pub(crate) trait Board {
    /// Switches a line, and logs a failure. Does nothing if the line is not wired, or is in that
    /// state already.
    fn switch(&mut self, line: Line, on: bool) -> Result;

    /// Switches a line off, trying again if that fails. Returns whether it is off.
    fn switch_off(&mut self, line: Line) -> bool {
        (0..ATTEMPTS).any(|_| self.switch(line, false).is_ok())
    }

    /// Returns since when the panel has had no VDD, or `None` while it has, whoever keeps it on.
    fn vdd_off_since(&self) -> Option<Instant>;

    /// Has [`Line::Backlight`] follow `sequence` from now on, and returns what a switch then takes.
    /// Returns `None` if there is neither a backlight nor an enable pin, so that VLED is the light.
    fn set_sequence(&mut self, sequence: &Sequence) -> Option<BacklightDelays>;

    fn now(&self) -> Instant;
    fn sleep_until(&mut self, deadline: Instant);
    /// Like [`Self::sleep_until`], for a short wait that must not end late.
    fn wait_punctually_until(&mut self, deadline: Instant);

    /// Makes the calling task real-time until [`Self::restore_priority`], or for `at_most`.
    fn raise_priority(&mut self, at_most: Span);
    fn restore_priority(&mut self);

    fn log_wait(&self, wait: Wait, took: Span);
    fn log_missed_limit(&self, limit: UpperLimit, took: Span, allowed: Span);
}
