// SPDX-License-Identifier: GPL-2.0

//! The ways of getting and calling the command.

use super::{
    bench::{Cycle, Pins, CYCLE},
    program,
};
use crate::{
    machine::needs::Unmet,
    process::{cargo, Run},
    provision::checkout,
    suite::{build::says, case::same, clone::Clone, Context, Test},
};
use anyhow::Result;
use std::{env, fs, path::Path, process::Command};

fn installed(_: &Context) -> Result<()> {
    let clone = Clone::new()?;
    let root = clone.scratch("root")?;
    let mut install = cargo();
    install.args(["install", "--locked", "--quiet", "check-capture", "--git"]);
    install
        .arg(format!("file://{}", clone.path.display()))
        .arg("--root")
        .arg(&root);
    // Kept, so that the dependencies are built once.
    install.arg("--target-dir").arg(
        program()?
            .ancestors()
            .nth(2)
            .map(|target| target.join("installed"))
            .unwrap_or_default(),
    );
    install.text()?;

    fs::write(root.join("a b.csv"), Pins::of(&[CYCLE]).whole())?;
    let run = |arguments: &[&str]| {
        let mut command = Command::new(root.join("bin/check-capture"));
        command
            .env_clear()
            .current_dir(&root)
            .args(arguments)
            .text()
    };
    says(&run(&["--help"])?, "--channels")?;
    says(&run(&["--version"])?, "check-capture 1.")?;
    for label in [
        "B101XTN01.1",
        "auo,b101xtn01.1",
        "AUO B101EVN02 V.0",
        "b116xw03-v0",
    ] {
        let said = run(&["a b.csv", "-q", "--panel", label, "--out", "results"])?;
        same(
            &said[..],
            "No limit that was measured is broken: 8 of 9 were measured.\n",
            label,
        )?;
    }
    says(
        &fs::read_to_string(root.join("results/report.txt"))?,
        "B116XW03 in \"a b.csv\"",
    )
}

/// Each variable reaches the command as it was given.
fn through_make(context: &Context) -> Result<()> {
    program()?;
    let work = tempfile::tempdir()?;
    let folder = work.path().join("it's $(here)");
    fs::create_dir(&folder)?;
    let table = Pins::of(&[Cycle {
        to_signal: 5.0,
        ..CYCLE
    }])
    .whole();
    fs::write(folder.join("all.csv"), table.replace("vdd", "D0"))?;
    let make = |probed: &str| {
        let mut make = Command::new("make");
        make.current_dir(checkout())
            .env_remove("MAKEFLAGS")
            .env_remove("MAKELEVEL")
            .args(["-s", "check-capture"]);
        make.arg(format!("CAPTURE={}", folder.display()))
            .arg(format!("OUT={}", context.out.display()));
        make.args([
            "PANEL=B101XTN01.1",
            "CHANNELS=vdd=D0",
            "SAMPLERATE=500kHz",
            "DELAYS=enable=230",
        ]);
        make.args(["GLITCH=1us", "CRYSTAL=50", "LEVELS=", probed]);
        make
    };
    let said = make("PROBED=rail").text()?;
    for wanted in ["at the rail", "every 2 µs\n", "≥ 230"] {
        says(&said, wanted)?;
    }
    says(
        &make("PROBED=switch").refusal()?,
        "broken limits: vdd+ to lvds+",
    )
}

/// Linking would need Windows's own libraries. Debian 13 has no Rust for Windows.
pub fn compiles_for_windows(context: &Context) -> Result<()> {
    const TARGET: &str = "x86_64-pc-windows-msvc";
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    let libraries = rustc
        .args(["--print", "target-libdir", "--target", TARGET])
        .text()?;
    if !Path::new(libraries.trim()).exists() {
        return Err(Unmet(format!(
            "rustc lacks {TARGET}, which 'rustup target add' brings"
        ))
        .into());
    }
    let mut check = cargo();
    check.current_dir(checkout().join("checker"));
    check.args([
        "check",
        "--locked",
        "--quiet",
        "--target",
        TARGET,
        "--target-dir",
    ]);
    check
        .arg(context.setup().cache.join("windows"))
        .text()
        .map(drop)
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("capture/cargo-install", installed),
        Test::new("capture/through-make", through_make),
    ]
}
