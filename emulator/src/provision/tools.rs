// SPDX-License-Identifier: GPL-2.0

//! The compilers, QEMU and the linters.

use super::{
    apt::{self, Apt},
    arch::Arch,
    relocate::{self, Relocator},
    Cache,
};
use crate::process::{in_parallel, step};
use anyhow::Result;
use std::{
    ffi::OsStr,
    fs,
    os::unix::fs::{symlink, PermissionsExt},
    path::{Path, PathBuf},
    process::Command,
};

pub struct Group<'a> {
    pub name: &'a str,
    pub packages: &'a [&'a str],
}

/// What builds the module for a distribution's kernel, and boots it.
const BASE: Group = Group {
    name: "toolchain",
    packages: &[
        "rustc",
        "rust-src",
        "bindgen",
        "libclang1-19",
        "gcc",
        "libc6-dev",
        "kmod",
        "device-tree-compiler",
        "qemu-system-arm/trixie-backports",
        "qemu-system-common/trixie-backports",
        "qemu-system-data/trixie-backports",
    ],
};

pub const KERNEL_BUILDING: Group = Group {
    name: "kernel-tools",
    packages: &[
        "clang-19",
        "lld-19",
        "llvm-19",
        "libssl-dev",
        "libelf-dev",
        "flex",
        "bison",
        "bc",
        "rustfmt",
    ],
};

const CHECKING: Group = Group {
    name: "linters",
    packages: &[
        "rust-clippy",
        "shellcheck",
        "yamllint",
        "dt-schema/trixie-backports",
    ],
};

pub const USUAL_GCC: u32 = 14;

pub const PACKAGING: Group = Group {
    name: "packaging-tools",
    packages: &["dkms", "pahole", "libdw-dev"],
};

pub const DOWNLOADING: Group = Group {
    name: "curl",
    packages: &["curl"],
};

pub const MEASURING: Group = Group {
    name: "measuring-tools",
    packages: &["time"],
};

pub const FILE_SYSTEMS: Group = Group {
    name: "file-system-tools",
    packages: &["e2fsprogs"],
};

pub const SIGROK: Group = Group {
    name: "sigrok",
    packages: &["sigrok-cli"],
};

const NEWER_RUST: Group = Group {
    name: "newer-rustc",
    packages: &[
        "rustc/trixie-backports",
        "rust-src/trixie-backports",
        "libstd-rust-dev/trixie-backports",
    ],
};

/// Packages that the host has as surely as it has apt, and that would not work relocated.
const FROM_HOST: [&str; 7] = [
    "dpkg",
    "dpkg-dev",
    "libdpkg-perl",
    "perl",
    "perl-base",
    "tar",
    "make",
];

#[derive(Clone)]
pub struct Tools {
    pub cache: Cache,
    pub root: PathBuf,
    libraries: PathBuf,
}

fn package_name(deb: &Path) -> String {
    let file = deb.file_name().unwrap_or_default().to_string_lossy();
    file.split('_').next().unwrap_or_default().to_owned()
}

const PATCHELF: &str = "patchelf";

fn relocate_to(cache: &Cache, root: &Path, files: &[PathBuf]) -> Result<()> {
    let relocator = Relocator::new(root, &cache.dir(PATCHELF)?)?;
    in_parallel(files, |file| relocator.relocate(file)).map(drop)
}

fn install(cache: &Cache, group: &Group, tree: &str) -> Result<()> {
    cache.once(group.name, group.packages, || {
        let apt = Apt::open(cache, &apt::host_architecture()?)?;
        let (root, done) = (cache.dir(tree)?, cache.dir(&format!("{tree}/unpacked"))?);
        cache.once(PATCHELF, (), || {
            let debs = apt.download_closure(PATCHELF, &[PATCHELF])?;
            let patcher = cache.empty_dir(PATCHELF)?;
            debs.iter()
                .try_for_each(|deb| apt::unpack(deb, &patcher).map(drop))
        })?;
        let mut debs = apt.download_closure(&format!("the {}", group.name), group.packages)?;
        // Others may use apt from here on, but not unpack into this tree.
        drop(apt);
        let _turn = cache.lock(&format!("{tree}/unpacked"))?;
        debs.retain(|deb| {
            !done.join(package_name(deb)).exists()
                && !FROM_HOST.contains(&package_name(deb).as_str())
        });

        step(&format!("Unpacking {} packages", debs.len()), || {
            let mut files = in_parallel(&debs, |deb| apt::unpack(deb, &root))?.concat();
            files.sort();
            files.dedup();
            relocate_to(cache, &root, &files)
        })?;
        finish_tree(&root)?;
        debs.iter()
            .try_for_each(|deb| Ok(fs::write(done.join(package_name(deb)), "")?))
    })
}

/// Adds what a real installation has besides the packages' files.
fn finish_tree(root: &Path) -> Result<()> {
    for directory in ["lib", "lib64"] {
        if !root.join(directory).is_symlink() {
            symlink(format!("usr/{directory}"), root.join(directory))?;
        }
    }
    let (libraries, loader) = relocate::libraries(root)?;
    let (root, libraries, loader) = (root.display(), libraries.display(), loader.display());
    // The kernel's own build tools, and its macros that rustc loads, must use our C library too.
    write_program(
        Path::new(&format!("{root}/wrappers/hostcc")),
        &format!(
            "exec {root}/usr/bin/gcc --sysroot={root} \
            -Wl,--dynamic-linker={loader},--disable-new-dtags,-rpath,{libraries} \"$@\""
        ),
    )
}

/// Writes a shell script that can be run.
pub fn write_program(path: &Path, body: &str) -> Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    fs::write(path, format!("#!/bin/sh\n{body}\n"))?;
    Ok(fs::set_permissions(
        path,
        fs::Permissions::from_mode(0o755),
    )?)
}

impl Tools {
    pub fn provision(cache: &Cache) -> Result<Self> {
        install(cache, &BASE, "tools")?;
        let root = cache.dir("tools")?;
        Ok(Self {
            cache: cache.clone(),
            libraries: relocate::libraries(&root)?.0,
            root,
        })
    }

    /// Adds what any test or benchmark may call, whichever kernel it runs on.
    pub fn add_for_checking(&self) -> Result<()> {
        self.add(&KERNEL_BUILDING)?;
        self.add(&CHECKING)
    }

    pub fn add(&self, group: &Group) -> Result<()> {
        install(&self.cache, group, "tools")
    }

    /// Adds a cross-compiler, under its plain name too if it is Debian 13's usual one.
    pub fn add_gcc(&self, arch: Arch, version: u32) -> Result<()> {
        let package = match version {
            USUAL_GCC => format!("gcc-{}", arch.triplet()),
            _ => format!("gcc-{version}-{}", arch.triplet()),
        };
        self.add(&Group {
            name: &package,
            packages: &[&package],
        })
    }

    /// Makes programs that were unpacked elsewhere run on our libraries.
    pub fn relocate(&self, files: &[PathBuf]) -> Result<()> {
        relocate_to(&self.cache, &self.root, files)
    }

    /// Returns the `make` variables that select the newest rustc that Debian has.
    pub fn newer_rust(&self) -> Result<[String; 2]> {
        install(&self.cache, &NEWER_RUST, NEWER_RUST.name)?;
        let root = self.cache.dir(NEWER_RUST.name)?.display().to_string();
        Ok([
            format!("RUSTC={root}/usr/bin/rustc"),
            format!("RUST_LIB_SRC={root}/usr/lib/rustlib/src/rust/library"),
        ])
    }

    pub fn search_path(&self) -> String {
        let ours = ["wrappers", "usr/lib/llvm-19/bin", "usr/bin", "usr/sbin"]
            .map(|directory| self.root.join(directory).display().to_string());
        format!("{}:/usr/bin:/bin", ours.join(":"))
    }

    /// Starts a command that sees our tools first, and nothing of the caller's environment.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .env("LC_ALL", "C")
            .env("PATH", self.search_path())
            .env("M4", self.root.join("usr/bin/m4"))
            .env("BISON_PKGDATADIR", self.root.join("usr/share/bison"))
            .env("LIBCLANG_PATH", &self.libraries)
            .env(
                "RUST_LIB_SRC",
                self.root.join("usr/lib/rustlib/src/rust/library"),
            );
        command
    }
}
