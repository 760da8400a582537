// SPDX-License-Identifier: GPL-2.0

//! The guest's programs, as the fixed first part of its initramfs.

use super::{
    apt::{self, Apt},
    arch::Arch,
    initramfs::Initramfs,
    Cache,
};
use anyhow::Result;
use std::{
    fs,
    path::{Path, PathBuf},
};

#[derive(Clone, Copy, PartialEq)]
pub enum Guest {
    /// busybox and modetest.
    Minimal,
    /// Also udev and kmod, to boot as a distribution does.
    WithUdev,
    /// Also what Debian makes its initramfs with.
    WithInitramfsTools,
}

impl Guest {
    pub fn provision(self, cache: &Cache, arch: Arch) -> Result<PathBuf> {
        let (kind, packages): (&str, &[&str]) = match self {
            // The static busybox runs most commands without loading a program.
            Self::Minimal => ("minimal", &["busybox-static", "libdrm-tests"]),
            Self::WithUdev => ("udev", &["busybox", "libdrm-tests", "udev", "kmod"]),
            Self::WithInitramfsTools => (
                "initramfs-tools",
                &[
                    "busybox",
                    "libdrm-tests",
                    "initramfs-tools-core",
                    // Essential packages, which nothing names as a dependency.
                    "bash",
                    "coreutils",
                    "dash",
                    "debianutils",
                    "dpkg",
                    "findutils",
                    "grep",
                    "gzip",
                    "libc-bin",
                    "sed",
                    "util-linux",
                ],
            ),
        };
        let architecture = arch.debian_name();
        let step = format!("guests/{architecture}-{kind}");
        let archive = cache
            .dir("guests")?
            .join(format!("{architecture}-{kind}.cpio"));
        cache.once(&step, (packages, include_str!("guest.rs")), || {
            let root = cache.empty_dir(&step)?;
            for deb in Apt::open(cache, architecture)?
                .download_closure("the guest's programs", packages)?
            {
                apt::unpack(&deb, &root)?;
            }
            let mut image = Initramfs::default();
            // Every byte is unpacked again at each boot.
            image.add_tree(&root, &|path| {
                let is_data = path.parent() == Some(Path::new("usr/share"));
                let is_program = path.parent() == Some(Path::new("usr/bin"));
                let is_spare = self == Self::Minimal
                    && is_program
                    && !path.ends_with("busybox")
                    && !path.ends_with("modetest");
                !path.ends_with("gconv")
                    && !is_spare
                    && (!is_data || path.ends_with("initramfs-tools"))
            })?;
            for directory in ["bin", "lib", "sbin"] {
                image.add_link(directory, &format!("usr/{directory}"))?;
            }
            if self == Self::Minimal {
                image.add_link("usr/bin/sh", "busybox")?;
            }
            for directory in ["dev", "proc", "run", "sys", "tmp"] {
                image.add_directory(directory)?;
            }
            Ok(fs::write(&archive, image.finish()?)?)
        })?;
        Ok(archive)
    }
}
