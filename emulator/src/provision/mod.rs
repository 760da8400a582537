// SPDX-License-Identifier: GPL-2.0

//! Everything that a boot needs, made from Debian's packages in a cache outside the checkout.
//!
//! Each step leaves a stamp when it is whole, so an interrupted run carries on where it stopped.

pub mod apt;
pub mod arch;
pub mod debian;
pub mod distribution;
pub mod guest;
pub mod initramfs;
pub mod kernel;
mod module;
pub mod releases;
mod relocate;
pub mod schemas;
pub mod source;
pub mod tools;
mod uimage;

use anyhow::{ensure, Context, Result};
use fs4::fs_std::FileExt;
use std::{
    fs::{self, File},
    hash::{DefaultHasher, Hash, Hasher},
    path::{Path, PathBuf},
};

#[derive(Clone)]
pub struct Cache(PathBuf);

impl Cache {
    pub fn open(root: &Path) -> Result<Self> {
        fs::create_dir_all(root).with_context(|| {
            format!(
                "cannot make the cache {}; choose another with CACHE=",
                root.display()
            )
        })?;
        let root = root.canonicalize()?;
        ensure_buildable(&root, "choose another cache with CACHE=")?;
        Ok(Self(root))
    }

    /// Returns a directory in the cache, making it if need be.
    pub fn dir(&self, name: &str) -> Result<PathBuf> {
        let path = self.0.join(name);
        fs::create_dir_all(&path)?;
        Ok(path)
    }

    /// Returns a directory in the cache with nothing in it.
    pub fn empty_dir(&self, name: &str) -> Result<PathBuf> {
        fs::remove_dir_all(self.dir(name)?)?;
        self.dir(name)
    }

    fn file_for(&self, kind: &str, step: &str) -> Result<PathBuf> {
        Ok(self.dir(kind)?.join(step.replace('/', "-")))
    }

    pub fn log(&self, step: &str) -> Result<PathBuf> {
        self.file_for("logs", step)
    }

    /// Keeps other runs out of `step` until the result is dropped.
    pub fn lock(&self, step: &str) -> Result<File> {
        let file = File::create(self.file_for("locks", step)?)?;
        FileExt::lock_exclusive(&file)?;
        Ok(file)
    }

    /// Runs `work`, unless it has finished before with the same `inputs`.
    pub fn once(
        &self,
        step: &str,
        inputs: impl Hash,
        work: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let _lock = self.lock(step)?;
        let (stamp, wanted) = (self.file_for("stamps", step)?, digest((&self.0, inputs)));
        if fs::read_to_string(&stamp).is_ok_and(|found| found == wanted) {
            return Ok(());
        }
        fs::write(&stamp, "")?;
        work()?;
        Ok(fs::write(stamp, wanted)?)
    }
}

pub fn digest(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Fails for a path that the kernel's makefiles would split or expand.
pub fn ensure_buildable(path: &Path, fix: &str) -> Result<()> {
    let is_plain = |c: char| c.is_alphanumeric() || "/._-+@~".contains(c);
    ensure!(
        path.to_string_lossy().chars().all(is_plain),
        "the kernel cannot be built under {path:?}, which has spaces or punctuation; {fix}"
    );
    Ok(())
}
