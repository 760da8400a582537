// SPDX-License-Identifier: GPL-2.0

//! A supply, seen through the whole chain of regulators that leads to it.

use crate::{
    abstractions::{of::Node, supply::Supply},
    datasheet::timing::Range,
    firmware::supply::Chain,
    time::{Instant, Span},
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
    /// How long the regulator core sleeps after closing the switch.
    pub(super) startup: Span,
    /// When it was found off, if it was on at boot.
    found_cut_at: Option<Instant>,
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
            startup: chain.info().startup,
            found_cut_at: None,
            adjustable: source.map(|(index, microvolts)| Adjustable {
                index,
                microvolts,
                feeds_others: chain.feeds_others(index),
            }),
        };
        // The core cuts unused rails half a minute after boot, which may have been just now.
        if chain.info().is_boot_on && !rail.is_on() {
            rail.found_cut_at = Some(Instant::now());
        }
        Ok(rail)
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        self.regulators
            .iter_mut()
            .try_for_each(|regulator| regulator.set(on))
    }

    pub(super) fn is_on(&self) -> bool {
        self.regulators.iter().all(Supply::is_on)
    }

    /// Returns the latest moment at which the rail can have fallen. If no fall was seen, that is
    /// the boot: the rail can have been on until the kernel started.
    pub(super) fn fell_at(&self) -> Instant {
        let seen = self.regulators.iter().map(Supply::fell_at).max();
        let seen = seen.map(Instant::from_micros);
        seen.max(self.found_cut_at).unwrap_or(Instant::BOOT)
    }

    fn microvolts(&self) -> Option<u32> {
        self.regulators.first()?.microvolts()
    }

    /// Sets a rail that is outside `millivolts` as near to their middle as it goes, if it can be
    /// set at all. Returns its microvolts.
    pub(super) fn bring_within(&mut self, millivolts: Range) -> Option<u32> {
        let Range { min, max } = millivolts;
        let allowed_uv = Range::new(min.saturating_mul(1000), max.saturating_mul(1000));
        if !allowed_uv.contains(self.microvolts().unwrap_or(0)) {
            // If this fails, the caller sees a voltage that is still wrong.
            let _ = self.move_within(allowed_uv);
        }
        self.microvolts()
    }

    fn move_within(&mut self, allowed_uv: Range) -> Result {
        let at_the_panel = self.microvolts();
        let source = self.adjustable.ok_or(EINVAL)?;
        let regulator = self.regulators.get_mut(source.index).ok_or(EINVAL)?;
        let wanted = allowed_uv.overlap(source.microvolts);
        let others_run_on_it = source.feeds_others && regulator.is_on();
        // A regulator in between may make a voltage of its own.
        let reaches_the_panel = regulator.microvolts() == at_the_panel;
        if others_run_on_it || !reaches_the_panel || !wanted.is_ordered() {
            return Err(EINVAL);
        }
        let middle = (allowed_uv.min / 2 + allowed_uv.max / 2).max(wanted.min);
        regulator
            .set_microvolts(middle.min(wanted.max), wanted.max)
            .or_else(|_| regulator.set_microvolts(wanted.min, wanted.max))
    }
}
