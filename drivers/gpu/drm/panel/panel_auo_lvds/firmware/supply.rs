// SPDX-License-Identifier: GPL-2.0

//! Supplies, each with the regulators that lead up to it.

use super::property::{has_supplier, number_or_zero};
use crate::{
    abstractions::of::Node,
    datasheet::timing::Range,
    time::{us, Span},
};
use core::ffi::CStr;
use kernel::prelude::*;

/// More than any power tree has, and an end to one that loops.
const LONGEST_CHAIN: usize = 8;

/// What the regulators' nodes say of a supply.
#[derive(Clone, Copy, Default)]
pub(crate) struct SupplyInfo {
    pub(crate) is_switched: bool,
    /// How long the regulator core sleeps after closing the switch.
    pub(crate) startup: Span,
    /// Whether the core can sleep before it closes that switch, too.
    pub(crate) may_sleep_first: bool,
    /// Whether the bootloader leaves it on for the panel's sake.
    pub(crate) is_boot_on: bool,
}

/// A supply's regulator, then the one in its `vin-supply`, and so on to one that is always on.
pub(crate) struct Chain(KVec<Node>);

fn is_always_on(regulator: &Node) -> bool {
    regulator.has(c"regulator-always-on")
}

fn has_switch(regulator: &Node) -> bool {
    let has_gpio = regulator.has(c"gpio") || regulator.has(c"gpios");
    !is_always_on(regulator) && (has_gpio || regulator.compatibility(c"regulator-fixed") == 0)
}

impl Chain {
    /// Returns `None` if `consumer` has no such property.
    pub(crate) fn read(consumer: &Node, property: &CStr) -> Result<Option<Self>> {
        if !has_supplier(consumer, property) {
            return Ok(None);
        }
        let (mut chain, mut next) = (KVec::new(), consumer.follow(property));
        while let Some(regulator) = next.filter(|_| chain.len() < LONGEST_CHAIN) {
            next = regulator
                .follow(c"vin-supply")
                .filter(|_| !is_always_on(&regulator));
            chain.push(regulator, GFP_KERNEL)?;
        }
        Ok(Some(Self(chain)))
    }

    pub(crate) fn points_nowhere(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the regulators whose `vin-supply` is part of the chain.
    pub(crate) fn fed_regulators(&self) -> &[Node] {
        self.0.split_last().map_or(&[], |(_, fed)| fed)
    }

    /// Returns the switch that closes last, as the core works from the root down.
    fn switch(&self) -> Option<&Node> {
        self.0.iter().find(|regulator| has_switch(regulator))
    }

    pub(super) fn is_switched(&self) -> bool {
        self.switch().is_some()
    }

    /// Returns whether switching `other` on switches this on too.
    pub(super) fn is_switched_by(&self, other: &Self) -> bool {
        self.switch().is_some_and(|switch| other.0.contains(switch))
    }

    /// Returns which of the regulators decides the voltage, and the microvolts that it may have.
    pub(crate) fn voltage_source(&self) -> Option<(usize, Range)> {
        let declares = |(_, node): &(usize, &Node)| node.has(c"regulator-min-microvolt");
        let (index, regulator) = self.0.iter().enumerate().find(declares)?;
        let least = number_or_zero(regulator, c"regulator-min-microvolt");
        let most = number_or_zero(regulator, c"regulator-max-microvolt");
        Some((index, Range::new(least, most)))
    }

    /// Returns whether the regulator at `index` may feed anything besides the panel.
    pub(crate) fn feeds_others(&self, index: usize) -> bool {
        let mut on_the_way = self.0.iter().take(index.saturating_add(1));
        on_the_way.any(|node| is_always_on(node) || node.consumer_count() > 1)
    }

    pub(crate) fn info(&self) -> SupplyInfo {
        let startup = |switch| match number_or_zero(switch, c"regulator-enable-ramp-delay") {
            0 => number_or_zero(switch, c"startup-delay-us"),
            delay => delay,
        };
        SupplyInfo {
            is_switched: self.is_switched(),
            startup: us(self.switch().map_or(0, startup)),
            may_sleep_first: self.0.iter().filter(|node| has_switch(node)).count() > 1
                || self.0.iter().any(|node| node.has(c"off-on-delay-us")),
            is_boot_on: self
                .switch()
                .or(self.0.first())
                .is_some_and(|regulator| regulator.has(c"regulator-boot-on")),
        }
    }
}
