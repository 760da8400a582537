// SPDX-License-Identifier: GPL-2.0

//! VDD: a rail, a GPIO in series with it, either of them, or neither.

use super::rail::Rail;
use crate::abstractions::{
    clock::{self, Micros},
    gpio::Output,
};
use kernel::prelude::*;

/// A switch on a GPIO, which is not written until it has to be.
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
        if self.written != Some(on) {
            self.line.set(on)?;
            self.written = Some(on);
            if !on {
                self.fell_at = clock::now();
            }
        }
        Ok(())
    }
}

pub(super) struct Vdd {
    pub(super) rail: Option<Rail>,
    switch: Option<Switch>,
}

impl Vdd {
    /// Leaves VDD as it is. Opening a switch that may be closed would cost the off time, while
    /// closing it later is legal whichever it was.
    pub(super) fn new(rail: Option<Rail>, mut line: Option<Output>) -> Result<Self> {
        let is_dead = rail.as_ref().is_some_and(|rail| !rail.is_on());
        if let Some(line) = line.as_mut().filter(|_| is_dead) {
            line.set(false)?;
        }
        let switch = line.map(|line| Switch {
            line,
            written: is_dead.then_some(false),
            fell_at: 0,
        });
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
