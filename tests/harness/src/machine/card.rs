// SPDX-License-Identifier: GPL-2.0

//! An SD card with Debian on it. The emulated board installs it, so the host needs no root.

use super::{scenario::Scenario, Machine};
use crate::{
    process::{copy, step, Run},
    provision::{
        apt::{self, Apt},
        checkout,
        debian::merge_usr,
        kernel::Kernel,
        tools::FILE_SYSTEMS,
    },
};
use anyhow::{ensure, Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
};

/// The folders of `/debs`, each of which needs those before it.
const PACKAGES: [(&str, &str); 3] = [
    ("essential", "?essential mawk"),
    (
        "desktop",
        "systemd-sysv udev dbus libpam-systemd login kbd kmod initramfs-tools busybox zstd weston \
        wayland-utils xserver-xorg-core xserver-xorg-input-libinput xinit x11-xserver-utils \
        fonts-dejavu-core evemu-tools libdrm-tests",
    ),
    ("plymouth", "plymouth plymouth-themes"),
];

/// Files of `tests/desktop`, and where the system has them.
const SETTINGS: [(&str, &str); 2] = [
    ("scenario.service", "etc/systemd/system"),
    ("omitted.conf", "etc/modprobe.d"),
];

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

pub fn desktop_file(name: &str) -> Result<String> {
    let path = checkout().join("tests/desktop").join(name);
    Ok(fs::read_to_string(path)?)
}

fn joined(names: &[&str]) -> Result<String> {
    names.iter().map(|name| desktop_file(name)).collect()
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

impl Machine {
    /// Runs scripts of `tests/desktop` in the card's root, with `/staged` of `tree` copied there.
    fn change_card(&self, card: &Path, scripts: &[&str], tree: Option<&Path>) -> Result<()> {
        let scenario = Scenario {
            card: Some(Card {
                image: card.to_owned(),
                is_booted: false,
            }),
            load: false,
            counted_clock: false,
            script: desktop_file("chroot.sh")?,
            files: vec![("change.sh".into(), joined(scripts)?.into())],
            trees: tree.into_iter().map(Path::to_owned).collect(),
            ..Scenario::default()
        };
        let title = format!("Running {} on a card", scripts.join(" and "));
        let outcome = step(&title, || self.boot(&scenario))?;
        let log = self.kernel.tools.cache.log(scripts[0])?;
        fs::write(&log, &outcome.console)?;
        ensure!(outcome.troubles().is_empty(), "{title} failed; see {log:?}");
        Ok(())
    }

    fn bootstrap(&self, card: &Path) -> Result<()> {
        let tools = &self.kernel.tools;
        let root = tempfile::tempdir_in(tools.cache.dir("cards")?)?;
        let apt = Apt::open(&tools.cache, self.kernel.flavour.arch.debian_name())?;
        let (mut wanted, mut placed) = (Vec::new(), Vec::new());
        for (folder, packages) in PACKAGES {
            let directory = root.path().join("debs").join(folder);
            fs::create_dir_all(&directory)?;
            wanted.extend(packages.split_whitespace());
            for deb in apt.download_closure(&format!("the {folder} packages"), &wanted)? {
                if placed.contains(&deb) {
                    continue;
                }
                if folder == "essential" {
                    apt::unpack(&deb, root.path())?;
                }
                fs::hard_link(&deb, directory.join(deb.file_name().unwrap_or_default()))?;
                placed.push(deb);
            }
        }
        drop(apt);
        // An emulated card's size must be a power of two. The file is sparse.
        fs::File::create(card)?.set_len(2 << 30)?;
        let mut mke2fs = tools.command("mke2fs");
        mke2fs.args(["-q", "-t", "ext4", "-d"]);
        mke2fs.args([root.path(), card]).text()?;
        self.change_card(card, &["bootstrap.sh"], None)
    }

    /// Lays out the kernel, the board's drivers and ours under `root`, as a system has them.
    fn stage_kernel(&self, root: &Path) -> Result<()> {
        let packages = self.kernel.packages.as_ref();
        let packages = packages.context("the desktop needs one of Debian's kernels")?;
        merge_usr(root)?;
        for directory in ["boot", "usr/lib/modules"] {
            copy(&packages.root.join(directory), &root.join(directory))?;
        }
        let _turn = self.kernel.tools.cache.lock("cards/staging")?;
        let omitted = checkout().join("tests/omitted");
        let (mut theirs, _) = self.kernel.module_build(&omitted, &[])?;
        let install_to = format!("INSTALL_MOD_PATH={}", root.display());
        theirs.args(["modules_install", &install_to]).text()?;

        // As a user does it, in the directory that the module was built in.
        let (_, built) = self.kernel.module_build(checkout(), &[])?;
        let mut ours = self.kernel.tools.command("make");
        ours.current_dir(built).arg("-f");
        ours.arg(checkout().join("Makefile"))
            .arg(format!("KDIR={}", self.kernel.build.display()))
            .args(self.kernel.flavour.variables())
            .args(["modules_install", &install_to])
            .text()?;

        for (name, directory) in SETTINGS {
            fs::create_dir_all(root.join(directory))?;
            fs::write(root.join(directory).join(name), desktop_file(name)?)?;
        }
        // The card has this link already.
        Ok(fs::remove_file(root.join("lib"))?)
    }

    /// Returns a card that boots with this kernel and driver. Boot a copy: the system writes to it.
    pub fn desktop(&self, has_plymouth: bool) -> Result<PathBuf> {
        self.kernel.tools.add(&FILE_SYSTEMS)?;
        let cache = &self.kernel.tools.cache;
        let base = cache.dir("cards")?.join("base");
        let inputs = (PACKAGES, desktop_file("bootstrap.sh")?);
        cache.once("cards/base", inputs, || self.bootstrap(&base))?;

        let (name, scripts): (_, &[&str]) = match has_plymouth {
            true => ("plymouth", &["add-plymouth.sh", "add-kernel.sh"]),
            false => ("plain", &["add-kernel.sh"]),
        };
        let mut installed = vec![fs::read(self.driver_module()?)?];
        for source in ["Makefile", "packaging", "tests/omitted"] {
            for entry in walkdir::WalkDir::new(checkout().join(source)).sort_by_file_name() {
                installed.extend(fs::read(entry?.path()));
            }
        }
        let texts = (joined(scripts)?, joined(&SETTINGS.map(|(name, _)| name))?);
        let inputs = (base.metadata()?.modified()?, installed, texts);
        let card = base.with_file_name(name);
        cache.once(&format!("cards/{name}"), inputs, || {
            let tree = tempfile::tempdir_in(cache.dir("cards")?)?;
            self.stage_kernel(&tree.path().join("staged"))?;
            copy(&base, &card)?;
            self.change_card(&card, scripts, Some(tree.path()))
        })?;
        Ok(card)
    }
}
