// SPDX-License-Identifier: GPL-2.0

//! The real board: the regulators, GPIOs and backlight that the panel's node points to.

use super::{
    light::Light,
    rail::Rail,
    sequencer::{Board, Gaps, Line, State},
    supplier::{get_rail, pin_error},
    vdd::Vdd,
};
use crate::{
    abstractions::{
        backlight::Backlight,
        clock::{self, Micros},
        gpio::Output,
    },
    datasheet::model::Sequence,
    firmware::{Firmware, Suppliers},
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::aref::ARef,
};

pub(crate) struct Pins {
    dev: ARef<Device>,
    pub(super) vdd: Vdd,
    pub(super) vled: Option<Rail>,
    light: Light,
    dcr: Option<Output>,
    /// Whether `dcr` is active while VLED is on. Like any input, it is low while VDD is off.
    pub(super) dynamic_contrast: bool,
    /// Whether the last try to switch VDD off has failed, and left it on.
    pub(crate) is_vdd_stuck: bool,
    pub(super) reset: Option<Output>,
}

impl Pins {
    /// Claims everything, and switches no rail on.
    pub(super) fn claim(
        dev: &Device<Bound>,
        firmware: &Firmware,
        suppliers: &Suppliers,
    ) -> Result<Self> {
        let failed = |property| move |error| pin_error(dev, firmware, property, error);
        let vdd = get_rail(dev, c"power", "power-supply", suppliers.vdd.as_ref())?;
        let vled = get_rail(dev, c"vled", "vled-supply", suppliers.vled.as_ref())?;
        let mut light = Light::claim(dev, firmware, suppliers)?;

        let dcr = Output::get(dev, c"dcr", false).map_err(failed("dcr-gpios"))?;
        let mut reset = Output::get_as_is(dev, c"reset").map_err(failed("reset-gpios"))?;
        // Last, since some controllers reset a line that a deferred probe gives back.
        let vdd = Vdd::claim(dev, vdd).map_err(failed("enable-gpios"))?;
        // panel-lvds holds it active throughout, and the boards that have it are written for that.
        if let Some(line) = &mut reset {
            line.set(true).map_err(failed("reset-gpios"))?;
        }
        light.settle(dev)?;
        Ok(Self {
            dev: dev.into(),
            vdd,
            vled,
            light,
            dcr,
            dynamic_contrast: false,
            is_vdd_stuck: false,
            reset,
        })
    }

    /// Finds how firmware left the panel, holds the rails that are on for its sake, and darkens
    /// a light that should not be on.
    ///
    /// Until then they have no user, so the regulator core would switch them off as unused, or
    /// along with any rail behind them.
    pub(super) fn take_over(&mut self, firmware: &Firmware) -> State {
        let vled_is_on = self.vled.as_ref().is_some_and(Rail::is_on);
        let has_vled = vled_is_on || (self.vled.is_none() && self.light.has_switch());
        let is_lit = has_vled && self.light.is_lit();
        // A rail that is merely on may be so for another device's sake.
        let is_boot_on = firmware.vdd.is_some_and(|vdd| vdd.is_boot_on);
        let is_powered = self.vdd.is_on() && (is_lit || (is_boot_on && !firmware.has_enable_pin));
        let hold = |rail: &mut Rail| rail.is_on() && rail.set(true).is_ok();
        let state = if is_powered && self.switch(Line::Vdd, true).is_ok() {
            let holds_vled = !vled_is_on || self.switch(Line::Vled, true).is_ok();
            if is_lit && holds_vled && self.switch(Line::Backlight, true).is_ok() {
                return State::Lit;
            }
            State::Powered
        } else if is_boot_on && self.vdd.rail.as_mut().is_some_and(hold) {
            State::Off
        } else {
            State::Untouched
        };
        // A shared backlight may be lit for the other panel.
        if !firmware.shares_backlight || self.light.set_pin(false).is_err() {
            self.lower(Line::Backlight);
        }
        state
    }

    pub(crate) fn brightness(&self) -> Option<u32> {
        self.light.backlight().map(Backlight::brightness)
    }

    fn switch_vled(&mut self, on: bool) -> Result {
        let dcr = self
            .dcr
            .as_mut()
            .filter(|_| self.dynamic_contrast)
            .map_or(Ok(()), |dcr| dcr.set(on));
        self.vled
            .as_mut()
            .map_or(Ok(()), |rail| rail.set(on))
            .and(dcr)
    }
}

impl Board for Pins {
    fn now(&self) -> Micros {
        clock::now()
    }

    fn sleep_until(&mut self, deadline: Micros) {
        clock::sleep_until(deadline);
    }

    fn switch(&mut self, line: Line, on: bool) -> Result {
        let (name, result) = match line {
            Line::Vdd => ("VDD", self.vdd.set(on)),
            Line::Vled => ("VLED", self.switch_vled(on)),
            Line::Backlight => ("the backlight", self.light.set(on)),
        };
        if line == Line::Vdd {
            self.is_vdd_stuck = !on && result.is_err() && self.vdd.is_on();
        }
        result.inspect_err(|error| {
            dev_err!(
                self.dev,
                "cannot switch {} {} (error {})\n",
                name,
                if on { "on" } else { "off" },
                error.to_errno()
            );
        })
    }

    fn keep(&mut self, sequence: &Sequence) -> Option<Gaps> {
        self.light.keep(sequence)
    }

    fn unpowered_since(&self) -> Option<Micros> {
        self.vdd.off_since()
    }
}
