// SPDX-License-Identifier: GPL-2.0

//! Real-time priority, for a task that has an upper limit to keep.
//!
//! A panel's limits run from one of its callbacks to the next, through the display driver's code.
//! So the priority outlasts the call that raises it, and a timer takes it back if no call follows.

use super::clock::{self, Micros};
use crate::abstractions::base::bindings;
use core::ptr::NonNull;
use kernel::prelude::*;

/// The longest that [`wait_until`] keeps the CPU.
const LONGEST_SPIN: Micros = 50_000;

/// How often that looks at the clock, in microseconds.
const SPIN_STEP: u32 = 10;

/// Lends one task at a time the priority of an interrupt thread.
///
/// # Invariants
///
/// The pointer came from `panel_rs_priority_new`, and has not been freed.
pub struct Priority(NonNull<bindings::panel_rs_priority>);

impl Priority {
    /// Raises no task yet.
    pub fn new() -> Result<Self> {
        // SAFETY: No requirements.
        let raw = unsafe { bindings::panel_rs_priority_new() };
        // INVARIANT: It was made just now.
        NonNull::new(raw).map(Self).ok_or(ENOMEM)
    }

    /// Raises the calling task until [`Self::restore`], or for `micros` if that comes first. A task
    /// that has as much already is left as it is. May sleep.
    pub fn raise(&mut self, micros: u32) {
        // SAFETY: The pointer is valid by the type invariant, and `&mut self` keeps others out.
        unsafe { bindings::panel_rs_priority_raise(self.0.as_ptr(), micros) };
    }

    /// Gives the task that was raised its own priority back, whichever task calls this. May sleep.
    pub fn restore(&mut self) {
        // SAFETY: As in `raise`.
        unsafe { bindings::panel_rs_priority_restore(self.0.as_ptr()) };
    }
}

impl Drop for Priority {
    fn drop(&mut self) {
        // SAFETY: The pointer is valid by the type invariant, and is not used again.
        unsafe { bindings::panel_rs_priority_free(self.0.as_ptr()) };
    }
}

// SAFETY: It counts its reference on the task that it has raised, and any task may give that back.
unsafe impl Send for Priority {}

/// Returns as soon after `deadline` as the caller's priority allows.
///
/// A kernel that does not preempt leaves the CPU to whoever gets it during a sleep, for as long as
/// a module takes to load. There the end of the wait keeps the CPU busy instead.
pub fn wait_until(deadline: Micros) {
    // SAFETY: No requirements.
    if unsafe { bindings::panel_rs_kernel_preempts() } {
        return clock::sleep_until(deadline);
    }
    clock::sleep_until(deadline.saturating_sub(LONGEST_SPIN));
    while clock::now() <= deadline {
        // SAFETY: Any short time is valid. The function checks for itself that it may sleep.
        unsafe { bindings::panel_rs_spin(SPIN_STEP) };
    }
}
