// SPDX-License-Identifier: GPL-2.0

//! KUnit tests of modes and the clock.

use super::{
    base::bindings,
    clock,
    mode::{Axis, Mode},
};
use kernel::prelude::*;

fn round_trip(mode: &Mode) -> (bindings::drm_display_mode, Option<Mode>) {
    // SAFETY: The structure holds only integers and raw pointers.
    let mut raw = unsafe { core::mem::zeroed() };
    mode.write_raw(&mut raw);
    let back = Mode::from_raw(&raw);
    (raw, back)
}

#[kunit_tests(panel_auo_lvds_abstractions)]
mod suite {
    use super::*;

    #[test]
    fn porches_become_edges() {
        let h = Axis {
            sync_high: true,
            ..Axis::new(640, 16, 96, 48)
        };
        let mode = Mode::new(25_175, h, Axis::new(480, 10, 2, 33));
        let (raw, back) = round_trip(&mode);
        assert_eq!(
            (raw.hsync_start, raw.hsync_end, raw.htotal),
            (656, 752, 800)
        );
        assert_eq!(
            (raw.vsync_start, raw.vsync_end, raw.vtotal),
            (490, 492, 525)
        );
        assert_eq!(
            raw.flags,
            bindings::DRM_MODE_FLAG_PHSYNC | bindings::DRM_MODE_FLAG_NVSYNC
        );
        assert!(back == Some(mode));
        assert_eq!(mode.refresh_hz(), 60);
    }

    #[test]
    fn extreme_modes_saturate() {
        let huge = Axis::new(u16::MAX, u16::MAX, u16::MAX, u16::MAX);
        let (raw, _) = round_trip(&Mode::new(u32::MAX, huge, huge));
        assert_eq!((raw.clock, raw.htotal), (i32::MAX, u16::MAX));
        let empty = Axis::new(0, 0, 0, 0);
        assert_eq!(Mode::new(1, empty, empty).refresh_hz(), 0);
    }

    #[test]
    fn a_sleep_never_ends_early() {
        for delay in [i64::MIN, 0, 1, 999, 1_500_000] {
            let deadline = clock::now().saturating_add(delay);
            clock::sleep_until(deadline);
            assert!(clock::now() > deadline);
        }
    }

    #[test]
    fn msleep_is_counted_in_whole_ticks() {
        assert_eq!(clock::least_msleep(0), 0);
        assert_eq!(clock::least_msleep(1000), 1_000_000);
        assert!((10_000..20_000).contains(&clock::least_msleep(10)));
    }
}
