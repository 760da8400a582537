// SPDX-License-Identifier: GPL-2.0

//! The little that may be done to a panel before its model is known.

use super::{
    pins::Pins,
    rail::Rail,
    sequencer::{Board, Found, Line, Pulse, Sequencer, State},
    supplier::{get_rail, supplier_error},
};
use crate::{
    abstractions::{clock, ddc::Ddc},
    config::{self, Config, EdidReading, Voltages},
    datasheet::{model::RAMP, models::UNKNOWN, LONGEST_OFF_TIME},
    firmware::{
        edid::{Edid, Fault},
        Firmware, Suppliers,
    },
};
use core::mem::MaybeUninit;
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

const NO_POWER: Fault = Fault::Plain("its EEPROM's power does not switch on");

/// A panel's resources, which can read its EDID and cannot light it.
///
/// Its steps are not inlined, so that their stack frames do not add up in the probe's.
pub(crate) struct Unidentified<'a> {
    firmware: &'a Firmware,
    pins: Pins,
    ddc: Option<Ddc>,
    vedid: Option<Rail>,
    found: Found,
}

fn read(ddc: &Ddc) -> Result<Edid, Fault> {
    let block = ddc.read_base_block().map_err(Fault::Bus)?;
    Edid::new(block)
}

impl<'a> Unidentified<'a> {
    /// Does all that can defer, so that no pulse or warning is ever repeated.
    #[inline(never)]
    pub(crate) fn claim(
        dev: &Device<Bound>,
        firmware: &'a Firmware,
        suppliers: &Suppliers,
    ) -> Result<Self> {
        let ddc = suppliers.ddc.as_ref().map(Ddc::get).transpose();
        Ok(Self {
            firmware,
            ddc: ddc.map_err(|error| supplier_error(dev, "ddc-i2c-bus", error))?,
            vedid: get_rail(dev, c"vedid", "vedid-supply", suppliers.vedid.as_ref())?,
            pins: Pins::claim(dev, firmware, suppliers)?,
            found: Found::default(),
        })
    }

    pub(crate) fn voltages(&self) -> Voltages {
        let of = |rail: &Option<Rail>| rail.as_ref()?.microvolts();
        Voltages {
            vdd: of(&self.pins.vdd.rail),
            vled: of(&self.pins.vled),
            vedid: of(&self.vedid),
        }
    }

    /// Keeps on what firmware left on, and reads the EDID with as little power as it answers to.
    #[inline(never)]
    pub(crate) fn examine(&mut self) -> EdidReading {
        self.found = self.pins.hold_as_found(self.firmware);
        let ddc = self.ddc.take()?;
        if self.vedid.is_some() && !self.firmware.vedid_needs_vdd {
            return Some(self.read_on_vedid(&ddc));
        }
        // Many boards feed the EEPROM from a rail that is always on. A pulse would cost the off
        // time. One that has no power may also hold the bus low, and so read as zeros.
        let unpowered = read(&ddc);
        if unpowered.is_ok() {
            return Some(unpowered);
        }
        let is_left_on = self.found.state == State::Lit || self.pins.unpowered_since().is_none();
        Some(match is_left_on {
            true if self.vedid.is_some() => self.read_on_vedid(&ddc),
            true => unpowered,
            false => self.read_in_pulse(&ddc),
        })
    }

    fn read_on_vedid(&mut self, ddc: &Ddc) -> Result<Edid, Fault> {
        let Some(vedid) = &mut self.vedid else {
            return read(ddc);
        };
        let was_on = vedid.is_on();
        vedid.set(true).map_err(|_| NO_POWER)?;
        if !was_on {
            let startup = self.firmware.vedid.map_or(0, |rail| rail.startup);
            clock::sleep_until(clock::now().saturating_add(RAMP.saturating_sub(startup).into()));
        }
        let edid = read(ddc);
        // Dropping the rail tries again if this fails.
        let _ = vedid.set(false);
        edid
    }

    fn read_in_pulse(&mut self, ddc: &Ddc) -> Result<Edid, Fault> {
        // A backlight that is on by default would show the pulse as a white flash.
        self.pins.lower(Line::Backlight);
        self.pins.wait_out_off_time(self.off_time());
        let earliest = clock::now();
        if self.pins.switch(Line::Vdd, true).is_err() {
            self.pins.lower(Line::Vdd);
            return Err(NO_POWER);
        }
        let startup = config::lags(self.firmware).vdd_startup.min(RAMP.into());
        let latest = clock::now().saturating_sub(startup).max(earliest);
        // VDD stays on for now: a display that comes at once is spared the off time.
        self.found.pulse = Some(Pulse { earliest, latest });
        clock::sleep_until(latest.saturating_add(RAMP.into()));
        self.read_on_vedid(ddc)
    }

    /// The compatible may name the wrong one of our models.
    fn off_time(&self) -> u32 {
        match self.firmware.named {
            Some(_) => LONGEST_OFF_TIME,
            None => UNKNOWN.sequence.vdd_off_to_on.max(LONGEST_OFF_TIME),
        }
    }

    /// Lets go of a panel that is refused. Whatever binds next cannot know of a pulse.
    pub(crate) fn give_up(mut self) {
        if self.found.holds_rail || self.found.pulse.is_some() {
            for line in [Line::Backlight, Line::Vled, Line::Vdd] {
                self.pins.lower(line);
            }
        }
        self.pins.wait_out_off_time(self.off_time());
    }

    /// Builds the sequencer, which carries on from the state that firmware left the panel in.
    #[inline(never)]
    pub(crate) fn into_sequencer(
        self,
        config: &Config,
        memory: KBox<MaybeUninit<Sequencer<Pins>>>,
    ) -> KBox<Sequencer<Pins>> {
        let pins = self.pins.with_dynamic_contrast(config.dynamic_contrast);
        let lags = config::lags(self.firmware);
        let mut power = KBox::write(memory, Sequencer::new(pins, config.sequence, lags));
        power.take_over(self.found);
        match config.preferred {
            Some(_) => power.hold_for_host(),
            // No host will enable this panel, so none would darken it before its signal stops.
            None => {
                power.end_pulse();
                power.disable();
            }
        }
        power
    }
}
