// SPDX-License-Identifier: GPL-2.0

//! A user's compiled device tree.

use crate::{
    input::text::{read_bytes, MIB},
    process::Run,
    provision::tools::Tools,
    tree::Node,
};
use anyhow::{ensure, Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
};
use tempfile::TempDir;

/// A copy of what looks like a compiled device tree, or the folder in which a kernel shows its own.
pub struct BoardFile<'a> {
    path: &'a Path,
    work: TempDir,
}

impl<'a> BoardFile<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let work = tempfile::tempdir()?;
        if path.is_dir() {
            ensure!(
                path.join("compatible").is_file(),
                "{path:?} is a folder, but no copy of /proc/device-tree; give a .dtb, or a board's /sys/firmware/fdt"
            );
            return Ok(Self { path, work });
        }
        let bytes = read_bytes(path, 16 * MIB)?;
        ensure!(
            !String::from_utf8_lossy(&bytes).contains("/dts-v1/") || bytes.contains(&0),
            "{path:?} is a device tree's source; compile it with the kernel's 'make dtbs' or dtc"
        );
        ensure!(
            bytes.starts_with(&[0xd0, 0x0d, 0xfe, 0xed]),
            "{path:?} is not a compiled device tree; give a .dtb, or a board's /sys/firmware/fdt"
        );
        fs::write(work.path().join("given"), bytes)?;
        Ok(Self { path, work })
    }

    /// Returns where [`Self::parse`] leaves the tree, for an overlay to change.
    pub fn dtb(&self) -> PathBuf {
        self.work.path().join("sound.dtb")
    }

    /// Returns the root. dtc goes first, since the reader trusts its input.
    pub fn parse(&self, tools: &Tools) -> Result<Node> {
        let path = self.path;
        let (form, given) = match path.is_dir() {
            true => ("fs", fs::canonicalize(path)?),
            false => ("dtb", self.work.path().join("given")),
        };
        let mut dtc = tools.command("dtc");
        dtc.args(["-q", "-I", form, "-O", "dtb", "-o"])
            .args([self.dtb(), given]);
        dtc.text()
            .with_context(|| format!("{path:?} is damaged or cut short"))?;
        let root = Node::read(&self.dtb())?;
        ensure!(
            !root.all().iter().any(|node| node.name() == "__overlay__"),
            "{path:?} is an overlay; give its board as BOARD=, and its source as OVERLAY="
        );
        Ok(root)
    }
}
