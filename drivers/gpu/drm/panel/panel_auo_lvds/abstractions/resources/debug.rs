// SPDX-License-Identifier: GPL-2.0

//! Debug lines that a user can switch on while the module runs.
//!
//! The `kernel` crate's `dev_dbg!` knows nothing of dynamic debug, and prints only in a build with
//! debug assertions.
//!
//! C header: `include/linux/dynamic_debug.h`

use kernel::{device::Device, fmt};

/// Logs a line at debug level, if dynamic debug is switched on for this module.
pub fn dev_dbg(dev: &Device, line: fmt::Arguments<'_>) {
    #[cfg(CONFIG_DYNAMIC_DEBUG)]
    // SAFETY: `dev` is valid, the level and the format are C strings, and `%pA` takes a pointer to
    // `fmt::Arguments`.
    unsafe {
        use crate::abstractions::base::{bindings, device};
        if bindings::panel_rs_debug_is_on() {
            kernel::bindings::_dev_printk(
                kernel::bindings::KERN_DEBUG.as_ptr(),
                device::as_raw(dev),
                bindings::c_chars(c"%pA\n"),
                core::ptr::from_ref(&line),
            );
        }
    }
    #[cfg(not(CONFIG_DYNAMIC_DEBUG))]
    let _ = (dev, line);
}
