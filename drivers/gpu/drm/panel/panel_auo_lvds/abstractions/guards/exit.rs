// SPDX-License-Identifier: GPL-2.0

//! Keeping the module until nothing can run its code.

use super::links;
use crate::abstractions::{
    base::bindings,
    drm::panel::{Keeper, ModuleReference},
    resources::clock,
};
use core::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use kernel::{device::Device, prelude::*};

/// How many DRM devices hold a panel.
static HOLDS: AtomicUsize = AtomicUsize::new(0);

/// How many of those came too late for a reference on the module.
static LATE: AtomicUsize = AtomicUsize::new(0);

/// Links each display to its panel, and holds the module for it even if `rmmod` has begun.
pub(in crate::abstractions) struct GuardedKeeper;

// SAFETY: Either there is a reference on the module, or its `ExitBarrier` has yet to wait: that is
// dropped after the driver, and `hold` is called while a panel is bound.
unsafe impl Keeper for GuardedKeeper {
    fn hold(panel: &Device, display: &Device) -> Result {
        links::link_display(panel, display)?;
        HOLDS.fetch_add(1, SeqCst);
        if ModuleReference::hold(panel, display).is_err() {
            LATE.fetch_add(1, SeqCst);
        }
        Ok(())
    }

    unsafe fn release() {
        let mut late = LATE.load(SeqCst);
        while let Some(fewer) = late.checked_sub(1) {
            match LATE.compare_exchange(late, fewer, SeqCst, SeqCst) {
                Ok(_) => break,
                Err(now) => late = now,
            }
        }
        if late == 0 {
            // SAFETY: Each hold that `LATE` does not count has a reference, and they are all alike.
            unsafe { ModuleReference::release() };
        }
        HOLDS.fetch_sub(1, SeqCst);
    }
}

/// Waits, when dropped, for whatever may be in this module without a reference on it.
pub(in crate::abstractions) struct ExitBarrier;

impl Drop for ExitBarrier {
    fn drop(&mut self) {
        if HOLDS.load(SeqCst) > 0 {
            pr_info!("waiting for a display that came during the unloading to be released\n");
        }
        while HOLDS.load(SeqCst) > 0 {
            clock::sleep_until(clock::now().saturating_add(10_000));
        }
        // A display driver first calls a panel from its probe.
        // SAFETY: No requirements.
        unsafe { bindings::wait_for_device_probe() };
        // A task can be preempted on its way out, after it has let go.
        // SAFETY: No requirements.
        unsafe { bindings::panel_rs_wait_for_preempted_tasks() };
    }
}
