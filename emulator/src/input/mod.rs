// SPDX-License-Identifier: GPL-2.0

//! Files that users hand us, in the forms that their editors and tools save them.

pub mod edid;
pub mod text;
