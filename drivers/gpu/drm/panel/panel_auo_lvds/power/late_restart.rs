// SPDX-License-Identifier: GPL-2.0

//! Starting again when `prepare` has woken too late.
//!
//! A panel may not have VDD for long without a signal, and a busy CPU can use up that time before
//! `prepare` returns. A pulse of VDD that no signal follows is legal, so the sequencer then cuts
//! VDD, waits out the off time and tries again.

use crate::{config::BoardDelays, time::Instant};

/// After this many, a late picture is better than none.
const MOST_RESTARTS: u8 = 2;

/// Decides on the restarts of one `prepare`.
pub(super) struct LateRestart {
    left: u8,
}

impl LateRestart {
    pub(super) fn new(delays: &BoardDelays) -> Self {
        // A VDD that is held on must not be cut.
        let left = if delays.holds_vdd { 0 } else { MOST_RESTARTS };
        Self { left }
    }

    /// Returns whether to start again, and if so counts that. There is no `deadline` if VDD was on
    /// before, as after the bootloader.
    pub(super) fn is_needed(&mut self, now: Instant, deadline: Option<Instant>) -> bool {
        let is_late = deadline.is_some_and(|deadline| now > deadline);
        if !is_late || self.left == 0 {
            return false;
        }
        self.left -= 1;
        true
    }
}
