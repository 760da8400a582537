// SPDX-License-Identifier: GPL-2.0

//! Whether a `pwm-backlight` can keep the datasheet.

use crate::{
    datasheet::{
        model::{Electrical, Led},
        timing::Range,
    },
    firmware::{backlight::PwmBacklight, Firmware},
    warnings::Warnings,
};
use kernel::prelude::*;

/// What can be an unknown panel's VLED: the span of the datasheets.
const LIKELY_VLED_MV: Range = Range::new(5_500, 21_000);

/// Warns once about each thing that breaks the datasheet.
pub(super) fn check(
    light: &PwmBacklight,
    electrical: &Electrical,
    firmware: &Firmware,
    warnings: &mut Warnings,
) {
    let descends = light.levels.first() > light.levels.last();
    if descends {
        warnings.add(fmt!(
            "backlight: brightness-levels descend, so the panel's PWM input is high while VDD is \
             off; list them ascending, and {}",
            match light.is_inverted {
                Some(false) => "set PWM_POLARITY_INVERTED in pwms",
                Some(true) => "clear PWM_POLARITY_INVERTED in pwms",
                None => "bypass the board's inverter, as this PWM takes no polarity",
            }
        ));
    }
    if let Some(led) = &electrical.led {
        check_frequency(light, led, warnings);
        if !descends && can_dim_below(light, led.min_duty_percent) {
            warnings.add(fmt!(
                "backlight: it can dim to under {}% duty, which the panel does not take; set \
                 brightness-levels to <0 10 25 50 100> and default-brightness-level to <4>, with \
                 no num-interpolated-steps",
                led.min_duty_percent
            ));
        }
    }

    let sequence = &electrical.sequence;
    for (name, delay_ms, allowed) in [
        (
            "post-pwm-on-delay-ms",
            light.on_delay_ms,
            sequence.pwm_to_light,
        ),
        (
            "pwm-off-delay-ms",
            light.off_delay_ms,
            sequence.dark_to_pwm_off,
        ),
    ] {
        match (firmware.has_led_enable_pin, light.has_enable_pin) {
            (false, true) => check_delay(name, delay_ms, allowed, warnings),
            (true, false) if delay_ms > 0 => warnings.add(fmt!(
                "backlight: {} only lengthens the gap that led-enable-gpios gets; set it to <0>",
                name
            )),
            _ => {}
        }
    }

    // A rail of another voltage feeds something else, such as a converter, and must stay put.
    let vled_mv = electrical.led.map_or(LIKELY_VLED_MV, |led| led.vled_mv);
    let is_vled = |microvolts: u32| vled_mv.contains(microvolts / 1000);
    if light.switched_supply_uv.is_some_and(is_vled)
        && firmware.vled.is_none()
        && sequence.vled_to_pwm > 0
    {
        warnings.add(fmt!(
            "backlight: its power-supply comes on after the PWM, but VLED must lead it; move it \
             to the panel's vled-supply"
        ));
    }
}

fn check_frequency(light: &PwmBacklight, led: &Led, warnings: &mut Warnings) {
    const NS: u32 = 1_000_000_000;
    let inverse = |value: u32| NS.checked_div(value).unwrap_or(u32::MAX);
    let allowed = Range::new(inverse(led.pwm_hz.max), inverse(led.pwm_hz.min));
    if let Some(period) = light.period_ns.filter(|&period| !allowed.contains(period)) {
        // Every model takes 1 kHz.
        warnings.add(fmt!(
            "backlight: the PWM runs at {} Hz, but the panel takes {} Hz; set the period in pwms \
             to 1000000",
            inverse(period),
            led.pwm_hz
        ));
    }
}

fn can_dim_below(light: &PwmBacklight, percent: u32) -> bool {
    let levels = || light.levels.iter().copied().map(u64::from);
    // The table that `pwm-backlight` makes up starts far below 1%.
    let Some(full) = levels().max() else {
        return true;
    };
    // Levels are scaled by the number of steps, so that those in between stay whole.
    let steps = u64::from(light.interpolated_steps.clamp(1, 1 << 16));
    let too_dim = |scaled: u64| scaled > 0 && scaled * 100 < full * steps * u64::from(percent);
    // Brightness 0 is off whatever its level, so only the ends of each later stretch count.
    levels().zip(levels().skip(1)).any(|(from, to)| {
        let (first, last) = (from * (steps - 1) + to, from + to * (steps - 1));
        too_dim(first) || too_dim(to * steps) || (steps > 1 && too_dim(last))
    })
}

fn check_delay(name: &str, delay_ms: u32, allowed_us: Range, warnings: &mut Warnings) {
    if allowed_us.contains(delay_ms.saturating_mul(1000)) {
        return;
    }
    warnings.add(fmt!(
        "backlight: {} is {}, which breaks the panel's sequence; set it to <{}>, or move its \
         enable-gpios to the panel as led-enable-gpios",
        name,
        delay_ms,
        allowed_us.min.div_ceil(1000)
    ));
}
