// SPDX-License-Identifier: GPL-2.0

//! The panel's five pins, their edges, and the unit of time.

use std::fmt;

/// Times are in nanoseconds.
pub const MS: i64 = 1_000_000;

pub fn in_ms(time: i64) -> f64 {
    time as f64 / MS as f64
}

/// In the order of their GPIO lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pin {
    Vdd,
    Lvds,
    Vled,
    Pwm,
    BlEn,
}

impl Pin {
    pub const ALL: [Self; 5] = [Self::Vdd, Self::Lvds, Self::Vled, Self::Pwm, Self::BlEn];

    pub fn name(self) -> &'static str {
        ["vdd", "lvds", "vled", "pwm", "bl_en"][self as usize]
    }

    pub const fn rise(self) -> Edge {
        Edge {
            pin: self,
            level: true,
        }
    }

    pub const fn fall(self) -> Edge {
        Edge {
            pin: self,
            level: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub pin: Pin,
    pub level: bool,
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            self.pin.name(),
            if self.level { '+' } else { '-' }
        )
    }
}
