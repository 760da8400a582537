// SPDX-License-Identifier: GPL-2.0

//! Building the cpio archive that the guest boots from.

use anyhow::Result;
use cpio::newc;
use std::{
    fs,
    io::Write,
    os::unix::{ffi::OsStrExt, fs::MetadataExt},
    path::Path,
};

#[derive(Default)]
pub struct Initramfs(Vec<u8>);

impl Initramfs {
    fn add(&mut self, name: &str, mode: u32, content: &[u8]) -> Result<()> {
        let mut entry = newc::Builder::new(name)
            .mode(mode)
            .write(&mut self.0, content.len().try_into()?);
        entry.write_all(content)?;
        entry.finish()?;
        Ok(())
    }

    pub fn add_file(&mut self, name: &str, content: &[u8]) -> Result<()> {
        self.add(name, 0o100_755, content)
    }

    pub fn add_directory(&mut self, name: &str) -> Result<()> {
        self.add(name, 0o040_755, &[])
    }

    pub fn add_link(&mut self, name: &str, target: &str) -> Result<()> {
        self.add(name, 0o120_777, target.as_bytes())
    }

    /// Adds what is under `root`, as far as `keep` agrees to its path from there.
    pub fn add_tree(&mut self, root: &Path, keep: &dyn Fn(&Path) -> bool) -> Result<()> {
        let walk = walkdir::WalkDir::new(root)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter();
        for entry in walk.filter_entry(|entry| entry.path().strip_prefix(root).is_ok_and(keep)) {
            let entry = entry?;
            let content = match entry.file_type() {
                kind if kind.is_symlink() => {
                    fs::read_link(entry.path())?.as_os_str().as_bytes().to_vec()
                }
                kind if kind.is_file() => fs::read(entry.path())?,
                _ => Vec::new(),
            };
            self.add(
                &entry.path().strip_prefix(root)?.to_string_lossy(),
                entry.metadata()?.mode(),
                &content,
            )?;
        }
        Ok(())
    }

    /// Returns the archive. The kernel unpacks several of them in a row.
    pub fn finish(self) -> Result<Vec<u8>> {
        Ok(newc::trailer(self.0)?)
    }
}
