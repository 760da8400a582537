// SPDX-License-Identifier: GPL-2.0

//! Power rails.
//!
//! Unlike the `kernel` crate's `Regulator`, a [`Supply`] never falls back on a dummy, and it knows
//! when the rail last fell, whichever of its consumers let go last.
//!
//! C header: `include/linux/regulator/consumer.h`

use super::{
    clock::{self, Micros},
    of::Node,
};
use crate::abstractions::base::{bindings, device};
use core::{ffi::CStr, ptr};
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
    sync::atomic::{Atomic, Relaxed},
    types::Opaque,
};

/// Listens to a regulator. `notifier` comes first, so that a pointer to it is one to the whole.
#[repr(C)]
struct Listener {
    notifier: Opaque<bindings::notifier_block>,
    fell_at: Atomic<Micros>,
}

/// Stands for the time of the last fall while a rail that was found on has not been seen to fall.
const FOUND_ON: Micros = -1;

impl Listener {
    /// # Safety
    ///
    /// `notifier` is part of a live `Listener`.
    unsafe extern "C" fn notify(
        notifier: *mut bindings::notifier_block,
        event: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        if event & bindings::REGULATOR_EVENT_DISABLE as c_ulong != 0 {
            // SAFETY: By the safety requirement and the layout of `Listener`.
            let this = unsafe { &*notifier.cast::<Self>() };
            this.fell_at.store(clock::now(), Relaxed);
        }
        bindings::NOTIFY_OK as c_int
    }
}

/// One consumer's hold on a regulator. It cannot be enabled or disabled twice over.
///
/// # Invariants
///
/// - `regulator` came from `regulator_get_optional`, or its twin for a node, and has not been put.
/// - `listener` is registered with it.
/// - `held` is whether this consumer's enable count is 1 rather than 0.
pub struct Supply {
    regulator: *mut bindings::regulator,
    listener: Pin<KBox<Listener>>,
    held: bool,
}

impl Supply {
    /// Gets `<name>-supply`, without switching it. Fails with `ENODEV` if there is none.
    pub fn get(dev: &Device<Bound>, name: &CStr) -> Result<Self> {
        Self::get_at(dev, None, name)
    }

    /// Like [`Self::get`], but for a supply of another node, such as a regulator's own input.
    pub fn get_of(dev: &Device<Bound>, node: &Node, name: &CStr) -> Result<Self> {
        Self::get_at(dev, Some(node), name)
    }

    fn get_at(dev: &Device<Bound>, node: Option<&Node>, name: &CStr) -> Result<Self> {
        let notifier = Opaque::new(bindings::notifier_block {
            notifier_call: Some(Listener::notify),
            next: ptr::null_mut(),
            priority: 0,
        });
        let listener = KBox::pin(
            Listener {
                notifier,
                fell_at: Atomic::new(0),
            },
            GFP_KERNEL,
        )?;

        let (dev, name) = (device::as_raw(dev), bindings::c_chars(name));
        let regulator = from_err_ptr(match node {
            // SAFETY: `dev` is valid, and `name` is a C string that the callee copies.
            None => unsafe { bindings::regulator_get_optional(dev, name) },
            // SAFETY: As above, and `node` is valid.
            Some(node) => unsafe { bindings::panel_rs_regulator_get_of(dev, node.as_raw(), name) },
        })?;
        // INVARIANT: The listener is registered next, which fails only for a block that is already.
        let supply = Self {
            regulator,
            listener,
            held: false,
        };
        // SAFETY: `regulator` is valid. The block is pinned, and `drop` unregisters it.
        to_result(unsafe { bindings::regulator_register_notifier(regulator, supply.notifier()) })?;
        if supply.is_on() {
            let _ = supply.listener.fell_at.cmpxchg(0, FOUND_ON, Relaxed);
        }
        Ok(supply)
    }

    fn notifier(&self) -> *mut bindings::notifier_block {
        ptr::from_ref::<Listener>(&self.listener).cast_mut().cast()
    }

    /// Takes or drops this consumer's hold, and waits out the regulator's own delays.
    pub fn set(&mut self, on: bool) -> Result {
        if on == self.held {
            return Ok(());
        }
        let fell_at = self.fell_at();
        let result = to_result(if on {
            // SAFETY: The regulator is valid by the type invariant.
            unsafe { bindings::regulator_enable(self.regulator) }
        } else {
            // SAFETY: By the type invariant the regulator is valid, and we have enabled it.
            unsafe { bindings::regulator_disable(self.regulator) }
        });
        // INVARIANT: The count changes on success. It also drops when the rail itself went off and
        // the error comes from its parent.
        if result.is_ok() || (!on && self.fell_at() != fell_at) {
            self.held = on;
        }
        result
    }

    /// Returns whether the regulator is on, for whichever reason. One with no switch always is,
    /// whatever its input does.
    pub fn is_on(&self) -> bool {
        // SAFETY: The regulator is valid by the type invariant.
        unsafe { bindings::regulator_is_enabled(self.regulator) > 0 }
    }

    /// Returns the latest moment at which the rail can last have switched off, or 0 if it has not
    /// done so since [`Self::get`].
    pub fn fell_at(&self) -> Micros {
        let fell_at = &self.listener.fell_at;
        // The core tells nobody when it cuts a rail that has been on without a user since boot.
        if fell_at.load(Relaxed) == FOUND_ON && !self.is_on() {
            let _ = fell_at.cmpxchg(FOUND_ON, clock::now(), Relaxed);
        }
        fell_at.load(Relaxed).max(0)
    }

    /// Returns the rail's voltage, if the regulator knows it.
    pub fn microvolts(&self) -> Option<u32> {
        // SAFETY: The regulator is valid by the type invariant.
        let voltage = unsafe { bindings::regulator_get_voltage(self.regulator) };
        u32::try_from(voltage).ok().filter(|&voltage| voltage > 0)
    }

    /// Sets the rail to the lowest voltage that the regulator and its other consumers allow, from
    /// `least` to `most`. They cannot leave that range while this value lives.
    pub fn set_microvolts(&mut self, least: u32, most: u32) -> Result {
        let (least, most) = (least.try_into()?, most.try_into()?);
        // SAFETY: The regulator is valid by the type invariant.
        to_result(unsafe { bindings::regulator_set_voltage(self.regulator, least, most) })
    }
}

impl Drop for Supply {
    fn drop(&mut self) {
        // If the rail will not go off, the regulator core says so.
        let _ = self.set(false);
        // SAFETY: Both are valid by the type invariant. This waits for a running notification.
        unsafe { bindings::regulator_unregister_notifier(self.regulator, self.notifier()) };
        // SAFETY: The regulator is valid by the type invariant, and is not used again.
        unsafe { bindings::regulator_put(self.regulator) };
    }
}

// SAFETY: The regulator core locks for itself, and a handle is not tied to a task.
unsafe impl Send for Supply {}
