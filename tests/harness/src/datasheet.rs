// SPDX-License-Identifier: GPL-2.0

//! The datasheets' figures, as the checker sees them. Nothing here comes from the driver.

use crate::waveform::{Edge, Pin, MS};
use anyhow::{ensure, Context, Result};
use std::borrow::Cow;

pub const DEFAULT_COMPATIBLE: &str = "auo,b101xtn01";
pub const GENERIC_COMPATIBLE: &str = "lvds-edid-panel";

/// A limit on the time from one edge to another, in nanoseconds.
#[derive(Clone, Copy, PartialEq)]
pub struct Limit {
    pub from: Edge,
    pub to: Edge,
    pub min: i64,
    pub max: Option<i64>,
    /// The datasheet's names for the interval.
    pub symbol: &'static str,
    /// Whether it includes the slowest ramp of the rail whose switch it starts at.
    pub has_ramp: bool,
}

/// The slowest that any of the datasheets lets a rail rise or fall.
const RAMP: i64 = 10 * MS;

/// What every LED backlight needs.
pub const LEAST_DUTY_PERCENT: f64 = 5.0;

impl Limit {
    const fn with_ramp(self) -> Self {
        Self {
            has_ramp: true,
            ..self
        }
    }

    /// Returns the limit as it counts from the rail itself, whose ramp has passed by then.
    pub fn at_the_rail(&self) -> Self {
        match self.has_ramp {
            true => Self {
                min: self.min - RAMP,
                symbol: self.symbol.rsplit('+').next().unwrap_or_default(),
                has_ramp: false,
                ..*self
            },
            false => *self,
        }
    }
}

const fn least(from: Edge, to: Edge, min: i64, symbol: &'static str) -> Limit {
    Limit {
        from,
        to,
        min,
        max: None,
        symbol,
        has_ramp: false,
    }
}

const fn window(from: Edge, to: Edge, min: i64, max: i64, symbol: &'static str) -> Limit {
    Limit {
        from,
        to,
        min,
        max: Some(max),
        symbol,
        has_ramp: false,
    }
}

pub const VDD_ON: Edge = Pin::Vdd.rise();
pub const VDD_OFF: Edge = Pin::Vdd.fall();
pub const LVDS_ON: Edge = Pin::Lvds.rise();
pub const LVDS_OFF: Edge = Pin::Lvds.fall();
pub const VLED_ON: Edge = Pin::Vled.rise();
pub const VLED_OFF: Edge = Pin::Vled.fall();
pub const PWM_ON: Edge = Pin::Pwm.rise();
pub const PWM_OFF: Edge = Pin::Pwm.fall();
pub const LIGHT: Edge = Pin::BlEn.rise();
pub const DARK: Edge = Pin::BlEn.fall();

const B101: &[Limit] = &[
    window(VDD_ON, LVDS_ON, 10 * MS, 50 * MS, "T1+T2").with_ramp(),
    least(LVDS_ON, LIGHT, 200 * MS, "T3"),
    least(VLED_ON, PWM_ON, 20 * MS, "T12+T8").with_ramp(),
    window(PWM_ON, LIGHT, 0, 180 * MS, "T9"),
    window(DARK, PWM_OFF, 0, 180 * MS, "T10"),
    least(PWM_OFF, VLED_OFF, 10 * MS, "T11"),
    least(DARK, LVDS_OFF, 200 * MS, "T4"),
    window(LVDS_OFF, VDD_OFF, 0, 50 * MS, "T5"),
    least(VDD_OFF, VDD_ON, 510 * MS, "T6+T7").with_ramp(),
];

const B116: &[Limit] = &[
    window(VDD_ON, LVDS_ON, 10 * MS, 50 * MS, "T1+T2").with_ramp(),
    least(LVDS_ON, LIGHT, 200 * MS, "T3"),
    least(VLED_ON, PWM_ON, 20 * MS, "T12+T8").with_ramp(),
    window(PWM_ON, LIGHT, 10 * MS, 180 * MS, "T9"),
    window(DARK, PWM_OFF, 10 * MS, 180 * MS, "T10"),
    least(PWM_OFF, VLED_OFF, 10 * MS, "T11"),
    least(DARK, LVDS_OFF, 200 * MS, "T4"),
    window(LVDS_OFF, VDD_OFF, 0, 50 * MS, "T5"),
    least(VDD_OFF, VDD_ON, 510 * MS, "T6+T7").with_ramp(),
];

const B133: &[Limit] = &[
    window(VDD_ON, LVDS_ON, 15 * MS, 50 * MS, "T1+T2").with_ramp(),
    least(LVDS_ON, LIGHT, 200 * MS, "T5"),
    least(VLED_ON, PWM_ON, 10 * MS, "T8"),
    least(PWM_ON, LIGHT, 10 * MS, "T9"),
    least(DARK, PWM_OFF, 0, "T10"),
    least(PWM_OFF, VLED_OFF, 10 * MS, "T11"),
    least(DARK, LVDS_OFF, 200 * MS, "T6"),
    window(LVDS_OFF, VDD_OFF, MS / 2, 50 * MS, "T3"),
    least(VDD_OFF, VDD_ON, 410 * MS, "T7+T4").with_ramp(),
];

const B140: &[Limit] = &[
    window(VDD_ON, LVDS_ON, 10 * MS, 50 * MS, "T1+T2").with_ramp(),
    least(LVDS_ON, VLED_ON, 200 * MS, "T3"),
    least(VLED_ON, PWM_ON, 20 * MS, "T4+T5").with_ramp(),
    least(PWM_ON, LIGHT, 10 * MS, "T6"),
    least(DARK, PWM_OFF, 0, "T7"),
    least(PWM_OFF, VLED_OFF, 10 * MS, "T8"),
    least(VLED_OFF, LVDS_OFF, 210 * MS, "T9+T10").with_ramp(),
    window(LVDS_OFF, VDD_OFF, 0, 50 * MS, "T11"),
    least(VDD_OFF, VDD_ON, 410 * MS, "T12+T13").with_ramp(),
];

const B141: &[Limit] = &[
    window(VDD_ON, LVDS_ON, 10 * MS, 50 * MS, "T1+T2").with_ramp(),
    least(LVDS_ON, LIGHT, 200 * MS, "T5"),
    least(DARK, LVDS_OFF, 200 * MS, "T6"),
    window(LVDS_OFF, VDD_OFF, 0, 50 * MS, "T3"),
    least(VDD_OFF, VDD_ON, 410 * MS, "T7+T4").with_ramp(),
];

/// The strictest of the six for each pair of edges, or the longest that others wait for a laptop.
const STRICTEST: &[Limit] = &[
    window(VDD_ON, LVDS_ON, 15 * MS, 50 * MS, "").with_ramp(),
    least(LVDS_ON, VLED_ON, 200 * MS, ""),
    least(LVDS_ON, LIGHT, 300 * MS, ""),
    least(VLED_ON, PWM_ON, 20 * MS, "").with_ramp(),
    window(PWM_ON, LIGHT, 10 * MS, 180 * MS, ""),
    window(DARK, PWM_OFF, 10 * MS, 180 * MS, ""),
    least(PWM_OFF, VLED_OFF, 10 * MS, ""),
    least(VLED_OFF, LVDS_OFF, 210 * MS, "").with_ramp(),
    least(DARK, LVDS_OFF, 300 * MS, ""),
    window(LVDS_OFF, VDD_OFF, MS / 2, 50 * MS, ""),
    least(VDD_OFF, VDD_ON, 1010 * MS, "").with_ramp(),
];

/// One panel's power sequence.
#[derive(Clone)]
pub struct Limits {
    pub name: &'static str,
    pub rows: Cow<'static, [Limit]>,
    /// `None` for a lamp, and where the datasheet is not known.
    pub pwm: Option<PwmLimits>,
}

#[derive(Clone, Copy)]
pub struct PwmLimits {
    pub least_hz: u32,
    pub most_hz: u32,
}

const fn hertz(least_hz: u32, most_hz: u32) -> Option<PwmLimits> {
    Some(PwmLimits { least_hz, most_hz })
}

pub const UNKNOWN: Limits = Limits {
    name: "Unknown panel",
    rows: Cow::Borrowed(STRICTEST),
    pwm: None,
};

/// The properties of a `pwm-backlight` that part its PWM from its enable pin.
pub const BACKLIGHT_GAPS: [(&str, Edge, Edge); 2] = [
    ("post-pwm-on-delay-ms", PWM_ON, LIGHT),
    ("pwm-off-delay-ms", DARK, PWM_OFF),
];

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

    /// Returns the properties for the gaps around the enable pin, which only the backlight can make.
    pub fn backlight_delays(&self) -> Vec<(&'static str, i64)> {
        let needed = |(property, from, to)| {
            let row = self
                .rows
                .iter()
                .find(|row| (row.from, row.to) == (from, to))?;
            (row.min > 0).then_some((property, row.min / MS))
        };
        BACKLIGHT_GAPS.into_iter().filter_map(needed).collect()
    }

    /// Returns the least time from one edge to another that the limits on the way add up to.
    pub fn shortest(&self, from: Edge, to: Edge) -> Option<i64> {
        if from == to {
            return Some(0);
        }
        let onward = self.rows.iter().filter(|row| row.from == from);
        onward
            .filter_map(|row| Some(row.min + self.shortest(row.to, to)?))
            .max()
    }
}

/// A pixel clock, and each axis's active part, front porch, sync and back porch.
#[derive(Clone, Copy, PartialEq)]
pub struct Timing {
    pub khz: i32,
    pub h: [i32; 4],
    pub v: [i32; 4],
}

impl Timing {
    pub const fn new(khz: i32, h: [i32; 4], v: [i32; 4]) -> Self {
        Self { khz, h, v }
    }

    /// Returns the nine figures, as the rig lists a mode.
    pub fn figures(&self) -> String {
        let figures: Vec<String> = [&[self.khz][..], &self.h, &self.v]
            .concat()
            .iter()
            .map(i32::to_string)
            .collect();
        figures.join(" ")
    }

    pub fn as_node(&self) -> String {
        let axis = |a: char, [active, front, sync, back]: [i32; 4]| {
            format!(
                "{a}active = <{active}>; {a}front-porch = <{front}>; {a}sync-len = <{sync}>; \
                {a}back-porch = <{back}>;"
            )
        };
        format!(
            "panel-timing {{ clock-frequency = <{}000>; {} {} }};",
            self.khz,
            axis('h', self.h),
            axis('v', self.v)
        )
    }
}

pub struct Panel {
    pub compatible: &'static str,
    /// The first is the datasheet's.
    pub products: &'static [u16],
    pub timing: Timing,
    pub size_mm: (u16, u16),
    pub is_bgr: bool,
    pub limits: Limits,
}

pub const PANELS: [Panel; 6] = [
    Panel {
        compatible: DEFAULT_COMPATIBLE,
        products: &[0x10dc, 0x11dc],
        timing: Timing::new(70_000, [1366, 38, 22, 30], [768, 3, 6, 21]),
        size_mm: (223, 125),
        is_bgr: false,
        limits: Limits {
            name: "B101XTN01.1",
            rows: Cow::Borrowed(B101),
            pwm: hertz(200, 10_000),
        },
    },
    Panel {
        compatible: "auo,b101evn02",
        products: &[0x30d4],
        timing: Timing::new(71_200, [1280, 8, 10, 166], [800, 3, 1, 4]),
        size_mm: (217, 136),
        is_bgr: false,
        limits: Limits {
            name: "B101EVN02.0",
            rows: Cow::Borrowed(B101),
            pwm: hertz(200, 20_000),
        },
    },
    Panel {
        compatible: "auo,b133xw02",
        products: &[0x212c],
        timing: Timing::new(69_300, [1366, 48, 32, 10], [768, 3, 6, 16]),
        size_mm: (293, 165),
        is_bgr: false,
        limits: Limits {
            name: "B133XW02",
            rows: Cow::Borrowed(B133),
            pwm: hertz(100, 20_000),
        },
    },
    Panel {
        compatible: "auo,b140xw02",
        products: &[0x223c],
        timing: Timing::new(69_300, [1366, 38, 22, 10], [768, 3, 6, 26]),
        size_mm: (309, 174),
        is_bgr: true,
        limits: Limits {
            name: "B140XW02",
            rows: Cow::Borrowed(B140),
            pwm: hertz(100, 20_000),
        },
    },
    Panel {
        compatible: "auo,b141ew02",
        products: &[0x2144],
        timing: Timing::new(71_110, [1280, 48, 32, 80], [800, 3, 6, 14]),
        size_mm: (303, 190),
        is_bgr: false,
        limits: Limits {
            name: "B141EW02",
            rows: Cow::Borrowed(B141),
            pwm: None,
        },
    },
    Panel {
        compatible: "auo,b116xw03-v0",
        products: &[0x305c],
        timing: Timing::new(69_300, [1366, 48, 32, 10], [768, 3, 6, 16]),
        size_mm: (256, 144),
        is_bgr: false,
        limits: Limits {
            name: "B116XW03",
            rows: Cow::Borrowed(B116),
            pwm: hertz(900, 1_100),
        },
    },
];

impl Panel {
    pub fn named(compatible: &str) -> Option<&'static Self> {
        let without_revision = compatible.split('.').next()?;
        PANELS
            .iter()
            .find(|panel| panel.compatible == without_revision)
    }

    fn with_edid(edid: &[u8]) -> Option<&'static Self> {
        let edid = edid
            .get(..128)
            .filter(|block| block.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte)) == 0)?;
        let active =
            |low: usize, high: usize| i32::from(edid[low]) | i32::from(edid[high] >> 4) << 8;
        PANELS.iter().find(|panel| {
            edid[8..10] == [0x06, 0xaf]
                && panel
                    .products
                    .contains(&u16::from_le_bytes([edid[10], edid[11]]))
                && (active(56, 58), active(59, 61)) == (panel.timing.h[0], panel.timing.v[0])
        })
    }
}

/// Returns the limits for the panel that is fitted: the EDID's, or else the compatible's.
pub fn limits_for(compatibles: &[String], edid: Option<&[u8]>) -> Limits {
    let named = compatibles.iter().find_map(|name| Panel::named(name));
    match edid.and_then(Panel::with_edid).or(named) {
        Some(panel) => panel.limits.clone(),
        None if compatibles.iter().any(|name| name == GENERIC_COMPATIBLE) => UNKNOWN,
        None => Limits {
            name: "A panel whose limits the checker lacks",
            rows: Cow::Borrowed(&[]),
            pwm: None,
        },
    }
}
