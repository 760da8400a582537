// SPDX-License-Identifier: GPL-2.0

//! VDD for an EEPROM that is powered from it.
//!
//! The probe has to read the EDID before any display wants the panel. Cutting VDD straight after
//! would delay the first picture by the off time. So VDD stays on for as long as the panel allows
//! without a signal, and a `prepare` that comes in that time carries on from there.

use super::{
    board::Board,
    sequencer::{Sequencer, State},
};
use crate::{datasheet::sequence::RAMP, time::Instant};
use kernel::prelude::*;

/// What the probe leaves of the pulse. Most boards have none, and then this does nothing.
pub(crate) struct EdidPulse {
    deadline: Option<Instant>,
}

impl EdidPulse {
    /// Raises VDD, and returns when the EEPROM can be read.
    pub(crate) fn start(power: &mut Sequencer<impl Board>) -> Result {
        let earliest_rise = power.raise_vdd()?;
        // Nothing starts a pulse again, so its end counts from the most cautious moment.
        power.state = State::VddOnly(earliest_rise);
        power.board.restore_priority();
        power.board.sleep_until(power.vdd_on_at + RAMP);
        Ok(())
    }

    /// Leaves a running pulse on for the display, unless its transmitter might be too slow to start
    /// the signal in time. Call it once the sequencer has the model's sequence.
    pub(crate) fn offer_to_display(power: &mut Sequencer<impl Board>) -> Self {
        if !power.delays.is_quick && !power.delays.holds_vdd {
            power.cut_unused_vdd();
        }
        Self {
            deadline: power.prepare_deadline(),
        }
    }

    /// Returns when [`Self::end`] has to be called.
    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Cuts VDD, unless a `prepare` has carried on from the pulse.
    pub(crate) fn end(&mut self, power: &mut Sequencer<impl Board>) {
        if self.deadline.take().is_some() {
            power.cut_unused_vdd();
        }
    }
}
