// SPDX-License-Identifier: GPL-2.0

//! What the datasheets' timing tables allow of the picture's signal.

/// An inclusive range, either end of which a datasheet may leave open.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub least: Option<u32>,
    pub most: Option<u32>,
}

impl Bounds {
    pub const OPEN: Self = Self {
        least: None,
        most: None,
    };

    pub const fn between(least: u32, most: u32) -> Self {
        Self {
            least: Some(least),
            most: Some(most),
        }
    }

    const fn from(least: u32) -> Self {
        Self {
            least: Some(least),
            most: None,
        }
    }

    pub fn contains(self, value: u32) -> bool {
        self.least.is_none_or(|least| least <= value) && self.most.is_none_or(|most| value <= most)
    }

    /// Returns `None` if both ends are open.
    pub fn describe(self) -> Option<String> {
        match (self.least, self.most) {
            (Some(least), Some(most)) => Some(format!("{least} to {most}")),
            (Some(least), None) => Some(format!("≥ {least}")),
            (None, Some(most)) => Some(format!("≤ {most}")),
            (None, None) => None,
        }
    }
}

/// Each of these panels takes one link, with 6 bits a colour.
#[derive(Clone, Copy)]
pub struct SignalLimits {
    pub size: (u32, u32),
    pub clock_khz: Bounds,
    /// Whether the datasheet gives only a typical clock, so that the range is the span of the others.
    pub is_clock_inferred: bool,
    pub h_total: Bounds,
    pub v_total: Bounds,
    /// The product of the totals.
    pub frame_clocks: Bounds,
    /// Nominal, and so for a rate that is rounded to whole hertz.
    pub refresh_hz: Bounds,
}

pub(super) const B140XW02: SignalLimits = SignalLimits {
    size: (1366, 768),
    clock_khz: Bounds::between(50_000, 85_000),
    is_clock_inferred: true,
    h_total: Bounds::OPEN,
    v_total: Bounds::OPEN,
    frame_clocks: Bounds::OPEN,
    refresh_hz: Bounds::OPEN,
};

pub(super) const B141EW02: SignalLimits = SignalLimits {
    size: (1280, 800),
    h_total: Bounds::between(1303, 2047),
    v_total: Bounds::between(803, 1023),
    ..B140XW02
};

pub(super) const B101XTN01: SignalLimits = SignalLimits {
    size: (1366, 768),
    clock_khz: Bounds::between(66_900, 80_000),
    is_clock_inferred: false,
    h_total: Bounds::from(1416),
    v_total: Bounds::from(788),
    // 60 frames must fit into 80 MHz.
    frame_clocks: Bounds {
        least: None,
        most: Some(1_333_333),
    },
    refresh_hz: Bounds::OPEN,
};

pub(super) const B101EVN02: SignalLimits = SignalLimits {
    size: (1280, 800),
    clock_khz: Bounds::between(64_000, 85_000),
    is_clock_inferred: false,
    h_total: Bounds::between(1310, 2047),
    v_total: Bounds::between(808, 1023),
    frame_clocks: Bounds::OPEN,
    refresh_hz: Bounds::OPEN,
};

pub(super) const B116XW03: SignalLimits = SignalLimits {
    size: (1366, 768),
    clock_khz: Bounds::between(65_000, 80_000),
    is_clock_inferred: false,
    h_total: Bounds::between(1396, 2000),
    // Its blanking stops at 180 lines, before its total of 1000 does.
    v_total: Bounds::between(776, 768 + 180),
    frame_clocks: Bounds::OPEN,
    refresh_hz: Bounds::OPEN,
};

pub(super) const B133XW02: SignalLimits = SignalLimits {
    size: (1366, 768),
    clock_khz: Bounds::between(50_000, 80_000),
    is_clock_inferred: false,
    h_total: Bounds::between(1426, 2000),
    v_total: Bounds::between(780, 1000),
    frame_clocks: Bounds::OPEN,
    refresh_hz: Bounds::between(50, 60),
};
