// SPDX-License-Identifier: GPL-2.0

//! The real board: the regulators, GPIOs and backlight that the panel's node points to.

use super::{
    light::Light,
    rail::Rail,
    sequencer::{Board, Found, Line, State},
    supplier::{get_rail, supplier_error},
    vdd::Vdd,
};
use crate::{
    abstractions::{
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
    dynamic_contrast: bool,
    _reset: Option<Output>,
}

impl Pins {
    /// Claims everything, and switches no rail on.
    pub(super) fn claim(
        dev: &Device<Bound>,
        firmware: &Firmware,
        suppliers: &Suppliers,
    ) -> Result<Self> {
        let failed = |property| move |error| supplier_error(dev, property, error);
        let vdd = get_rail(dev, c"power", "power-supply", suppliers.vdd.as_ref())?;
        let vled = get_rail(dev, c"vled", "vled-supply", suppliers.vled.as_ref())?;
        let pwm_delay = firmware.has_led_enable_pin.then(|| firmware.pwm_latency());
        let mut light = Light::claim(dev, suppliers.backlight.as_ref(), pwm_delay)?;

        let dcr = Output::get(dev, c"dcr", false).map_err(failed("dcr-gpios"))?;
        let mut reset = Output::get_as_is(dev, c"reset").map_err(failed("reset-gpios"))?;
        // Last, since some controllers reset a line that a deferred probe gives back.
        let vdd = Output::get_as_is(dev, c"enable")
            .and_then(|line| Vdd::new(vdd, line))
            .map_err(failed("enable-gpios"))?;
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
            _reset: reset,
        })
    }

    pub(super) fn with_dynamic_contrast(self, dynamic_contrast: bool) -> Self {
        Self {
            dynamic_contrast,
            ..self
        }
    }

    /// Finds how firmware left the panel, and holds the rails that are on for its sake.
    ///
    /// Until then they have no user, so the regulator core would switch them off as unused, or
    /// along with any rail behind them.
    pub(super) fn hold_as_found(&mut self, firmware: &Firmware) -> Found {
        let vled_is_on = self.vled.as_ref().is_some_and(Rail::is_on);
        let is_lit = match self.light.is_lit() {
            Some(is_lit) => is_lit && (vled_is_on || self.vled.is_none()),
            None => vled_is_on,
        };
        // A rail that is merely on may be so for another device's sake.
        let is_boot_on = firmware.vdd.is_some_and(|vdd| vdd.is_boot_on);
        let state = match self.vdd.is_on() {
            true if is_lit => State::Lit,
            true if is_boot_on && !firmware.has_enable_pin => State::Powered,
            _ => State::Off,
        };
        let hold = |rail: &mut Option<Rail>| {
            rail.as_mut()
                .is_some_and(|rail| rail.is_on() && rail.set(true).is_ok())
        };
        let holds_rail = (is_boot_on || state != State::Off) && hold(&mut self.vdd.rail);
        if state == State::Lit {
            hold(&mut self.vled);
        }
        Found {
            state,
            vled_is_on,
            holds_rail,
            pulse: None,
        }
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

    fn keep(&mut self, sequence: &Sequence) {
        self.light.keep(sequence);
    }

    fn unpowered_since(&self) -> Option<Micros> {
        self.vdd.off_since()
    }
}
