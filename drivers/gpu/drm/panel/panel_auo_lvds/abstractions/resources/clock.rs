// SPDX-License-Identifier: GPL-2.0

//! Deadlines on a clock that runs through suspend.

use crate::abstractions::base::bindings;
use kernel::{ffi::c_ulong, time::msecs_to_jiffies};

/// A time in microseconds: an instant, counted from boot, or the span between two.
pub type Micros = i64;

/// Returns the time since boot, rounded down.
pub fn now() -> Micros {
    // SAFETY: No requirements.
    unsafe { bindings::panel_rs_boottime_us() }
}

/// Sleeps, uninterruptibly and on a high-resolution timer, until `deadline` has passed.
pub fn sleep_until(deadline: Micros) {
    loop {
        // The extra microsecond makes up for the rounding in `now`.
        let left = deadline.saturating_sub(now()).saturating_add(1);
        if left <= 0 {
            return;
        }
        let left = left.min(1_000_000) as c_ulong;
        // SAFETY: Any range is valid. The function checks for itself that it may sleep.
        unsafe { bindings::panel_rs_usleep_range(left, left) };
    }
}

/// Sleeps for at least `micros`, as [`sleep_until`] does, or not at all for 0.
pub fn sleep(micros: u32) {
    if micros > 0 {
        sleep_until(now().saturating_add(micros.into()));
    }
}

/// Returns the least time for which C code that calls `msleep(ms)` is sure to sleep.
///
/// That is `ms` rounded up to whole ticks.
pub fn least_msleep(ms: u16) -> Micros {
    const TICK: Micros = (1_000_000 / kernel::bindings::CONFIG_HZ) as Micros;
    msecs_to_jiffies(ms.into()) as Micros * TICK
}
