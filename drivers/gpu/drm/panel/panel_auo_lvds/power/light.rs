// SPDX-License-Identifier: GPL-2.0

//! The light: a backlight, an enable pin of the panel's own, both, or neither.

use super::{
    sequencer::{Gaps, ATTEMPTS},
    supplier::supplier_error,
};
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
    /// `None` after a write to the pin that failed, and so may or may not have gone through.
    is_lit: Option<bool>,
    least_level: u32,
    pin: Option<Output>,
    /// The sleeps between the backlight's change and the pin's, on the way up and down.
    lead: u32,
    trail: u32,
}

impl Gate {
    fn set(&mut self, on: bool) -> Result {
        let mut write = || self.pin.as_mut().map_or(Ok(()), |pin| pin.set(on));
        let result = (1..ATTEMPTS).fold(write(), |result, _| result.or_else(|_| write()));
        self.is_lit = result.is_ok().then_some(on);
        result
    }
}

/// Brightness 0 and `bl_power` come this way too, so they keep the same gaps as a blank.
impl Around for Gate {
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
            clock::sleep(self.lead);
            self.set(true)
        } else {
            let lowered = self.set(false);
            clock::sleep(self.trail);
            apply().and(lowered)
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
    /// A gate that is always open, which gives a shared backlight its least level.
    shared: Option<Hook<Gate>>,
}

fn gaps_of(light: &PwmBacklight, panel_has_pin: bool) -> Gaps {
    // Its sleeps lie between the PWM and an enable pin, whichever of us has that.
    let sleep = |ms: u32| match light.has_enable_pin || panel_has_pin {
        true => clock::least_msleep(ms.min(1000) as u16) as u32,
        false => 0,
    };
    Gaps {
        pwm_to_light: sleep(light.on_delay_ms),
        dark_to_pwm_off: sleep(light.off_delay_ms),
        pwm_latency: match light.has_enable_pin {
            true => 0,
            // It leaves the PWM running at no duty, and a new duty holds from the end of a period.
            false => light.period_ns.unwrap_or(0).div_ceil(1000).min(20_000),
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
        let is_lit = pin.as_ref().is_none_or(Output::is_surely_active)
            && backlight.as_ref().is_none_or(Backlight::is_lit);
        let gate = Gate {
            // Or a change of brightness during the probe would darken the bootloader's picture.
            is_open: is_lit,
            is_lit: Some(is_lit),
            pin,
            ..Gate::default()
        };
        let path = match backlight {
            Some(backlight) if !firmware.shares_backlight => {
                Path::Hooked(Hook::new(backlight, gate).map_err(failed)?)
            }
            backlight => Path::Direct(gate, backlight),
        };
        let gaps = firmware
            .pwm
            .as_ref()
            .map_or(Gaps::default(), |pwm| gaps_of(pwm, has_pin));
        Ok(Self {
            path,
            has_pin,
            gaps,
            shared: None,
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
            let lead = lead.saturating_sub(gaps.pwm_to_light);
            let trail = (sequence.dark_to_pwm_off.min).saturating_sub(gaps.dark_to_pwm_off);
            self.with_gate(|gate| (gate.lead, gate.trail) = (lead, trail));
            gaps.pwm_to_light = gaps.pwm_to_light.saturating_add(lead);
            let trail = trail.saturating_add(gaps.pwm_latency);
            gaps.dark_to_pwm_off = gaps.dark_to_pwm_off.saturating_add(trail);
        }
        Some(gaps)
    }

    /// Raises any lower brightness but 0 to `level`, from the backlight's next change on.
    pub(super) fn set_least_level(&mut self, level: u32) {
        self.with_gate(|gate| gate.least_level = level);
        if let Path::Direct(_, Some(backlight)) = &self.path {
            let gate = Gate {
                is_open: true,
                least_level: level,
                ..Gate::default()
            };
            self.shared = None;
            // If the other panel is ours too, its gate may be there already, and serves both.
            if level > 0 {
                self.shared = Hook::new(backlight.clone(), gate).ok();
            }
        }
    }

    /// With nothing to switch that is so at first, and VLED decides.
    pub(super) fn is_lit(&mut self) -> bool {
        self.with_gate(|gate| gate.is_lit == Some(true))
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
