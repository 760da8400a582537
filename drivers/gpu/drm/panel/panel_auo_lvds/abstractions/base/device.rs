// SPDX-License-Identifier: GPL-2.0

//! The few things that the `kernel` crate's [`Device`] keeps to itself.

use super::bindings;
use core::ptr::{self, NonNull};
use kernel::{
    device::{Device, DeviceContext},
    sync::aref::ARef,
};

/// Returns the C device, which is valid for as long as `dev` is.
pub(in crate::abstractions) fn as_raw<C: DeviceContext>(dev: &Device<C>) -> *mut bindings::device {
    // CAST: `Device` is a transparent wrapper of `Opaque<bindings::device>`.
    ptr::from_ref(dev).cast_mut().cast()
}

/// Takes over the reference that a C look-up returned.
///
/// # Safety
///
/// `dev` is null, or points to a device on which the caller owns a reference.
pub(in crate::abstractions) unsafe fn from_counted(
    dev: *mut bindings::device,
) -> Option<ARef<Device>> {
    // SAFETY: The caller gives up its reference; for the cast, see `as_raw`.
    NonNull::new(dev).map(|dev| unsafe { ARef::from_raw(dev.cast()) })
}

/// Returns the device's name.
#[cfg(CONFIG_DEBUG_FS)]
pub(in crate::abstractions) fn name(dev: &Device) -> &kernel::str::CStr {
    use kernel::prelude::*;
    // SAFETY: A valid device has a name, and platform devices are never renamed.
    unsafe { CStr::from_char_ptr(bindings::panel_rs_dev_name(as_raw(dev))) }
}
