// SPDX-License-Identifier: GPL-2.0

//! A `pwm-backlight` node, and whose the light's enable pin is.

use super::{
    property::{self, number_or_zero},
    supply::Chain,
};
use crate::{
    abstractions::{of::Node, LINUX_SERIES},
    datasheet::{model::Model, timing::Range},
    time::{ms, Span},
};
use kernel::prelude::*;

/// What can be an unknown panel's VLED: the span of the datasheets.
const LIKELY_VLED_MV: Range = Range::new(5_500, 21_000);

/// Whether `pwm-backlight` switches its PWM off when dark even if nothing else can darken it.
pub(crate) const ALWAYS_STOPS_PWM: bool = matches!(LINUX_SERIES, (6, ..3));

/// The bytes of a device-tree cell.
const CELL: usize = 4;

/// `PWM_POLARITY_INVERTED`.
const INVERTED: u32 = 1;

/// A smaller number, as a provider's only cell, is a channel and no period.
const SHORTEST_PERIOD_NS: u32 = 100;

#[derive(Default)]
pub(crate) struct PwmBacklight {
    /// Whether an enable pin, rather than the PWM alone, starts and ends the light.
    pub(crate) has_enable_pin: bool,
    /// The sleep from the PWM's start to the enable pin's rise.
    pub(crate) on_delay: Span,
    /// The sleep from the enable pin's fall to the PWM's end.
    pub(crate) off_delay: Span,
    pub(crate) period_ns: Option<u32>,
    /// `None` if the PWM's provider has no cell for it.
    pub(crate) is_inverted: Option<bool>,
    pub(crate) has_supply: bool,
    /// Empty for the table that `pwm-backlight` makes up.
    pub(crate) levels: KVec<u32>,
    pub(crate) interpolated_steps: u32,
}

impl PwmBacklight {
    /// Returns `None` for other kinds of backlight.
    pub(super) fn read(node: &Node) -> Result<Option<Self>> {
        if node.compatibility(c"pwm-backlight") == 0 {
            return Ok(None);
        }
        let mut levels = KVec::new();
        for level in property::cells(node.property(c"brightness-levels").unwrap_or(&[])) {
            levels.push(level, GFP_KERNEL)?;
        }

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
            on_delay: ms(number_or_zero(node, c"post-pwm-on-delay-ms")),
            off_delay: ms(number_or_zero(node, c"pwm-off-delay-ms")),
            period_ns,
            is_inverted: cell(3).map(|flags| flags & INVERTED != 0),
            has_supply: property::has_supplier(node, c"power-supply"),
            levels,
            interpolated_steps: number_or_zero(node, c"num-interpolated-steps"),
        }))
    }

    /// Returns whether the levels make up for an inverter on the board, or in the PWM.
    pub(crate) fn descends(&self) -> bool {
        self.levels.first() > self.levels.last()
    }

    /// Returns whether the PWM is inverted, and is switched off when dark. Many controllers then
    /// drive 0 whatever the polarity, which the board's inverter makes high.
    pub(crate) fn stops_inverted(&self) -> bool {
        self.is_inverted == Some(true)
            && (self.has_enable_pin || self.has_supply || ALWAYS_STOPS_PWM)
    }
}

/// Returns a backlight's own supply if that is the panel's VLED, which must come before the PWM.
///
/// A rail of another voltage feeds something else, such as a converter.
pub(super) fn vled_of(
    light: &Node,
    vdd: Option<&Chain>,
    named: Option<&Model>,
) -> Result<Option<Chain>> {
    let takes = match named {
        Some(model) => model.electrical.led.map(|led| led.vled_mv),
        None => Some(LIKELY_VLED_MV),
    };
    Ok(Chain::read(light, c"power-supply")?.filter(|supply| {
        let voltage = supply.voltage_source().zip(takes);
        voltage.is_some_and(|((_, uv), takes)| uv.min == uv.max && takes.contains(uv.min / 1000))
            && supply.is_switched()
            && !vdd.is_some_and(|vdd| supply.is_switched_by(vdd))
    }))
}

pub(super) fn led_enable_pin(panel: &Node) -> Option<&[u8]> {
    property::gpio(panel, c"led-enable-gpios", c"led-enable-gpio")
}

/// Returns the pin that a backlight's node claims, without its flags.
pub(super) fn own_pin(light: &Node) -> Option<&[u8]> {
    let pin = property::gpio(light, c"enable-gpios", c"enable-gpio")
        .or_else(|| property::gpio(light, c"gpios", c"gpio"))?;
    // A controller with one cell has no flags, and the phandle and the line must both stay.
    pin.get(..pin.len().saturating_sub(CELL).max(2 * CELL))
}

/// Returns whether a list of GPIOs has `pin`, which is as [`own_pin`] returns it.
pub(super) fn has_pin(list: &[u8], pin: &[u8]) -> bool {
    let mut entries = list.chunks(pin.len().saturating_add(CELL));
    entries.any(|entry| entry.starts_with(pin))
}
