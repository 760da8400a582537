// SPDX-License-Identifier: GPL-2.0

//! KUnit tests of a panel's life, through the DRM core's own functions.

use super::{object::Panel, *};
use crate::abstractions::{
    base::{bindings, compat},
    drm::connector::{Connector, ConnectorType},
};
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use kernel::{c_str, faux, prelude::*, sync::Arc};

const PREPARED: u32 = 1;
const ENABLED: u32 = 1 << 8;
const DROPPED: u32 = 1 << 16;

/// Adds up what happens to it.
struct Tally(Arc<AtomicU32>);

impl Operations for Tally {
    fn prepare(&mut self) -> Result {
        self.0.fetch_add(PREPARED, Relaxed);
        Ok(())
    }

    fn enable(&mut self) -> Result {
        self.0.fetch_add(ENABLED, Relaxed);
        Ok(())
    }

    fn get_modes(&mut self, _: &mut Connector<'_>) -> Result {
        Ok(())
    }
}

impl Drop for Tally {
    fn drop(&mut self) {
        self.0.fetch_add(DROPPED, Relaxed);
    }
}

struct Fixture {
    registration: Registration<Tally, ModuleReference>,
    device: faux::Registration,
    tally: Arc<AtomicU32>,
}

fn fixture() -> Result<Fixture> {
    let device = faux::Registration::new(c_str!("panel-kunit"), None)?;
    let tally = Arc::new(AtomicU32::new(0), GFP_KERNEL)?;
    let bound = compat::faux_device(&device);
    let registration = Registration::new(bound, ConnectorType::Lvds, || Ok(Tally(tally.clone())))?;
    Ok(Fixture {
        registration,
        device,
        tally,
    })
}

type CoreCall = unsafe extern "C" fn(*mut bindings::drm_panel);

fn call(panel: &Panel<Tally, ModuleReference>, calls: &[CoreCall]) {
    for call in calls {
        // SAFETY: `panel` holds a reference.
        unsafe { call(panel.raw.as_raw()) };
    }
}

#[kunit_tests(panel_auo_lvds_panel)]
mod suite {
    use super::*;
    use bindings::{drm_panel_enable, drm_panel_prepare, drm_panel_unprepare};

    #[test]
    fn a_panel_outlives_its_driver_and_its_device() -> Result {
        let Fixture {
            registration,
            device,
            tally,
        } = fixture()?;
        let held = registration.panel.clone();
        call(&held, &[drm_panel_prepare, drm_panel_unprepare]);
        assert_eq!(tally.load(Relaxed), PREPARED);

        drop(registration);
        drop(device);
        call(&held, &[drm_panel_prepare, drm_panel_enable]);
        assert_eq!(tally.load(Relaxed), PREPARED + DROPPED);
        // SAFETY: `held` holds a reference, and nothing else uses the panel.
        let funcs = unsafe { (*held.raw.as_raw()).funcs };
        assert!(core::ptr::eq(funcs, held.raw.no_funcs()));
        Ok(())
    }

    #[test]
    fn a_missed_disable_does_not_block_the_next_enable() -> Result {
        let fixture = fixture()?;
        for _ in 0..2 {
            call(
                &fixture.registration.panel,
                &[drm_panel_prepare, drm_panel_enable, drm_panel_unprepare],
            );
        }
        assert_eq!(fixture.tally.load(Relaxed), 2 * (PREPARED + ENABLED));
        Ok(())
    }
}
