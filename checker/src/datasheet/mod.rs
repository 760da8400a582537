// SPDX-License-Identifier: GPL-2.0

//! The datasheets' figures, as the checker sees them. Nothing here comes from the driver.

mod delays;
mod panels;
mod sequence;
mod signal;

pub use delays::*;
pub use panels::*;
pub use sequence::*;
pub use signal::{Bounds, SignalLimits};
