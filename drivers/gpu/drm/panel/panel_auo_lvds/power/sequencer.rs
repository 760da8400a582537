// SPDX-License-Identifier: GPL-2.0

//! The order and the timing of the panel's pins.
//!
//! Each wait is a deadline, counted from the latest moment at which its edge can have happened, so
//! time that has passed anyway is not waited again.

use crate::{
    abstractions::clock::Micros,
    config::Lags,
    datasheet::model::{ms, Sequence, HOST_RESERVE, RAMP},
};
use kernel::prelude::*;

/// How often a switch is tried where a passing bus error must not decide what the panel gets.
pub(super) const ATTEMPTS: usize = 3;

/// How often VDD is raised for a signal that would come too late. A late picture beats none.
const START_ATTEMPTS: usize = 3;

/// How late a sleep may end where the board has asked for the longest that there is room for.
const WAKING: u32 = HOST_RESERVE / 2;

/// For how long a task stays raised while it waits for the regulators on the way to VDD.
const SLOWEST_RAIL: u32 = ms(1000);

/// What the sequencer switches. The LVDS signal belongs to the display driver.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Line {
    Vdd,
    Vled,
    /// The PWM and the enable pin, with the gap between them.
    Backlight,
}

/// The hardware and the clock.
pub(crate) trait Board {
    fn now(&self) -> Micros;
    fn sleep_until(&mut self, deadline: Micros);
    /// Puts the calling task before others until [`Self::relax`], or for `at_most` microseconds.
    fn hurry(&mut self, at_most: u32);
    fn relax(&mut self);
    /// Like [`Self::sleep_until`], for a short wait that must not end late.
    fn wait_punctually(&mut self, deadline: Micros);
    /// Says that `edge` came too long `after` another.
    fn report_late(&mut self, edge: &str, after: &str, took: u32, limit: u32);
    /// Switches a line. Does nothing if the line is not wired, or is in that state already.
    fn switch(&mut self, line: Line, on: bool) -> Result;
    /// Returns since when the panel has had no VDD, or `None` while it has, whoever keeps it on.
    fn unpowered_since(&self) -> Option<Micros>;
    /// Has [`Line::Backlight`] keep to `sequence`, and returns what it takes; or `None` if there is
    /// none to switch, so that VLED itself is the light.
    fn keep(&mut self, sequence: &Sequence) -> Option<Gaps>;

    /// Switches a line off, and returns whether that worked. The board has logged any failure.
    fn lower(&mut self, line: Line) -> bool {
        (0..ATTEMPTS).any(|_| self.switch(line, false).is_ok())
    }
}

/// The time that passes in a switch of [`Line::Backlight`], in microseconds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gaps {
    /// The least time from the call to the light.
    pub(crate) pwm_to_light: u32,
    /// The least time from darkness to the PWM's end.
    pub(crate) dark_to_pwm_off: u32,
    /// The longest that the PWM takes to start or stop after it is told to.
    pub(crate) pwm_latency: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum State {
    /// VDD has never been ours. If it is on, it is not ours to switch off either.
    Untouched,
    Off,
    /// VDD is on since this time, and no signal is due. A prompt `prepare` can carry on from it.
    Pulse(Micros),
    Powered,
    Lit,
}

/// The waits, in the order of a power cycle.
#[derive(Clone, Copy)]
pub(crate) enum Wait {
    VddOffToOn,
    VddToSignal,
    /// Not a wait of ours, but how long the host takes.
    PrepareToEnable,
    SignalToVled,
    VledToPwm,
    SignalToLight,
    PwmOffToVledOff,
    VledOffToSignalOff,
    DarkToSignalOff,
    SignalOffToVddOff,
}

const WAITS: usize = Wait::SignalOffToVddOff as usize + 1;

/// Takes a panel through its sequence, whatever the order of calls and whichever of them fail.
pub(crate) struct Sequencer<B: Board> {
    pub(crate) board: B,
    sequence: Sequence,
    lags: Lags,
    gaps: Option<Gaps>,
    state: State,
    /// What the wait for the signal counts from.
    vdd_on_at: Micros,
    /// 0 until the first `prepare`.
    prepared_at: Micros,
    /// When VDD rose, while the signal is still to come. `None` if it was on already.
    signal_due_from: Option<Micros>,
    /// When the signal was known to run, until `enable` counts from that.
    signal_at: Option<Micros>,
    /// When the host was let stop its signal, while VDD is still to fall.
    vdd_off_due_from: Option<Micros>,
    /// Whether the light has failed to go off.
    is_light_stuck: bool,
    /// Whether a suspend has darkened a panel that its host left lit.
    lights_on_resume: bool,
    measured: [Option<u32>; WAITS],
    missed_limits: u32,
}

fn after(edge: Micros, delay: u32) -> Micros {
    edge.saturating_add(delay.into())
}

fn before(edge: Micros, delay: u32) -> Micros {
    edge.saturating_sub(delay.into())
}

impl<B: Board> Sequencer<B> {
    pub(crate) fn new(mut board: B, sequence: Sequence, lags: Lags) -> Self {
        Self {
            gaps: board.keep(&sequence),
            board,
            sequence,
            lags,
            state: State::Untouched,
            vdd_on_at: 0,
            prepared_at: 0,
            signal_due_from: None,
            signal_at: None,
            vdd_off_due_from: None,
            is_light_stuck: false,
            lights_on_resume: false,
            measured: [None; WAITS],
            missed_limits: 0,
        }
    }

    pub(crate) fn state(&self) -> State {
        self.state
    }

    pub(crate) fn sequence(&self) -> &Sequence {
        &self.sequence
    }

    pub(crate) fn keep(&mut self, sequence: Sequence) {
        (self.sequence, self.gaps) = (sequence, self.board.keep(&sequence));
    }

    /// Returns how long it last was, in microseconds, from a wait's edge to its end.
    pub(crate) fn measured(&self, wait: Wait) -> Option<u32> {
        *self.measured.get(wait as usize)?
    }

    pub(crate) fn missed_limits(&self) -> u32 {
        self.missed_limits
    }

    /// Asks to run first for as long as an upper limit runs. A VDD that is held has none.
    fn hurry(&mut self, at_most: u32) {
        if !self.lags.holds_vdd {
            self.board.hurry(at_most);
        }
    }

    /// Logs and counts an upper limit, if it has been missed.
    fn judge(&mut self, edge: &str, after: &str, took: Micros, limit: u32) {
        if took > limit.into() && !self.lags.holds_vdd {
            self.missed_limits = self.missed_limits.saturating_add(1);
            let took = took.try_into().unwrap_or(u32::MAX);
            self.board.report_late(edge, after, took, limit);
        }
    }

    fn note(&mut self, wait: Wait, edge: Micros) {
        let elapsed = self.board.now().saturating_sub(edge).max(0);
        if let Some(slot) = self.measured.get_mut(wait as usize) {
            *slot = Some(elapsed.try_into().unwrap_or(u32::MAX));
        }
    }

    fn wait(&mut self, wait: Wait, edge: Micros, delay: u32) {
        self.board.sleep_until(after(edge, delay));
        self.note(wait, edge);
    }

    /// Switches a rail on, and returns the moment to count from.
    ///
    /// The regulator's start-up delay stands in for the datasheet's ramp, but for no more: what
    /// follows the ramp counts from when the rail is up.
    fn raise(&mut self, rail: Line, startup: u32) -> Result<Micros> {
        let start = self.board.now();
        self.board.switch(rail, true)?;
        Ok(before(self.board.now(), startup.min(RAMP)).max(start))
    }

    /// Returns when VDD may rise. Whatever has the panel next cannot know when it fell.
    pub(crate) fn wait_out_off_time(&mut self) {
        // Another consumer of the rail can switch it on and off while we sleep.
        let mut waited_for = None;
        while let Some(at) = (self.board.unpowered_since()).filter(|&at| Some(at) != waited_for) {
            self.wait(Wait::VddOffToOn, at, self.sequence.vdd_off_to_on);
            waited_for = Some(at);
        }
    }

    /// Takes the panel to be in the state that the board has found and holds it in.
    pub(crate) fn carry_on_from(&mut self, found: State) {
        // The regulator's own probe may have switched VDD on only just now.
        (self.state, self.vdd_on_at) = (found, self.board.now());
    }

    /// Returns by when a `prepare` must return to carry on from the pulse, if there is one.
    pub(crate) fn pulse_end(&self) -> Option<Micros> {
        let State::Pulse(since) = self.state else {
            return None;
        };
        let longest = (self.sequence.vdd_to_signal.max).saturating_sub(HOST_RESERVE);
        let longest = longest.saturating_sub(self.lags.signal);
        // A regulator's start-up can use up the ramp.
        let soonest = self.least_before_signal().max(RAMP).saturating_add(WAKING);
        Some(after(since, longest.max(soonest)))
    }

    /// Returns what the host leaves for us of the least time from VDD to the signal.
    fn least_before_signal(&self) -> u32 {
        (self.sequence.vdd_to_signal.min).saturating_sub(self.lags.signal)
    }

    /// Raises VDD, and returns the earliest moment at which it can have risen.
    fn power_up(&mut self) -> Result<Micros> {
        self.wait_out_off_time();
        self.state = State::Off;
        let (was_off, startup) = (
            self.board.unpowered_since().is_some(),
            self.lags.vdd_startup,
        );
        self.hurry(SLOWEST_RAIL);
        let earliest = self.board.now();
        self.vdd_on_at = self.raise(Line::Vdd, startup).inspect_err(|_| {
            self.board.lower(Line::Vdd);
            self.board.relax();
        })?;
        self.signal_due_from = was_off.then(|| match self.lags.vdd_may_stall {
            true => before(self.board.now(), startup).max(earliest),
            false => earliest,
        });
        // Not from the earliest: behind a regulator that stalls, every `prepare` would seem late.
        self.state = State::Pulse(self.vdd_on_at);
        Ok(earliest)
    }

    /// Raises VDD for an EEPROM, and leaves it on, to spare a prompt host the off time.
    pub(crate) fn pulse(&mut self) -> Result {
        self.state = State::Pulse(self.power_up()?);
        self.board.relax();
        self.board.sleep_until(after(self.vdd_on_at, RAMP));
        Ok(())
    }

    /// Cuts VDD if no `prepare` has returned since it rose.
    pub(crate) fn end_pulse(&mut self) {
        if let State::Pulse(_) = self.state {
            self.board.lower(Line::Vdd);
            self.state = State::Off;
        }
    }

    /// Cuts a pulse that would leave this host too little time.
    pub(crate) fn end_pulse_unless_prompt(&mut self) {
        if !self.lags.is_prompt && !self.lags.holds_vdd {
            self.end_pulse();
        }
    }

    /// Raises VDD now, if the host's signal can come unannounced.
    pub(crate) fn hold_for_host(&mut self) {
        if self.lags.holds_vdd && !matches!(self.state, State::Powered | State::Lit) {
            // The board has logged any failure, and the host's own call tries again.
            let _ = self.prepare();
        }
    }

    pub(crate) fn prepare(&mut self) -> Result {
        let least = self.least_before_signal();
        for attempt in 1..=START_ATTEMPTS {
            if let State::Untouched | State::Off = self.state {
                self.power_up()?;
            }
            if let State::Pulse(_) = self.state {
                self.hurry(self.sequence.vdd_to_signal.max);
            }
            self.board.wait_punctually(after(self.vdd_on_at, least));
            self.note(Wait::VddToSignal, self.vdd_on_at);
            let Some(end) = self.pulse_end() else { break };
            // A busy CPU can wake us late. VDD may pulse without a signal, but not wait for one.
            if self.board.now() <= end || self.lags.holds_vdd || attempt == START_ATTEMPTS {
                self.state = State::Powered;
                break;
            }
            self.end_pulse();
            self.board.relax();
        }
        self.prepared_at = self.board.now();
        self.vdd_off_due_from = None;
        Ok(())
    }

    /// Says that the host has started the signal by now. Other tasks may run before `enable` does.
    pub(crate) fn note_signal(&mut self) {
        self.signal_at = Some(self.board.now());
        self.end_wait_for_signal();
    }

    fn end_wait_for_signal(&mut self) {
        if let (State::Powered, Some(vdd)) = (self.state, self.signal_due_from.take()) {
            let took = before(self.board.now(), self.lags.after_signal).saturating_sub(vdd);
            self.judge(
                "the signal came",
                "VDD",
                took,
                self.sequence.vdd_to_signal.max,
            );
        }
        self.vdd_off_due_from = None;
        self.board.relax();
    }

    /// Also runs through for a panel that was found lit, since its light may have gone since.
    pub(crate) fn enable(&mut self) -> Result {
        let signal_at = self.signal_at.take().unwrap_or(self.board.now());
        let (State::Powered | State::Lit) = self.state else {
            return Err(ENXIO);
        };
        let signal = after(signal_at, self.lags.lock);
        self.note(Wait::PrepareToEnable, self.prepared_at);
        self.end_wait_for_signal();
        self.state = State::Lit;
        // After a failure the core skips `disable`, and the signal may stop at any time.
        self.light(signal).inspect_err(|_| self.go_dark())
    }

    fn light(&mut self, signal: Micros) -> Result {
        let sequence = self.sequence;
        let vled_delay = match self.gaps {
            Some(_) => sequence.signal_to_vled,
            None => sequence.signal_to_vled.max(sequence.signal_to_light),
        };
        self.wait(Wait::SignalToVled, signal, vled_delay);
        let vled = self.raise(Line::Vled, self.lags.vled_startup)?;

        if let Some(gaps) = self.gaps {
            let light = after(signal, sequence.signal_to_light);
            self.board.sleep_until(before(light, gaps.pwm_to_light));
            self.wait(Wait::VledToPwm, vled, sequence.vled_to_pwm);
            self.board.switch(Line::Backlight, true)?;
        }
        self.note(Wait::SignalToLight, signal);
        Ok(())
    }

    /// Switches the backlight and VLED off, and returns when it went dark.
    fn darken(&mut self) -> Micros {
        self.state = State::Powered;
        let Some(gaps) = self.gaps else {
            self.board.lower(Line::Vled);
            return self.board.now();
        };
        let start = self.board.now();
        self.is_light_stuck = !self.board.lower(Line::Backlight);
        let pwm_off = after(self.board.now(), gaps.pwm_latency);
        self.wait(
            Wait::PwmOffToVledOff,
            pwm_off,
            self.sequence.pwm_off_to_vled_off,
        );
        self.board.lower(Line::Vled);
        before(pwm_off, gaps.dark_to_pwm_off).max(start)
    }

    /// Darkens the panel, and returns when its signal may stop.
    pub(crate) fn go_dark(&mut self) {
        (self.lights_on_resume, self.signal_at) = (false, None);
        if !matches!(self.state, State::Lit) {
            return;
        }
        let dark = self.darken();
        let vled_off = self.board.now();
        self.board
            .sleep_until(after(dark, self.sequence.dark_to_signal_off));
        self.wait(
            Wait::VledOffToSignalOff,
            vled_off,
            self.sequence.vled_off_to_signal_off,
        );
        self.note(Wait::DarkToSignalOff, dark);
    }

    /// The same for a host that stops its signal next, which leaves VDD little time.
    pub(crate) fn disable(&mut self) {
        let sequence = self.sequence;
        let dark_time = (sequence.dark_to_signal_off).max(sequence.vled_off_to_signal_off);
        // Before the wait, which hides the time that this takes. Twice that covers the gaps too.
        self.hurry(
            (dark_time.saturating_mul(2)).saturating_add(sequence.signal_off_to_vdd_off.max),
        );
        self.go_dark();
        self.vdd_off_due_from = Some(self.board.now());
    }

    /// Darkens a panel that firmware lit, unless a host has taken it.
    pub(crate) fn disable_if_unused(&mut self) {
        if self.prepared_at == 0 {
            self.go_dark();
        }
    }

    /// Darkens a panel that is still lit, before its backlight stops by itself.
    pub(crate) fn suspend(&mut self) {
        let was_lit = matches!(self.state, State::Lit);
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

    pub(crate) fn unprepare(&mut self) {
        self.power_down(self.lags.holds_vdd);
        self.board.relax();
    }

    /// Switches everything off, even a VDD that is held for the host's sake.
    pub(crate) fn shut_down(&mut self) {
        self.go_dark();
        self.power_down(false);
    }

    fn power_down(&mut self, keeps_vdd: bool) {
        let signal_off = self.board.now();
        // The signal has stopped already, so the waits that protect it would only make VDD late.
        if matches!(self.state, State::Lit) {
            self.darken();
        }
        // Also when off: this is the next chance for what would not switch last time.
        if self.is_light_stuck {
            self.is_light_stuck = !self.board.lower(Line::Backlight);
        }
        self.board.lower(Line::Vled);
        let due_from = self.vdd_off_due_from.take().unwrap_or(signal_off);
        let (window, had_signal) = (
            self.sequence.signal_off_to_vdd_off,
            matches!(self.state, State::Powered),
        );
        if had_signal {
            if keeps_vdd {
                return;
            }
            self.board.wait_punctually(after(signal_off, window.min));
            self.note(Wait::SignalOffToVddOff, signal_off);
        }
        self.board.lower(Line::Vdd);
        self.state = State::Off;
        if let Some(fell_at) = self.board.unpowered_since().filter(|_| had_signal) {
            self.judge(
                "VDD fell",
                "the signal",
                fell_at.saturating_sub(due_from),
                window.max,
            );
        }
    }
}

impl<B: Board> Drop for Sequencer<B> {
    fn drop(&mut self) {
        if !matches!(self.state, State::Untouched) {
            // The host has been unbound, and its signal has stopped.
            self.shut_down();
        }
        self.wait_out_off_time();
    }
}
