// SPDX-License-Identifier: GPL-2.0

//! The connector that a panel describes itself to.
//!
//! C header: `include/drm/drm_connector.h`

use super::{
    ddc::{self, EdidBlock},
    mode::Mode,
};
use crate::abstractions::base::bindings;
use core::{marker::PhantomData, mem::offset_of};
use kernel::{error::to_result, prelude::*, str::BStr};

/// How a panel is wired.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum ConnectorType {
    /// LVDS.
    Lvds = bindings::DRM_MODE_CONNECTOR_LVDS,
    /// Parallel RGB.
    Dpi = bindings::DRM_MODE_CONNECTOR_DPI,
}

/// How colour bits are spread over the LVDS pairs, under the device tree's names.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum BusFormat {
    /// Six bits a colour on three pairs.
    Jeida18 = bindings::MEDIA_BUS_FMT_RGB666_1X7X3_SPWG,
    /// Eight bits, with the lowest two on the fourth pair.
    Jeida24 = bindings::MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,
    /// Eight bits, with the highest two on the fourth pair.
    Vesa24 = bindings::MEDIA_BUS_FMT_RGB888_1X7X4_SPWG,
}

/// How many lines a parallel controller drives into an LVDS encoder.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum ParallelFormat {
    /// Six bits a colour, side by side.
    Rgb666 = bindings::MEDIA_BUS_FMT_RGB666_1X18,
    /// Eight bits a colour.
    Rgb888 = bindings::MEDIA_BUS_FMT_RGB888_1X24,
}

/// The level of the data-enable signal during the visible part.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum DataEnable {
    /// Active high.
    High = bindings::DRM_BUS_FLAG_DE_HIGH,
    /// Active low.
    Low = bindings::DRM_BUS_FLAG_DE_LOW,
}

/// The edge of the pixel clock on which a parallel controller drives its pixels and sync signals.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum ClockEdge {
    /// The rising edge.
    Rising =
        bindings::DRM_BUS_FLAG_PIXDATA_DRIVE_POSEDGE | bindings::DRM_BUS_FLAG_SYNC_DRIVE_POSEDGE,
    /// The falling edge.
    Falling =
        bindings::DRM_BUS_FLAG_PIXDATA_DRIVE_NEGEDGE | bindings::DRM_BUS_FLAG_SYNC_DRIVE_NEGEDGE,
}

/// The order of a pixel's colours from left to right.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum Subpixels {
    /// Not known.
    Unknown = bindings::SubPixelUnknown,
    /// Red, green, blue.
    Rgb = bindings::SubPixelHorizontalRGB,
    /// Blue, green, red.
    Bgr = bindings::SubPixelHorizontalBGR,
}

/// How a panel is mounted.
#[derive(Clone, Copy, PartialEq)]
#[repr(i32)]
pub enum Orientation {
    /// Not known.
    Unknown = bindings::PANEL_RS_ORIENTATION_UNKNOWN,
    /// Upright.
    Normal = bindings::PANEL_RS_ORIENTATION_NORMAL,
    /// The device tree's 90 degrees.
    RightUp = bindings::PANEL_RS_ORIENTATION_RIGHT_UP,
    /// Upside down.
    BottomUp = bindings::PANEL_RS_ORIENTATION_BOTTOM_UP,
    /// The device tree's 270 degrees.
    LeftUp = bindings::PANEL_RS_ORIENTATION_LEFT_UP,
}

impl Orientation {
    pub(super) fn to_raw(self) -> bindings::drm_panel_orientation {
        use bindings::drm_panel_orientation as Raw;
        match self {
            Self::Unknown => Raw::Unknown,
            Self::Normal => Raw::Normal,
            Self::RightUp => Raw::RightUp,
            Self::BottomUp => Raw::BottomUp,
            Self::LeftUp => Raw::LeftUp,
        }
    }
}

/// What a display driver needs to know of a panel besides its modes.
#[derive(Clone, Copy)]
pub struct DisplayInfo {
    /// The width and height of the active area.
    pub size_mm: (u16, u16),
    /// Bits a colour.
    pub bpc: u8,
    /// The one format offered; bridges look at no other.
    pub bus_format: BusFormat,
    /// The one bus flag that has a meaning on the LVDS link itself.
    pub data_enable: DataEnable,
    /// The subpixel order.
    pub subpixels: Subpixels,
}

/// A connector that is being probed, lent for one call of
/// [`get_modes`](super::panel::Operations::get_modes).
///
/// # Invariants
///
/// `raw` is an initialised connector for `'a`, during which this task holds its DRM device's
/// `mode_config.mutex`. That gives it sole use of `probed_modes` and `display_info`.
pub struct Connector<'a> {
    raw: *mut bindings::drm_connector,
    added: c_int,
    _call: PhantomData<&'a mut ()>,
}

impl Connector<'_> {
    /// # Safety
    ///
    /// The type invariant holds for `raw` for the lifetime of the result.
    pub(super) unsafe fn from_raw(raw: *mut bindings::drm_connector) -> Self {
        Self {
            raw,
            added: 0,
            _call: PhantomData,
        }
    }

    pub(super) fn added_modes(&self) -> c_int {
        self.added
    }

    /// Returns the number by which the connector's DRM device knows it.
    pub(super) fn id(&self) -> u32 {
        // SAFETY: The connector is valid by the type invariant.
        unsafe { (*self.raw).base.id }
    }

    pub(super) fn set_orientation(&mut self, orientation: Orientation) {
        // SAFETY: The connector is valid and locked by the type invariant.
        unsafe { bindings::panel_rs_connector_set_orientation(self.raw, orientation as c_int) };
    }

    fn head(&self) -> *mut bindings::list_head {
        // SAFETY: The connector is valid by the type invariant.
        unsafe { &raw mut (*self.raw).probed_modes }
    }

    /// Returns the probed mode after `entry`, which is the list's head or one of its entries.
    ///
    /// # Safety
    ///
    /// `entry` is on this connector's `probed_modes`.
    unsafe fn mode_after(
        &self,
        entry: *mut bindings::list_head,
    ) -> Option<*mut bindings::drm_display_mode> {
        // SAFETY: `entry` is on a list that is ours alone by the type invariant.
        let next = unsafe { (*entry).next };
        // Every entry but the head is the `head` field of a mode.
        (next != self.head()).then(|| {
            next.wrapping_byte_sub(offset_of!(bindings::drm_display_mode, head))
                .cast()
        })
    }

    /// Returns the probed mode that equals `mode`.
    fn find(&self, mode: &Mode) -> Option<*mut bindings::drm_display_mode> {
        let mut entry = self.head();
        loop {
            // SAFETY: `entry` is the head, or the entry that the last round found.
            let raw = unsafe { self.mode_after(entry) }?;
            // SAFETY: A listed mode is valid, and ours alone by the type invariant.
            if Mode::from_raw(unsafe { &*raw }).as_ref() == Some(mode) {
                return Some(raw);
            }
            // SAFETY: As above.
            entry = unsafe { &raw mut (*raw).head };
        }
    }

    /// Offers a mode. One that is on offer already is not listed again.
    pub fn add_mode(&mut self, mode: &Mode, preferred: bool) -> Result {
        let raw = match self.find(mode) {
            Some(listed) => listed,
            None => self.append(mode)?,
        };
        if preferred {
            // SAFETY: A listed mode is valid, and ours alone by the type invariant.
            unsafe { (*raw).type_ |= bindings::DRM_MODE_TYPE_PREFERRED as u8 };
        }
        Ok(())
    }

    fn append(&mut self, mode: &Mode) -> Result<*mut bindings::drm_display_mode> {
        // SAFETY: The connector, and so its device, is valid by the type invariant.
        let raw = unsafe { bindings::drm_mode_create((*self.raw).dev) };
        // SAFETY: `raw` is null, or a zeroed mode that nothing else knows of.
        let new = unsafe { raw.as_mut() }.ok_or(ENOMEM)?;
        mode.write_raw(new);
        new.type_ = bindings::DRM_MODE_TYPE_DRIVER as u8;
        // SAFETY: `raw` is valid. The connector takes it over, under the lock that we hold by the
        // type invariant.
        unsafe {
            bindings::drm_mode_set_name(raw);
            bindings::drm_mode_probed_add(self.raw, raw);
        }
        self.added = self.added.saturating_add(1);
        Ok(raw)
    }

    /// Returns whether the display has other connectors, which it can light in the same commit.
    pub fn has_siblings(&self) -> bool {
        // SAFETY: The connector, and so its device, is valid by the type invariant.
        unsafe { bindings::panel_rs_connector_count((*self.raw).dev) > 1 }
    }

    /// Keeps the DRM core from filling an empty list with standard modes, or with those of a
    /// replacement EDID that the panel has turned down.
    pub fn refuse_fallback_modes(&mut self) {
        // The core goes by the number that `get_modes` returns.
        self.added = self.added.max(1);
    }

    /// Returns the mode that the DRM core will add for `video=`, because none of those on offer so
    /// far answers to that. One that is not progressive is an error.
    pub fn command_line_mode(&self) -> Option<Result<Mode>> {
        // SAFETY: The connector is valid and locked by the type invariant, and `raw` is ours.
        Mode::filled_by(|raw| unsafe { bindings::panel_rs_connector_cmdline_mode(self.raw, raw) })
    }

    /// Has the DRM core forget the mode in `video=`. Its options, such as a rotation, stay.
    pub fn drop_command_line_mode(&mut self) {
        // SAFETY: The connector is valid by the type invariant, and the core reads these fields
        // under the lock that we hold.
        unsafe {
            (*self.raw).cmdline_mode.xres = 0;
            (*self.raw).cmdline_mode.yres = 0;
        }
    }

    /// Returns whether user space can see how the panel is mounted. That takes a property, which a
    /// connector cannot gain once it is registered.
    pub fn shows_orientation(&self) -> bool {
        // SAFETY: The connector is valid by the type invariant.
        unsafe { bindings::panel_rs_connector_has_orientation(self.raw) }
    }

    /// Returns the connector's name, such as `LVDS-1`.
    pub fn name(&self) -> &BStr {
        // SAFETY: By the type invariant the connector is initialised, and so has a C string for a
        // name, which never changes.
        BStr::from_bytes(unsafe { CStr::from_char_ptr((*self.raw).name) }.to_bytes())
    }

    /// Returns the first block of the EDID that the user has put in the place of the panel's, with
    /// `drm.edid_firmware` or debugfs's `edid_override`.
    pub fn replacement_edid(&self) -> Option<EdidBlock> {
        extern "C" fn no_eeprom(_: *mut c_void, _: *mut u8, _: c_uint, _: usize) -> c_int {
            ENXIO.to_errno()
        }
        // SAFETY: The connector is valid by the type invariant, and the reader uses no context.
        let edid = unsafe {
            bindings::drm_edid_read_custom(self.raw, Some(no_eeprom), core::ptr::null_mut())
        };
        // SAFETY: `edid` is null, or valid and ours.
        unsafe { ddc::into_first_block(edid) }
    }

    /// Empties the EDID property. Like [`Self::set_edid`], this overwrites [`Self::set_info`].
    pub fn clear_edid(&mut self) -> Result {
        // SAFETY: The connector is valid and locked by the type invariant, and null means no EDID.
        to_result(unsafe { bindings::panel_rs_edid_publish(self.raw, core::ptr::null()) })
    }

    /// Sets the EDID property, and offers those of the modes that the DRM core parses from it
    /// which `accept` agrees to. None is marked as preferred, and none is listed twice.
    ///
    /// This overwrites what [`Self::set_info`] set, so call it first.
    pub fn set_edid(&mut self, block: &EdidBlock, accept: &dyn Fn(&Mode) -> bool) -> Result {
        // SAFETY: The callee copies as many bytes as `block` has.
        let edid = unsafe { bindings::drm_edid_alloc(block.as_ptr().cast(), block.len()) };
        if edid.is_null() {
            return Err(ENOMEM);
        }
        // SAFETY: The head is valid, and the list is ours alone by the type invariant.
        let mut last_kept = unsafe { (*self.head()).prev };
        // SAFETY: Both are valid, and the connector is locked by the type invariant. The core reads
        // no further than the size that `edid` records, and only appends to the list.
        let status = unsafe { bindings::panel_rs_edid_publish(self.raw, edid) };
        // SAFETY: `edid` is ours to free; the connector has made its own copy.
        unsafe { bindings::drm_edid_free(edid) };
        to_result(status)?;

        // SAFETY: `last_kept` is the head, or an entry that stays on the list.
        while let Some(raw) = unsafe { self.mode_after(last_kept) } {
            // SAFETY: A listed mode is valid, and ours alone by the type invariant.
            let mode = Mode::from_raw(unsafe { &*raw });
            if mode.is_some_and(|mode| accept(&mode) && self.find(&mode) == Some(raw)) {
                // SAFETY: As above.
                unsafe { (*raw).type_ &= !(bindings::DRM_MODE_TYPE_PREFERRED as u8) };
                // SAFETY: As above.
                last_kept = unsafe { &raw mut (*raw).head };
                self.added = self.added.saturating_add(1);
            } else {
                // SAFETY: The list is ours alone, and once off it the mode is ours to free.
                unsafe {
                    bindings::panel_rs_list_del(&raw mut (*raw).head);
                    bindings::drm_mode_destroy((*self.raw).dev, raw);
                }
            }
        }
        Ok(())
    }

    /// Tells the display driver and user space what kind of panel this is.
    pub fn set_info(&mut self, info: &DisplayInfo) -> Result {
        // SAFETY: The connector is valid by the type invariant.
        let raw = unsafe { &raw mut (*self.raw).display_info };
        // SAFETY: `display_info` is ours to write by the type invariant.
        unsafe {
            (*raw).width_mm = info.size_mm.0.into();
            (*raw).height_mm = info.size_mm.1.into();
            (*raw).bpc = info.bpc.into();
            (*raw).bus_flags = info.data_enable as u32;
            (*raw).subpixel_order = info.subpixels as u32;
        }
        // SAFETY: `raw` is ours to write, and the callee copies the one format.
        to_result(unsafe {
            bindings::drm_display_info_set_bus_formats(raw, &(info.bus_format as u32), 1)
        })
    }

    /// Replaces the LVDS format, for a controller that takes the connector's for its own bus's.
    /// Call it after [`Self::set_info`].
    pub fn set_parallel_format(&mut self, format: ParallelFormat) -> Result {
        // SAFETY: `display_info` is ours to write by the type invariant, and the callee copies the
        // one format.
        to_result(unsafe {
            let info = &raw mut (*self.raw).display_info;
            bindings::drm_display_info_set_bus_formats(info, &(format as u32), 1)
        })
    }

    /// Asks for a clock edge, which matters to an encoder on a parallel bus. Call it after
    /// [`Self::set_info`].
    pub fn set_clock_edge(&mut self, edge: ClockEdge) {
        // SAFETY: `display_info` is ours to write by the type invariant.
        unsafe { (*self.raw).display_info.bus_flags |= edge as u32 };
    }

    /// Asks for an edge for the sync signals alone. Call it after [`Self::set_clock_edge`].
    pub fn set_sync_edge(&mut self, edge: ClockEdge) {
        const SYNC: u32 =
            bindings::DRM_BUS_FLAG_SYNC_DRIVE_POSEDGE | bindings::DRM_BUS_FLAG_SYNC_DRIVE_NEGEDGE;
        // SAFETY: `display_info` is ours alone by the type invariant.
        let flags = unsafe { &mut (*self.raw).display_info.bus_flags };
        *flags = (*flags & !SYNC) | (edge as u32 & SYNC);
    }

    /// Asks for each pair's seven bits in reverse order. Call it after [`Self::set_info`].
    pub fn mirror_data(&mut self) {
        // SAFETY: `display_info` is ours to write by the type invariant.
        unsafe { (*self.raw).display_info.bus_flags |= bindings::DRM_BUS_FLAG_DATA_LSB_TO_MSB };
    }
}
