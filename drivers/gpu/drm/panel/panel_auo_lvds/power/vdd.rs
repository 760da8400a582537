// SPDX-License-Identifier: GPL-2.0

//! VDD, which a rail and a GPIO in series may each switch, and the inputs that follow it.

use super::rail::Rail;
use crate::{abstractions::gpio::Output, time::Instant};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

/// The first line of `enable-gpios`, which is not written until it has to be.
struct Switch {
    line: Output,
    /// `None` until the first write.
    written: Option<bool>,
    opened_at: Option<Instant>,
}

impl Switch {
    fn is_closed(&self) -> bool {
        self.written.unwrap_or_else(|| self.line.is_surely_active())
    }

    fn set(&mut self, on: bool) -> Result {
        if self.written == Some(on) {
            return Ok(());
        }
        let result = self.line.set(on);
        if !on {
            self.opened_at = Some(Instant::now());
        }
        result.inspect(|()| self.written = Some(on))
    }
}

pub(super) struct Vdd {
    pub(super) rail: Option<Rail>,
    switch: Option<Switch>,
    /// The panel's reset and select pins. They are active with VDD, and low without.
    inputs: KVec<Output>,
}

impl Vdd {
    /// Leaves VDD as it is. Opening a switch that may be closed would cost the off time, while
    /// closing it later is legal whichever it was.
    pub(super) fn claim(
        dev: &Device<Bound>,
        rail: Option<Rail>,
        reset: Option<Output>,
    ) -> Result<Self> {
        let switch = Output::get_as_is(dev, c"enable")?.map(|line| Switch {
            line,
            written: None,
            opened_at: None,
        });
        let mut inputs = KVec::new();
        for index in 1..Output::count(dev, c"enable") {
            match Output::get_entry(dev, c"enable", index) {
                Ok(Some(line)) => inputs.push(line, GFP_KERNEL)?,
                Ok(None) => {}
                // Other drivers take only the first, so such a tree may have worked all along.
                Err(EBUSY) => {
                    dev_warn!(
                        dev,
                        "ignoring a later entry of enable-gpios: another device has that pin; \
                        remove it\n"
                    );
                }
                Err(error) => return Err(error),
            }
        }
        if let Some(line) = reset {
            inputs.push(line, GFP_KERNEL)?;
        }
        let mut vdd = Self {
            rail,
            switch,
            inputs,
        };
        if !vdd.rail_is_on() {
            vdd.set(false)?;
            // VDD was off already, so this starts no off time.
            if let Some(switch) = &mut vdd.switch {
                switch.opened_at = None;
            }
        }
        Ok(vdd)
    }

    fn rail_is_on(&self) -> bool {
        self.rail.as_ref().is_none_or(Rail::is_on)
    }

    /// Returns whether VDD is known to be on.
    pub(super) fn is_on(&self) -> bool {
        self.rail_is_on() && self.switch.as_ref().is_none_or(Switch::is_closed)
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        if on {
            self.set_rail(true)?;
            self.set_switch(true)?;
            return self.inputs.iter_mut().try_for_each(|input| input.set(true));
        }
        // Each step is tried even if an earlier one fails.
        let mut result = Ok(());
        for input in self.inputs.iter_mut().rev() {
            let low = input.is_active_low();
            result = result.and(input.set(low));
        }
        result = result.and(self.set_switch(false));
        result.and(self.set_rail(false))
    }

    fn set_rail(&mut self, on: bool) -> Result {
        self.rail.as_mut().map_or(Ok(()), |rail| rail.set(on))
    }

    fn set_switch(&mut self, on: bool) -> Result {
        self.switch.as_mut().map_or(Ok(()), |switch| switch.set(on))
    }

    /// Returns the latest moment at which VDD can have fallen, or `None` while it is surely on.
    pub(super) fn off_since(&self) -> Option<Instant> {
        let switch = self.switch.as_ref();
        if switch.is_none_or(|switch| switch.written == Some(true)) && self.rail_is_on() {
            return None;
        }
        let rail_fell_at = self.rail.as_ref().map(Rail::fell_at);
        let switch_opened_at = switch.and_then(|switch| switch.opened_at);
        Some(rail_fell_at.max(switch_opened_at).unwrap_or(Instant::BOOT))
    }
}
