// SPDX-License-Identifier: GPL-2.0

//! DRM panels.
//!
//! A `struct drm_panel` has no release hook, and its function table has no owner, so it may be
//! called after its driver is unbound or unloaded. Its life here has two stages:
//!
//! 1. While the device is bound, calls reach the driver's [`Operations`], one at a time.
//! 2. Unbinding points the panel to an empty table in its own memory, waits for the calls that
//!    are under way, and drops the driver's data. The panel then needs nothing of this module.
//!
//! A DRM device that has met the panel keeps its memory, and this module, until it is released.
//!
//! Some gaps are the DRM core's, and C drivers have them too; Documentation/architecture.md lists
//! them. Above all, nothing protects a display's very first call if that comes from outside a probe
//! while the driver is being removed.
//!
//! C header: `include/drm/drm_panel.h`

mod module_hold;
mod object;
mod operations;
mod raw;
mod registration;

#[cfg(with_kunit_tests)]
mod tests;

pub(in crate::abstractions) use module_hold::{ModuleHold, ModuleReference};
pub use operations::Operations;
pub(in crate::abstractions) use registration::Registration;
