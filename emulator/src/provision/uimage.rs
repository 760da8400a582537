// SPDX-License-Identifier: GPL-2.0

//! An ARM kernel as QEMU starts it soonest: unpacked already, behind a boot loader's header.
//!
//! An emulated CPU can take longer to unpack a zImage than for the rest of a boot.

use anyhow::{ensure, Context, Result};
use std::{fs, path::Path, process::Command};

pub const NAME: &str = "uImage";

/// Saves `kernel`, which is what `zimage` holds, to be loaded where that would have unpacked it.
pub fn write(zimage: &Path, kernel: &[u8], output: &Path) -> Result<()> {
    const RAM: u32 = 0x8000_0000;
    let packed = fs::read(zimage)?;
    let word = |at: usize| Some(u32::from_le_bytes(packed.get(at..at + 4)?.try_into().ok()?));
    // The header points to a table, whose fifth word is the kernel's offset in RAM.
    let offset = word(0x38).and_then(|table| word(table as usize + 16));
    let address = RAM + offset.context("the kernel is no zImage")?;

    // The last word says Linux, ARM, a kernel, and not compressed. QEMU reads no checksum.
    let size = kernel.len().try_into()?;
    let header = [0x2705_1956, 0, 0, size, address, address, 0, 0x0502_0200];
    let header = header.map(u32::to_be_bytes).concat();
    Ok(fs::write(output, [&header, &[0; 32][..], kernel].concat())?)
}

/// Does the same for a zImage that is packed with xz, as Debian's is.
pub fn from_xz(zimage: &Path, output: &Path) -> Result<()> {
    let packed = fs::read(zimage)?;
    // The unpacker's own copy of the signature comes first.
    let start = packed.windows(6).rposition(|bytes| bytes == b"\xfd7zXZ\0");
    let start = start.context("the kernel is not packed with xz")?;
    fs::write(output, &packed[start..])?;
    let mut xz = Command::new("xz");
    let kernel = xz.args(["-dc", "--single-stream"]).arg(output).output()?;
    ensure!(kernel.status.success(), "cannot unpack {zimage:?}");
    write(zimage, &kernel.stdout, output)
}
