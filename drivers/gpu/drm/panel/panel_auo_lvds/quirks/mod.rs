// SPDX-License-Identifier: GPL-2.0

//! What is known of other people's transmitters and their drivers: data, with no access to the
//! board. `entry` explains the fields, and `table` has the transmitters.

mod entry;
mod table;

use crate::abstractions::{LINUX_IS_MAINLINE, LINUX_SERIES};
use core::ffi::CStr;
pub(crate) use entry::{
    Clock, DsiHost, Flaw, Formats, Kind, PixelSource, Quirks, TwoLinks, DSI_PIXEL_BITS,
};
pub(crate) use table::{DSI_HOSTS, TRANSMITTERS};

/// Returns whether this kernel's drivers are those that the table was read from. If not, another
/// driver can have the same compatible, so no wait is shortened on the table's word.
pub(crate) fn table_matches_kernel() -> bool {
    LINUX_IS_MAINLINE && table::SERIES_READ.contains(&LINUX_SERIES)
}

/// Returns the first entry with a compatible that `matches`.
pub(crate) fn by_compatible(matches: impl Fn(&CStr) -> bool) -> Option<&'static Quirks> {
    TRANSMITTERS
        .iter()
        .find(|entry| entry.compatibles.iter().any(|name| matches(name)))
}
