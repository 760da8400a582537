// SPDX-License-Identifier: GPL-2.0

//! A `pwm-backlight` node, and whose the light's enable pin is.

use super::{
    property::{self, number_or_zero},
    rail::Chain,
};
use crate::abstractions::of::Node;
use kernel::prelude::*;

/// `PWM_POLARITY_INVERTED`.
const INVERTED: u32 = 1;

/// A smaller number, as a provider's only cell, is a channel and no period.
const SHORTEST_PERIOD_NS: u32 = 100;

#[derive(Default)]
pub(crate) struct PwmBacklight {
    /// Whether an enable pin, rather than the PWM alone, starts and ends the light.
    pub(crate) has_enable_pin: bool,
    /// The sleep from the PWM's start to the enable pin's rise.
    pub(crate) on_delay_ms: u32,
    /// The sleep from the enable pin's fall to the PWM's end.
    pub(crate) off_delay_ms: u32,
    pub(crate) period_ns: Option<u32>,
    /// `None` if the PWM's provider has no cell for it.
    pub(crate) is_inverted: Option<bool>,
    /// Empty for the table that `pwm-backlight` makes up.
    pub(crate) levels: KVec<u32>,
    pub(crate) interpolated_steps: u32,
    /// The voltage of its own supply, if that is switched, and not along with VDD.
    pub(crate) switched_supply_uv: Option<u32>,
}

impl PwmBacklight {
    /// Returns `None` for other kinds of backlight.
    pub(super) fn read(node: &Node, vdd: Option<&Chain>) -> Result<Option<Self>> {
        if node.compatibility(c"pwm-backlight") == 0 {
            return Ok(None);
        }
        let mut levels = KVec::new();
        for level in property::cells(node.property(c"brightness-levels").unwrap_or(&[])) {
            levels.push(level, GFP_KERNEL)?;
        }
        let supply = Chain::read(node, c"power-supply")?.filter(|supply| {
            supply.is_switched() && !vdd.is_some_and(|vdd| supply.is_switched_by(vdd))
        });

        // After the phandle come the channel, the period and the flags, or else just one number.
        let count = node
            .follow(c"pwms")
            .map_or(0, |provider| number_or_zero(&provider, c"#pwm-cells"));
        let cell = |index: u32| {
            let mut cells = property::cells(node.property(c"pwms")?);
            cells.nth(index as usize).filter(|_| index <= count)
        };
        let period_ns = match count {
            1 => cell(1).filter(|&period| period >= SHORTEST_PERIOD_NS),
            _ => cell(2).filter(|&period| period > 0),
        };
        Ok(Some(Self {
            has_enable_pin: property::has_gpio(node, c"enable-gpios", c"enable-gpio"),
            on_delay_ms: number_or_zero(node, c"post-pwm-on-delay-ms"),
            off_delay_ms: number_or_zero(node, c"pwm-off-delay-ms"),
            period_ns,
            is_inverted: cell(3).map(|flags| flags & INVERTED != 0),
            levels,
            interpolated_steps: number_or_zero(node, c"num-interpolated-steps"),
            switched_supply_uv: supply.and_then(|supply| supply.microvolts()),
        }))
    }
}

pub(super) fn led_enable_pin(panel: &Node) -> Option<&[u8]> {
    property::gpio(panel, c"led-enable-gpios", c"led-enable-gpio")
}

/// Returns the pin that a backlight's node claims, without its flags.
pub(super) fn own_pin(light: &Node) -> Option<&[u8]> {
    let pin = property::gpio(light, c"enable-gpios", c"enable-gpio")
        .or_else(|| property::gpio(light, c"gpios", c"gpio"))?;
    pin.get(..pin.len().saturating_sub(4).max(8))
}
