// SPDX-License-Identifier: GPL-2.0

//! DRM panels.
//!
//! A `struct drm_panel` is counted, has no release hook, and its function table has no owner, so it
//! may be called after its driver is unbound or unloaded. Its life here has three stages:
//!
//! 1. While the device is bound, calls reach the driver's [`Operations`], one at a time.
//! 2. On unbinding, the driver's data is dropped, and calls do nothing. A DRM device that has
//!    met the panel keeps this module loaded until the device is released.
//! 3. When the last of those has gone too, the panel points to an empty table in its own memory,
//!    and needs nothing of this module.
//!
//! One gap is the DRM core's, and C drivers have it too: nothing protects a display's very first
//! call if that comes from outside a probe while the driver is being removed.
//!
//! C header: `include/drm/drm_panel.h`

mod keeper;
mod object;
mod registration;

#[cfg(with_kunit_tests)]
mod tests;

pub(in crate::abstractions) use keeper::{Keeper, ModuleReference};
pub(in crate::abstractions) use registration::Registration;

use super::connector::{Connector, Orientation};
use kernel::{fmt, prelude::*};

/// What a panel driver does. The implementing type is the panel's private data.
///
/// The methods may sleep. A display driver is meant to call `prepare`, start the signal, call
/// `enable`, and later undo those in reverse, but nothing makes it: be ready for any order.
pub trait Operations: Send + 'static {
    /// Powers the panel, and returns when it is ready for a signal.
    fn prepare(&mut self) -> Result {
        Ok(())
    }

    /// Lights the panel, and returns when the picture is visible. Also follows a failed `prepare`.
    fn enable(&mut self) -> Result {
        Ok(())
    }

    /// Darkens the panel, and returns when the signal may stop.
    ///
    /// This and `unprepare` cannot fail: the core would skip the next call that lights the panel.
    fn disable(&mut self) {}

    /// Cuts the panel's power. The panel must end up dark even if `disable` was not called.
    fn unprepare(&mut self) {}

    /// Describes the panel to a connector.
    fn get_modes(&mut self, connector: &mut Connector<'_>) -> Result;

    /// Says how the panel is mounted.
    fn orientation(&self) -> Orientation {
        Orientation::Unknown
    }

    /// Writes the debugfs file `drm_panel-<device>/state`.
    fn describe(&self, _f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
