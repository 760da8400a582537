// SPDX-License-Identifier: GPL-2.0

//! Numbers, times and sample rates, as exports spell them.

use anyhow::{Context, Result};

/// Reads a number with a decimal point or comma.
pub fn number(text: &str) -> Option<f64> {
    let respelt = || text.replace(',', ".").replace('\u{2212}', "-").parse().ok();
    text.parse()
        .ok()
        .or_else(respelt)
        .filter(|value: &f64| value.is_finite())
}

/// Splits "1.5 ms" into its number and its unit.
pub fn quantity(text: &str) -> Option<(f64, &str)> {
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    Some((number(digits)?, text[digits.len()..].trim()))
}

/// Returns how many nanoseconds a unit is.
pub fn nanoseconds(unit: &str) -> Option<f64> {
    // The last is a micro sign from a file in a legacy code page.
    let unit = unit.to_lowercase().replace(['µ', 'μ', '\u{fffd}'], "u");
    let spellings = ["seconds", "second", "secs", "sec", "s"];
    match spellings
        .iter()
        .find_map(|second| unit.strip_suffix(second))?
    {
        "" => Some(1e9),
        "m" | "milli" => Some(1e6),
        "u" | "micro" => Some(1e3),
        "n" | "nano" => Some(1.0),
        "p" | "pico" => Some(1e-3),
        "f" | "femto" => Some(1e-6),
        _ => None,
    }
}

/// Returns how many volts a unit is.
pub fn volts(unit: &str) -> Option<f32> {
    match unit.to_lowercase().trim_end_matches(" dc") {
        "v" | "volt" | "volts" => Some(1.0),
        "mv" | "millivolt" | "millivolts" => Some(1e-3),
        _ => None,
    }
}

/// Reads a time such as "2us", or 0, as nanoseconds.
pub fn span(text: &str) -> Result<i64> {
    let scaled = |(value, unit): (f64, &str)| match value == 0.0 {
        true => Some(0.0),
        false => Some(value * nanoseconds(unit)?),
    };
    let span = quantity(text.trim())
        .and_then(scaled)
        .filter(|span| *span >= 0.0);
    whole(span.with_context(|| format!("{text:?} is not a time such as 2us"))?)
}

/// Reads a rate such as "24 MHz", "500k" or "1 MS/s", or a count such as "2.6 M Samples".
pub fn hertz(text: &str) -> Result<f64> {
    let scaled = |(value, unit): (f64, &str)| {
        let unit = unit.to_lowercase();
        match ["hz", "sa/s", "s/s", "samples"]
            .iter()
            .fold(&unit[..], |rest, end| rest.trim_end_matches(end))
            .trim()
        {
            "" => Some(value),
            "k" => Some(value * 1e3),
            "m" => Some(value * 1e6),
            "g" => Some(value * 1e9),
            _ => None,
        }
    };
    let rate = quantity(text.trim()).and_then(scaled);
    rate.filter(|&rate| rate >= 1.0)
        .with_context(|| format!("{text:?} is not a sample rate such as 1MHz"))
}

/// Rounds a time, which must be small enough to calculate with.
pub fn whole(nanoseconds: f64) -> Result<i64> {
    (nanoseconds.abs() < 4e17)
        .then_some(nanoseconds.round() as i64)
        .context("the time is too large; check its unit")
}
