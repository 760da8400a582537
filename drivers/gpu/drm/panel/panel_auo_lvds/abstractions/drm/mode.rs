// SPDX-License-Identifier: GPL-2.0

//! Progressive display modes, in a datasheet's terms.
//!
//! C header: `include/drm/drm_modes.h`

use crate::abstractions::base::bindings;
use kernel::{fmt, prelude::*};

/// One direction of a mode, in pixels or lines.
#[derive(Clone, Copy, PartialEq)]
pub struct Axis {
    /// The visible part.
    pub active: u16,
    /// The front porch.
    pub front: u16,
    /// The length of the sync pulse.
    pub sync: u16,
    /// The back porch.
    pub back: u16,
    /// Whether the sync pulse is positive.
    pub sync_high: bool,
}

impl Axis {
    /// Makes an axis with a negative sync pulse.
    pub const fn new(active: u16, front: u16, sync: u16, back: u16) -> Self {
        Self {
            active,
            front,
            sync,
            back,
            sync_high: false,
        }
    }

    /// Returns the length with the blanking.
    pub const fn total(&self) -> u16 {
        self.sync_end().saturating_add(self.back)
    }

    const fn sync_start(&self) -> u16 {
        self.active.saturating_add(self.front)
    }

    const fn sync_end(&self) -> u16 {
        self.sync_start().saturating_add(self.sync)
    }

    fn from_edges(active: u16, start: u16, end: u16, total: u16, sync_high: bool) -> Option<Self> {
        Some(Self {
            active,
            front: start.checked_sub(active)?,
            sync: end.checked_sub(start)?,
            back: total.checked_sub(end)?,
            sync_high,
        })
    }
}

/// A display mode.
#[derive(Clone, Copy, PartialEq)]
pub struct Mode {
    /// The pixel clock.
    pub clock_khz: u32,
    /// The horizontal timing.
    pub h: Axis,
    /// The vertical timing.
    pub v: Axis,
}

impl Mode {
    /// Makes a mode.
    pub const fn new(clock_khz: u32, h: Axis, v: Axis) -> Self {
        Self { clock_khz, h, v }
    }

    /// Returns the number of clocks in a frame.
    pub const fn frame_clocks(&self) -> u32 {
        self.h.total() as u32 * self.v.total() as u32
    }

    /// Returns the refresh rate to the nearest hertz, or 0 for an empty frame.
    pub const fn refresh_hz(&self) -> u32 {
        let frame = self.frame_clocks();
        let rounded = self
            .clock_khz
            .saturating_mul(1000)
            .saturating_add(frame / 2);
        match rounded.checked_div(frame) {
            Some(hz) => hz,
            None => 0,
        }
    }

    /// Returns whether both modes show the same number of pixels and lines.
    pub const fn same_resolution(&self, other: &Self) -> bool {
        self.h.active == other.h.active && self.v.active == other.v.active
    }

    pub(in crate::abstractions) fn from_raw(raw: &bindings::drm_display_mode) -> Option<Self> {
        let flag = |flag: u32| raw.flags & flag != 0;
        if flag(bindings::DRM_MODE_FLAG_INTERLACE | bindings::DRM_MODE_FLAG_DBLSCAN) {
            return None;
        }
        let (h_high, v_high) = (
            flag(bindings::DRM_MODE_FLAG_PHSYNC),
            flag(bindings::DRM_MODE_FLAG_PVSYNC),
        );
        Some(Self {
            clock_khz: raw.clock.try_into().ok()?,
            h: Axis::from_edges(
                raw.hdisplay,
                raw.hsync_start,
                raw.hsync_end,
                raw.htotal,
                h_high,
            )?,
            v: Axis::from_edges(
                raw.vdisplay,
                raw.vsync_start,
                raw.vsync_end,
                raw.vtotal,
                v_high,
            )?,
        })
    }

    /// Returns the mode that `fill` writes, if it says that it has. One that is not progressive is
    /// an error.
    pub(in crate::abstractions) fn filled_by(
        fill: impl FnOnce(&mut bindings::drm_display_mode) -> bool,
    ) -> Option<Result<Self>> {
        // SAFETY: A mode consists of integers and raw pointers.
        let mut raw = unsafe { core::mem::zeroed() };
        fill(&mut raw).then(|| Self::from_raw(&raw).ok_or(EINVAL))
    }

    pub(in crate::abstractions) fn write_raw(&self, raw: &mut bindings::drm_display_mode) {
        let Self { clock_khz, h, v } = self;
        raw.clock = (*clock_khz).try_into().unwrap_or(c_int::MAX);
        (raw.hdisplay, raw.hsync_start, raw.hsync_end, raw.htotal) =
            (h.active, h.sync_start(), h.sync_end(), h.total());
        (raw.vdisplay, raw.vsync_start, raw.vsync_end, raw.vtotal) =
            (v.active, v.sync_start(), v.sync_end(), v.total());
        raw.flags = if h.sync_high {
            bindings::DRM_MODE_FLAG_PHSYNC
        } else {
            bindings::DRM_MODE_FLAG_NHSYNC
        };
        raw.flags |= if v.sync_high {
            bindings::DRM_MODE_FLAG_PVSYNC
        } else {
            bindings::DRM_MODE_FLAG_NVSYNC
        };
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_fmt(fmt!(
            "{}x{} at {} kHz, total {}x{}",
            self.h.active,
            self.v.active,
            self.clock_khz,
            self.h.total(),
            self.v.total()
        ))
    }
}
