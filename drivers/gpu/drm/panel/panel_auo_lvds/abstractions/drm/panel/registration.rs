// SPDX-License-Identifier: GPL-2.0

//! Making a panel known to the DRM core, and withdrawing it.

use super::{module_hold::ModuleHold, object::Panel, operations::Operations};
use crate::abstractions::drm::connector::ConnectorType;
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};

/// A panel that display drivers can find. Dropping it withdraws the panel and drops its data.
///
/// Drivers never hold one: if they could leak it, the panel would outlast the module's code.
///
/// # Invariants
///
/// The panel is published.
pub(in crate::abstractions) struct Registration<T: Operations, H: ModuleHold> {
    // Dropped before `panel`.
    #[cfg(CONFIG_DEBUG_FS)]
    _debugfs: crate::abstractions::resources::debugfs::File<Panel<T, H>>,
    pub(super) panel: Arc<Panel<T, H>>,
}

impl<T: Operations, H: ModuleHold> Registration<T, H> {
    /// Registers a panel for `dev`. Nothing can fail after `make_data`.
    pub(in crate::abstractions) fn new(
        dev: &Device<Bound>,
        connector_type: ConnectorType,
        make_data: impl FnOnce() -> Result<T>,
    ) -> Result<Self> {
        let panel = Panel::new(dev, connector_type)?;
        #[cfg(CONFIG_DEBUG_FS)]
        let file = {
            use crate::abstractions::{base::device, resources::debugfs};
            let directory =
                kernel::str::CString::try_from_fmt(fmt!("drm_panel-{}", device::name(dev)))?;
            // SAFETY: `panel` is dropped after the file, here and in `Self`.
            unsafe { debugfs::File::new(&directory, kernel::c_str!("state"), &raw const *panel) }
        };

        let data = make_data()?;
        // SAFETY: `Self` holds the panel, and its `drop` withdraws the panel.
        unsafe { panel.publish(data) };
        // INVARIANT: Established by the lines above.
        Ok(Self {
            #[cfg(CONFIG_DEBUG_FS)]
            _debugfs: file,
            panel,
        })
    }

    /// Runs `f` on the driver's data, between the display's calls.
    pub(in crate::abstractions) fn with_data<R>(&self, f: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.panel.with_data(f)
    }

    /// Returns a call of `f` that can be made later, and does nothing once the panel has gone.
    pub(in crate::abstractions) fn deferred(
        &self,
        f: fn(&mut T),
    ) -> impl FnOnce() + Send + 'static {
        let panel = self.panel.clone();
        move || {
            panel.with_data(f);
        }
    }

    /// Returns whether a DRM device is using the panel.
    pub(in crate::abstractions) fn is_in_use(&self) -> bool {
        self.panel.has_display()
    }
}

impl<T: Operations, H: ModuleHold> Drop for Registration<T, H> {
    fn drop(&mut self) {
        // SAFETY: The panel is published by the type invariant.
        unsafe { self.panel.withdraw() };
    }
}
