// SPDX-License-Identifier: GPL-2.0

//! An SD card with Debian on it. The emulated board installs it, so the host needs no root.

use anyhow::{ensure, Context, Result};
use emulator::{
    machine::{card::Card, scenario::Scenario, Machine},
    process::{copy, step, Run},
    project::checkout,
    provision::{
        apt::{self, Apt},
        debian::merge_usr,
        tools::FILE_SYSTEMS,
    },
};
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

pub fn desktop_file(name: &str) -> Result<String> {
    let path = checkout().join("tests/desktop").join(name);
    Ok(fs::read_to_string(path)?)
}

fn joined(names: &[&str]) -> Result<String> {
    names.iter().map(|name| desktop_file(name)).collect()
}

/// Runs scripts of `tests/desktop` in the card's root, with `/staged` of `tree` copied there.
fn change_card(
    machine: &Machine,
    card: &Path,
    scripts: &[&str],
    tree: Option<&Path>,
) -> Result<()> {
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
    let outcome = step(&title, || machine.boot(&scenario))?;
    let log = machine.kernel.tools.cache.log(scripts[0])?;
    fs::write(&log, &outcome.console)?;
    ensure!(outcome.troubles().is_empty(), "{title} failed; see {log:?}");
    Ok(())
}

fn bootstrap(machine: &Machine, card: &Path) -> Result<()> {
    let tools = &machine.kernel.tools;
    let root = tempfile::tempdir_in(tools.cache.dir("cards")?)?;
    let apt = Apt::open(&tools.cache, machine.kernel.flavour.arch.debian_name())?;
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
    change_card(machine, card, &["bootstrap.sh"], None)
}

/// Lays out the kernel, the board's drivers and ours under `root`, as a system has them.
fn stage_kernel(machine: &Machine, root: &Path) -> Result<()> {
    let packages = machine.kernel.packages.as_ref();
    let packages = packages.context("the desktop needs one of Debian's kernels")?;
    merge_usr(root)?;
    for directory in ["boot", "usr/lib/modules"] {
        copy(&packages.root.join(directory), &root.join(directory))?;
    }
    let _turn = machine.kernel.tools.cache.lock("cards/staging")?;
    let omitted = checkout().join("emulator/omitted");
    let (mut theirs, _) = machine.kernel.module_build(&omitted, &[])?;
    let install_to = format!("INSTALL_MOD_PATH={}", root.display());
    theirs.args(["modules_install", &install_to]).text()?;

    // As a user does it, in the directory that the module was built in.
    let (_, built) = machine.kernel.module_build(checkout(), &[])?;
    let mut ours = machine.kernel.tools.command("make");
    ours.current_dir(built).arg("-f");
    ours.arg(checkout().join("Makefile"))
        .arg(format!("KDIR={}", machine.kernel.build.display()))
        .args(machine.kernel.flavour.variables())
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
pub fn debian_card(machine: &Machine, has_plymouth: bool) -> Result<PathBuf> {
    machine.kernel.tools.add(&FILE_SYSTEMS)?;
    let cache = &machine.kernel.tools.cache;
    let base = cache.dir("cards")?.join("base");
    let inputs = (PACKAGES, desktop_file("bootstrap.sh")?);
    cache.once("cards/base", inputs, || bootstrap(machine, &base))?;

    let (name, scripts): (_, &[&str]) = match has_plymouth {
        true => ("plymouth", &["add-plymouth.sh", "add-kernel.sh"]),
        false => ("plain", &["add-kernel.sh"]),
    };
    let mut installed = vec![fs::read(machine.driver_module()?)?];
    for source in ["Makefile", "packaging", "emulator/omitted"] {
        for entry in walkdir::WalkDir::new(checkout().join(source)).sort_by_file_name() {
            installed.extend(fs::read(entry?.path()));
        }
    }
    let texts = (joined(scripts)?, joined(&SETTINGS.map(|(name, _)| name))?);
    let inputs = (base.metadata()?.modified()?, installed, texts);
    let card = base.with_file_name(name);
    cache.once(&format!("cards/{name}"), inputs, || {
        let tree = tempfile::tempdir_in(cache.dir("cards")?)?;
        stage_kernel(machine, &tree.path().join("staged"))?;
        copy(&base, &card)?;
        change_card(machine, &card, scripts, Some(tree.path()))
    })?;
    Ok(card)
}
