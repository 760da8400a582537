// SPDX-License-Identifier: GPL-2.0

//! What every wrapper stands on. It imports nothing from the other folders.

pub(super) mod bindings;
#[doc(hidden)]
pub mod compat;
pub(super) mod device;
