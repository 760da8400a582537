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
    /// The supply, and then its inputs. The core switches those along with it, but forgets one that
    /// fails to go off. With a hold of our own on each, we can try again.
    regulators: KVec<Supply>,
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
        let mut regulators = KVec::new();
        regulators.push(Supply::get(dev, name)?, GFP_KERNEL)?;
        for regulator in chain.fed_regulators() {
            match Supply::get_of(dev, regulator, c"vin") {
                Ok(input) => regulators.push(input, GFP_KERNEL)?,
                Err(ENOMEM) => return Err(ENOMEM),
                // The core has resolved every input that it switches, so this is none of those.
                Err(_) => break,
            }
        }
        let mut rail = Self {
            regulators,
            found_cut_at: 0,
        };
        // The core cuts unused rails half a minute after boot, which may have been just now.
        if chain.rail().is_boot_on && !rail.is_on() {
            rail.found_cut_at = clock::now();
        }
        Ok(rail)
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        (self.regulators.iter_mut()).try_for_each(|regulator| regulator.set(on))
    }

    pub(super) fn is_on(&self) -> bool {
        self.regulators.iter().all(Supply::is_on)
    }

    /// Returns the latest moment at which the rail can have fallen, or 0 if none was seen.
    pub(super) fn fell_at(&self) -> Micros {
        let seen = self.regulators.iter().map(Supply::fell_at);
        seen.fold(self.found_cut_at, Micros::max)
    }

    pub(super) fn microvolts(&self) -> Option<u32> {
        self.regulators.first()?.microvolts()
    }
}
