// SPDX-License-Identifier: GPL-2.0

//! The two voltages that a channel switches between.

use crate::formats::units;
use anyhow::{ensure, Context, Result};

/// A bin spans 0.2% of its voltage.
const DROPPED_BITS: u32 = 14;
/// A channel that stays under this is off, and one that stays over it is on.
const LOWEST_HIGH: f32 = 0.8;
/// What a channel that never rises is expected to rise to.
const USUAL_HIGH: f32 = 3.3;

#[derive(Clone, Copy)]
pub struct Levels {
    pub low: f32,
    pub high: f32,
    /// The standard deviation about the high level.
    pub noise: f32,
    /// Whether the samples ever come near the high level.
    pub is_reached: bool,
}

/// Reads "0:3.3", or "3.3" for a low level of 0.
pub fn parse(text: &str) -> Result<(f32, f32)> {
    let volts = |text: &str| match units::quantity(text.trim())? {
        (value, "") => Some(value as f32),
        (value, unit) => Some(value as f32 * units::volts(unit)?),
    };
    let (low, high) = text.split_once(':').unwrap_or(("0", text));
    let (low, high) = volts(low)
        .zip(volts(high))
        .with_context(|| format!("{text:?} is not two voltages such as 0:3.3"))?;
    ensure!(low < high, "{text:?} must have the low level first");
    Ok((low, high))
}

/// How often each voltage was seen.
pub struct Histogram(Vec<u64>);

/// A voltage and its count.
type Bin = (f64, f64);

fn total(bins: &[Bin]) -> f64 {
    bins.iter().map(|(_, count)| count).sum()
}

/// Returns where the samples are best parted into two groups, by Otsu's method.
fn best_split(bins: &[Bin]) -> usize {
    let (all, sum) = (
        total(bins),
        bins.iter().map(|(volts, count)| volts * count).sum::<f64>(),
    );
    let (mut below, mut sum_below, mut best) = (0.0, 0.0, (0.0, 0));
    for (index, (volts, count)) in bins[..bins.len() - 1].iter().enumerate() {
        (below, sum_below) = (below + count, sum_below + volts * count);
        let distance = sum_below / below - (sum - sum_below) / (all - below);
        let variance = below * (all - below) * distance * distance;
        if variance > best.0 {
            best = (variance, index + 1);
        }
    }
    best.1
}

/// Returns the voltage that a group rests at, and its noise, whatever ramps and spikes it has.
fn plateau(bins: &[Bin], reach: f64) -> (f32, f32) {
    let (mut start, mut count, mut best) = (0, 0.0, (0.0, 0..0));
    for (end, (volts, more)) in bins.iter().enumerate() {
        count += more;
        while volts - bins[start].0 > reach {
            (count, start) = (count - bins[start].1, start + 1);
        }
        if count > best.0 {
            best = (count, start..end + 1);
        }
    }
    let (count, densest) = (best.0, &bins[best.1]);
    let level = densest
        .iter()
        .map(|(volts, count)| volts * count)
        .sum::<f64>()
        / count;
    let near: Vec<Bin> = bins
        .iter()
        .copied()
        .filter(|(volts, _)| (volts - level).abs() < reach)
        .collect();
    let squares: f64 = near
        .iter()
        .map(|(volts, count)| (volts - level).powi(2) * count)
        .sum();
    (
        level as f32,
        (squares / total(&near).max(1.0)).sqrt() as f32,
    )
}

impl Default for Histogram {
    fn default() -> Self {
        Self(vec![0; 1 << (32 - DROPPED_BITS)])
    }
}

impl Histogram {
    pub fn add(&mut self, volts: f32) {
        let rounded = volts.to_bits().saturating_add(1 << (DROPPED_BITS - 1));
        self.0[(rounded >> DROPPED_BITS) as usize] += 1;
    }

    /// Returns the levels that the samples show, or the `given` ones with the samples' noise.
    pub fn levels(&self, given: Option<(f32, f32)>) -> Levels {
        let bin = |(&count, bits): (&u64, u32)| {
            (count > 0).then(|| {
                (
                    f64::from(f32::from_bits(bits << DROPPED_BITS)),
                    count as f64,
                )
            })
        };
        let mut bins: Vec<Bin> = self.0.iter().zip(0..).filter_map(bin).collect();
        bins.sort_by(|a, b| a.0.total_cmp(&b.0));
        if bins.is_empty() {
            bins.push((0.0, 1.0));
        }
        let (lower, upper) = bins.split_at(match given {
            Some((low, high)) => {
                bins.partition_point(|(volts, _)| *volts < f64::from(low + high) / 2.0)
            }
            None => best_split(&bins),
        });
        let reach = upper
            .get(upper.len() / 2)
            .map_or(1.0, |(volts, _)| (volts.abs() / 12.0).max(0.01));
        let of = |group: &[Bin]| {
            if group.is_empty() {
                (0.0, 0.0)
            } else {
                plateau(group, reach)
            }
        };
        let (low, mut high) = (of(lower).0, of(upper));
        let switches = high.0 >= LOWEST_HIGH && low < high.0 / 2.0;
        if !switches && given.is_none() {
            high = of(&bins);
        }
        let is_reached = given.map_or(high.0 >= LOWEST_HIGH, |_| !upper.is_empty());
        let found = (
            if switches { low } else { 0.0 },
            if is_reached { high.0 } else { USUAL_HIGH },
        );
        let (low, level) = given.unwrap_or(found);
        Levels {
            low,
            high: level,
            noise: high.1,
            is_reached,
        }
    }
}
