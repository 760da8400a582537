// SPDX-License-Identifier: GPL-2.0

//! A supply, seen through the whole chain of regulators that leads to it.

use crate::{
    abstractions::{
        clock::{self, Micros},
        supply::Supply,
    },
    firmware::rail::Chain,
};
use core::ffi::CStr;
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

pub(super) struct Rail {
    supply: Supply,
    /// Only watched: the regulator core switches them along with `supply`.
    inputs: KVec<Supply>,
    /// When it was found off although it was on at boot, or 0.
    found_cut_at: Micros,
}

impl Rail {
    /// Gets the supply called `name`, whose regulators are `chain`.
    pub(super) fn get(dev: &Device<Bound>, name: &CStr, chain: &Chain) -> Result<Self> {
        // The core would take any regulator that happens to be called `name`.
        if chain.points_nowhere() {
            return Err(EINVAL);
        }
        let (supply, mut inputs) = (Supply::get(dev, name)?, KVec::new());
        for regulator in chain.fed_regulators() {
            match Supply::get_of(dev, regulator, c"vin") {
                Ok(input) => inputs.push(input, GFP_KERNEL)?,
                Err(ENOMEM) => return Err(ENOMEM),
                // The core has resolved every input that it switches, so this is none of those.
                Err(_) => break,
            }
        }
        let mut rail = Self {
            supply,
            inputs,
            found_cut_at: 0,
        };
        // The core cuts unused rails half a minute after boot, which may have been just now.
        if chain.rail().is_boot_on && !rail.is_on() {
            rail.found_cut_at = clock::now();
        }
        Ok(rail)
    }

    fn regulators(&self) -> impl Iterator<Item = &Supply> {
        Iterator::chain(core::iter::once(&self.supply), &self.inputs)
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        self.supply.set(on)
    }

    pub(super) fn is_on(&self) -> bool {
        self.regulators().all(Supply::is_on)
    }

    /// Returns the latest moment at which the rail can have fallen, or 0 if none was seen.
    pub(super) fn fell_at(&self) -> Micros {
        let seen = self.regulators().map(Supply::fell_at);
        seen.fold(self.found_cut_at, Micros::max)
    }

    pub(super) fn microvolts(&self) -> Option<u32> {
        self.supply.microvolts()
    }
}
