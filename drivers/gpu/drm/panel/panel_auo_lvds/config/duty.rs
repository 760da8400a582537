// SPDX-License-Identifier: GPL-2.0

//! Which levels of a `pwm-backlight` give the panel its least duty.

use crate::firmware::backlight::PwmBacklight;

/// A duty as a fraction, since 32-bit kernels cannot divide 64-bit numbers.
struct Duty {
    high: u32,
    period: u32,
}

/// Returns the duty of a level in the table that `pwm-backlight` makes up, whose 4096 levels at
/// most are even in CIE 1931's lightness. Its formula differs below 1%, where no least duty lies.
fn by_lightness(level: u32, highest: u32) -> Option<Duty> {
    const ONE: u32 = 1 << 13;
    let count = highest.checked_add(1).filter(|&count| count <= 4096)?;
    // One less, for what `pwm-backlight` can lose by rounding.
    let cube_root = (100 * level + 16 * count) * ONE / (116 * count) - 1;
    Some(Duty {
        // The cube has 39 bits.
        high: (u64::from(cube_root).pow(3) >> 8) as u32,
        period: 1 << 31,
    })
}

/// Returns the duty at the panel for a level of `brightness-levels`, whose greatest is `scale`.
fn by_table(light: &PwmBacklight, scale: u32, level: u32) -> Option<Duty> {
    let steps = light.interpolated_steps.max(1);
    let entry = |index: u32| light.levels.get(index as usize).copied();
    let (from, to) = (entry(level / steps)?, entry(level.div_ceil(steps))?);
    let (span, step) = (from.abs_diff(to), level % steps);
    let change = span / steps * step + (span % steps).saturating_mul(step) / steps;
    let value = if from < to {
        from + change
    } else {
        from - change
    };
    Some(Duty {
        high: if light.descends() {
            scale - value
        } else {
            value
        },
        period: scale,
    })
}

/// Returns the level from which all up to `highest` give at least `percent`, or 0 if none does.
pub(crate) fn least_level(light: &PwmBacklight, highest: u32, percent: u32) -> u32 {
    let scale = light.levels.iter().copied().max();
    // The PWM core takes whole nanoseconds, and `pwm-backlight` rounds down to them.
    // Without a period, take one in which every percentage is a whole number of those.
    let period_ns = light.period_ns.unwrap_or(100);
    let least_ns = period_ns / 100 * percent + (period_ns % 100 * percent).div_ceil(100);
    let times = |a: u32, b: u32| u64::from(a) * u64::from(b);
    let is_enough = |&level: &u32| {
        let duty = match scale {
            Some(scale) => by_table(light, scale, level),
            None => by_lightness(level, highest),
        };
        duty.is_some_and(|duty| {
            duty.high > 0 && times(duty.high, period_ns) >= times(duty.period, least_ns)
        })
    };
    (1..=highest)
        .rev()
        .take_while(is_enough)
        .last()
        .unwrap_or(0)
}
