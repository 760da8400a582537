// SPDX-License-Identifier: GPL-2.0

//! Work that must wait for a probe to end, or for its time.
//!
//! The queue is frozen during a suspend, when the driver core allows no new links. It is the
//! module's own, since only a queue can tell when the last of its work has returned.

use crate::abstractions::base::bindings;
use core::{
    ptr,
    sync::atomic::{AtomicPtr, Ordering},
};
use kernel::{prelude::*, workqueue::Queue};

/// Null, or the queue of the module's one [`Workqueue`].
static QUEUE: AtomicPtr<bindings::workqueue_struct> = AtomicPtr::new(ptr::null_mut());

/// Dropping it waits for the work.
///
/// # Invariants
///
/// The pointer is to a queue that this value owns.
pub(in crate::abstractions) struct Workqueue(*mut bindings::workqueue_struct);

// SAFETY: A queue may be destroyed from any task.
unsafe impl Send for Workqueue {}
// SAFETY: There are no methods that take `&self`.
unsafe impl Sync for Workqueue {}

impl Workqueue {
    /// # Safety
    ///
    /// No call of [`spawn`] is under way when the result is dropped.
    pub(in crate::abstractions) unsafe fn new(name: &CStr) -> Result<Self> {
        // SAFETY: `name` is a C string that the callee copies.
        let queue = unsafe { bindings::panel_rs_alloc_freezable_workqueue(name.as_char_ptr()) };
        if queue.is_null() {
            return Err(ENOMEM);
        }
        // INVARIANT: The queue was made just now.
        let workqueue = Self(queue);
        let (none, order) = (ptr::null_mut(), Ordering::SeqCst);
        QUEUE
            .compare_exchange(none, queue, order, order)
            .or(Err(EBUSY))?;
        Ok(workqueue)
    }
}

impl Drop for Workqueue {
    fn drop(&mut self) {
        let (none, order) = (ptr::null_mut(), Ordering::SeqCst);
        let _ = QUEUE.compare_exchange(self.0, none, order, order);
        // SAFETY: The queue is ours, and nothing adds to it by the safety requirement of `new`.
        unsafe { bindings::destroy_workqueue(self.0) };
    }
}

/// Has `work` run on the queue.
pub(in crate::abstractions) fn spawn(work: impl FnOnce() + Send + 'static) -> Result {
    let queue = QUEUE.load(Ordering::Acquire);
    if queue.is_null() {
        return Err(ENODEV);
    }
    // SAFETY: The queue outlasts this call by the safety requirement of `Workqueue::new`.
    Ok(unsafe { Queue::from_raw(queue.cast()) }.try_spawn(GFP_KERNEL, work)?)
}

/// Returns whether work may have to wait for the end of a suspend.
///
/// If not, a suspend waits for the work that was given to [`spawn`] before this call.
pub(in crate::abstractions) fn may_be_frozen() -> bool {
    // SAFETY: No requirements.
    unsafe { bindings::panel_rs_is_freezing() }
}
