// SPDX-License-Identifier: GPL-2.0

//! What the board and the panel say of themselves: the device tree and the EDID. None is trusted.
//!
//! Only this module reads properties. It does so once, into values that hold no device or node.

pub(crate) mod backlight;
pub(crate) mod edid;
pub(crate) mod host;
pub(crate) mod property;
pub(crate) mod rail;
pub(crate) mod settings;
pub(crate) mod timing;

use crate::{
    abstractions::{clock::Micros, of::Node},
    datasheet::{self, model::Model},
    warnings::Warnings,
};
use backlight::PwmBacklight;
use host::Host;
use kernel::prelude::*;
use rail::{Chain, Rail};
use settings::Settings;
use timing::Timing;

/// The kinds of `backlight`.
pub(crate) enum Light {
    Pwm(PwmBacklight),
    /// One of whose pins we know nothing.
    Other,
}

/// What the device tree says of a panel and its wiring. The default is a node with nothing in it.
#[derive(Default)]
pub(crate) struct Firmware {
    /// The model that the compatible names.
    pub(crate) named: Option<&'static Model>,
    pub(crate) settings: Settings,
    pub(crate) timing: Option<Timing>,
    pub(crate) host: Host,
    pub(crate) vdd: Option<Rail>,
    pub(crate) vled: Option<Rail>,
    pub(crate) vedid: Option<Rail>,
    /// Whether switching `vedid` on can power the panel.
    pub(crate) vedid_needs_vdd: bool,
    pub(crate) has_enable_pin: bool,
    pub(crate) has_dcr_pin: bool,
    /// Whether the light's enable pin is this driver's to switch.
    pub(crate) has_led_enable_pin: bool,
    pub(crate) light: Option<Light>,
}

impl Firmware {
    /// Returns how long the PWM can take to start or stop. `pwm-backlight` without an enable pin
    /// leaves it running at no duty, and a new duty holds only from the end of a period.
    pub(crate) fn pwm_latency(&self) -> Micros {
        match &self.light {
            Some(Light::Pwm(light)) if !light.has_enable_pin => light
                .period_ns
                .unwrap_or(0)
                .div_ceil(1000)
                .min(20_000)
                .into(),
            _ => 0,
        }
    }
}

/// The nodes that the panel's resources are claimed by. A property that points nowhere is an empty
/// chain, or `Some(None)`.
pub(crate) struct Suppliers {
    pub(crate) vdd: Option<Chain>,
    pub(crate) vled: Option<Chain>,
    pub(crate) vedid: Option<Chain>,
    pub(crate) backlight: Option<Option<Node>>,
    pub(crate) ddc: Option<Node>,
}

/// Reads a panel's node. A malformed setting is reported, and reads as absent.
#[inline(never)]
pub(crate) fn read(node: &Node, warnings: &mut Warnings) -> Result<(KBox<Firmware>, Suppliers)> {
    let suppliers = Suppliers {
        vdd: Chain::read(node, c"power-supply")?,
        vled: Chain::read(node, c"vled-supply")?,
        vedid: Chain::read(node, c"vedid-supply")?,
        backlight: node.has(c"backlight").then(|| node.follow(c"backlight")),
        ddc: node.follow(c"ddc-i2c-bus").filter(Node::is_available),
    };
    if suppliers.ddc.is_none() && node.has(c"ddc-i2c-bus") {
        warnings.add(fmt!(
            "ignoring ddc-i2c-bus: it must point to an enabled I2C bus"
        ));
    }

    let vdd = suppliers.vdd.as_ref();
    let light_node = suppliers.backlight.as_ref().and_then(Option::as_ref);
    let light = match light_node {
        Some(light) => Some(PwmBacklight::read(light, vdd)?.map_or(Light::Other, Light::Pwm)),
        None => None,
    };
    let firmware = Firmware {
        named: datasheet::by_compatible(|name| node.compatibility(name)),
        settings: Settings::read(node, warnings)?,
        timing: Timing::read(node, warnings),
        host: Host::read(node)?,
        vdd: vdd.map(Chain::rail),
        vled: suppliers.vled.as_ref().map(Chain::rail),
        vedid: suppliers.vedid.as_ref().map(Chain::rail),
        vedid_needs_vdd: vdd
            .zip(suppliers.vedid.as_ref())
            .is_some_and(|(vdd, vedid)| vdd.is_switched_by(vedid)),
        has_enable_pin: property::has_gpio(node, c"enable-gpios", c"enable-gpio"),
        has_dcr_pin: property::has_gpio(node, c"dcr-gpios", c"dcr-gpio"),
        has_led_enable_pin: backlight::panel_has_enable_pin(node, light_node, warnings),
        light,
    };
    Ok((KBox::new(firmware, GFP_KERNEL)?, suppliers))
}
