// SPDX-License-Identifier: GPL-2.0

//! The little that may be done to a panel before its model is known.

use super::{
    pins::Pins,
    rail::Rail,
    sequencer::{Board, Sequencer, State},
    supplier::{get_rail, supplier_error},
};
use crate::{
    abstractions::{clock, ddc::Ddc},
    config::{Config, EdidReading, Lags, VoltageLimits, Voltages},
    datasheet::{model::RAMP, models::UNKNOWN, LONGEST_OFF_TIME},
    firmware::{
        edid::{Edid, Fault},
        Firmware, Suppliers,
    },
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

const NO_POWER: Fault = Fault::Plain("its EEPROM's power does not switch on");

/// A panel's resources, which can read its EDID and cannot light it. Dropping them switches off
/// what they hold, and waits out the off time.
///
/// Its steps are not inlined, so that their stack frames do not add up in the probe's.
pub(crate) struct Unidentified {
    power: KBox<Sequencer<Pins>>,
    ddc: Option<Ddc>,
    vedid: Option<Rail>,
}

fn read(ddc: &Ddc) -> Result<Edid, Fault> {
    let block = ddc.read_base_block().map_err(Fault::Bus)?;
    Edid::new(block)
}

impl Unidentified {
    /// Does all that can defer, so that no pulse or warning is ever repeated.
    #[inline(never)]
    pub(crate) fn claim(
        dev: &Device<Bound>,
        firmware: &Firmware,
        suppliers: &Suppliers,
    ) -> Result<Self> {
        let ddc = suppliers.ddc.as_ref().map(Ddc::get).transpose();
        let ddc = ddc.map_err(|error| supplier_error(dev, "ddc-i2c-bus", error))?;
        let vedid = get_rail(dev, c"vedid", "vedid-supply", suppliers.vedid.as_ref())?;
        let mut sequence = UNKNOWN.sequence;
        // The compatible may name the wrong one of our models.
        sequence.vdd_off_to_on = match firmware.named {
            Some(_) => LONGEST_OFF_TIME,
            None => sequence.vdd_off_to_on.max(LONGEST_OFF_TIME),
        };
        let memory = KBox::new_uninit(GFP_KERNEL)?;
        let pins = Pins::claim(dev, firmware, suppliers)?;
        let power = KBox::write(memory, Sequencer::new(pins, sequence, Lags::of(firmware)));
        Ok(Self { power, ddc, vedid })
    }

    pub(crate) fn is_held_in_reset(&self) -> bool {
        self.power.board.reset_is_low
    }

    /// Brings each rail that can be set within its limits, and returns what they all are then.
    pub(crate) fn set_rails(&mut self, limits: &VoltageLimits) -> Voltages {
        Voltages {
            vedid: (self.vedid.as_mut()).and_then(|rail| rail.bring_within(limits.vedid)),
            ..self.power.board.set_rails(limits)
        }
    }

    /// Keeps on what firmware left on, and reads the EDID with as little power as it answers to.
    #[inline(never)]
    pub(crate) fn examine(&mut self, firmware: &Firmware) -> EdidReading {
        let mut sequence = *self.power.sequence();
        let off_time = firmware.settings.delays.vdd_off_to_on;
        sequence.vdd_off_to_on = sequence.vdd_off_to_on.max(off_time);
        self.power.keep(sequence);
        let found = self.power.board.take_over(firmware);
        self.power.carry_on_from(found);
        let ddc = self.ddc.take()?;
        if self.vedid.is_none() || firmware.vedid_needs_vdd {
            // Many boards feed the EEPROM from a rail that is always on. A pulse would cost the off
            // time. One that has no power may also hold the bus low, and so read as zeros.
            let unpowered = read(&ddc);
            let is_left_on =
                matches!(found, State::Lit) || self.power.board.unpowered_since().is_none();
            if unpowered.is_ok() || (is_left_on && self.vedid.is_none()) {
                return Some(unpowered);
            }
            if !is_left_on && self.power.pulse().is_err() {
                return Some(Err(NO_POWER));
            }
        }
        Some(self.read_on_vedid(&ddc, firmware))
    }

    fn read_on_vedid(&mut self, ddc: &Ddc, firmware: &Firmware) -> Result<Edid, Fault> {
        let Some(vedid) = &mut self.vedid else {
            return read(ddc);
        };
        let was_on = vedid.is_on();
        vedid.set(true).map_err(|_| NO_POWER)?;
        if !was_on {
            let startup = firmware.vedid.map_or(0, |rail| rail.startup);
            clock::sleep(RAMP.saturating_sub(startup));
        }
        let edid = read(ddc);
        // Dropping the rail tries again if this fails.
        let _ = vedid.set(false);
        edid
    }

    /// Returns the sequencer, which goes by the configuration from now on.
    #[inline(never)]
    pub(crate) fn into_sequencer(
        mut self,
        firmware: &Firmware,
        config: &Config,
    ) -> KBox<Sequencer<Pins>> {
        self.power.keep(config.sequence);
        if firmware.host.probe_stops_signal {
            self.power.go_dark();
        }
        self.power.set_levels(firmware, config);
        self.power.end_pulse_unless_prompt();
        if config.will_be_driven(firmware) {
            self.power.hold_for_host();
        }
        self.power
    }
}
