// SPDX-License-Identifier: GPL-2.0

//! The `struct drm_panel` itself, which may outlast the driver's data and the module.
//!
//! Not every kernel counts references on a panel, or takes a lock around its calls. So this C panel
//! holds nothing that needs dropping or initialising again, and counts the calls itself.

use crate::abstractions::{
    base::{bindings, device},
    drm::connector::ConnectorType,
    resources::clock,
};
use core::{
    mem::offset_of,
    ptr::{self, NonNull},
    sync::atomic::{AtomicPtr, AtomicU32, Ordering::SeqCst},
};
use kernel::{
    device::{Bound, Device},
    error::from_err_ptr,
    prelude::*,
    sync::aref::ARef,
};

/// How often closing looks whether the calls have returned.
const POLL_MICROS: u32 = 1000;

/// Returns a C panel's target and its count of calls, which are only ever used as atomics.
///
/// # Safety
///
/// `raw` stays allocated for `'a`.
unsafe fn atomics<'a>(
    raw: *mut bindings::panel_rs_panel,
) -> (&'a AtomicPtr<c_void>, &'a AtomicU32) {
    // SAFETY: By the safety requirement. C aligns both fields as their atomics are.
    unsafe {
        (
            AtomicPtr::from_ptr(&raw mut (*raw).target),
            AtomicU32::from_ptr(&raw mut (*raw).calls),
        )
    }
}

/// A panel that is either open, and so listed and leading to a target, or closed.
///
/// # Invariants
///
/// `raw` came from `panel_rs_panel_get` for `dev`, and has not been put. Between them, those two
/// references keep it allocated on every kernel.
pub(super) struct RawPanel {
    raw: *mut bindings::panel_rs_panel,
    dev: ARef<Device>,
}

impl RawPanel {
    /// Returns a closed C panel.
    pub(super) fn new(dev: &Device<Bound>, connector_type: ConnectorType) -> Result<Self> {
        // SAFETY: `dev` is bound, so it can own a managed resource.
        let raw = from_err_ptr(unsafe {
            bindings::panel_rs_panel_get(device::as_raw(dev), connector_type as c_int)
        })?;
        // INVARIANT: It was got just now.
        Ok(Self {
            raw,
            dev: dev.into(),
        })
    }

    pub(super) fn device(&self) -> &Device {
        &self.dev
    }

    pub(super) fn as_raw(&self) -> *mut bindings::drm_panel {
        // SAFETY: The C panel is allocated by the type invariant.
        unsafe { &raw mut (*self.raw).panel }
    }

    pub(super) fn no_funcs(&self) -> *const bindings::drm_panel_funcs {
        // SAFETY: The C panel is allocated by the type invariant.
        unsafe { &raw const (*self.raw).no_funcs }
    }

    /// # Safety
    ///
    /// The C panel is closed, and will be closed again before it is dropped or the module goes.
    pub(super) unsafe fn open(
        &self,
        funcs: &'static bindings::drm_panel_funcs,
        target: *mut c_void,
    ) {
        // SAFETY: The C panel is allocated by the type invariant. By the safety requirement it is
        // not listed, and leaves the list and `funcs` in time.
        unsafe {
            atomics(self.raw).0.store(target, SeqCst);
            bindings::panel_rs_panel_set_funcs(self.as_raw(), funcs);
            bindings::drm_panel_add(self.as_raw());
        }
    }

    /// Returns when no [`Call`] has the target any more, or can get it.
    ///
    /// # Safety
    ///
    /// The C panel is open.
    pub(super) unsafe fn close(&self) {
        // SAFETY: The C panel is allocated by the type invariant, and listed by the safety
        // requirement. The empty table lives as long as the panel does.
        let (target, calls) = unsafe {
            bindings::drm_panel_remove(self.as_raw());
            bindings::panel_rs_panel_set_funcs(self.as_raw(), self.no_funcs());
            atomics(self.raw)
        };
        // A call counts itself before it reads the target, so one of us sees the other.
        target.store(ptr::null_mut(), SeqCst);
        while calls.load(SeqCst) > 0 {
            clock::sleep(POLL_MICROS);
        }
    }
}

impl Drop for RawPanel {
    fn drop(&mut self) {
        // SAFETY: It is ours to put by the type invariant.
        unsafe { bindings::panel_rs_panel_put(self.raw) };
    }
}

// SAFETY: The references may be put from any task.
unsafe impl Send for RawPanel {}
// SAFETY: The core locks for its own fields where it needs to, and ours are atomic.
unsafe impl Sync for RawPanel {}

/// One call of a panel's function by the DRM core.
///
/// # Invariants
///
/// The C panel stays allocated, and its `calls` counts this value.
pub(super) struct Call(*mut bindings::panel_rs_panel);

impl Call {
    /// # Safety
    ///
    /// `panel` is a [`RawPanel`]'s, and stays allocated for as long as the result lives.
    pub(super) unsafe fn begin(panel: *mut bindings::drm_panel) -> Self {
        let offset = offset_of!(bindings::panel_rs_panel, panel);
        let raw = panel.wrapping_byte_sub(offset).cast();
        // SAFETY: By the safety requirement.
        unsafe { atomics(raw) }.1.fetch_add(1, SeqCst);
        // INVARIANT: It was counted just now.
        Self(raw)
    }

    /// Returns what the panel was opened with. [`RawPanel::close`] then waits for this value to go.
    pub(super) fn target(&self) -> Option<NonNull<c_void>> {
        // SAFETY: The C panel is allocated by the type invariant.
        NonNull::new(unsafe { atomics(self.0) }.0.load(SeqCst))
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        // SAFETY: The C panel is allocated by the type invariant.
        unsafe { atomics(self.0) }.1.fetch_sub(1, SeqCst);
    }
}
