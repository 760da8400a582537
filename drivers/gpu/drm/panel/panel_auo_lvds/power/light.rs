// SPDX-License-Identifier: GPL-2.0

//! The light: a backlight, an enable pin of the panel's own, both, or neither.

use super::{board::BacklightDelays, light_gate::LightGate, supplier::supplier_error};
use crate::{
    abstractions::{
        backlight::Backlight,
        backlight_hook::{Around, Hook},
        clock,
        gpio::Output,
    },
    datasheet::{models::UNKNOWN, sequence::Sequence},
    firmware::{backlight::PwmBacklight, Firmware, Suppliers},
    time::{self, ms, us, Span},
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

const PROPERTY: &str = "led-enable-gpios";

/// Bounds on what is believed of a `pwm-backlight`'s node, which may hold any number.
const LONGEST_DELAY: Span = ms(1000);
const LONGEST_PERIOD: Span = ms(20);

/// Whose changes of the backlight pass the gate.
enum Gating {
    /// Everyone's, through a hook on the backlight.
    Hooked(Hook<LightGate>),
    /// Only ours: there is no backlight, or another panel must be able to light it too.
    Direct(LightGate, Option<Backlight>),
}

pub(super) struct Light {
    gating: Gating,
    /// What the backlight's driver takes by itself.
    backlights_own_delays: BacklightDelays,
    /// Keeps a backlight that another panel shares from going below the least level.
    least_level_hook: Option<Hook<LightGate>>,
}

fn delays_of(pwm: &PwmBacklight, panel_has_pin: bool) -> BacklightDelays {
    // Its sleeps lie between the PWM and an enable pin, whichever of us has that.
    let sleep = |delay: Span| match pwm.has_enable_pin || panel_has_pin {
        true => us(clock::least_msleep(delay.min(LONGEST_DELAY).as_millis() as u16) as u32),
        false => Span::ZERO,
    };
    let period = us(pwm.period_ns.unwrap_or(0).div_ceil(1000));
    BacklightDelays {
        pwm_to_light: sleep(pwm.on_delay),
        dark_to_pwm_off: sleep(pwm.off_delay),
        pwm_latency: match pwm.has_enable_pin {
            true => Span::ZERO,
            // It leaves the PWM running at no duty, and a new duty holds from the end of a period.
            false => period.min(LONGEST_PERIOD),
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
        let backlight = match &suppliers.backlight {
            Some(Some(node)) => Some(Backlight::get(node).map_err(failed)?),
            Some(None) => return Err(failed(EINVAL)),
            None => None,
        };
        let pin = match firmware.has_led_enable_pin {
            true => Output::get_as_is(dev, c"led-enable")
                .map_err(|error| supplier_error(dev, PROPERTY, error))?,
            false => None,
        };
        let backlights_own_delays = match &firmware.pwm {
            Some(pwm) => delays_of(pwm, pin.is_some()),
            None => BacklightDelays::default(),
        };

        let is_lit = pin.as_ref().is_none_or(Output::is_surely_active)
            && backlight.as_ref().is_none_or(Backlight::is_lit);
        let gate = LightGate::new(dev, pin, is_lit);
        let gating = match backlight {
            Some(backlight) if !firmware.shares_backlight => {
                Gating::Hooked(Hook::new(backlight, gate).map_err(failed)?)
            }
            backlight => Gating::Direct(gate, backlight),
        };
        Ok(Self {
            gating,
            backlights_own_delays,
            least_level_hook: None,
        })
    }

    pub(super) fn backlight(&self) -> Option<&Backlight> {
        match &self.gating {
            Gating::Hooked(hook) => Some(hook.backlight()),
            Gating::Direct(_, backlight) => backlight.as_ref(),
        }
    }

    fn with_gate<R>(&mut self, f: impl FnOnce(&mut LightGate) -> R) -> R {
        match &mut self.gating {
            Gating::Hooked(hook) => hook.with(f),
            Gating::Direct(gate, _) => f(gate),
        }
    }

    /// Returns whether there is a backlight or an enable pin.
    pub(super) fn has_switch(&mut self) -> bool {
        self.backlight().is_some() || self.with_gate(|gate| gate.pin.is_some())
    }

    /// Returns whether the backlight and the enable pin are on, as far as the board has them. On a
    /// board with neither this says nothing, and the caller has to look at VLED.
    pub(super) fn is_lit(&mut self) -> bool {
        self.with_gate(|gate| gate.is_lit == Some(true))
    }

    /// Makes the enable pin an output, at the level that [`Self::claim`] took it to have.
    pub(super) fn start_driving_pin(&mut self, dev: &Device<Bound>) -> Result {
        let is_lit = self.is_lit();
        self.set_pin(is_lit)
            .map_err(|error| supplier_error(dev, PROPERTY, error))?;
        // A pin that reads low may have been active all the same, and the PWM is stopped next.
        if !is_lit && self.backlight().is_some_and(Backlight::is_lit) {
            time::sleep(UNKNOWN.sequence.dark_to_pwm_off.min);
        }
        Ok(())
    }

    /// Has the gate wait for whatever the backlight's own delays leave of the times between the PWM
    /// and our enable pin. Returns what [`Self::set`] then takes in all, if there is a switch.
    pub(super) fn set_sequence(&mut self, sequence: &Sequence) -> Option<BacklightDelays> {
        if !self.has_switch() {
            return None;
        }
        let own = self.backlights_own_delays;
        let has_backlight = self.backlight().is_some();
        Some(self.with_gate(|gate| {
            if !has_backlight || gate.pin.is_none() {
                return own;
            }
            gate.before_rise = sequence.pwm_to_light.min + own.pwm_latency - own.pwm_to_light;
            gate.after_fall = sequence.dark_to_pwm_off.min - own.dark_to_pwm_off;
            BacklightDelays {
                pwm_to_light: own.pwm_to_light + gate.before_rise,
                dark_to_pwm_off: gate.after_fall + own.dark_to_pwm_off + own.pwm_latency,
                ..own
            }
        }))
    }

    /// Raises any lower brightness but 0 to `level`, from the backlight's next change on.
    pub(super) fn set_least_level(&mut self, level: u32) {
        self.with_gate(|gate| gate.least_level = level);
        if let Gating::Direct(gate, Some(backlight)) = &self.gating {
            self.least_level_hook = None;
            // If the other panel is ours too, its hook may be there already, and serves both.
            if level > 0 {
                self.least_level_hook = Hook::new(backlight.clone(), gate.for_least_level()).ok();
            }
        }
    }

    /// Drives our own pin, and leaves the backlight as it is.
    pub(super) fn set_pin(&mut self, on: bool) -> Result {
        self.with_gate(|gate| gate.set_pin(on))
    }

    pub(super) fn set(&mut self, on: bool) -> Result {
        match &mut self.gating {
            Gating::Direct(gate, backlight) => gate.update(on, &|| {
                backlight
                    .as_ref()
                    .map_or(Ok(()), |backlight| backlight.set(on))
            }),
            Gating::Hooked(hook) => {
                hook.with(|gate| gate.is_open = on);
                let result = hook.backlight().set(on);
                if on {
                    return result;
                }
                // A backlight whose driver has gone calls no hook.
                result.and(self.set_pin(false))
            }
        }
    }
}
