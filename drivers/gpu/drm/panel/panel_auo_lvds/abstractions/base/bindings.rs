// SPDX-License-Identifier: GPL-2.0

//! What bindgen makes of `bindings.h` for the kernel being built.

#![allow(
    clippy::all,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unknown_lints, // The next is from rustc 1.88, and newer bindgens name it too.
    unnecessary_transmutes,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]

pub(in crate::abstractions) use kernel::bindings::{
    bus_type, device, device_driver, device_node, fwnode_handle, get_device, mutex, of_device_id,
    put_device,
};
use kernel::ffi;

include!(env!("PANEL_RS_BINDINGS"));

/// Under `CONFIG_CFI` a callback's type must be C's exactly, which bindgen's integer is not.
#[repr(C)]
pub enum drm_panel_orientation {
    Unknown = PANEL_RS_ORIENTATION_UNKNOWN as isize,
    Normal = PANEL_RS_ORIENTATION_NORMAL as isize,
    BottomUp = PANEL_RS_ORIENTATION_BOTTOM_UP as isize,
    LeftUp = PANEL_RS_ORIENTATION_LEFT_UP as isize,
    RightUp = PANEL_RS_ORIENTATION_RIGHT_UP as isize,
}

const _: () = assert!(size_of::<drm_panel_orientation>() == size_of::<ffi::c_int>());

/// Returns a C string as the kernel's unsigned `char`s.
pub(in crate::abstractions) fn c_chars(string: &core::ffi::CStr) -> *const ffi::c_char {
    string.to_bytes_with_nul().as_ptr()
}
