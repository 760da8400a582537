// SPDX-License-Identifier: GPL-2.0

//! The light: a backlight, an enable pin of the panel's own, both, or neither.

use super::{sequencer::Gaps, supplier::supplier_error};
use crate::{
    abstractions::{
        backlight::Backlight,
        backlight_hook::{Around, Hook},
        clock,
        gpio::Output,
    },
    datasheet::{model::Sequence, models::UNKNOWN},
    firmware::{backlight::PwmBacklight, Firmware, Suppliers},
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

const PROPERTY: &str = "led-enable-gpios";

/// What every change of the backlight has to pass, whoever makes it.
#[derive(Default)]
pub(super) struct Gate {
    /// The backlight's own flag will not do: any framebuffer or other panel can clear that.
    is_open: bool,
    is_lit: bool,
    pin: Option<Output>,
    /// The sleeps between the backlight's change and the pin's, on the way up and down.
    lead: u32,
    trail: u32,
}

impl Gate {
    fn set(&mut self, on: bool) -> Result {
        // A write that fails may have gone through.
        self.is_lit |= on;
        self.pin.as_mut().map_or(Ok(()), |pin| pin.set(on))?;
        self.is_lit = on;
        Ok(())
    }
}

/// Brightness 0 and `bl_power` come this way too, so they keep the same gaps as a blank.
impl Around for Gate {
    fn allows_light(&self) -> bool {
        self.is_open
    }

    fn update(&mut self, wants_light: bool, apply: &dyn Fn() -> Result) -> Result {
        match (self.is_lit, wants_light) {
            (false, true) => {
                apply()?;
                clock::sleep(self.lead);
                self.set(true)
            }
            (true, false) => {
                let lowered = self.set(false);
                clock::sleep(self.trail);
                apply().and(lowered)
            }
            _ => apply(),
        }
    }
}

pub(super) enum Light {
    Alone(Gate),
    /// With the time that the backlight's driver takes by itself.
    Behind(Hook<Gate>, Gaps),
}

fn gaps_of(light: &PwmBacklight) -> Gaps {
    let sleep = |ms: u32| clock::least_msleep(ms.min(1000) as u16) as u32;
    match light.has_enable_pin {
        true => Gaps {
            pwm_to_light: sleep(light.on_delay_ms),
            dark_to_pwm_off: sleep(light.off_delay_ms),
            pwm_latency: 0,
        },
        // It leaves the PWM running at no duty, and a new duty holds from the end of a period.
        false => Gaps {
            pwm_latency: light.period_ns.unwrap_or(0).div_ceil(1000).min(20_000),
            ..Gaps::default()
        },
    }
}

impl Light {
    /// Writes to no pin.
    pub(super) fn claim(
        dev: &Device<Bound>,
        firmware: &Firmware,
        suppliers: &Suppliers,
    ) -> Result<Self> {
        let hooked = |node: &Option<_>| {
            let backlight = Backlight::get(node.as_ref().ok_or(EINVAL)?)?;
            let gate = Gate {
                is_lit: backlight.is_lit(),
                ..Gate::default()
            };
            let hook = Hook::new(backlight, gate)?;
            let gaps = firmware.pwm.as_ref().map_or(Gaps::default(), gaps_of);
            Ok(Self::Behind(hook, gaps))
        };
        let mut light = match suppliers.backlight.as_ref().map(hooked) {
            Some(Ok(light)) => light,
            // Another of our panels has it, and the configuration warns of that.
            None | Some(Err(EBUSY)) => Self::Alone(Gate::default()),
            Some(Err(error)) => return Err(supplier_error(dev, "backlight", error)),
        };
        if firmware.has_led_enable_pin {
            let pin = Output::get_as_is(dev, c"led-enable")
                .map_err(|error| supplier_error(dev, PROPERTY, error))?;
            let is_alone = matches!(light, Self::Alone(_));
            let is_active = pin.as_ref().is_some_and(Output::is_surely_active);
            light.with_gate(|gate| {
                gate.is_lit = is_active && (gate.is_lit || is_alone);
                gate.pin = pin;
            });
        }
        Ok(light)
    }

    fn with_gate<R>(&mut self, f: impl FnOnce(&mut Gate) -> R) -> R {
        match self {
            Self::Alone(gate) => f(gate),
            Self::Behind(hook, _) => hook.with(f),
        }
    }

    /// Drives the enable pin to the level that it is taken to have.
    pub(super) fn settle(&mut self, dev: &Device<Bound>) -> Result {
        let has_pwm = matches!(self, Self::Behind(hook, _) if hook.backlight().is_lit());
        let written = self.with_gate(|gate| {
            gate.set(gate.is_lit)?;
            // It may have been active unseen, and the PWM is stopped next.
            if has_pwm && !gate.is_lit {
                clock::sleep(UNKNOWN.sequence.dark_to_pwm_off.min);
            }
            Ok(())
        });
        written.map_err(|error| supplier_error(dev, PROPERTY, error))
    }

    /// Makes the sequence's gaps from now on, if the pin is ours, and returns what
    /// [`Self::set`] then takes in all; or `None` if there is nothing to switch.
    pub(super) fn keep(&mut self, sequence: &Sequence) -> Option<Gaps> {
        let (hook, mut gaps) = match self {
            Self::Alone(gate) => return gate.pin.as_ref().map(|_| Gaps::default()),
            Self::Behind(hook, gaps) => (hook, *gaps),
        };
        hook.with(|gate| {
            if gate.pin.is_some() {
                gate.lead = sequence.pwm_to_light.min.saturating_add(gaps.pwm_latency);
                gate.trail = sequence.dark_to_pwm_off.min;
                gaps.pwm_to_light = gaps.pwm_to_light.saturating_add(gate.lead);
                let trail = gate.trail.saturating_add(gaps.pwm_latency);
                gaps.dark_to_pwm_off = gaps.dark_to_pwm_off.saturating_add(trail);
            }
        });
        Some(gaps)
    }

    /// Returns `None` if there is nothing to switch.
    pub(super) fn is_lit(&mut self) -> Option<bool> {
        match self {
            Self::Alone(Gate { pin: None, .. }) => None,
            _ => Some(self.with_gate(|gate| gate.is_lit)),
        }
    }

    /// Lowers our own pin and lets nothing light the backlight, but leaves that as it is.
    pub(super) fn close(&mut self) -> Result {
        self.with_gate(|gate| {
            gate.is_open = false;
            match gate.is_lit {
                true => gate.set(false),
                false => Ok(()),
            }
        })
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        match self {
            Self::Alone(gate) if on => gate.set(true),
            Self::Alone(_) => self.close(),
            Self::Behind(hook, _) => {
                hook.with(|gate| gate.is_open = on);
                let result = hook.backlight().set(on);
                // A backlight whose driver has gone calls no hook.
                result.and(if on { Ok(()) } else { self.close() })
            }
        }
    }
}
