// SPDX-License-Identifier: GPL-2.0

//! The sequencer's waits and upper limits by name, and how long each wait last took.

use crate::{datasheet::sequence::Sequence, time::Span};

/// Each but one stands for the field of [`Sequence`] that has its name.
#[derive(Clone, Copy)]
pub(crate) enum Wait {
    VddOffToOn,
    VddToSignal,
    SignalToVled,
    VledToPwm,
    SignalToLight,
    PwmOffToVledOff,
    VledOffToSignalOff,
    DarkToSignalOff,
    SignalOffToVddOff,
    /// Not a wait of ours, but how long the display takes to start its signal.
    PrepareToEnable,
}

impl Wait {
    pub(crate) const ALL: [Self; 10] = [
        Self::VddOffToOn,
        Self::VddToSignal,
        Self::SignalToVled,
        Self::VledToPwm,
        Self::SignalToLight,
        Self::PwmOffToVledOff,
        Self::VledOffToSignalOff,
        Self::DarkToSignalOff,
        Self::SignalOffToVddOff,
        Self::PrepareToEnable,
    ];

    /// Returns what the state file and the debug log call it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::VddOffToOn => "vdd_off_to_on",
            Self::VddToSignal => "vdd_to_signal",
            Self::SignalToVled => "signal_to_vled",
            Self::VledToPwm => "vled_to_pwm",
            Self::SignalToLight => "signal_to_light",
            Self::PwmOffToVledOff => "pwm_off_to_vled_off",
            Self::VledOffToSignalOff => "vled_off_to_signal_off",
            Self::DarkToSignalOff => "dark_to_signal_off",
            Self::SignalOffToVddOff => "signal_off_to_vdd_off",
            Self::PrepareToEnable => "prepare_to_enable",
        }
    }

    /// Returns the least time that `sequence` gives it.
    pub(crate) fn least(self, sequence: &Sequence) -> Option<Span> {
        Some(match self {
            Self::VddOffToOn => sequence.vdd_off_to_on,
            Self::VddToSignal => sequence.vdd_to_signal.min,
            Self::SignalToVled => sequence.signal_to_vled,
            Self::VledToPwm => sequence.vled_to_pwm,
            Self::SignalToLight => sequence.signal_to_light,
            Self::PwmOffToVledOff => sequence.pwm_off_to_vled_off,
            Self::VledOffToSignalOff => sequence.vled_off_to_signal_off,
            Self::DarkToSignalOff => sequence.dark_to_signal_off,
            Self::SignalOffToVddOff => sequence.signal_off_to_vdd_off.min,
            Self::PrepareToEnable => return None,
        })
    }
}

/// The two greatest times that run through the display's code, and so can be missed.
#[derive(Clone, Copy)]
pub(crate) enum UpperLimit {
    VddToSignal,
    SignalOffToVddOff,
}

impl UpperLimit {
    pub(crate) fn greatest(self, sequence: &Sequence) -> Span {
        match self {
            Self::VddToSignal => sequence.vdd_to_signal.max,
            Self::SignalOffToVddOff => sequence.signal_off_to_vdd_off.max,
        }
    }
}

/// What the state file shows of the past.
#[derive(Default)]
pub(crate) struct History {
    last: [Option<Span>; Wait::ALL.len()],
    pub(crate) missed_limits: u32,
}

impl History {
    /// Returns how long it last was from a wait's first edge to its end.
    pub(crate) fn last(&self, wait: Wait) -> Option<Span> {
        *self.last.get(wait as usize)?
    }

    pub(super) fn record(&mut self, wait: Wait, took: Span) {
        if let Some(last) = self.last.get_mut(wait as usize) {
            *last = Some(took);
        }
    }
}
