// SPDX-License-Identifier: GPL-2.0

//! A sysfs `unbind` file that can say no.
//!
//! The driver core's own cannot. Unbinding a panel takes its display down too, and few display
//! drivers survive that while a program has them open.

use super::lock::Locked;
use crate::abstractions::base::{
    bindings,
    compat::{self, Platform},
    device,
};
use core::{marker::PhantomData, ptr};
use kernel::{device::Device, error::to_result, prelude::*, types::Opaque};

/// A platform driver's data for one device.
pub(in crate::abstractions) trait InUse {
    fn is_in_use(&self) -> bool;
}

/// # Invariants
///
/// `driver` is the registered driver `Platform<T>`, and `attribute` is its `unbind` file.
#[pin_data(PinnedDrop)]
pub(in crate::abstractions) struct GuardedUnbind<T: InUse> {
    #[pin]
    attribute: Opaque<bindings::driver_attribute>,
    driver: *mut bindings::device_driver,
    _type: PhantomData<fn(T)>,
}

impl<T: InUse> GuardedUnbind<T> {
    /// # Safety
    ///
    /// `registered` is `Platform<T>`, which stays registered until the result is dropped.
    pub(in crate::abstractions) unsafe fn new(
        registered: *mut bindings::device_driver,
    ) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            driver: registered,
            _type: PhantomData,
            // INVARIANT: This is the last field, so the file is there exactly when `Self` is.
            attribute <- Opaque::try_ffi_init(move |slot| {
                // SAFETY: The driver is registered, and the slot stays put until `drop`.
                unsafe { Self::replace_file(registered, slot) }
            }),
        })
    }

    /// # Safety
    ///
    /// `driver` is registered, and `slot` is writable and stays put until its file is removed.
    unsafe fn replace_file(
        driver: *mut bindings::device_driver,
        slot: *mut bindings::driver_attribute,
    ) -> Result {
        // SAFETY: The structure holds only pointers and integers, for which 0 is valid.
        let mut attribute: bindings::driver_attribute = unsafe { core::mem::zeroed() };
        attribute.attr.name = bindings::c_chars(c"unbind");
        attribute.attr.mode = 0o200;
        attribute.store = Some(Self::store);
        // As for the core's file: unbinding removes other sysfs files while this one is active.
        #[cfg(CONFIG_DEBUG_LOCK_ALLOC)]
        attribute.attr.set_ignore_lockdep(true);
        // SAFETY: By the safety requirements. Removal goes by name, so it takes the core's file.
        to_result(unsafe {
            slot.write(attribute);
            bindings::driver_remove_file(driver, slot);
            bindings::driver_create_file(driver, slot)
        })
    }

    /// # Safety
    ///
    /// Only sysfs calls this, for the file of a live `Self`.
    unsafe extern "C" fn store(
        driver: *mut bindings::device_driver,
        name: *const c_char,
        len: usize,
    ) -> isize {
        // SAFETY: sysfs ends `name` with a NUL, the matcher takes it as a C string, and the result
        // is null or a new reference.
        let dev = unsafe {
            device::from_counted(bindings::bus_find_device(
                compat::platform_bus(),
                ptr::null_mut(),
                name.cast(),
                Some(bindings::device_match_name),
            ))
        };
        // SAFETY: The driver is registered by the type invariant, and its name is a C string.
        let ours = unsafe { CStr::from_char_ptr((*driver).name) };
        match dev.ok_or(ENODEV).and_then(|dev| Self::unbind(ours, &dev)) {
            Ok(()) => len as isize,
            Err(error) => error.to_errno() as isize,
        }
    }

    fn unbind(ours: &CStr, dev: &Device) -> Result {
        let lock = Locked::new(dev);
        if !lock.is_held_by(ours) {
            return Err(ENODEV);
        }
        // SAFETY: Our driver is bound, and stays so while we hold the lock.
        let is_in_use = unsafe { Platform::<T>::data_of(dev) }.is_in_use();
        drop(lock);
        if is_in_use {
            dev_info!(dev, "in use; unbind the display driver first\n");
            return Err(EBUSY);
        }
        // SAFETY: `dev` is valid, and we do not hold its lock.
        unsafe { bindings::device_release_driver(device::as_raw(dev)) };
        Ok(())
    }
}

#[pinned_drop]
impl<T: InUse> PinnedDrop for GuardedUnbind<T> {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: Both are valid by the type invariant. This waits for a running `store`.
        unsafe { bindings::driver_remove_file(self.driver, self.attribute.get()) };
    }
}

// SAFETY: The file may be removed from any task.
unsafe impl<T: InUse> Send for GuardedUnbind<T> {}
// SAFETY: There are no methods that take `&self`.
unsafe impl<T: InUse> Sync for GuardedUnbind<T> {}
