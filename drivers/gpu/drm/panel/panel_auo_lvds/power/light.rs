// SPDX-License-Identifier: GPL-2.0

//! The light: a backlight, an enable pin of the panel's own, both, or neither.

use super::supplier::supplier_error;
use crate::{
    abstractions::{
        backlight::Backlight,
        backlight_hook::{Around, Hook},
        clock::{self, Micros},
        gpio::Output,
        of::Node,
    },
    datasheet::{model::Sequence, models::UNKNOWN},
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

const PROPERTY: &str = "led-enable-gpios";

struct EnablePin {
    line: Output,
    is_active: bool,
    /// The longest that the PWM takes to start after it is told to.
    pwm_delay: Micros,
    pwm_to_light: u32,
    dark_to_pwm_off: u32,
}

impl EnablePin {
    fn set(&mut self, on: bool) -> Result {
        // A write that fails may have gone through.
        self.is_active |= on;
        self.line.set(on)?;
        self.is_active = on;
        Ok(())
    }

    fn keep(&mut self, sequence: &Sequence) {
        self.pwm_to_light = sequence.pwm_to_light.min;
        self.dark_to_pwm_off = sequence.dark_to_pwm_off.min;
    }
}

fn sleep(time: Micros) {
    if time > 0 {
        clock::sleep_until(clock::now().saturating_add(time));
    }
}

/// Brightness 0 and `bl_power` come this way too, so they keep the same gaps as a blank.
impl Around for EnablePin {
    fn update(&mut self, is_lit: bool, apply: &dyn Fn() -> Result) -> Result {
        match (self.is_active, is_lit) {
            (false, true) => {
                apply()?;
                sleep(self.pwm_delay.saturating_add(self.pwm_to_light.into()));
                self.set(true)
            }
            (true, false) => {
                let lowered = self.set(false);
                sleep(self.dark_to_pwm_off.into());
                apply().and(lowered)
            }
            _ => apply(),
        }
    }
}

enum Enable {
    None,
    Alone(EnablePin),
    AroundPwm(Hook<EnablePin>),
}

pub(super) struct Light {
    backlight: Option<Backlight>,
    enable: Enable,
}

impl Light {
    /// Writes to no pin. `pwm_delay` is given if the panel's node has the enable pin.
    pub(super) fn claim(
        dev: &Device<Bound>,
        node: Option<&Option<Node>>,
        pwm_delay: Option<Micros>,
    ) -> Result<Self> {
        let failed = |error| supplier_error(dev, PROPERTY, error);
        let backlight = node
            .map(|node| Backlight::get(node.as_ref().ok_or(EINVAL)?))
            .transpose()
            .map_err(|error| supplier_error(dev, "backlight", error))?;
        let line = match pwm_delay {
            Some(_) => Output::get_as_is(dev, c"led-enable").map_err(failed)?,
            None => None,
        };
        let enable = match line {
            None => Enable::None,
            Some(line) => {
                let pin = EnablePin {
                    is_active: line.is_surely_active()
                        && backlight.as_ref().is_none_or(Backlight::is_lit),
                    line,
                    pwm_delay: pwm_delay.unwrap_or(0),
                    pwm_to_light: UNKNOWN.sequence.pwm_to_light.min,
                    dark_to_pwm_off: UNKNOWN.sequence.dark_to_pwm_off.min,
                };
                match backlight.clone() {
                    Some(backlight) => {
                        Enable::AroundPwm(Hook::new(backlight, pin).map_err(failed)?)
                    }
                    None => Enable::Alone(pin),
                }
            }
        };
        Ok(Self { backlight, enable })
    }

    fn with_pin<R>(&mut self, f: impl FnOnce(&mut EnablePin) -> R) -> Option<R> {
        match &mut self.enable {
            Enable::None => None,
            Enable::Alone(pin) => Some(f(pin)),
            Enable::AroundPwm(hook) => Some(hook.with(f)),
        }
    }

    /// Drives the enable pin to the level that it is taken to have.
    pub(super) fn settle(&mut self, dev: &Device<Bound>) -> Result {
        let is_lit = self.backlight.as_ref().is_some_and(Backlight::is_lit);
        let written = self.with_pin(|pin| {
            pin.set(pin.is_active)?;
            // It may have been active unseen, and the PWM is stopped next.
            if is_lit && !pin.is_active {
                sleep(pin.dark_to_pwm_off.into());
            }
            Ok(())
        });
        written
            .unwrap_or(Ok(()))
            .map_err(|error| supplier_error(dev, PROPERTY, error))
    }

    pub(super) fn keep(&mut self, sequence: &Sequence) {
        self.with_pin(|pin| pin.keep(sequence));
    }

    /// Returns `None` if there is nothing to switch.
    pub(super) fn is_lit(&mut self) -> Option<bool> {
        let pin = self.with_pin(|pin| pin.is_active);
        let backlight = self.backlight.as_ref().map(Backlight::is_lit);
        pin.or(backlight)
            .map(|is_lit| is_lit && backlight != Some(false))
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        let result = self
            .backlight
            .as_mut()
            .map_or(Ok(()), |backlight| backlight.set(on));
        // A backlight whose driver has gone calls no hook.
        let is_ours = !on || self.backlight.is_none();
        let pin = self.with_pin(|pin| match is_ours && pin.is_active != on {
            true => pin.set(on),
            false => Ok(()),
        });
        result.and(pin.unwrap_or(Ok(())))
    }
}
