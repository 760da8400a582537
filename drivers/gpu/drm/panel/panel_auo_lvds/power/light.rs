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

/// What a change of the backlight has to pass.
#[derive(Default)]
struct Gate {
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

enum Path {
    /// Everyone's changes pass the gate.
    Hooked(Hook<Gate>),
    /// Only ours do: there is no backlight, or another panel must be able to light it too.
    Direct(Gate, Option<Backlight>),
}

pub(super) struct Light {
    path: Path,
    has_pin: bool,
    /// What the backlight's driver takes by itself.
    gaps: Gaps,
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
        let failed = |error| supplier_error(dev, "backlight", error);
        let get = |node: &Option<_>| Backlight::get(node.as_ref().ok_or(EINVAL)?);
        let backlight = (suppliers.backlight.as_ref().map(get).transpose()).map_err(failed)?;
        let has_pin = firmware.has_led_enable_pin;
        let pin = match has_pin {
            true => Output::get_as_is(dev, c"led-enable")
                .map_err(|error| supplier_error(dev, PROPERTY, error))?,
            false => None,
        };
        let gate = Gate {
            is_lit: pin.as_ref().is_none_or(Output::is_surely_active)
                && backlight.as_ref().is_none_or(Backlight::is_lit),
            pin,
            ..Gate::default()
        };
        let path = match backlight {
            Some(backlight) if !firmware.shares_backlight => {
                Path::Hooked(Hook::new(backlight, gate).map_err(failed)?)
            }
            backlight => Path::Direct(gate, backlight),
        };
        let gaps = firmware.pwm.as_ref().map_or(Gaps::default(), gaps_of);
        Ok(Self {
            path,
            has_pin,
            gaps,
        })
    }

    pub(super) fn has_switch(&self) -> bool {
        self.has_pin || self.backlight().is_some()
    }

    pub(super) fn backlight(&self) -> Option<&Backlight> {
        match &self.path {
            Path::Hooked(hook) => Some(hook.backlight()),
            Path::Direct(_, backlight) => backlight.as_ref(),
        }
    }

    fn with_gate<R>(&mut self, f: impl FnOnce(&mut Gate) -> R) -> R {
        match &mut self.path {
            Path::Hooked(hook) => hook.with(f),
            Path::Direct(gate, _) => f(gate),
        }
    }

    /// Drives the enable pin to the level that it is taken to have.
    pub(super) fn settle(&mut self, dev: &Device<Bound>) -> Result {
        let is_lit = self.is_lit();
        self.set_pin(is_lit)
            .map_err(|error| supplier_error(dev, PROPERTY, error))?;
        // It may have been active unseen, and the PWM is stopped next.
        if !is_lit && self.backlight().is_some_and(Backlight::is_lit) {
            clock::sleep(UNKNOWN.sequence.dark_to_pwm_off.min);
        }
        Ok(())
    }

    /// Makes the sequence's gaps from now on, if the pin is ours, and returns what
    /// [`Self::set`] then takes in all; or `None` if there is nothing to switch.
    pub(super) fn keep(&mut self, sequence: &Sequence) -> Option<Gaps> {
        let mut gaps = self.gaps;
        if self.backlight().is_none() {
            return self.has_pin.then_some(gaps);
        }
        if self.has_pin {
            let lead = sequence.pwm_to_light.min.saturating_add(gaps.pwm_latency);
            let trail = sequence.dark_to_pwm_off.min;
            self.with_gate(|gate| (gate.lead, gate.trail) = (lead, trail));
            gaps.pwm_to_light = gaps.pwm_to_light.saturating_add(lead);
            let trail = trail.saturating_add(gaps.pwm_latency);
            gaps.dark_to_pwm_off = gaps.dark_to_pwm_off.saturating_add(trail);
        }
        Some(gaps)
    }

    /// With nothing to switch that is so at first, and VLED decides.
    pub(super) fn is_lit(&mut self) -> bool {
        self.with_gate(|gate| gate.is_lit)
    }

    /// Drives our own pin, and leaves the backlight as it is.
    pub(super) fn set_pin(&mut self, on: bool) -> Result {
        self.with_gate(|gate| gate.set(on))
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        match &mut self.path {
            Path::Direct(gate, backlight) => gate.update(on, &|| {
                backlight.as_ref().map_or(Ok(()), |light| light.set(on))
            }),
            Path::Hooked(hook) => {
                hook.with(|gate| gate.is_open = on);
                let result = hook.backlight().set(on);
                // A backlight whose driver has gone calls no hook.
                result.and(if on { Ok(()) } else { self.set_pin(false) })
            }
        }
    }
}
