// SPDX-License-Identifier: GPL-2.0

//! The order and the timing of the panel's pins.
//!
//! Each wait is a deadline, counted from the latest moment at which its edge can have happened, so
//! time that has passed anyway is not waited again.

use crate::{
    abstractions::clock::Micros,
    datasheet::model::{ms, Sequence, RAMP},
};
use kernel::prelude::*;

/// How often switching something off is tried: a passing bus error must not leave it on.
const OFF_ATTEMPTS: usize = 3;

/// How often VDD is raised for a signal that would come too late. A late picture beats none.
const START_ATTEMPTS: usize = 3;

/// What a prompt host is left for starting its signal, out of the longest time after VDD.
const HOST_RESERVE: u32 = ms(10);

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
    /// Switches a line. Does nothing if the line is not wired, or is in that state already.
    fn switch(&mut self, line: Line, on: bool) -> Result;
    /// Returns since when the panel has had no VDD, or `None` while it has, whoever keeps it on.
    fn unpowered_since(&self) -> Option<Micros>;

    /// Takes note of the gaps that [`Line::Backlight`] may have to make.
    fn keep(&mut self, _sequence: &Sequence) {}

    /// Switches a line off. The board has logged any failure, and going on is all that is left.
    fn lower(&mut self, line: Line) {
        for _ in 0..OFF_ATTEMPTS {
            if self.switch(line, false).is_ok() {
                break;
            }
        }
    }

    /// Returns when VDD may rise, with the moment that it fell; or `None` if it is on.
    fn wait_out_off_time(&mut self, off_time: u32) -> Option<Micros> {
        // Another consumer of the rail can switch it on and off while we sleep.
        let mut waited_for = None;
        while let Some(since) = self.unpowered_since().filter(|&at| Some(at) != waited_for) {
            self.sleep_until(after(since, off_time));
            waited_for = Some(since);
        }
        waited_for
    }
}

/// The time that passes inside [`Board::switch`] or in the host, and so need not be waited again.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lags {
    /// The least time from the return of `prepare` to the signal.
    pub(crate) signal: u32,
    /// Whether the host is known to start the signal without a sleep after `prepare`.
    pub(crate) is_prompt: bool,
    /// Whether the signal may come at any time, so that VDD stays on for as long as we are bound.
    pub(crate) holds_vdd: bool,
    /// From the closing of VDD's switch to the return.
    pub(crate) vdd_startup: Micros,
    /// From the closing of VLED's switch to the return.
    pub(crate) vled_startup: Micros,
    /// `None` if there is no backlight to switch, so that VLED itself is the light.
    pub(crate) backlight: Option<BacklightLags>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct BacklightLags {
    /// The least time from the call to the light.
    pub(crate) pwm_to_light: Micros,
    /// The least time from darkness to the PWM's end.
    pub(crate) dark_to_pwm_off: Micros,
    /// The longest that the PWM, and with it the light, goes on after the return.
    pub(crate) pwm_tail: Micros,
    /// Whether the sequence's own two gaps come on top, as the enable pin is the panel's.
    pub(crate) makes_gaps: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum State {
    #[default]
    Off,
    Powered,
    Lit,
}

/// How firmware left the panel.
#[derive(Clone, Copy, Default)]
pub(crate) struct Found {
    pub(crate) state: State,
    pub(crate) vled_is_on: bool,
    /// Whether VDD's regulator is held already, as it can be behind a switch of unknown state.
    pub(crate) holds_rail: bool,
    /// VDD, if the probe has switched it on for the EDID and left it so.
    pub(crate) pulse: Option<Pulse>,
}

/// The bounds of the moment at which VDD's switch closed.
#[derive(Clone, Copy)]
pub(crate) struct Pulse {
    pub(crate) earliest: Micros,
    pub(crate) latest: Micros,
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
    board: B,
    sequence: Sequence,
    lags: Lags,
    state: State,
    /// Whether VDD has been ours, and so is ours to switch off.
    has_powered: bool,
    /// What the wait for the signal counts from.
    vdd_on_at: Micros,
    prepared_at: Micros,
    /// While VDD is on with no signal due yet: until when a `prepare` may return for one.
    pulse_ends_at: Option<Micros>,
    measured: [Option<u32>; WAITS],
}

fn after(edge: Micros, delay: u32) -> Micros {
    edge.saturating_add(delay.into())
}

impl<B: Board> Sequencer<B> {
    pub(crate) fn new(mut board: B, sequence: Sequence, lags: Lags) -> Self {
        board.keep(&sequence);
        Self {
            board,
            sequence,
            lags,
            state: State::Off,
            has_powered: false,
            vdd_on_at: 0,
            prepared_at: 0,
            pulse_ends_at: None,
            measured: [None; WAITS],
        }
    }

    pub(crate) fn state(&self) -> State {
        self.state
    }

    pub(crate) fn sequence(&self) -> &Sequence {
        &self.sequence
    }

    /// Keeps to `other` as well from now on. No wait ever gets shorter.
    pub(crate) fn also_keep(&mut self, other: &Sequence) {
        self.sequence = self.sequence.strictest(other);
        self.board.keep(&self.sequence);
    }

    fn backlight_lags(&self) -> Option<BacklightLags> {
        let mut lags = self.lags.backlight?;
        if lags.makes_gaps {
            lags.pwm_to_light = after(lags.pwm_to_light, self.sequence.pwm_to_light.min);
            lags.dark_to_pwm_off = after(lags.dark_to_pwm_off, self.sequence.dark_to_pwm_off.min);
        }
        Some(lags)
    }

    /// Returns how long it last was, in microseconds, from a wait's edge to its end.
    pub(crate) fn measured(&self, wait: Wait) -> Option<u32> {
        *self.measured.get(wait as usize)?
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
    fn raise(&mut self, rail: Line, startup: Micros, ramp: u32) -> Result<Micros> {
        let start = self.board.now();
        self.board.switch(rail, true)?;
        Ok(self
            .board
            .now()
            .saturating_sub(startup.min(ramp.into()))
            .max(start))
    }

    /// Carries on from the state that firmware left the panel in, without an edge if it is legal.
    pub(crate) fn take_over(&mut self, found: Found) {
        self.has_powered = found.holds_rail;
        if found.state != State::Off && self.board.switch(Line::Vdd, true).is_ok() {
            self.has_powered = true;
            // The regulator's own probe may have switched it on only just now.
            self.vdd_on_at = self.board.now();
            let holds_vled = !found.vled_is_on || self.board.switch(Line::Vled, true).is_ok();
            self.state = match holds_vled {
                true => found.state,
                false => State::Powered,
            };
        }
        if self.state != State::Lit {
            self.board.lower(Line::Backlight);
        }
        if let Some(pulse) = found.pulse {
            self.begin_pulse(pulse);
            if !self.lags.is_prompt && !self.lags.holds_vdd {
                self.end_pulse();
            }
        }
    }

    fn begin_pulse(&mut self, pulse: Pulse) {
        let latest_prepare = self.sequence.vdd_to_signal.max.saturating_sub(HOST_RESERVE);
        (self.has_powered, self.vdd_on_at) = (true, pulse.latest);
        self.pulse_ends_at = Some(after(pulse.earliest, latest_prepare));
    }

    pub(crate) fn pulse_ends_at(&self) -> Option<Micros> {
        self.pulse_ends_at
    }

    /// Cuts VDD if no `prepare` has returned since it rose.
    pub(crate) fn end_pulse(&mut self) {
        if self.pulse_ends_at.take().is_some() {
            self.board.lower(Line::Vdd);
        }
    }

    /// Raises VDD now, if the host's signal can come unannounced.
    pub(crate) fn hold_for_host(&mut self) {
        if self.lags.holds_vdd && self.state == State::Off {
            // The board has logged any failure, and the host's own call tries again.
            let _ = self.prepare();
        }
    }

    fn power_up(&mut self) -> Result {
        if let Some(fell) = self.board.wait_out_off_time(self.sequence.vdd_off_to_on) {
            self.note(Wait::VddOffToOn, fell);
        }
        self.has_powered = true;
        let latest = self
            .raise(Line::Vdd, self.lags.vdd_startup, RAMP)
            .inspect_err(|_| self.board.lower(Line::Vdd))?;
        // Not from before the call: a regulator that always stalls would always seem late.
        let earliest = latest;
        self.begin_pulse(Pulse { earliest, latest });
        Ok(())
    }

    pub(crate) fn prepare(&mut self) -> Result {
        let least = self.sequence.vdd_to_signal.min;
        let least = least.saturating_sub(self.lags.signal);
        for attempt in 1..=START_ATTEMPTS {
            if self.state == State::Off && self.pulse_ends_at.is_none() {
                self.power_up()?;
            }
            self.wait(Wait::VddToSignal, self.vdd_on_at, least);
            // A busy CPU can wake us late. VDD may pulse without a signal, but not wait for one.
            let is_late = self.pulse_ends_at.is_some_and(|end| self.board.now() > end);
            if !is_late || self.lags.holds_vdd || attempt == START_ATTEMPTS {
                break;
            }
            self.end_pulse();
        }
        if self.pulse_ends_at.take().is_some() {
            self.state = State::Powered;
        }
        self.prepared_at = self.board.now();
        Ok(())
    }

    pub(crate) fn enable(&mut self) -> Result {
        match self.state {
            State::Off => Err(ENXIO),
            State::Lit => Ok(()),
            State::Powered => {
                self.note(Wait::PrepareToEnable, self.prepared_at);
                self.state = State::Lit;
                // After a failure the core skips `disable`, and the signal may stop at any time.
                self.light().inspect_err(|_| self.disable())
            }
        }
    }

    fn light(&mut self) -> Result {
        let sequence = self.sequence;
        let signal = self.board.now();
        let vled_delay = match self.lags.backlight {
            Some(_) => sequence.signal_to_vled,
            None => sequence.signal_to_vled.max(sequence.signal_to_light),
        };
        self.wait(Wait::SignalToVled, signal, vled_delay);
        let vled = self.raise(Line::Vled, self.lags.vled_startup, sequence.vled_ramp)?;

        if let Some(backlight) = self.backlight_lags() {
            self.board.sleep_until(
                after(signal, sequence.signal_to_light).saturating_sub(backlight.pwm_to_light),
            );
            self.wait(Wait::VledToPwm, vled, sequence.vled_to_pwm);
            self.board.switch(Line::Backlight, true)?;
        }
        self.note(Wait::SignalToLight, signal);
        Ok(())
    }

    /// Switches the backlight and VLED off, and returns when it went dark.
    fn darken(&mut self) -> Micros {
        self.state = State::Powered;
        let Some(backlight) = self.backlight_lags() else {
            self.board.lower(Line::Vled);
            return self.board.now();
        };
        let start = self.board.now();
        self.board.lower(Line::Backlight);
        let pwm_off = self.board.now().saturating_add(backlight.pwm_tail);
        self.wait(
            Wait::PwmOffToVledOff,
            pwm_off,
            self.sequence.pwm_off_to_vled_off,
        );
        self.board.lower(Line::Vled);
        pwm_off.saturating_sub(backlight.dark_to_pwm_off).max(start)
    }

    pub(crate) fn disable(&mut self) {
        if self.state != State::Lit {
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

    pub(crate) fn unprepare(&mut self) {
        self.power_down(self.lags.holds_vdd);
    }

    /// Switches everything off, even a VDD that is held for the host's sake.
    pub(crate) fn shut_down(&mut self) {
        self.disable();
        self.power_down(false);
    }

    fn power_down(&mut self, keeps_vdd: bool) {
        let signal_off = self.board.now();
        // The signal has stopped already, so the waits that protect it would only make VDD late.
        if self.state == State::Lit {
            self.darken();
        }
        // Also when off: this is the next chance for a rail that would not switch last time.
        self.board.lower(Line::Vled);
        if self.state != State::Off {
            if keeps_vdd {
                return;
            }
            self.wait(
                Wait::SignalOffToVddOff,
                signal_off,
                self.sequence.signal_off_to_vdd_off.min,
            );
        }
        self.board.lower(Line::Vdd);
        (self.state, self.pulse_ends_at) = (State::Off, None);
    }
}

impl<B: Board> Drop for Sequencer<B> {
    fn drop(&mut self) {
        if self.has_powered {
            // The host has been unbound, and its signal has stopped.
            self.shut_down();
        }
        // Whatever binds next cannot know when VDD fell, be it after a pulse for the EDID.
        self.board.wait_out_off_time(self.sequence.vdd_off_to_on);
    }
}
