// SPDX-License-Identifier: GPL-2.0

//! Debian's own kernels, unmodified: their images, modules and headers, unpacked into the cache.

use super::{
    apt::{self, Apt},
    arch::Arch,
    kernel::{find_file, Flavour, Kernel, Packages},
    releases::Release,
    source::Origin,
    tools::{Tools, PACKAGING},
    uimage,
};
use crate::process::Run;
use anyhow::{Context, Result};
use std::{
    fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
};

pub fn headers_in(root: &Path, release: &str) -> PathBuf {
    root.join(format!("usr/src/linux-headers-{release}"))
}

pub fn index_modules(tools: &Tools, root: &Path, release: &str) -> Result<()> {
    let mut depmod = tools.command("depmod");
    depmod.arg("-b").arg(root).arg(release).text().map(drop)
}

/// Makes the directories and the link of a system with a merged /usr.
pub fn merge_usr(root: &Path) -> Result<()> {
    fs::create_dir_all(root.join("usr/lib"))?;
    fs::create_dir_all(root.join("usr/src"))?;
    Ok(symlink("usr/lib", root.join("lib"))?)
}

impl Release {
    fn unpack(&self, tools: &Tools, arch: Arch, root: &Path) -> Result<()> {
        let flavour = if arch == Arch::Arm { "armmp" } else { "arm64" };
        let apt = Apt::open_in(&tools.cache, self.suite, arch.debian_name())?;
        let series = self.series.replace('.', r"\.");
        // A new kernel's headers come before its image, which has to be signed.
        let pattern = format!(r"^linux-image-{series}\.[0-9]+(-[0-9]+|\+deb[0-9.]+)-{flavour}$");
        let newest = (apt.packages_named(&pattern)?.into_iter())
            .max_by_key(|name| apt::numbers_in(name))
            .with_context(|| format!("{} has no Linux {series} for {flavour}", self.suite))?;
        let release = newest.trim_start_matches("linux-image-");
        let abi = release.trim_end_matches(&format!("-{flavour}"));
        let named = |pattern: String| apt.packages_named(&pattern.replace('+', r"\+"));

        // Linux 6.1's packages have their modules in /lib, where dpkg-deb would replace a link.
        let kinds = "base|binary|image|modules|headers";
        let packages = named(format!("^linux-({kinds})-{abi}-({flavour}|common)$"))?;
        apt.unpack_only(&packages, root)?;
        if root.join("lib/modules").exists() {
            fs::rename(root.join("lib/modules"), root.join("usr/lib/modules"))?;
            fs::remove_dir(root.join("lib"))?;
        }
        merge_usr(root)?;
        let kbuild = named(format!("^linux-kbuild-({abi}|{series})$"))?;
        drop(apt);

        // The build tools are the host's, as when Debian's headers are installed for cross-building.
        let apt = Apt::open_in(&tools.cache, self.suite, &apt::host_architecture()?)?;
        let files = apt.unpack_only(&kbuild, root)?;
        let programs = files.into_iter().filter(|file| !file.is_symlink());
        tools.relocate(&programs.collect::<Vec<_>>())?;

        let makefile = headers_in(root, release).join("Makefile");
        let moved = format!("{}/usr/src/", root.display());
        let text = fs::read_to_string(&makefile)?.replace("/usr/src/", &moved);
        fs::write(&makefile, text)?;
        index_modules(tools, root, release)
    }

    pub fn kernel(&self, tools: &Tools, arch: Arch) -> Result<Kernel> {
        tools.add_gcc(arch, self.gcc)?;
        if arch == Arch::Arm64 {
            // Its modules get BTF.
            tools.add(&PACKAGING)?;
        }
        let name = format!("{}-{}", self.name, arch.name());
        let step = format!("distributions/{name}");
        let root = tools.cache.dir(&step)?;
        tools.cache.once(&step, self.series, || {
            self.unpack(tools, arch, &tools.cache.empty_dir(&step)?)
        })?;

        let modules = fs::read_dir(root.join("usr/lib/modules"))?.next();
        let release = modules.context("the kernel has no modules")??.file_name();
        let release = release.to_string_lossy().into_owned();
        let mut image = find_file(&root, &format!("vmlinuz-{release}"))
            .or_else(|_| find_file(&root, "vmlinuz"))?;
        if arch == Arch::Arm {
            let (zimage, step) = (image, format!("{step}/image"));
            image = root.join(uimage::NAME);
            let unpack = || uimage::from_xz(&zimage, &image);
            tools
                .cache
                .once(&step, zimage.metadata()?.modified()?, unpack)?;
        }
        Ok(Kernel {
            name,
            tools: tools.clone(),
            flavour: Flavour {
                arch,
                gcc: true,
                rust: false,
                ..Flavour::DEMO
            },
            source: Origin::Release(*self).provision(&tools.cache)?,
            build: headers_in(&root, &release),
            image,
            packages: Some(Packages { root, release }),
        })
    }
}
