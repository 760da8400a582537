// SPDX-License-Identifier: GPL-2.0

//! Reading the EDID, with as little power as its EEPROM answers to.

use super::{
    board::Board,
    edid_pulse::EdidPulse,
    pins::Pins,
    rail::Rail,
    sequencer::{Sequencer, State},
    supplier::{get_rail, supplier_error},
};
use crate::{
    abstractions::{ddc::Ddc, debug::dev_dbg},
    datasheet::{sequence::RAMP, timing::Range},
    firmware::{
        edid::{Edid, EdidReading, Fault},
        Firmware, Suppliers,
    },
    time,
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

const NO_POWER: Fault = Fault::Other("its EEPROM's power does not switch on");

/// The bus and the supply of a panel's EEPROM, as far as the board has them.
pub(crate) struct Eeprom<'a> {
    dev: &'a Device<Bound>,
    ddc: Option<Ddc>,
    vedid: Option<Rail>,
}

impl<'a> Eeprom<'a> {
    pub(crate) fn claim(dev: &'a Device<Bound>, suppliers: &Suppliers) -> Result<Self> {
        let ddc = suppliers.ddc.as_ref().map(Ddc::get).transpose();
        Ok(Self {
            dev,
            ddc: ddc.map_err(|error| supplier_error(dev, "ddc-i2c-bus", error))?,
            vedid: get_rail(dev, c"vedid", "vedid-supply", suppliers.vedid.as_ref())?,
        })
    }

    /// Brings its supply within `millivolts` if that can be set, and returns its microvolts.
    pub(crate) fn set_voltage(&mut self, millivolts: Range) -> Option<u32> {
        self.vedid.as_mut()?.bring_within(millivolts)
    }

    /// May leave an [`EdidPulse`] running.
    pub(crate) fn read(&mut self, power: &mut Sequencer<Pins>, firmware: &Firmware) -> EdidReading {
        let ddc = self.ddc.take()?;
        let has_own_supply = self.vedid.is_some();
        if has_own_supply && !firmware.vedid_needs_vdd {
            return Some(self.read_with_vedid(&ddc));
        }

        // Many boards feed the EEPROM from a rail that is always on, and a pulse of VDD could cost
        // the off time. One that has no power may hold the bus low, so any fault counts.
        let without_power = read_block(&ddc);
        let has_vdd = power.state() == State::Lit || power.board.vdd_off_since().is_none();
        if without_power.is_ok() || (has_vdd && !has_own_supply) {
            return Some(without_power);
        }
        if !has_vdd {
            if EdidPulse::start(power).is_err() {
                return Some(Err(NO_POWER));
            }
            dev_dbg(self.dev, fmt!("VDD's ramp, for the EDID: {}", RAMP));
        }
        Some(self.read_with_vedid(&ddc))
    }

    fn read_with_vedid(&mut self, ddc: &Ddc) -> Result<Edid, Fault> {
        let Some(vedid) = &mut self.vedid else {
            return read_block(ddc);
        };
        let was_on = vedid.is_on();
        vedid.set(true).map_err(|_| NO_POWER)?;
        dev_dbg(self.dev, fmt!("VEDID on"));
        if !was_on {
            // The regulator core has waited for its start-up delay.
            time::sleep(RAMP - vedid.startup);
            dev_dbg(self.dev, fmt!("VEDID's ramp: {}", RAMP));
        }
        let edid = read_block(ddc);
        // Dropping the rail tries again if this fails.
        if vedid.set(false).is_ok() {
            dev_dbg(self.dev, fmt!("VEDID off"));
        }
        edid
    }
}

fn read_block(ddc: &Ddc) -> Result<Edid, Fault> {
    Edid::new(ddc.read_base_block().map_err(Fault::Bus)?)
}
