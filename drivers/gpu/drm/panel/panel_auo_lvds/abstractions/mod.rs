// SPDX-License-Identifier: GPL-2.0

//! Safe abstractions for writing DRM panel drivers.
//!
//! This module holds all of the `unsafe` code and knows nothing of any particular panel. A driver
//! implements [`driver::Driver`] and [`panel::Operations`], and is declared with
//! [`module_panel_driver!`](crate::module_panel_driver).
//!
//! # Examples
//!
//! A panel with one mode and nothing to switch:
//!
//! ```
//! use crate::abstractions::{
//!     connector::{Connector, ConnectorType},
//!     driver::Driver,
//!     mode::{Axis, Mode},
//!     panel::Operations,
//! };
//! use kernel::{
//!     device::{Bound, Device},
//!     prelude::*,
//! };
//!
//! struct Vga;
//!
//! impl Operations for Vga {
//!     fn get_modes(&mut self, connector: &mut Connector<'_>) -> Result {
//!         let (h, v) = (Axis::new(640, 16, 96, 48), Axis::new(480, 10, 2, 33));
//!         connector.add_mode(&Mode::new(25_175, h, v), true)
//!     }
//! }
//!
//! impl Driver for Vga {
//!     const CONNECTOR_TYPE: ConnectorType = ConnectorType::Dpi;
//!
//!     fn probe(_dev: &Device<Bound>) -> Result<Self> {
//!         Ok(Vga)
//!     }
//! }
//!
//! crate::module_panel_driver! {
//!     type: Vga,
//!     compatibles: [c"example,vga"],
//!     name: "panel_vga",
//!     description: "A fixed VGA panel",
//!     license: "GPL",
//! }
//! ```

// Each of these imports only from those above it.
mod base;

mod resources;

mod drm;

mod guards;

pub mod driver;

pub use drm::{connector, ddc, mode, panel};
pub use guards::backlight_hook;
pub use resources::{backlight, clock, debug, gpio, of, priority, supply};

#[doc(hidden)]
pub use base::compat;
pub use base::compat::IS_MAINLINE as LINUX_IS_MAINLINE;

#[cfg(with_kunit_tests)]
mod tests;

/// The series of the kernel that the module is built for, such as `(6, 18)`.
pub const LINUX_SERIES: (u32, u32) = (
    base::bindings::PANEL_RS_LINUX_MAJOR,
    base::bindings::PANEL_RS_LINUX_MINOR,
);
