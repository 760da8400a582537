// SPDX-License-Identifier: GPL-2.0

//! The calls that a display makes to a panel.

use crate::abstractions::drm::{
    connector::{Connector, Orientation},
    mode::Mode,
};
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

    /// Tells which mode the display has started, just before `enable`. User space can set any
    /// mode, and a panel cannot refuse one. One that is not progressive is an error.
    ///
    /// It is not called for a display that has never asked for modes.
    fn mode_set(&mut self, _mode: Result<Mode>) {}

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
