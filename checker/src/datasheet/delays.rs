// SPDX-License-Identifier: GPL-2.0

//! The times that a board's device tree adds to a sequence.

use super::sequence::{least, Limits, DARK, LIGHT, LVDS_OFF, LVDS_ON, UNKNOWN, VDD_OFF, VDD_ON};
use crate::pin::{Edge, MS};
use anyhow::{ensure, Context, Result};

/// The properties of a panel's node that lengthen an interval.
pub const BOARD_DELAYS: [(&str, Edge, Edge); 4] = [
    ("prepare-delay-ms", VDD_ON, LVDS_ON),
    ("enable-delay-ms", LVDS_ON, LIGHT),
    ("disable-delay-ms", DARK, LVDS_OFF),
    ("unprepare-delay-ms", VDD_OFF, VDD_ON),
];

/// The binding's limit for each of those.
pub const LONGEST_DELAY_MS: u32 = 5000;

/// What the binding leaves a display for starting its signal, out of the longest time after VDD.
const DISPLAYS_SHARE: i64 = 10 * MS;

/// The values of [`BOARD_DELAYS`], or 0.
pub type Delays = [u32; 4];

/// Reads a list such as "prepare=40,enable-delay-ms=500".
pub fn parse_delays(text: &str) -> Result<Delays> {
    let mut delays = Delays::default();
    for entry in text
        .split([',', ';'])
        .filter(|entry| !entry.trim().is_empty())
    {
        let (name, value) = entry.split_once('=').unwrap_or((entry, ""));
        let is_it = |(property, ..): &(&str, Edge, Edge)| {
            [*property, property.trim_end_matches("-delay-ms")].contains(&name.trim())
        };
        let index = BOARD_DELAYS.iter().position(is_it);
        let index = index
            .with_context(|| format!("{name:?} is not prepare, enable, disable or unprepare"))?;
        let ms = value.trim_matches([' ', '<', '>']).parse().ok();
        delays[index] =
            ms.with_context(|| format!("{entry:?} is not of the form prepare=40, in whole ms"))?;
        ensure!(
            delays[index] <= LONGEST_DELAY_MS,
            "{entry:?} is over {LONGEST_DELAY_MS} ms"
        );
    }
    Ok(delays)
}

impl Limits {
    /// Raises the least times to the board's. A datasheet's upper limit stands; ours for an unknown
    /// panel gives way.
    pub fn with_delays(mut self, delays: Delays) -> Self {
        let is_guess = self.name == UNKNOWN.name;
        for ((_, from, to), ms) in BOARD_DELAYS.into_iter().zip(delays) {
            let (mut wanted, rows) = (i64::from(ms) * MS, self.rows.to_mut());
            let Some(row) = rows.iter_mut().find(|row| (row.from, row.to) == (from, to)) else {
                rows.extend((ms > 0).then_some(least(from, to, wanted, "board")));
                continue;
            };
            match row.max.map(|max| max - DISPLAYS_SHARE) {
                Some(room) if wanted > room && is_guess => row.max = None,
                Some(room) => wanted = wanted.min(room),
                None => {}
            }
            if wanted > row.min {
                (row.min, row.symbol) = (wanted, "board");
            }
        }
        self
    }
}
