// SPDX-License-Identifier: GPL-2.0

//! Reading an EDID before there is a connector.
//!
//! C header: `include/drm/drm_edid.h`

use crate::abstractions::{base::bindings, resources::of::Node};
use core::ptr::NonNull;
use kernel::{error::to_result, prelude::*};

/// The first block of an EDID.
pub type EdidBlock = [u8; 128];

/// Where an [`EdidBlock`] says how many more blocks follow.
pub const EXTENSION_COUNT: u8 = 126;

/// Frees an EDID of the DRM core's, and returns its first block.
///
/// # Safety
///
/// `edid` is null, or valid and the caller's to free.
pub(super) unsafe fn into_first_block(edid: *const bindings::drm_edid) -> Option<EdidBlock> {
    // SAFETY: `edid` is null or valid. The result is null or points to a whole block.
    let block = unsafe { bindings::drm_edid_raw(edid).cast::<EdidBlock>().as_ref() }.copied();
    // SAFETY: `edid` is null or ours to free, and the block has been copied out.
    unsafe { bindings::drm_edid_free(edid) };
    block
}

/// The I2C bus that a panel's EEPROM is on.
///
/// # Invariants
///
/// The pointer came from `of_get_i2c_adapter_by_node` and has not been put.
pub struct Ddc(NonNull<bindings::i2c_adapter>);

impl Ddc {
    /// Gets the bus that `node` describes, or `EPROBE_DEFER` if it is not there yet.
    pub fn get(node: &Node) -> Result<Self> {
        // SAFETY: `node` is valid.
        let adapter = unsafe { bindings::panel_rs_i2c_get_adapter(node.as_raw()) };
        // INVARIANT: The adapter was got just now.
        NonNull::new(adapter).map(Self).ok_or(EPROBE_DEFER)
    }

    /// Reads the first block. An error is the bus's; the content may still be anything.
    pub fn read_base_block(&self) -> Result<EdidBlock> {
        // The core's reader retries and repairs, but it tells nothing of a block that it rejects,
        // and `drm_edid_raw` warns about a lone block that announces more. Those are read plainly,
        // as is every block on a kernel that has no such reader.
        let (mut extensions, mut block) = ([0], [0; 128]);
        self.read(EXTENSION_COUNT, &mut extensions)?;
        if extensions == [0] {
            if let Some(block) = self.read_with_core() {
                return Ok(block);
            }
        }
        self.read(0, &mut block)?;
        Ok(block)
    }

    fn read_with_core(&self) -> Option<EdidBlock> {
        // SAFETY: The adapter is valid by the type invariant.
        let edid = unsafe { bindings::panel_rs_edid_read_base_block(self.0.as_ptr()) };
        // SAFETY: `edid` is null, or valid and ours.
        unsafe { into_first_block(edid) }
    }

    fn read(&self, mut offset: u8, data: &mut [u8]) -> Result {
        let message = |flags: u32, buf: *mut u8, len: usize| bindings::i2c_msg {
            addr: bindings::DDC_ADDR as u16,
            flags: flags as u16,
            len: len as u16,
            buf,
        };
        let mut messages = [
            message(0, &mut offset, 1),
            message(bindings::I2C_M_RD, data.as_mut_ptr(), data.len()),
        ];
        // SAFETY: The adapter is valid by the type invariant. Both buffers outlive the call, are no
        // shorter than their messages say, and are not marked as safe for DMA.
        let done = unsafe { bindings::i2c_transfer(self.0.as_ptr(), messages.as_mut_ptr(), 2) };
        to_result(done)?;
        if done != 2 {
            return Err(EIO);
        }
        Ok(())
    }
}

impl Drop for Ddc {
    fn drop(&mut self) {
        // SAFETY: The adapter is ours to put by the type invariant.
        unsafe { bindings::i2c_put_adapter(self.0.as_ptr()) };
    }
}
