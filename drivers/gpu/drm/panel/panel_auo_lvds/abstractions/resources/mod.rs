// SPDX-License-Identifier: GPL-2.0

//! Wrappers that the `kernel` crate lacks. Each could go to its own subsystem.

pub mod backlight;
pub mod clock;
pub mod debug;
#[cfg(CONFIG_DEBUG_FS)]
pub(super) mod debugfs;
pub mod gpio;
pub mod of;
pub mod priority;
pub mod supply;
