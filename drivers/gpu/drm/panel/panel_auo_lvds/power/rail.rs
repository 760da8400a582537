// SPDX-License-Identifier: GPL-2.0

//! A supply, seen through the whole chain of regulators that leads to it.

use crate::{
    abstractions::{
        clock::{self, Micros},
        of::Node,
        supply::Supply,
    },
    datasheet::timing::Range,
    firmware::rail::Chain,
};
use core::ffi::CStr;
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

/// The regulator that decides a rail's voltage, where that can be set.
#[derive(Clone, Copy)]
struct Adjustable {
    index: usize,
    microvolts: Range,
    feeds_others: bool,
}

pub(super) struct Rail {
    /// The supply, and then its inputs. The core switches those along with it, but forgets one that
    /// fails to go off. With a hold of our own on each, we can try again.
    regulators: KVec<Supply>,
    /// When it was found off although it was on at boot, or 0.
    found_cut_at: Micros,
    adjustable: Option<Adjustable>,
}

impl Rail {
    /// Gets the supply called `name`, of `consumer` or else of `dev`, whose regulators are `chain`.
    pub(super) fn get(
        dev: &Device<Bound>,
        consumer: Option<&Node>,
        name: &CStr,
        chain: &Chain,
    ) -> Result<Self> {
        // The core would take any regulator that happens to be called `name`.
        if chain.points_nowhere() {
            return Err(EINVAL);
        }
        let mut regulators = KVec::new();
        let supply = match consumer {
            Some(node) => Supply::get_of(dev, node, name)?,
            None => Supply::get(dev, name)?,
        };
        regulators.push(supply, GFP_KERNEL)?;
        for regulator in chain.fed_regulators() {
            match Supply::get_of(dev, regulator, c"vin") {
                Ok(input) => regulators.push(input, GFP_KERNEL)?,
                Err(ENOMEM) => return Err(ENOMEM),
                // The core has resolved every input that it switches, so this is none of those.
                Err(_) => break,
            }
        }
        let source = chain.voltage_source().filter(|(_, uv)| uv.min < uv.max);
        let mut rail = Self {
            regulators,
            found_cut_at: 0,
            adjustable: source.map(|(index, microvolts)| Adjustable {
                index,
                microvolts,
                feeds_others: chain.feeds_others(index),
            }),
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

    fn microvolts(&self) -> Option<u32> {
        self.regulators.first()?.microvolts()
    }

    /// Sets a rail that is outside `millivolts` as near to their middle as it goes, if it can be
    /// set at all. Returns its microvolts.
    pub(super) fn bring_within(&mut self, millivolts: Range) -> Option<u32> {
        let Range { min, max } = millivolts;
        let allowed = Range::new(min.saturating_mul(1000), max.saturating_mul(1000));
        let found = self.microvolts();
        let is_right = allowed.contains(found.unwrap_or(0));
        let Some(source) = self.adjustable.filter(|_| !is_right) else {
            return found;
        };
        let wanted = allowed.overlap(source.microvolts);
        let may_move = |regulator: &&mut Supply| {
            // Others that run on it have their own needs. And what lies between may not pass it on.
            !(source.feeds_others && regulator.is_on()) && regulator.microvolts() == found
        };
        let regulator = self.regulators.get_mut(source.index).filter(may_move);
        if let Some(regulator) = regulator.filter(|_| wanted.is_ordered()) {
            let middle = (allowed.min / 2 + allowed.max / 2).max(wanted.min);
            // If both fail, the caller sees a voltage that is still wrong.
            let _ = (regulator.set_microvolts(middle.min(wanted.max), wanted.max))
                .or_else(|_| regulator.set_microvolts(wanted.min, wanted.max));
        }
        self.microvolts()
    }
}
