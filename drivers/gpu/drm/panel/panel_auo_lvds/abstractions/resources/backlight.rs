// SPDX-License-Identifier: GPL-2.0

//! Backlights, as their consumer sees them.
//!
//! `drm_panel` can switch a backlight itself, but it keeps using the pointer after the panel's
//! driver has gone and drops the errors, so the driver holds a [`Backlight`] instead.
//!
//! C header: `include/linux/backlight.h`

use super::of::Node;
use crate::abstractions::base::bindings;
use core::ptr::NonNull;
use kernel::{error::to_result, prelude::*, sync::Mutex};

/// A counted reference to a backlight device.
///
/// # Invariants
///
/// The pointer is to a backlight device on which this value owns a reference.
pub struct Backlight(NonNull<bindings::backlight_device>);

impl Backlight {
    /// Gets the backlight that `node` describes, or `EPROBE_DEFER` if it is not there yet.
    pub fn get(node: &Node) -> Result<Self> {
        // SAFETY: `node` is valid.
        let backlight = unsafe { bindings::of_find_backlight_by_node(node.as_raw()) };
        // INVARIANT: The look-up returns a new reference.
        NonNull::new(backlight).map(Self).ok_or(EPROBE_DEFER)
    }

    /// Runs `f` under the lock that sysfs writers and the provider's removal take.
    fn locked<R>(&self, f: impl FnOnce(*mut bindings::backlight_device) -> R) -> R {
        let raw = self.0.as_ptr();
        // SAFETY: The device, and so its mutex, is valid by the type invariant.
        let _guard = unsafe { Mutex::<()>::from_raw(&raw mut (*raw).ops_lock) }.lock();
        f(raw)
    }

    /// Also keeps out the consumers that update it without that lock.
    pub(in crate::abstractions) fn between_updates<R>(
        &self,
        f: impl FnOnce(*mut bindings::backlight_device) -> R,
    ) -> R {
        self.locked(|raw| {
            // SAFETY: The device, and so its mutex, is valid by the type invariant.
            let _guard = unsafe { Mutex::<()>::from_raw(&raw mut (*raw).update_lock) }.lock();
            f(raw)
        })
    }

    /// Returns whether the backlight is asked to give light.
    pub fn is_lit(&self) -> bool {
        // SAFETY: The device is valid by the type invariant, and locked.
        self.locked(|backlight| unsafe { bindings::panel_rs_backlight_is_lit_if(backlight, true) })
    }

    /// Returns the level that the user has asked for, whether or not it is lit.
    pub fn brightness(&self) -> u32 {
        // SAFETY: The device is valid by the type invariant, and locked.
        self.locked(|backlight| unsafe { (*backlight).props.brightness }) as u32
    }

    /// Returns the highest level.
    pub fn max_brightness(&self) -> u32 {
        // SAFETY: The device is valid by the type invariant, and locked.
        self.locked(|backlight| unsafe { (*backlight).props.max_brightness }) as u32
    }

    /// Lights the backlight at the user's brightness, or holds it dark whatever sysfs asks for.
    pub fn set(&self, on: bool) -> Result {
        to_result(self.locked(|backlight| {
            // SAFETY: The device is valid by the type invariant. Its operations are cleared under
            // the lock before their provider goes, and the callee checks for that.
            unsafe { bindings::panel_rs_backlight_set(backlight, on) }
        }))
    }
}

impl Clone for Backlight {
    fn clone(&self) -> Self {
        // SAFETY: We own a reference by the type invariant.
        unsafe { bindings::get_device(&raw mut (*self.0.as_ptr()).dev) };
        // INVARIANT: The result owns the new one.
        Self(self.0)
    }
}

impl Drop for Backlight {
    fn drop(&mut self) {
        // SAFETY: We own a reference by the type invariant.
        unsafe { bindings::put_device(&raw mut (*self.0.as_ptr()).dev) };
    }
}

// SAFETY: The device is counted atomically, and only used under its lock.
unsafe impl Send for Backlight {}
