// SPDX-License-Identifier: GPL-2.0

//! What each change of the backlight has to pass, whoever asks for it.
//!
//! Brightness 0 and `bl_power` come this way too, so they keep the same order as a blank: the PWM
//! starts before the enable pin rises, and stops after it has fallen.

use super::board::ATTEMPTS;
use crate::{
    abstractions::{backlight_hook::Around, debug::dev_dbg, gpio::Output},
    time::{self, Span},
};
use kernel::{device::Device, prelude::*, sync::aref::ARef};

pub(super) struct LightGate {
    dev: ARef<Device>,
    /// Whether there may be light. The backlight's own flag will not do, since any framebuffer or
    /// other panel can clear that.
    pub(super) is_open: bool,
    /// `None` after a write to the pin that failed, and so may or may not have gone through.
    pub(super) is_lit: Option<bool>,
    /// The brightness that gives the panel its least duty.
    pub(super) least_level: u32,
    /// The panel's `led-enable-gpios`.
    pub(super) pin: Option<Output>,
    /// The sleep from the backlight's switching on to the pin's rise.
    pub(super) before_rise: Span,
    /// The sleep from the pin's fall to the backlight's switching off.
    pub(super) after_fall: Span,
}

// Nothing in it is pinned, but `ARef` is not `Unpin` in every kernel.
impl Unpin for LightGate {}

impl LightGate {
    /// Makes a gate that is open if the panel `is_lit`, so that a change of brightness during the
    /// probe leaves the bootloader's picture alone.
    pub(super) fn new(dev: &Device, pin: Option<Output>, is_lit: bool) -> Self {
        Self {
            dev: dev.into(),
            is_open: is_lit,
            is_lit: Some(is_lit),
            least_level: 0,
            pin,
            before_rise: Span::ZERO,
            after_fall: Span::ZERO,
        }
    }

    /// Makes a gate that does nothing but raise a low brightness.
    pub(super) fn for_least_level(&self) -> Self {
        Self {
            least_level: self.least_level,
            ..Self::new(&self.dev, None, true)
        }
    }

    pub(super) fn set_pin(&mut self, on: bool) -> Result {
        let mut result = Ok(());
        if let Some(pin) = &mut self.pin {
            for _ in 0..ATTEMPTS {
                result = pin.set(on);
                if result.is_ok() {
                    dev_dbg(
                        &self.dev,
                        fmt!("led-enable-gpios {}", if on { "on" } else { "off" }),
                    );
                    break;
                }
            }
        }
        self.is_lit = result.is_ok().then_some(on);
        result
    }

    fn wait(&self, name: &str, span: Span) {
        if span > Span::ZERO {
            time::sleep(span);
            dev_dbg(&self.dev, fmt!("{}: {}", name, span));
        }
    }
}

impl Around for LightGate {
    fn allows_light(&self) -> bool {
        self.is_open
    }

    fn least_brightness(&self) -> u32 {
        self.least_level
    }

    fn update(&mut self, wants_light: bool, apply: &dyn Fn() -> Result) -> Result {
        if self.is_lit == Some(wants_light) {
            apply()
        } else if wants_light {
            apply()?;
            self.wait("pwm_to_light", self.before_rise);
            self.set_pin(true)
        } else {
            let lowered = self.set_pin(false);
            self.wait("dark_to_pwm_off", self.after_fall);
            apply().and(lowered)
        }
    }
}
