// SPDX-License-Identifier: GPL-2.0

//! The shape of a descriptor, and the checks that it must pass to compile.

use super::timing::{Range, TimingLimits};
use crate::abstractions::{connector::Subpixels, mode::Mode};
use core::ffi::CStr;

/// The slowest that any of the datasheets lets a rail rise or fall, in microseconds.
///
/// Software sees only the switch, so the delays after one include this.
pub(crate) const RAMP: u32 = ms(10);

/// What a prompt host is left for starting its signal, out of the longest time after VDD.
pub(crate) const HOST_RESERVE: u32 = ms(10);

/// Converts milliseconds to the microseconds that delays are kept in.
pub(crate) const fn ms(ms: u32) -> u32 {
    ms * 1000
}

/// The times between pin edges, in microseconds. A plain number is a least time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Sequence {
    pub(crate) vdd_to_signal: Range,
    pub(crate) signal_to_vled: u32,
    pub(crate) vled_to_pwm: u32,
    pub(crate) pwm_to_light: Range,
    pub(crate) signal_to_light: u32,
    pub(crate) dark_to_pwm_off: Range,
    pub(crate) pwm_off_to_vled_off: u32,
    pub(crate) vled_off_to_signal_off: u32,
    pub(crate) dark_to_signal_off: u32,
    pub(crate) signal_off_to_vdd_off: Range,
    pub(crate) vdd_off_to_on: u32,
}

impl Sequence {
    /// Returns a sequence that is legal wherever either of the two is needed.
    pub(crate) fn strictest(&self, other: &Self) -> Self {
        // A board can ask for more than a model allows.
        let Range { min, max } = self.vdd_to_signal.overlap(other.vdd_to_signal);
        Self {
            vdd_to_signal: Range::new(min.min(max.saturating_sub(HOST_RESERVE)), max),
            signal_to_vled: self.signal_to_vled.max(other.signal_to_vled),
            vled_to_pwm: self.vled_to_pwm.max(other.vled_to_pwm),
            pwm_to_light: self.pwm_to_light.overlap(other.pwm_to_light),
            signal_to_light: self.signal_to_light.max(other.signal_to_light),
            dark_to_pwm_off: self.dark_to_pwm_off.overlap(other.dark_to_pwm_off),
            pwm_off_to_vled_off: self.pwm_off_to_vled_off.max(other.pwm_off_to_vled_off),
            vled_off_to_signal_off: self
                .vled_off_to_signal_off
                .max(other.vled_off_to_signal_off),
            dark_to_signal_off: self.dark_to_signal_off.max(other.dark_to_signal_off),
            signal_off_to_vdd_off: self
                .signal_off_to_vdd_off
                .overlap(other.signal_off_to_vdd_off),
            vdd_off_to_on: self.vdd_off_to_on.max(other.vdd_off_to_on),
        }
    }
}

/// What an LED backlight's driver circuit accepts.
#[derive(Clone, Copy)]
pub(crate) struct Led {
    pub(crate) vled_mv: Range,
    pub(crate) pwm_hz: Range,
    pub(crate) min_duty_percent: u32,
}

/// What powering a panel takes. Unlike the rest of a [`Model`], an unknown panel has this too.
pub(crate) struct Electrical {
    pub(crate) vdd_mv: Range,
    /// `None` for a lamp with an inverter of its own.
    pub(crate) led: Option<Led>,
    pub(crate) sequence: Sequence,
}

/// One panel's datasheet.
pub(crate) struct Model {
    pub(crate) name: &'static str,
    pub(crate) compatibles: &'static [&'static CStr],
    pub(crate) edid_vendor: [u8; 3],
    pub(crate) edid_products: &'static [u16],
    /// The mode in the datasheet's EDID; its timing table gives only totals.
    pub(crate) mode: Mode,
    /// The pixel clocks of further modes with the same porches.
    pub(crate) other_clocks_khz: &'static [u32],
    pub(crate) limits: TimingLimits,
    pub(crate) size_mm: (u16, u16),
    pub(crate) bpc: u8,
    pub(crate) subpixels: Subpixels,
    /// Whether it has the DCR_EN input for dynamic contrast.
    pub(crate) has_dcr: bool,
    pub(crate) electrical: Electrical,
}

impl Electrical {
    /// Fails the build, when called in a constant, if the figures contradict each other.
    pub(crate) const fn assert_consistent(&self) {
        let s = &self.sequence;
        assert!(
            s.vdd_to_signal.is_ordered()
                && s.pwm_to_light.is_ordered()
                && s.dark_to_pwm_off.is_ordered()
                && s.signal_off_to_vdd_off.is_ordered(),
            "a delay's least time exceeds its greatest"
        );
        assert!(
            s.vdd_to_signal.min >= RAMP
                && s.vdd_off_to_on >= RAMP
                && (s.vled_to_pwm == 0 || s.vled_to_pwm >= RAMP),
            "a delay leaves no time for its rail's ramp"
        );
        assert!(self.vdd_mv.is_ordered(), "the VDD range is empty");
        if let Some(led) = &self.led {
            assert!(
                led.vled_mv.is_ordered() && led.pwm_hz.is_ordered() && led.min_duty_percent <= 100,
                "a backlight range is empty"
            );
            assert!(
                led.pwm_hz.contains(1000),
                "the advice for a wrong PWM period is 1 kHz"
            );
        }
    }
}

impl Model {
    /// Returns the default mode at another clock.
    pub(crate) const fn mode_at(&self, clock_khz: u32) -> Mode {
        Mode {
            clock_khz,
            ..self.mode
        }
    }

    /// Fails the build, when called in a constant, if the descriptor contradicts itself.
    pub(crate) const fn assert_consistent(&self) {
        assert!(!self.compatibles.is_empty(), "a model has no compatible");
        assert!(
            self.bpc == 6 || self.bpc == 8,
            "LVDS carries 6 or 8 bits a colour"
        );
        assert!(
            self.size_mm.0 > 0 && self.size_mm.1 > 0,
            "a model has no size"
        );
        assert!(
            self.limits.check(&self.mode).is_ok(),
            "a mode breaks its model's limits"
        );
        let mut i = 0;
        while i < self.other_clocks_khz.len() {
            let mode = self.mode_at(self.other_clocks_khz[i]);
            assert!(
                self.limits.check(&mode).is_ok(),
                "a mode breaks its model's limits"
            );
            i += 1;
        }
        self.electrical.assert_consistent();
    }
}
