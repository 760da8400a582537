// SPDX-License-Identifier: GPL-2.0

//! Keeping the module until nothing can run its code.

use super::links;
use crate::abstractions::{
    base::bindings,
    drm::panel::{ModuleHold, ModuleReference},
};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use kernel::{
    device::Device,
    prelude::*,
    sync::atomic::{Acquire, Atomic, Full},
};

/// How many DRM devices hold a panel.
static HOLDS: Atomic<i32> = Atomic::new(0);

/// Whether `rmmod` has begun, so that none of those has a reference on the module.
static IS_LATE: AtomicBool = AtomicBool::new(false);

/// Links each display to its panel, and holds the module for it even if `rmmod` has begun.
pub(in crate::abstractions) struct GuardedHold;

// SAFETY: Either there is a reference on the module, or its `ExitBarrier` has yet to wait: that is
// dropped after the driver, and `hold` is called while a panel is bound.
unsafe impl ModuleHold for GuardedHold {
    fn hold(panel: &Device, display: &Device) -> Result {
        links::link_display(panel, display, None)?;
        HOLDS.fetch_add(1, Full);
        if ModuleReference::hold(panel, display).is_err() {
            IS_LATE.store(true, SeqCst);
        }
        Ok(())
    }

    unsafe fn release() {
        if !IS_LATE.load(SeqCst) {
            // SAFETY: Every hold so far has a reference, and the caller's is among them.
            unsafe { ModuleReference::release() };
        }
        HOLDS.fetch_add(-1, Full);
    }
}

/// Waits, when dropped, for whatever may be in this module without a reference on it.
pub(in crate::abstractions) struct ExitBarrier;

impl Drop for ExitBarrier {
    fn drop(&mut self) {
        if HOLDS.load(Acquire) > 0 {
            pr_info!("a display came while unloading; close it, and unbind its driver\n");
        }
        while HOLDS.load(Acquire) > 0 {
            // SAFETY: No requirements.
            unsafe { bindings::panel_rs_sleep_freezably(10) };
        }
        // A display driver first calls a panel from its probe.
        // SAFETY: No requirements.
        unsafe { bindings::wait_for_device_probe() };
    }
}
