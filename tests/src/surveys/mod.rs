// SPDX-License-Identifier: GPL-2.0

//! Long runs that end in a tally: every mainline board, a table of EDIDs, and many power cycles.

pub mod boards;
pub mod edid_table;
pub mod edids;
pub mod soak;
