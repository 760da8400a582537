// SPDX-License-Identifier: GPL-2.0

//! Device-tree nodes.
//!
//! The `kernel` crate's `FwNode` can neither follow a phandle to its node nor show a malformed
//! value, and both are needed to tell a user what is wrong.
//!
//! C header: `include/linux/of.h`

use crate::abstractions::base::{bindings, compat, device};
use core::{ffi::CStr, mem::ManuallyDrop, ptr::NonNull, slice};
use kernel::{
    device::{Device, DeviceContext},
    prelude::{CStr as KernelStr, *},
    sync::aref::ARef,
};

/// A counted reference to a device-tree node. Two are equal if they are the same node.
///
/// # Invariants
///
/// The pointer is to a valid node, on which this value owns a reference.
#[derive(PartialEq)]
pub struct Node(NonNull<bindings::device_node>);

impl Node {
    /// Returns the node that describes `dev`.
    pub fn of<C: DeviceContext>(dev: &Device<C>) -> Option<Self> {
        // SAFETY: `dev` is valid and keeps its node alive. `of_node_get` accepts null, and returns
        // a new reference.
        unsafe {
            Self::from_counted(bindings::panel_rs_of_node_get(
                (*device::as_raw(dev)).of_node,
            ))
        }
    }

    /// # Safety
    ///
    /// `node` is null, or points to a node on which the caller owns a reference.
    unsafe fn from_counted(node: *mut bindings::device_node) -> Option<Self> {
        // INVARIANT: The caller's reference moves into the result.
        NonNull::new(node).map(Self)
    }

    pub(in crate::abstractions) fn as_raw(&self) -> *mut bindings::device_node {
        self.0.as_ptr()
    }

    /// Returns a property's bytes, which are empty for a flag.
    pub fn property(&self, name: &CStr) -> Option<&[u8]> {
        let mut len = 0;
        // SAFETY: The node is valid by the type invariant, and `name` is a C string.
        let property =
            unsafe { bindings::of_find_property(self.as_raw(), bindings::c_chars(name), &mut len) };
        if property.is_null() {
            return None;
        }
        // SAFETY: A property is not freed before its node, even when it is removed or replaced.
        let value = unsafe { (*property).value }.cast::<u8>();
        match usize::try_from(len) {
            // SAFETY: The value has `len` bytes, never changes, and lives as long as its property.
            Ok(len) if !value.is_null() => Some(unsafe { slice::from_raw_parts(value, len) }),
            _ => Some(&[]),
        }
    }

    /// Returns whether the property exists.
    pub fn has(&self, name: &CStr) -> bool {
        self.property(name).is_some()
    }

    /// Returns 0 if the node is not compatible with `name`, and more the more specific the match.
    pub fn compatibility(&self, name: &CStr) -> i32 {
        // SAFETY: The node is valid by the type invariant, and `name` is a C string.
        unsafe { bindings::of_device_is_compatible(self.as_raw(), bindings::c_chars(name)) }
    }

    /// Returns whether the node's `status` lets it have a device.
    pub fn is_available(&self) -> bool {
        // SAFETY: The node is valid by the type invariant.
        unsafe { bindings::of_device_is_available(self.as_raw()) }
    }

    /// Returns the node that a phandle property points to.
    pub fn follow(&self, name: &CStr) -> Option<Self> {
        // SAFETY: The node is valid by the type invariant, `name` is a C string, and the result is
        // null or a new reference.
        unsafe {
            Self::from_counted(bindings::panel_rs_of_parse_phandle(
                self.as_raw(),
                bindings::c_chars(name),
            ))
        }
    }

    /// Returns whether another node has this property, pointing to the same node. One that is
    /// disabled, or is under one that is, does not count.
    pub fn shares(&self, name: &CStr) -> bool {
        // SAFETY: The node is valid by the type invariant, and `name` is a C string.
        unsafe { bindings::panel_rs_of_is_shared(self.as_raw(), bindings::c_chars(name)) }
    }

    /// Returns how many enabled nodes have this one as a supply.
    pub fn consumer_count(&self) -> u32 {
        // SAFETY: The node is valid by the type invariant.
        unsafe { bindings::panel_rs_of_count_consumers(self.as_raw()) }
    }

    /// Returns the backlights, regulators and GPIO controllers that the node points to.
    pub(in crate::abstractions) fn suppliers(&self) -> impl Iterator<Item = Self> + '_ {
        let mut index = 0;
        core::iter::from_fn(move || {
            // SAFETY: The node is valid by the type invariant, and the result is null or a new
            // reference.
            let next =
                unsafe { Self::from_counted(bindings::panel_rs_of_supplier(self.as_raw(), index)) };
            index = index.checked_add(1)?;
            next
        })
    }

    /// Returns a child node.
    pub fn child(&self, name: &CStr) -> Option<Self> {
        // SAFETY: As in `follow`.
        unsafe {
            Self::from_counted(bindings::of_get_child_by_name(
                self.as_raw(),
                bindings::c_chars(name),
            ))
        }
    }

    /// Returns the first child node.
    pub fn first_child(&self) -> Option<Self> {
        self.child_after(None)
    }

    fn child_after(&self, previous: Option<Self>) -> Option<Self> {
        let previous = previous.map(ManuallyDrop::new);
        let previous = previous.map_or(core::ptr::null_mut(), |child| child.as_raw());
        // SAFETY: The node is valid by the type invariant. `previous` is null, or a node whose
        // reference the callee takes over. The result is null or a new reference.
        unsafe { Self::from_counted(bindings::of_get_next_child(self.as_raw(), previous)) }
    }

    /// Calls `f` with the name of each property.
    pub fn for_each_property(&self, f: &mut dyn FnMut(&[u8])) {
        // SAFETY: The node is valid by the type invariant.
        let mut property = unsafe { bindings::panel_rs_of_properties(self.as_raw()) };
        while !property.is_null() {
            // SAFETY: A property is not freed before its node, even when it is removed, and then
            // leads on to other removed ones. Its name is a C string that lives as long.
            unsafe {
                f(KernelStr::from_char_ptr((*property).name).to_bytes());
                property = (*property).next;
            }
        }
    }

    /// Calls `f` with the name of each child node, which ends in its unit address if it has one.
    pub fn for_each_child(&self, f: &mut dyn FnMut(&[u8])) {
        let mut next = self.first_child();
        while let Some(child) = next {
            // SAFETY: The child is valid by the type invariant, and so is the C string of its name.
            let name =
                unsafe { KernelStr::from_char_ptr(bindings::panel_rs_of_name(child.as_raw())) };
            f(name.to_bytes());
            next = self.child_after(Some(child));
        }
    }

    /// Returns the rate in hertz that one of the node's clocks would take if it were set to `hz`.
    ///
    /// The `kernel` crate's `Clk` can only be had for a device's own node.
    pub fn round_clock_rate(&self, name: &CStr, hz: u32) -> Option<u32> {
        // SAFETY: The node is valid by the type invariant, and `name` is a C string.
        known_rate(unsafe {
            let name = bindings::c_chars(name);
            bindings::panel_rs_of_clk_round_rate(self.as_raw(), name, hz as c_ulong)
        })
    }

    /// Returns the rate in hertz of the parent of one of the node's clocks.
    pub fn parent_clock_rate(&self, name: &CStr) -> Option<u32> {
        // SAFETY: The node is valid by the type invariant, and `name` is a C string.
        known_rate(unsafe {
            bindings::panel_rs_of_clk_parent_rate(self.as_raw(), bindings::c_chars(name))
        })
    }

    /// Returns graph port number `port`.
    pub fn port(&self, port: u8) -> Option<Self> {
        // SAFETY: The node is valid by the type invariant, and the result is null or a new
        // reference.
        unsafe {
            Self::from_counted(bindings::of_graph_get_port_by_id(
                self.as_raw(),
                port.into(),
            ))
        }
    }

    /// Returns the first endpoint of graph port number `port`.
    pub fn endpoint(&self, port: u8) -> Option<Self> {
        // SAFETY: The node is valid by the type invariant, -1 stands for any endpoint, and the
        // result is null or a new reference.
        unsafe {
            Self::from_counted(bindings::of_graph_get_endpoint_by_regs(
                self.as_raw(),
                port.into(),
                -1,
            ))
        }
    }

    /// Returns the node at the far end of graph port number `port`.
    pub fn remote(&self, port: u8) -> Option<Self> {
        let endpoint = self.endpoint(port)?;
        // SAFETY: `endpoint` is valid, and the result is null or a new reference.
        unsafe { Self::from_counted(bindings::of_graph_get_remote_port_parent(endpoint.as_raw())) }
    }

    /// Returns the node above this one.
    pub fn parent(&self) -> Option<Self> {
        // SAFETY: The node is valid by the type invariant, and the result is null or a new
        // reference.
        unsafe { Self::from_counted(bindings::of_get_parent(self.as_raw())) }
    }

    /// Returns this node if it has a compatible, or else the one that it is a channel of.
    pub fn into_owner(mut self) -> Option<Self> {
        while !self.has(c"compatible") {
            self = self.parent()?;
        }
        Some(self)
    }

    /// Returns the platform or I2C device that this node describes, or is a channel of.
    pub(in crate::abstractions) fn into_device(self) -> Option<ARef<Device>> {
        let owner = self.into_owner()?;
        let find = |bus| {
            let (node, matches) = (owner.as_raw().cast(), bindings::device_match_of_node);
            // SAFETY: The bus is registered, the matcher only compares `node`, and the result is
            // null or a new reference.
            unsafe {
                device::from_counted(bindings::bus_find_device(
                    bus,
                    core::ptr::null_mut(),
                    node,
                    Some(matches),
                ))
            }
        };
        // I2C first, since a PMIC's cells on the platform bus can borrow its node.
        find((&raw const bindings::i2c_bus_type).cast_mut())
            .or_else(|| find(compat::platform_bus()))
    }
}

fn known_rate(hz: c_ulong) -> Option<u32> {
    hz.try_into().ok().filter(|&hz| hz > 0)
}

impl Drop for Node {
    fn drop(&mut self) {
        // SAFETY: We own a reference by the type invariant.
        unsafe { bindings::panel_rs_of_node_put(self.as_raw()) };
    }
}

// SAFETY: Nodes are counted atomically, and searched under a lock of their own.
unsafe impl Send for Node {}
