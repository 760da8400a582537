// SPDX-License-Identifier: GPL-2.0

//! A kernel as a user has it installed: its image, its modules and its headers.

use super::{
    arch::Arch,
    debian::{headers_in, index_modules, merge_usr},
    kernel::Kernel,
    releases::Release,
    source::newest_tarball,
    tools::{Tools, PACKAGING},
};
use crate::process::Run;
use anyhow::{Context, Result};
use std::{
    fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
};

/// What the driver, its peer and the rig need of the kernel's modules.
const MODULES: [&str; 5] = [
    "backlight",
    "drm",
    "drm_kms_helper",
    "panel_simple",
    "fixed",
];
/// The rest of an emulated board's display.
pub const DISPLAY_MODULES: [&str; 3] = ["pwm_bl", "lvds_codec", "arcpgu"];

pub struct Distribution {
    pub kernel: Kernel,
    pub release: String,
    pub headers: PathBuf,
    root: PathBuf,
}

impl Distribution {
    /// Returns one of Debian's own arm64 kernels, unmodified.
    pub fn debian(tools: &Tools, release: Release) -> Result<Self> {
        let kernel = release.kernel(tools, Arch::Arm64)?;
        let packages = kernel.packages.clone().context("it has no packages")?;
        Ok(Self {
            headers: kernel.build.clone(),
            kernel,
            release: packages.release,
            root: packages.root,
        })
    }

    /// Returns whether its own modules drive the emulated display. If not, the guest brings some.
    pub fn has_display(&self) -> bool {
        self.kernel.packages.is_none()
    }

    /// Installs a kernel that was built from one of Debian's series, as a distribution would.
    pub fn of(kernel: Kernel) -> Result<Self> {
        let (tools, release) = (&kernel.tools, kernel.release()?);
        tools.add(&PACKAGING)?;
        let step = format!("distributions/{}", kernel.name);
        let root = tools.cache.dir(&step)?;
        let headers = headers_in(&root, &release);
        let built = kernel.image.metadata()?.modified()?;
        tools.cache.once(&step, built, || {
            merge_usr(&tools.cache.empty_dir(&step)?)?;
            // Where Debian's `linux-source` package puts it.
            let series = &kernel.source.name;
            let source = root.join(format!("usr/src/linux-source-{series}.tar.xz"));
            symlink(newest_tarball(&tools.cache, series)?, source)?;
            kernel.export_headers(&headers)?;
            let install_to = format!("INSTALL_MOD_PATH={}", root.display());
            let mut make = kernel.make_itself();
            make.args(["modules_install", &install_to]).text().map(drop)
        })?;
        Ok(Self {
            kernel,
            release,
            headers,
            root,
        })
    }

    /// Lays out the few modules that the tests need under `root`, as a system has them.
    pub fn copy_modules(&self, root: &Path) -> Result<()> {
        let tools = &self.kernel.tools;
        let modules = Path::new("lib/modules").join(&self.release);
        fs::create_dir_all(root.join("usr").join(&modules))?;
        if !root.join("lib").exists() {
            symlink("usr/lib", root.join("lib"))?;
        }

        let listing = tools
            .command("modprobe")
            .arg("-d")
            .arg(&self.root)
            .args([
                "-S",
                &self.release,
                "-C",
                "/dev/null",
                "-a",
                "--show-depends",
            ])
            .args(MODULES)
            .args(DISPLAY_MODULES.iter().filter(|_| self.has_display()))
            .text()?;
        let files = listing.lines().filter_map(|line| {
            Path::new(line.strip_prefix("insmod ")?.trim())
                .strip_prefix(&self.root)
                .ok()
        });
        let indexes = [
            "modules.builtin",
            "modules.builtin.modinfo",
            "modules.order",
        ]
        .map(|name| modules.join(name));
        for file in files.chain(indexes.iter().map(PathBuf::as_path)) {
            fs::create_dir_all(root.join(file.parent().unwrap_or(file)))?;
            fs::copy(self.root.join(file), root.join(file))?;
        }
        self.index_modules(root)
    }

    pub fn index_modules(&self, root: &Path) -> Result<()> {
        index_modules(&self.kernel.tools, root, &self.release)
    }
}
