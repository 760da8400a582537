// SPDX-License-Identifier: GPL-2.0

//! VDD: a rail, a GPIO in series with it, either of them, or neither.

use super::rail::Rail;
use crate::abstractions::{
    clock::{self, Micros},
    gpio::Output,
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

/// The lines of `enable-gpios`, which are not written until they have to be.
struct Switch {
    /// The first may be VDD's switch. The others are inputs, so they rise last and fall first.
    lines: KVec<Output>,
    written: Option<bool>,
    fell_at: Micros,
}

impl Switch {
    fn is_closed(&self) -> bool {
        let reads_closed = || self.lines.first().is_some_and(Output::is_surely_active);
        self.written.unwrap_or_else(reads_closed)
    }

    fn set(&mut self, on: bool) -> Result {
        if self.written == Some(on) {
            return Ok(());
        }
        let (mut lines, mut result) = (self.lines.iter_mut(), Ok(()));
        // If one of several fails, the others have moved.
        if lines.len() > 1 {
            self.written = None;
        }
        while let Some(line) = if on { lines.next() } else { lines.next_back() } {
            result = result.and(line.set(on));
            if on {
                result?;
            } else {
                self.fell_at = clock::now();
            }
        }
        result.inspect(|()| self.written = Some(on))
    }
}

pub(super) struct Vdd {
    pub(super) rail: Option<Rail>,
    switch: Option<Switch>,
}

impl Vdd {
    /// Leaves VDD as it is. Opening a switch that may be closed would cost the off time, while
    /// closing it later is legal whichever it was.
    pub(super) fn claim(dev: &Device<Bound>, rail: Option<Rail>) -> Result<Self> {
        let mut lines = KVec::new();
        for index in 0..Output::count(dev, c"enable").max(1) {
            match Output::get_entry(dev, c"enable", index) {
                Ok(Some(line)) => lines.push(line, GFP_KERNEL)?,
                Ok(None) => {}
                // Other drivers take only the first, so such a tree may have worked all along.
                Err(EBUSY) if index > 0 => {
                    dev_warn!(
                        dev,
                        "ignoring a later entry of enable-gpios: another device has that pin; \
                        remove it\n"
                    );
                }
                Err(error) => return Err(error),
            }
        }
        let mut switch = (!lines.is_empty()).then_some(Switch {
            lines,
            written: None,
            fell_at: 0,
        });
        let is_dead = rail.as_ref().is_some_and(|rail| !rail.is_on());
        if let Some(switch) = switch.as_mut().filter(|_| is_dead) {
            switch.set(false)?;
            // VDD was off already.
            switch.fell_at = 0;
        }
        Ok(Self { rail, switch })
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
        match on {
            true => rail().and_then(|()| switch()),
            // Either cuts VDD, so the second is tried even if the first fails.
            false => switch().and(rail()),
        }
    }

    pub(super) fn off_since(&self) -> Option<Micros> {
        let switch = self.switch.as_ref();
        let is_on = switch.is_none_or(|switch| switch.written == Some(true)) && self.rail_is_on();
        // Until an edge is seen this is 0: VDD can have been on until the kernel started.
        let rail_fell_at = self.rail.as_ref().map_or(0, Rail::fell_at);
        (!is_on).then(|| rail_fell_at.max(switch.map_or(0, |switch| switch.fell_at)))
    }
}
