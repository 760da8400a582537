// SPDX-License-Identifier: GPL-2.0

//! Acting just before and after a backlight changes, whoever changes it.
//!
//! The backlight core tells nobody of a write to `brightness` or `bl_power`, so a [`Hook`] lends
//! the device a copy of its operations in which `update_status` is ours.

use crate::abstractions::{base::bindings, resources::backlight::Backlight};
use core::ptr;
use kernel::{
    error::to_result,
    prelude::*,
    sync::{new_mutex, Mutex},
    types::Opaque,
};

/// Marks a copy in `options`, where the core uses only the lowest bit.
const HOOKED: c_uint = 1 << 31;

/// What a [`Hook`] calls.
pub trait Around: Send + Unpin + 'static {
    /// Asked before each update. If not, the backlight is marked as blank, whoever lit it.
    fn allows_light(&self) -> bool {
        true
    }

    /// Asked before each update. A lower brightness, other than 0, is raised to this.
    fn least_brightness(&self) -> u32 {
        0
    }

    /// Runs in the place of an update that leaves the backlight lit or dark. `apply` makes the
    /// update. It may sleep, and must not call the backlight.
    fn update(&mut self, is_lit: bool, apply: &dyn Fn() -> Result) -> Result;
}

/// `copy` comes first, so that a pointer to it is one to the whole.
#[pin_data]
#[repr(C)]
struct HookedOps<T> {
    #[pin]
    copy: Opaque<bindings::backlight_ops>,
    original: *const bindings::backlight_ops,
    #[pin]
    data: Mutex<T>,
}

/// Has a `T` called around each update of a backlight, until it is dropped.
///
/// # Invariants
///
/// The backlight's operations are `hooked.copy`, or null once its provider has gone. Until then
/// `hooked.original` is the provider's.
pub struct Hook<T: Around> {
    backlight: Backlight,
    hooked: Pin<KBox<HookedOps<T>>>,
}

impl<T: Around> Hook<T> {
    /// Fails with `EBUSY` if the backlight has a hook already, and with `EPROBE_DEFER` if its
    /// provider is still coming or has gone.
    pub fn new(backlight: Backlight, data: T) -> Result<Self> {
        let hooked = backlight.between_updates(|raw| {
            // SAFETY: The device is valid, and its operations are null or valid under the locks.
            let original = unsafe { (*raw).ops.as_ref() }.ok_or(EPROBE_DEFER)?;
            if original.options & HOOKED != 0 {
                return Err(EBUSY);
            }
            let copy = bindings::backlight_ops {
                options: original.options | HOOKED,
                update_status: Some(Self::update_status),
                ..*original
            };
            let hooked = pin_init!(HookedOps {
                copy <- Opaque::new(copy),
                original: ptr::from_ref(original),
                data <- new_mutex!(data, "Hook::data"),
            });
            let hooked = KBox::pin_init(hooked, GFP_KERNEL)?;
            // SAFETY: The field is ours under the locks, and `drop` takes the copy back.
            unsafe { (*raw).ops = ptr::from_ref::<HookedOps<T>>(&hooked).cast() };
            Ok(hooked)
        })?;
        // INVARIANT: The copy was put in place just now.
        Ok(Self { backlight, hooked })
    }

    /// Returns the backlight that is hooked.
    pub fn backlight(&self) -> &Backlight {
        &self.backlight
    }

    /// Runs `f` on the data, between updates.
    pub fn with<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        f(&mut self.hooked.data.lock())
    }

    /// # Safety
    ///
    /// Only the backlight core calls this, through a `HookedOps<T>` and under `update_lock`.
    unsafe extern "C" fn update_status(raw: *mut bindings::backlight_device) -> c_int {
        // SAFETY: By the safety requirement the operations are that `HookedOps<T>`, which `drop`
        // cannot take back meanwhile, or null if the provider is going.
        let Some(hooked) = (unsafe { (*raw).ops.cast::<HookedOps<T>>().as_ref() }) else {
            return ENODEV.to_errno();
        };
        let mut data = hooked.data.lock();
        // SAFETY: The device is valid during the call.
        let is_lit = unsafe {
            bindings::panel_rs_backlight_raise_to(raw, data.least_brightness());
            bindings::panel_rs_backlight_is_lit_if(raw, data.allows_light())
        };
        // SAFETY: This is the call that the core would have made in the place of ours.
        let apply = || to_result(unsafe { (*hooked.original).update_status.map_or(0, |f| f(raw)) });
        let result = data.update(is_lit, &apply);
        result.map_or_else(Error::to_errno, |()| 0)
    }
}

impl<T: Around> Drop for Hook<T> {
    fn drop(&mut self) {
        // SAFETY: The device is valid and its field ours under the locks, which also wait for a
        // running update. By the type invariant the original is valid if the field is not null.
        self.backlight.between_updates(|raw| unsafe {
            if !(*raw).ops.is_null() {
                (*raw).ops = self.hooked.original;
            }
        });
    }
}

// SAFETY: The operations are only touched under the device's locks, and `T` under its own.
unsafe impl<T: Around> Send for Hook<T> {}
