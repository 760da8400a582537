// SPDX-License-Identifier: GPL-2.0

//! The real board: the regulators, GPIOs and backlight that the panel's node points to.

use super::{
    light::Light,
    rail::Rail,
    sequencer::{Board, Gaps, Line, Sequencer, State},
    supplier::{get_rail, pin_error, supplier_error},
    vdd::Vdd,
};
use crate::{
    abstractions::{
        backlight::Backlight,
        clock::{self, Micros},
        gpio::Output,
        priority::{self, Priority},
    },
    config::{self, Config, VoltageLimits, Voltages},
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
    vdd: Vdd,
    vled: Option<Rail>,
    light: Light,
    dcr: Option<Output>,
    /// Whether `dcr` is active while VLED is on. Like any input, it is low while VDD is off.
    dynamic_contrast: bool,
    /// Whether the last try to switch VDD off has failed, and left it on.
    pub(crate) is_vdd_stuck: bool,
    /// The reset pin beside a VDD that is always on. Any other is one of `vdd`'s inputs.
    _reset: Option<Output>,
    pub(super) reset_is_low: bool,
    priority: Priority,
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
        let vled = match (&suppliers.vled, &suppliers.backlight) {
            (Some(chain), Some(light)) if suppliers.vled_is_backlights => {
                let rail = Rail::get(dev, light.as_ref(), c"power", chain);
                Some(rail.map_err(|error| supplier_error(dev, "backlight's power-supply", error))?)
            }
            (chain, _) => get_rail(dev, c"vled", "vled-supply", chain.as_ref())?,
        };
        let priority = Priority::new()?;
        let mut light = Light::claim(dev, firmware, suppliers)?;

        let dcr = Output::get(dev, c"dcr", false).map_err(failed("dcr-gpios"))?;
        let mut reset = Output::get_as_is(dev, c"reset").map_err(failed("reset-gpios"))?;
        let reset_is_low = reset.as_ref().is_some_and(Output::is_active_low);
        let input = reset.take_if(|_| firmware.switches_vdd());
        // Last, since some controllers reset a line that a deferred probe gives back.
        let vdd = Vdd::claim(dev, vdd, input).map_err(failed("enable-gpios"))?;
        // panel-lvds holds it active, and the boards that have it are written for that.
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
            _reset: reset,
            reset_is_low,
            priority,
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

    /// Brings VDD and VLED within their limits where they can be set, and returns what they are.
    pub(crate) fn set_rails(&mut self, limits: &VoltageLimits) -> Voltages {
        let set = |rail: &mut Option<Rail>, limits| rail.as_mut()?.bring_within(limits);
        Voltages {
            vdd: set(&mut self.vdd.rail, limits.vdd),
            vled: set(&mut self.vled, limits.vled),
            vedid: None,
        }
    }

    fn set_levels(&mut self, firmware: &Firmware, config: &Config) {
        self.dynamic_contrast = config.dynamic_contrast;
        let led = config::electrical(config.model).led;
        let least = match (led, &firmware.pwm, self.light.backlight()) {
            (Some(led), Some(pwm), Some(light)) => {
                config::duty::least_level(pwm, light.max_brightness(), led.min_duty_percent)
            }
            _ => 0,
        };
        self.light.set_least_level(least);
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

impl Sequencer<Pins> {
    /// Gives the light's inputs the levels that the model needs, at once if it is lit.
    pub(crate) fn set_levels(&mut self, firmware: &Firmware, config: &Config) {
        self.board.set_levels(firmware, config);
        if let State::Lit = self.state() {
            // DCR goes with VLED. The board logs a failure.
            let _ = self.board.switch(Line::Vled, true);
            let _ = self.board.switch(Line::Backlight, true);
        }
    }
}

impl Board for Pins {
    fn now(&self) -> Micros {
        clock::now()
    }

    fn sleep_until(&mut self, deadline: Micros) {
        clock::sleep_until(deadline);
    }

    fn hurry(&mut self, at_most: u32) {
        self.priority.raise(at_most);
    }

    fn relax(&mut self) {
        self.priority.restore();
    }

    fn wait_punctually(&mut self, deadline: Micros) {
        priority::wait_until(deadline);
    }

    fn report_late(&mut self, edge: &str, after: &str, took: u32, limit: u32) {
        dev_warn!(
            self.dev,
            "missed a limit: {} up to {}.{} ms after {}, where the panel allows {}; look for a \
             slow transmitter or I2C bus, another output in the same commit, or a real-time task \
             of priority 50 or more\n",
            edge,
            took / 1000,
            took / 100 % 10,
            after,
            limit / 1000
        );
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
