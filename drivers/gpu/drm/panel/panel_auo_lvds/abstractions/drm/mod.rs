// SPDX-License-Identifier: GPL-2.0

//! The DRM wrappers, which need none of the guards.

pub mod connector;
pub mod ddc;
pub mod mode;
pub mod panel;
