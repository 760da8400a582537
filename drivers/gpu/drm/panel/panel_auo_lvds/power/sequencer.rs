// SPDX-License-Identifier: GPL-2.0

//! The order and the timing of the panel's pins.
//!
//! A display calls `prepare`, starts its signal and calls `enable`. Later it calls `disable`, stops
//! the signal and calls `unprepare`. Those four come first below, and [`Sequence`] has the times.
//!
//! Each wait is a deadline, counted from the latest moment at which its edge can have happened, so
//! time that has passed anyway is not waited again.

use super::{
    board::{BacklightDelays, Board, Line},
    late_restart::LateRestart,
    waits::{History, UpperLimit, Wait},
};
use crate::{
    config::BoardDelays,
    datasheet::sequence::{Sequence, RAMP, TRANSMITTER_RESERVE},
    time::{ms, Instant, Span},
};
use kernel::prelude::*;

/// How late a sleep may end where the device tree has asked for the longest that there is room for.
const WAKE_UP_SLACK: Span = ms(5);

/// For how long a task keeps its priority while it waits for the regulators on the way to VDD.
const SLOWEST_RAIL: Span = ms(1000);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum State {
    /// VDD has never been ours. If it is on, it is not ours to switch off either.
    Untouched,
    Off,
    /// VDD has been on since this moment, and no `prepare` has returned to let the signal start.
    VddOnly(Instant),
    /// VDD is on, and the signal may run.
    Powered,
    Lit,
}

/// Takes a panel through its sequence, whatever the order of calls and whichever of them fail.
pub(crate) struct Sequencer<B: Board> {
    pub(crate) board: B,
    sequence: Sequence,
    pub(super) delays: BoardDelays,
    /// `None` if there is neither a backlight nor an enable pin, so that VLED is the light.
    backlight: Option<BacklightDelays>,
    pub(super) state: State,
    history: History,
    /// What the least time to the signal counts from.
    pub(super) vdd_on_at: Instant,
    /// When `prepare` last returned.
    prepared_at: Option<Instant>,
    /// When the signal was known to run, until `enable` counts from that.
    signal_on_at: Option<Instant>,
    /// When VDD rose, while the signal is still to come. `None` if VDD was on already.
    signal_due_from: Option<Instant>,
    /// When `disable` let the display stop its signal, while VDD is still to fall.
    vdd_off_due_from: Option<Instant>,
    /// Whether the light has failed to go off.
    is_light_stuck: bool,
    /// Whether a suspend has darkened a panel that its display left lit.
    lights_on_resume: bool,
}

/// The display's calls.
impl<B: Board> Sequencer<B> {
    /// Powers the panel, and returns when its signal may start.
    pub(crate) fn prepare(&mut self) -> Result {
        self.power_up()?;
        let mut restart = LateRestart::new(&self.delays);
        while restart.is_needed(self.board.now(), self.prepare_deadline()) {
            self.cut_unused_vdd();
            self.board.restore_priority();
            self.power_up()?;
        }

        if let State::VddOnly(_) = self.state {
            self.state = State::Powered;
        }
        self.prepared_at = Some(self.board.now());
        self.vdd_off_due_from = None;
        Ok(())
    }

    /// Notes that the signal has started by now. Other tasks may run before `enable` does.
    pub(crate) fn note_signal(&mut self) {
        self.signal_on_at = Some(self.board.now());
        self.end_wait_for_signal();
    }

    /// Lights the panel once its picture has settled.
    ///
    /// It also runs through for a panel that was found lit, whose light may have gone since.
    pub(crate) fn enable(&mut self) -> Result {
        let signal_on_at = self.signal_on_at.take().unwrap_or(self.board.now());
        if !self.is_powered() {
            return Err(ENXIO);
        }
        if let Some(prepared_at) = self.prepared_at {
            self.record(Wait::PrepareToEnable, prepared_at);
        }
        self.end_wait_for_signal();

        self.state = State::Lit;
        let result = self.switch_light_on(signal_on_at + self.delays.lock_time);
        // After a failure the DRM core skips `disable`, and the signal may stop at any time.
        if result.is_err() {
            self.go_dark();
        }
        result
    }

    /// Darkens the panel, and returns when its signal may stop.
    pub(crate) fn disable(&mut self) {
        let sequence = self.sequence;
        let dark_time = sequence
            .dark_to_signal_off
            .max(sequence.vled_off_to_signal_off);
        // VDD has to fall soon after the signal. Raising the priority takes time, which the wait
        // hides. The second `dark_time` is a generous bound on the backlight's own waits.
        self.raise_priority(dark_time + dark_time + sequence.signal_off_to_vdd_off.max);
        self.go_dark();
        self.vdd_off_due_from = Some(self.board.now());
    }

    /// Cuts the power, now that the signal has stopped.
    pub(crate) fn unprepare(&mut self) {
        let signal_off_at = self.board.now();
        self.ensure_dark();
        if self.delays.holds_vdd && self.is_powered() {
            self.vdd_off_due_from = None;
        } else {
            self.power_down(signal_off_at);
        }
        self.board.restore_priority();
    }
}

/// The steps of those calls.
impl<B: Board> Sequencer<B> {
    /// Raises VDD unless it is on, and waits for the least time before the signal.
    fn power_up(&mut self) -> Result {
        if let State::Untouched | State::Off = self.state {
            self.raise_vdd()?;
        }
        if let State::VddOnly(_) = self.state {
            self.raise_priority(self.sequence.vdd_to_signal.max);
        }
        self.board
            .wait_punctually_until(self.vdd_on_at + self.wait_before_signal());
        self.record(Wait::VddToSignal, self.vdd_on_at);
        Ok(())
    }

    /// Raises VDD after its off time, and returns the earliest moment at which it can have risen.
    pub(super) fn raise_vdd(&mut self) -> Result<Instant> {
        self.wait_out_off_time();
        self.state = State::Off;
        let was_off = self.board.vdd_off_since().is_some();
        let startup = self.delays.vdd_startup;

        self.raise_priority(SLOWEST_RAIL);
        let called_at = self.board.now();
        self.vdd_on_at = self.switch_rail_on(Line::Vdd, startup).inspect_err(|_| {
            self.board.switch_off(Line::Vdd);
            self.board.restore_priority();
        })?;
        // A regulator that sleeps before it closes its switch has not been on for that time.
        let rose_at = match self.delays.vdd_may_sleep_first {
            true => called_at.max(self.board.now() - startup),
            false => called_at,
        };
        self.signal_due_from = was_off.then_some(rose_at);
        self.state = State::VddOnly(self.vdd_on_at);
        Ok(called_at)
    }

    /// Returns the moment that the sequence's times count from, which begin with a ramp.
    ///
    /// The regulator's start-up delay stands in for that ramp, but for no more of the time: the
    /// rest counts from when the rail is up.
    fn switch_rail_on(&mut self, rail: Line, startup: Span) -> Result<Instant> {
        let called_at = self.board.now();
        self.board.switch(rail, true)?;
        Ok(called_at.max(self.board.now() - startup.min(RAMP)))
    }

    /// Returns the least time from VDD to the signal, less what the transmitter takes anyway.
    fn wait_before_signal(&self) -> Span {
        self.sequence.vdd_to_signal.min - self.delays.prepare_to_signal
    }

    /// Returns by when `prepare` must return for the signal to be in time, in [`State::VddOnly`].
    pub(super) fn prepare_deadline(&self) -> Option<Instant> {
        let State::VddOnly(since) = self.state else {
            return None;
        };
        let latest =
            self.sequence.vdd_to_signal.max - TRANSMITTER_RESERVE - self.delays.prepare_to_signal;
        // A deadline that our own wait, or the regulator's, is sure to miss would be no use.
        let soonest = self.wait_before_signal().max(RAMP) + WAKE_UP_SLACK;
        Some(since + latest.max(soonest))
    }

    /// Cuts VDD if no `prepare` has returned since it rose.
    pub(super) fn cut_unused_vdd(&mut self) {
        if let State::VddOnly(_) = self.state {
            self.board.switch_off(Line::Vdd);
            self.state = State::Off;
        }
    }

    /// Checks that the signal has come in time, and gives back the priority that was for that.
    fn end_wait_for_signal(&mut self) {
        if let (State::Powered, Some(vdd_on_at)) = (self.state, self.signal_due_from.take()) {
            let signal_on_at = self.board.now() - self.delays.signal_to_enable;
            self.check(UpperLimit::VddToSignal, signal_on_at.since(vdd_on_at));
        }
        self.vdd_off_due_from = None;
        self.board.restore_priority();
    }

    fn switch_light_on(&mut self, signal_valid_at: Instant) -> Result {
        let sequence = self.sequence;
        let light_at = signal_valid_at + sequence.signal_to_light;
        if self.backlight.is_none() {
            self.board.sleep_until(light_at);
        }
        self.wait(Wait::SignalToVled, signal_valid_at);
        let vled_on_at = self.switch_rail_on(Line::Vled, self.delays.vled_startup)?;

        if let Some(backlight) = self.backlight {
            // This is `Wait::SignalToLight`, less the part that the switch takes by itself: it
            // starts the PWM, waits, and only then raises the enable pin.
            self.board.sleep_until(light_at - backlight.pwm_to_light);
            self.wait(Wait::VledToPwm, vled_on_at);
            self.board.switch(Line::Backlight, true)?;
        }
        self.record(Wait::SignalToLight, signal_valid_at);
        Ok(())
    }

    /// Switches the backlight and VLED off, and returns when the panel went dark.
    fn switch_light_off(&mut self) -> Instant {
        self.state = State::Powered;
        let Some(backlight) = self.backlight else {
            self.board.switch_off(Line::Vled);
            return self.board.now();
        };
        let called_at = self.board.now();
        self.is_light_stuck = !self.board.switch_off(Line::Backlight);
        let pwm_off_at = self.board.now() + backlight.pwm_latency;
        self.wait(Wait::PwmOffToVledOff, pwm_off_at);
        self.board.switch_off(Line::Vled);
        called_at.max(pwm_off_at - backlight.dark_to_pwm_off)
    }

    /// Darkens a panel that is lit, and returns when its signal may stop.
    pub(crate) fn go_dark(&mut self) {
        self.lights_on_resume = false;
        self.signal_on_at = None;
        if self.state != State::Lit {
            return;
        }
        let dark_at = self.switch_light_off();
        let vled_off_at = self.board.now();
        self.board
            .sleep_until(dark_at + self.sequence.dark_to_signal_off);
        self.wait(Wait::VledOffToSignalOff, vled_off_at);
        self.record(Wait::DarkToSignalOff, dark_at);
    }

    /// Makes up for a `disable` that the display has missed, or whose switches have failed.
    fn ensure_dark(&mut self) {
        // The signal has stopped already, so the waits that protect it would only make VDD late.
        if self.state == State::Lit {
            self.switch_light_off();
        }
        if self.is_light_stuck {
            self.is_light_stuck = !self.board.switch_off(Line::Backlight);
        }
        self.board.switch_off(Line::Vled);
    }

    /// Cuts VDD. It is tried in any state, since an earlier try may have failed.
    fn power_down(&mut self, signal_off_at: Instant) {
        let due_from = self.vdd_off_due_from.take().unwrap_or(signal_off_at);
        let had_signal = self.is_powered();
        if had_signal {
            let least = self.sequence.signal_off_to_vdd_off.min;
            self.board.wait_punctually_until(signal_off_at + least);
            self.record(Wait::SignalOffToVddOff, signal_off_at);
        }
        self.board.switch_off(Line::Vdd);
        self.state = State::Off;
        if let Some(fell_at) = self.board.vdd_off_since().filter(|_| had_signal) {
            self.check(UpperLimit::SignalOffToVddOff, fell_at.since(due_from));
        }
    }

    /// Returns when VDD may rise again.
    pub(crate) fn wait_out_off_time(&mut self) {
        let mut waited_from = None;
        // Another consumer of the rail can switch it on and off again while we sleep.
        while let Some(fell_at) = self.board.vdd_off_since() {
            if waited_from == Some(fell_at) {
                break;
            }
            self.wait(Wait::VddOffToOn, fell_at);
            waited_from = Some(fell_at);
        }
    }

    /// Sleeps until the least time of `wait` has passed since `edge`.
    fn wait(&mut self, wait: Wait, edge: Instant) {
        let least = wait.least(&self.sequence).unwrap_or_default();
        self.board.sleep_until(edge + least);
        self.record(wait, edge);
    }

    /// Notes that a wait which counts from `edge` has ended.
    fn record(&mut self, wait: Wait, edge: Instant) {
        let took = self.board.now().since(edge);
        self.history.record(wait, took);
        self.board.log_wait(wait, took);
    }

    /// Asks to run first for as long as an upper limit runs. A VDD that is held on has none.
    fn raise_priority(&mut self, at_most: Span) {
        if !self.delays.holds_vdd {
            self.board.raise_priority(at_most);
        }
    }

    /// Logs and counts an upper limit, if it has been missed.
    fn check(&mut self, limit: UpperLimit, took: Span) {
        let allowed = limit.greatest(&self.sequence);
        if took > allowed && !self.delays.holds_vdd {
            self.history.missed_limits = self.history.missed_limits.saturating_add(1);
            self.board.log_missed_limit(limit, took, allowed);
        }
    }
}

/// Setting up, and what the system does besides a display's calls.
impl<B: Board> Sequencer<B> {
    pub(crate) fn new(mut board: B, sequence: Sequence, delays: BoardDelays) -> Self {
        Self {
            backlight: board.set_sequence(&sequence),
            board,
            sequence,
            delays,
            state: State::Untouched,
            history: History::default(),
            vdd_on_at: Instant::BOOT,
            prepared_at: None,
            signal_on_at: None,
            signal_due_from: None,
            vdd_off_due_from: None,
            is_light_stuck: false,
            lights_on_resume: false,
        }
    }

    pub(crate) fn state(&self) -> State {
        self.state
    }

    fn is_powered(&self) -> bool {
        matches!(self.state, State::Powered | State::Lit)
    }

    pub(crate) fn history(&self) -> &History {
        &self.history
    }

    pub(crate) fn sequence(&self) -> &Sequence {
        &self.sequence
    }

    pub(crate) fn set_sequence(&mut self, sequence: Sequence) {
        self.backlight = self.board.set_sequence(&sequence);
        self.sequence = sequence;
    }

    /// Carries on from the state that the bootloader has left the panel in.
    pub(crate) fn take_over(&mut self, state: State) {
        self.state = state;
        // The regulator's own probe may have switched VDD on only just now.
        self.vdd_on_at = self.board.now();
    }

    /// Darkens a panel that the bootloader has lit, unless a display has prepared it since.
    pub(crate) fn go_dark_if_unused(&mut self) {
        if self.prepared_at.is_none() {
            self.go_dark();
        }
    }

    /// Raises VDD now, on a board where the panel's inputs can be driven without a `prepare`.
    pub(crate) fn hold_vdd_if_needed(&mut self) {
        if self.delays.holds_vdd && !self.is_powered() {
            // The board has logged any failure, and the display's own call tries again.
            let _ = self.prepare();
        }
    }

    /// Darkens a panel that is still lit, before its backlight stops by itself.
    pub(crate) fn suspend(&mut self) {
        let was_lit = self.state == State::Lit;
        self.go_dark();
        self.lights_on_resume = was_lit;
        // The time asleep can come from a clock with whole seconds, and so cannot count.
        self.wait_out_off_time();
    }

    pub(crate) fn resume(&mut self) {
        if core::mem::take(&mut self.lights_on_resume) {
            // The board has logged any failure.
            let _ = self.enable();
        }
    }

    /// Switches everything off, even a VDD that is held on.
    pub(crate) fn shut_down(&mut self) {
        self.go_dark();
        let signal_off_at = self.board.now();
        self.ensure_dark();
        self.power_down(signal_off_at);
    }
}

impl<B: Board> Drop for Sequencer<B> {
    fn drop(&mut self) {
        if self.state != State::Untouched {
            // The display has been unbound, and its signal has stopped.
            self.shut_down();
        }
        // Whatever has the panel next cannot know when VDD fell.
        self.wait_out_off_time();
    }
}
