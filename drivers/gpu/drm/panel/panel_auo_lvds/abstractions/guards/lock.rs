// SPDX-License-Identifier: GPL-2.0

//! A device's lock, under which its driver neither comes nor goes.

use crate::abstractions::base::{bindings, device};
use kernel::{device::Device, prelude::*, types::NotThreadSafe};

/// # Invariants
///
/// This task holds the device's lock.
pub(super) struct Locked<'a>(&'a Device, NotThreadSafe);

impl<'a> Locked<'a> {
    pub(super) fn new(dev: &'a Device) -> Self {
        // SAFETY: `dev` is valid.
        unsafe { bindings::panel_rs_device_lock(device::as_raw(dev)) };
        // INVARIANT: The lock was taken just now.
        Self(dev, NotThreadSafe)
    }

    pub(super) fn try_new(dev: &'a Device) -> Option<Self> {
        // SAFETY: `dev` is valid.
        let is_taken = unsafe { bindings::panel_rs_device_trylock(device::as_raw(dev)) };
        // INVARIANT: The value is made only if the lock was taken.
        is_taken.then(|| Self(dev, NotThreadSafe))
    }

    fn status(&self) -> kernel::bindings::dl_dev_state {
        // SAFETY: The device is valid, and the core writes this field under the lock that we hold.
        unsafe { (*device::as_raw(self.0)).links.status }
    }

    /// Returns whether a driver is bound, and the driver core has not begun to unbind it.
    pub(super) fn is_bound(&self) -> bool {
        self.status() == kernel::bindings::dl_dev_state_DL_DEV_DRIVER_BOUND
    }

    /// Returns whether the device waits for a linked supplier, which leaves it marked as probing.
    pub(super) fn is_deferred(&self) -> bool {
        self.status() == kernel::bindings::dl_dev_state_DL_DEV_PROBING
    }

    pub(super) fn is_held_by(&self, driver: &CStr) -> bool {
        self.driver_name().map(CStr::to_bytes) == Some(driver.to_bytes())
    }

    pub(super) fn driver_name(&self) -> Option<&CStr> {
        // SAFETY: The lock is held by the type invariant, for as long as `self` is borrowed.
        unsafe { driver_name(self.0) }
    }
}

impl Drop for Locked<'_> {
    fn drop(&mut self) {
        // SAFETY: This task holds the lock by the type invariant.
        unsafe { bindings::panel_rs_device_unlock(device::as_raw(self.0)) };
    }
}

/// Returns the name of the driver that is bound, which is unique on its bus.
///
/// # Safety
///
/// The device stays locked for as long as the result is used.
pub(super) unsafe fn driver_name(dev: &Device) -> Option<&CStr> {
    // SAFETY: A driver cannot leave while a device of its is locked, and its name is a C string.
    unsafe {
        let driver = (*device::as_raw(dev)).driver;
        (!driver.is_null()).then(|| CStr::from_char_ptr((*driver).name))
    }
}
