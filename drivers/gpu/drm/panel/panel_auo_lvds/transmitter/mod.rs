// SPDX-License-Identifier: GPL-2.0

//! What other people's display drivers can and do do: data, with no access to the board.

mod table;

use crate::abstractions::{connector::ParallelFormat, LINUX_IS_MAINLINE, LINUX_SERIES};
use core::ffi::CStr;
pub(crate) use table::TRANSMITTERS;

/// How a host's driver breaks the power sequence, whatever the panel's does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Flaw {
    /// The signal runs before `prepare`, or after `unprepare`.
    SignalOutsideVdd,
    /// From this kernel series on, the signal runs and the panel is never called.
    NeverCalls((u32, u32)),
    /// The signal starts over 50 ms after `prepare`.
    SignalLate,
}

/// The LVDS formats that come out right.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Formats {
    All,
    NoJeida18,
    NoJeida24,
    OnlyVesa24,
    /// All, but it reads `data-mapping` from the panel's node itself, and else sends 18 bits.
    ByDataMapping,
}

/// How a transmitter is told to send on two links.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TwoLinks {
    Ports,
    /// `fsl,dual-channel`
    LdbFlag,
    /// `rockchip,output = "duallvds"`
    RockchipOutput,
}

/// What the display controller asks of a mode.
#[derive(Clone, Copy)]
pub(crate) struct ModeNeeds {
    pub(crate) h_sync_and_back: u16,
    pub(crate) v_back: u16,
    /// The line is widened to a multiple of this, out of its front porch.
    pub(crate) h_alignment: u16,
    pub(crate) only_clock_khz: Option<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Lvds,
    /// A chip between a parallel bus and the panel.
    Encoder,
    /// A controller that takes the connector's format for its parallel bus's, and what it sends
    /// when there is none.
    Parallel {
        default: ParallelFormat,
        /// Whether it does so also where an encoder's driver is there to ask.
        past_encoders: bool,
        /// Whether its clock runs only while the panel is prepared, which stops any encoder too.
        gates_clock: bool,
    },
}

pub(crate) struct Transmitter {
    pub(crate) name: &'static str,
    pub(crate) compatibles: &'static [&'static CStr],
    pub(crate) kind: Kind,
    /// How long its driver is sure to sleep between `prepare` and the signal, in microseconds.
    pub(crate) least_lag: u32,
    /// Whether it is fed by a CRTC, which is on by then, and sleeps for under a millisecond.
    pub(crate) is_prompt: bool,
    pub(crate) flaw: Option<Flaw>,
    pub(crate) formats: Formats,
    /// Whether it follows `data-mirror`.
    pub(crate) can_mirror: bool,
    pub(crate) two_links: TwoLinks,
    pub(crate) needs: ModeNeeds,
}

/// Returns whether this kernel's drivers are those that the table was read from. If not, another
/// driver can have the same compatible, so no wait is shortened on the table's word.
pub(crate) fn were_read() -> bool {
    LINUX_IS_MAINLINE && table::SERIES_READ.contains(&LINUX_SERIES)
}

/// Returns the first entry with a compatible that `matches`.
pub(crate) fn by_compatible(matches: impl Fn(&CStr) -> bool) -> Option<&'static Transmitter> {
    TRANSMITTERS
        .iter()
        .find(|entry| entry.compatibles.iter().any(|name| matches(name)))
}
