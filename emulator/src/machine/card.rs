// SPDX-License-Identifier: GPL-2.0

//! An SD card in the emulated board.

use crate::provision::kernel::Kernel;
use anyhow::{ensure, Result};
use std::path::{Path, PathBuf};

/// The modules that reach the card.
pub const DRIVERS: [&str; 3] = ["sdhci-esdhc-imx", "crc32c_generic", "ext4"];
/// udev would find a driver for the crypto engine, which QEMU lacks, and that warns at each resume.
pub const SLOT: &str =
    r#"&usdhc1 { status = "okay"; non-removable; }; &crypto { status = "disabled"; };"#;

#[derive(Clone)]
pub struct Card {
    /// The guest may write to it.
    pub image: PathBuf,
    /// Whether the system on it is started, from its own initramfs, in the place of our guest.
    pub is_booted: bool,
}

/// Returns the initramfs that the system on a card has made for itself.
pub fn initramfs(kernel: &Kernel, card: &Path) -> Result<Vec<u8>> {
    let request = format!("cat /boot/initrd.img-{}", kernel.release()?);
    let mut debugfs = kernel.tools.command("debugfs");
    let mut image = debugfs.args(["-R", &request]).arg(card).output()?.stdout;
    ensure!(!image.is_empty(), "{card:?} has no initramfs");
    // The kernel looks for the next archive on a whole word.
    image.resize(image.len().next_multiple_of(4), 0);
    Ok(image)
}
