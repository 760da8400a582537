// SPDX-License-Identifier: GPL-2.0

//! Keeping the driver's code for as long as a DRM device can call it.

use crate::abstractions::base::bindings;
use kernel::{device::Device, prelude::*};

/// Hears of each DRM device that meets a panel, and of its end.
///
/// # Safety
///
/// This module stays loaded from a `hold` that succeeds until its `release`.
pub(in crate::abstractions) unsafe trait ModuleHold:
    'static
{
    /// Called under the panel's lock while `panel` is bound. `display` owns the DRM device.
    fn hold(panel: &Device, display: &Device) -> Result;

    /// # Safety
    ///
    /// The caller has a `hold` to give up, and either does not sleep again in this module or
    /// has it kept loaded in another way.
    unsafe fn release();
}

/// The plain way, which turns away a display that comes while the module is being unloaded.
pub(in crate::abstractions) struct ModuleReference;

// SAFETY: A module is not unloaded while there is a reference on it.
unsafe impl ModuleHold for ModuleReference {
    fn hold(_panel: &Device, _display: &Device) -> Result {
        // SAFETY: No requirements.
        match unsafe { bindings::panel_rs_try_module_get() } {
            true => Ok(()),
            false => Err(ENODEV),
        }
    }

    unsafe fn release() {
        // SAFETY: The caller's hold is a reference.
        unsafe { bindings::panel_rs_module_put() };
    }
}
