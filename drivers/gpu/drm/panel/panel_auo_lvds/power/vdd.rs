// SPDX-License-Identifier: GPL-2.0

//! VDD, which a rail and a GPIO in series may each switch, and the inputs that follow it.

use super::rail::Rail;
use crate::abstractions::{
    clock::{self, Micros},
    gpio::Output,
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

/// The first line of `enable-gpios`, which is not written until it has to be.
struct Switch {
    line: Output,
    written: Option<bool>,
    fell_at: Micros,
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
            self.fell_at = clock::now();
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
            fell_at: 0,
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
            // VDD was off already.
            if let Some(switch) = &mut vdd.switch {
                switch.fell_at = 0;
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
        let mut rail = || self.rail.as_mut().map_or(Ok(()), |rail| rail.set(on));
        let mut switch = || self.switch.as_mut().map_or(Ok(()), |switch| switch.set(on));
        let mut inputs = self.inputs.iter_mut();
        if on {
            rail()?;
            switch()?;
            return inputs.try_for_each(|line| line.set(true));
        }
        // Each step is tried even if an earlier one fails.
        let lower = |result: Result, line: &mut Output| result.and(line.set(line.is_active_low()));
        inputs.rfold(Ok(()), lower).and(switch()).and(rail())
    }

    pub(super) fn off_since(&self) -> Option<Micros> {
        let switch = self.switch.as_ref();
        let is_on = switch.is_none_or(|switch| switch.written == Some(true)) && self.rail_is_on();
        // Until an edge is seen this is 0: VDD can have been on until the kernel started.
        let rail_fell_at = self.rail.as_ref().map_or(0, Rail::fell_at);
        (!is_on).then(|| rail_fell_at.max(switch.map_or(0, |switch| switch.fell_at)))
    }
}
