// SPDX-License-Identifier: GPL-2.0

//! The `struct drm_panel` itself: its memory, its function table, and who keeps them alive.

use super::{Keeper, Operations};
use crate::abstractions::{
    base::{bindings, compat, device},
    drm::connector::{Connector, ConnectorType, Orientation},
};
use core::{
    marker::PhantomData,
    mem::{self, offset_of},
    ops::Deref,
    ptr::NonNull,
};
use kernel::{
    device::{Bound, Device},
    error::from_err_ptr,
    fmt,
    prelude::*,
    sync::{new_mutex, Mutex},
    types::Opaque,
};

/// # Invariants
///
/// `users` counts the `Registration` and each pending call of [`Panel::display_released`].
struct State<T> {
    data: Option<T>,
    users: usize,
    /// The address of the DRM device that the panel met last, or 0 once that is released.
    display: usize,
}

// Nothing ever pins the data, so a lock guard may hand it out whatever `T` is.
impl<T> Unpin for State<T> {}

/// The allocation that the DRM core counts references on and frees with a plain `kfree`.
///
/// # Invariants
///
/// - `raw` is initialised, and `raw.container` is this value.
/// - `raw.funcs` is [`Self::FUNCS`] until `users` reaches 0, and then points to `no_funcs`.
/// - When the last reference goes, `data` is `None`, so nothing here needs dropping.
#[repr(C)]
pub(super) struct Panel<T, K> {
    pub(super) raw: Opaque<bindings::drm_panel>,
    pub(super) no_funcs: Opaque<bindings::drm_panel_funcs>,
    state: Mutex<State<T>>,
    _keeper: PhantomData<K>,
}

/// Does the core's share of a `disable` that the host has missed. Without it the core would skip
/// the next `enable`, and a follower hears of each `enable`'s end before the next.
///
/// # Safety
///
/// `raw` is valid, and this task holds its `follower_lock`.
unsafe fn make_up_for_disable(raw: *mut bindings::drm_panel) {
    // SAFETY: The core writes the flag and the list under that lock. Each entry is the `list` of a
    // follower, which stays valid, with its functions, for as long as it is listed.
    unsafe {
        if !(&raw mut (*raw).enabled).replace(false) {
            return;
        }
        let head = &raw mut (*raw).followers;
        let mut entry = (*head).next;
        while entry != head {
            let follower: *mut bindings::drm_panel_follower = entry
                .byte_sub(offset_of!(bindings::drm_panel_follower, list))
                .cast();
            if let Some(disabling) = (*(*follower).funcs).panel_disabling {
                disabling(follower);
            }
            entry = (*entry).next;
        }
    }
}

impl<T: Operations, K: Keeper> Panel<T, K> {
    const FUNCS: &'static bindings::drm_panel_funcs = &bindings::drm_panel_funcs {
        prepare: Some(Self::prepare),
        enable: Some(Self::enable),
        disable: Some(Self::disable),
        unprepare: Some(Self::unprepare),
        get_modes: Some(Self::get_modes),
        get_orientation: Some(Self::get_orientation),
        // SAFETY: The other fields are optional function pointers.
        ..unsafe { mem::zeroed() }
    };

    /// # Safety
    ///
    /// `raw` was made by [`PanelRef::new`] for this `T` and `K`, and stays allocated for `'a`.
    /// The DRM core sees to both for a function that it calls through [`Self::FUNCS`].
    unsafe fn from_raw<'a>(raw: *mut bindings::drm_panel) -> &'a Self {
        // SAFETY: By the safety requirement, and as `raw` is the first field.
        unsafe { &*raw.cast() }
    }

    fn call(&self, operation: fn(&mut T) -> Result) -> c_int {
        let result = self
            .state
            .lock()
            .data
            .as_mut()
            .map_or(Err(ENODEV), operation);
        result.map_or_else(Error::to_errno, |()| 0)
    }

    /// # Safety
    ///
    /// Only the DRM core calls this, through [`Self::FUNCS`].
    unsafe extern "C" fn prepare(raw: *mut bindings::drm_panel) -> c_int {
        // SAFETY: By the safety requirement.
        unsafe { Self::from_raw(raw) }.call(T::prepare)
    }

    /// # Safety
    ///
    /// Only the DRM core calls this, through [`Self::FUNCS`].
    unsafe extern "C" fn enable(raw: *mut bindings::drm_panel) -> c_int {
        // SAFETY: By the safety requirement.
        unsafe { Self::from_raw(raw) }.call(T::enable)
    }

    /// # Safety
    ///
    /// Only the DRM core calls this, through [`Self::FUNCS`].
    unsafe extern "C" fn disable(raw: *mut bindings::drm_panel) -> c_int {
        // SAFETY: By the safety requirement.
        if let Some(data) = &mut unsafe { Self::from_raw(raw) }.state.lock().data {
            data.disable();
        }
        0
    }

    /// # Safety
    ///
    /// Only the DRM core calls this, through [`Self::FUNCS`].
    unsafe extern "C" fn unprepare(raw: *mut bindings::drm_panel) -> c_int {
        // SAFETY: `raw` is valid, and the core holds `follower_lock` around this call.
        unsafe { make_up_for_disable(raw) };
        // SAFETY: By the safety requirement.
        if let Some(data) = &mut unsafe { Self::from_raw(raw) }.state.lock().data {
            data.unprepare();
        }
        0
    }

    /// # Safety
    ///
    /// Only the DRM core calls this, through [`Self::FUNCS`].
    unsafe extern "C" fn get_modes(
        raw: *mut bindings::drm_panel,
        connector: *mut bindings::drm_connector,
    ) -> c_int {
        // SAFETY: By the safety requirement.
        let this = unsafe { Self::from_raw(raw) };
        let mut state = this.state.lock();
        // SAFETY: The connector is initialised, so its DRM device is alive.
        if let Err(error) = unsafe { this.meet_display(&mut state, (*connector).dev) } {
            return error.to_errno();
        }
        // SAFETY: Connectors are probed under `mode_config.mutex`, and the wrapper ends with this
        // call: `T` only borrows it.
        let mut connector = unsafe { Connector::from_raw(connector) };
        match state
            .data
            .as_mut()
            .map_or(Err(ENODEV), |data| data.get_modes(&mut connector))
        {
            Ok(()) => connector.added_modes(),
            Err(error) => error.to_errno(),
        }
    }

    /// # Safety
    ///
    /// Only the DRM core calls this, through [`Self::FUNCS`].
    unsafe extern "C" fn get_orientation(
        raw: *mut bindings::drm_panel,
    ) -> bindings::drm_panel_orientation {
        // SAFETY: By the safety requirement.
        let this = unsafe { Self::from_raw(raw) };
        let mut state = this.state.lock();
        // This is called as a display attaches, which can be long before anyone asks for modes.
        if let Some(drm) = this.device(&state).and_then(compat::attached_display) {
            // SAFETY: The bridge that wraps this panel is attached to `drm`, whose driver is the
            // one calling. On failure, `get_modes` tries again.
            let _ = unsafe { this.meet_display(&mut state, drm.as_ptr()) };
        }
        state
            .data
            .as_ref()
            .map_or(Orientation::Unknown, T::orientation)
            .to_raw()
    }

    /// Returns the panel's device while the panel is registered.
    fn device<'a>(&self, state: &'a State<T>) -> Option<&'a Device> {
        state.data.as_ref()?;
        // SAFETY: `raw.dev` never changes. While there is data, the `Registration` holds a
        // reference to the device, and the data cannot go while `state` is borrowed.
        Some(unsafe { Device::from_raw((*self.raw.get()).dev) })
    }

    /// Keeps the panel's memory and this module for as long as `drm` can call them.
    ///
    /// # Safety
    ///
    /// `state` is this panel's, and `drm` is alive during the call.
    unsafe fn meet_display(&self, state: &mut State<T>, drm: *mut bindings::drm_device) -> Result {
        if state.display == drm as usize {
            return Ok(());
        }
        let panel = self.device(state).ok_or(ENODEV)?;
        // SAFETY: A live DRM device holds a reference to its parent.
        K::hold(panel, unsafe { Device::from_raw((*drm).dev) })?;
        let name = bindings::c_chars(c"drm_panel");
        // SAFETY: `drm` is alive, so the action cannot run before we return, and by then it has its
        // references. The name is copied.
        if unsafe {
            bindings::__drmm_add_action(
                drm,
                Some(Self::display_released),
                self.raw.get().cast(),
                name,
            )
        } != 0
        {
            // SAFETY: We took the hold above. The `Registration` keeps the module loaded, since it
            // cannot go without the lock that the caller holds.
            unsafe { K::release() };
            return Err(ENOMEM);
        }
        // SAFETY: The `Registration` holds a reference, so the count is not 0.
        unsafe { bindings::drm_panel_get(self.raw.get()) };
        // INVARIANT: One more call of `display_released` is pending.
        state.users += 1;
        state.display = drm as usize;
        Ok(())
    }

    /// # Safety
    ///
    /// Only called as the action that [`Self::meet_display`] adds.
    unsafe extern "C" fn display_released(drm: *mut bindings::drm_device, raw: *mut c_void) {
        // INVARIANT: The action's reference on the panel moves into `this`.
        // SAFETY: `raw` is the panel that added the action, so it is not null.
        let this = PanelRef::<T, K>(unsafe { NonNull::new_unchecked(raw.cast()) });
        let mut state = this.state.lock();
        if state.display == drm as usize {
            state.display = 0;
        }
        drop(state);
        this.leave();
        drop(this);
        // SAFETY: The action owns a hold, and only the return follows.
        unsafe { K::release() };
    }

    /// Gives the panel its data, and lets display drivers find it.
    ///
    /// # Safety
    ///
    /// This is called once, and the panel and its device live until a call of [`Self::withdraw`].
    pub(super) unsafe fn publish(&self, data: T) {
        self.state.lock().data = Some(data);
        // SAFETY: The panel is initialised and not listed, and leaves the list before it is freed.
        unsafe { bindings::drm_panel_add(self.raw.get()) };
    }

    /// Takes the panel off the list, and drops its data.
    ///
    /// # Safety
    ///
    /// This is called once, after [`Self::publish`].
    pub(super) unsafe fn withdraw(&self) {
        // SAFETY: The panel is listed by the safety requirement.
        unsafe { bindings::drm_panel_remove(self.raw.get()) };
        let data = self.state.lock().data.take();
        drop(data);
        self.leave();
    }

    pub(super) fn with_data<R>(&self, f: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.state.lock().data.as_mut().map(f)
    }

    pub(super) fn has_display(&self) -> bool {
        self.state.lock().users > 1
    }

    /// Counts one user out, and after the last cuts the panel loose from this module.
    fn leave(&self) {
        let mut state = self.state.lock();
        state.users -= 1;
        if state.users > 0 {
            return;
        }
        // The core takes its lock before ours.
        drop(state);
        let raw = self.raw.get();
        // SAFETY: `raw` is initialised by the type invariant. The core calls the four power
        // functions under `follower_lock`, so none is running once we hold it; the other two are
        // called for DRM devices, and each that has called before is gone. `no_funcs` is zeroed
        // and lives as long as `raw` does.
        unsafe {
            bindings::mutex_lock(&raw mut (*raw).follower_lock);
            (&raw mut (*raw).funcs).write_volatile(self.no_funcs.get());
            bindings::mutex_unlock(&raw mut (*raw).follower_lock);
        }
    }
}

impl<T: Operations, K> fmt::Display for Panel<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.state
            .lock()
            .data
            .as_ref()
            .map_or(Ok(()), |data| data.describe(f))
    }
}

// SAFETY: The DRM core locks for its own fields, and `T` is only reached through a mutex.
unsafe impl<T: Send, K> Sync for Panel<T, K> {}

/// # Invariants
///
/// The pointer is to a valid [`Panel`], on which this value owns a reference.
pub(super) struct PanelRef<T, K>(NonNull<Panel<T, K>>);

impl<T: Operations, K: Keeper> PanelRef<T, K> {
    /// Makes a panel that has no data, and that nothing else can find yet.
    pub(super) fn new(dev: &Device<Bound>, connector_type: ConnectorType) -> Result<Self> {
        const { assert!(align_of::<Panel<T, K>>() <= kernel::bindings::ARCH_KMALLOC_MINALIGN) };
        // SAFETY: `dev` is bound, so it can own a managed resource. The size and offset describe
        // `Panel`, and the table outlives its use by that type's invariant.
        let panel = from_err_ptr(unsafe {
            bindings::__devm_drm_panel_alloc(
                device::as_raw(dev),
                size_of::<Panel<T, K>>(),
                offset_of!(Panel<T, K>, raw),
                Panel::<T, K>::FUNCS,
                connector_type as c_int,
            )
        })?
        .cast::<Panel<T, K>>();
        let panel = NonNull::new(panel).ok_or(ENOMEM)?;

        let state = new_mutex!(State {
            data: None,
            users: 1,
            display: 0
        });
        // SAFETY: The field is allocated and aligned, and it never moves. With `data` being `None`,
        // it may be freed without being dropped.
        unsafe { compat::init_in_place(&raw mut (*panel.as_ptr()).state, state) };
        // SAFETY: `dev` holds the first reference.
        unsafe { bindings::drm_panel_get(panel.as_ptr().cast()) };
        // INVARIANT: Every field is initialised, and we took a reference.
        Ok(Self(panel))
    }
}

impl<T, K> Clone for PanelRef<T, K> {
    fn clone(&self) -> Self {
        // SAFETY: We own a reference by the type invariant.
        unsafe { bindings::drm_panel_get(self.raw.get()) };
        // INVARIANT: The result owns the new one.
        Self(self.0)
    }
}

impl<T, K> Deref for PanelRef<T, K> {
    type Target = Panel<T, K>;

    fn deref(&self) -> &Panel<T, K> {
        // SAFETY: The panel is valid by the type invariant.
        unsafe { self.0.as_ref() }
    }
}

impl<T, K> Drop for PanelRef<T, K> {
    fn drop(&mut self) {
        // SAFETY: We own a reference by the type invariant.
        unsafe { bindings::drm_panel_put(self.0.as_ptr().cast()) };
    }
}

// SAFETY: The count is atomic, and `T` is only reached through a mutex.
unsafe impl<T: Send, K> Send for PanelRef<T, K> {}
