// SPDX-License-Identifier: GPL-2.0

//! The project as a user gets it.

use anyhow::{ensure, Result};
use emulator::{process::Run, project::checkout, provision::kernel::Kernel};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};
use tempfile::TempDir;

/// A clone of the checkout, uncommitted changes included.
pub struct Clone {
    pub path: PathBuf,
    directory: TempDir,
}

impl Clone {
    pub fn new() -> Result<Self> {
        let directory = tempfile::Builder::new()
            .prefix("panel-")
            .tempdir_in("/tmp")?;
        let git = |arguments: &str| {
            let mut git = Command::new("git");
            git.current_dir(directory.path()).args(arguments.split(' '));
            git
        };
        git("init -q --bare origin").text()?;
        for action in [
            "add -A",
            "-c user.name=test -c user.email=test@localhost -c commit.gpgsign=false \
            commit -qm test",
        ] {
            git("--git-dir=origin --work-tree")
                .arg(checkout())
                .args(action.split(' '))
                .text()?;
        }
        git("clone -q")
            .arg(format!("file://{}/origin", directory.path().display()))
            .arg("clone")
            .text()?;
        Ok(Self {
            path: directory.path().join("clone"),
            directory,
        })
    }

    /// Returns an empty directory beside the clone.
    pub fn scratch(&self, name: &str) -> Result<PathBuf> {
        let path = self.directory.path().join(name);
        fs::create_dir_all(&path)?;
        Ok(path)
    }

    /// Starts `make` with the tools that built `kernel`, for the build directory `kdir`.
    pub fn make(&self, kernel: &Kernel, kdir: &Path) -> Command {
        let mut make = kernel.tools.command("make");
        make.current_dir(&self.path)
            .arg("-s")
            .arg(format!("KDIR={}", kdir.display()))
            .args(kernel.flavour.variables());
        make
    }

    pub fn build(&self, kernel: &Kernel) -> Result<Vec<u8>> {
        self.make_in_build(kernel)?.text()?;
        Ok(fs::read(self.module())?)
    }

    /// Starts `make` for the kernel's own build directory, with the runtime that it may have.
    pub fn make_in_build(&self, kernel: &Kernel) -> Result<Command> {
        let mut make = self.make(kernel, &kernel.build);
        make.arg(kernel.shared_runtime()?)
            .args(kernel.crate_source()?);
        Ok(make)
    }

    pub fn module(&self) -> PathBuf {
        self.path.join("panel_auo_lvds.ko")
    }

    pub fn edit(&self, file: &str, old: &str, new: &str) -> Result<()> {
        let text = fs::read_to_string(self.path.join(file))?;
        ensure!(text.contains(old), "{file} has no {old:?}");
        Ok(fs::write(self.path.join(file), text.replacen(old, new, 1))?)
    }
}
