// SPDX-License-Identifier: GPL-2.0

//! GPIO outputs.
//!
//! C header: `include/linux/gpio/consumer.h`

use crate::abstractions::base::{bindings, device};
use core::{ffi::CStr, ptr::NonNull};
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
};

/// A GPIO line that is driven in logical levels: `true` is active, whatever its polarity.
///
/// # Invariants
///
/// `desc` came from `gpiod_get_index_optional` and has not been put.
pub struct Output {
    desc: NonNull<bindings::gpio_desc>,
}

impl Output {
    /// Requests `<name>-gpios`, if the device has it, and makes it an output.
    ///
    /// With `keep`, a line that reads as active stays so. Otherwise it starts inactive.
    pub fn get(dev: &Device<Bound>, name: &CStr, keep: bool) -> Result<Option<Self>> {
        let mut line = Self::get_as_is(dev, name)?;
        if let Some(line) = &mut line {
            line.set(keep && line.is_active())?;
        }
        Ok(line)
    }

    /// Requests `<name>-gpios`, if the device has it, and leaves it alone until [`Self::set`].
    pub fn get_as_is(dev: &Device<Bound>, name: &CStr) -> Result<Option<Self>> {
        Self::get_entry(dev, name, 0)
    }

    /// Returns how many entries `<name>-gpios` has, empty ones included.
    pub fn count(dev: &Device<Bound>, name: &CStr) -> u32 {
        // SAFETY: `dev` is valid, and `name` is a C string.
        let count = unsafe { bindings::gpiod_count(device::as_raw(dev), bindings::c_chars(name)) };
        count.try_into().unwrap_or(0)
    }

    /// Requests one entry of such a list, and leaves it alone until [`Self::set`].
    pub fn get_entry(dev: &Device<Bound>, name: &CStr, index: u32) -> Result<Option<Self>> {
        // SAFETY: `dev` is valid, and `name` is a C string that the callee copies.
        let desc = from_err_ptr(unsafe {
            bindings::gpiod_get_index_optional(
                device::as_raw(dev),
                bindings::c_chars(name),
                index,
                bindings::GPIOD_ASIS,
            )
        })?;
        // INVARIANT: The line was requested just now.
        Ok(NonNull::new(desc).map(|desc| Self { desc }))
    }

    /// Returns whether the line reads as active. May sleep.
    ///
    /// That is only a hint: not every controller can read an output back.
    pub fn is_active(&self) -> bool {
        // SAFETY: The line is requested by the type invariant.
        unsafe { bindings::gpiod_get_value_cansleep(self.desc.as_ptr()) == 1 }
    }

    /// Returns whether the line is active when it is low.
    pub fn is_active_low(&self) -> bool {
        // SAFETY: The line is requested by the type invariant.
        unsafe { bindings::gpiod_is_active_low(self.desc.as_ptr()) != 0 }
    }

    /// Returns whether the line is known to be active. An output that cannot be read back reads
    /// low, so only a high level says anything. May sleep.
    pub fn is_surely_active(&self) -> bool {
        !self.is_active_low() && self.is_active()
    }

    /// Drives the line. May sleep.
    pub fn set(&mut self, active: bool) -> Result {
        // Setting the value alone would hide a write that fails, before Linux 6.15.
        // SAFETY: The line is requested by the type invariant.
        to_result(unsafe { bindings::gpiod_direction_output(self.desc.as_ptr(), active.into()) })
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // SAFETY: The line is requested by the type invariant, and is not used again.
        unsafe { bindings::gpiod_put(self.desc.as_ptr()) };
    }
}

// SAFETY: A GPIO descriptor is not tied to the task that requested it.
unsafe impl Send for Output {}
