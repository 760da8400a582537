// SPDX-License-Identifier: GPL-2.0

//! `make demo`'s own variables.

use crate::{
    runner::{Context, Test},
    support::{
        demo::demo,
        expect::{every_limit_was_seen, same, says},
    },
};
use anyhow::{ensure, Context as _, Result};
use emulator::{
    machine::{
        devicetree::Overlay,
        outcome::Outcome,
        scenario::{Driver, Scenario},
    },
    process::Run,
    project::{checkout, BINDING},
};
use std::{fs, process::Command};

fn with_overlay(context: &Context, driver: Driver, source: &str) -> Result<Outcome> {
    let outcome = context.machine()?.boot(&Scenario {
        driver,
        overlay: Some(Overlay {
            path: "/mine.dtso".into(),
            source: format!("/dts-v1/; /plugin/; {source}"),
        }),
        ..Scenario::default()
    })?;
    outcome.save(&context.out)?;
    Ok(outcome)
}

fn replaced_node(context: &Context) -> Result<()> {
    let source = r#"&panel { status = "disabled"; }; &encoder_out { remote-endpoint = <&input>; };
        &{/} { lcd { compatible = "auo,b141ew02"; power-supply = <&reg_vdd>; rotation = <1>;
        vled-supply = <&reg_vled>; backlight = <&backlight>;
        port { input: endpoint { remote-endpoint = <&encoder_out>; }; }; }; };"#;
    let outcome = with_overlay(context, Driver::Ours, source)?;
    says(&outcome.panel_messages().concat(), "rotation is 1")?;
    same(
        outcome.values("state.txt", "model"),
        vec!["B141EW02"],
        "the model",
    )?;
    same(
        outcome.values("connector.txt", "size"),
        vec!["303x190"],
        "the size",
    )?;
    same(
        outcome.limits.name,
        "B141EW02",
        "what it was checked against",
    )?;
    same(outcome.report.vdd_is_shared, false, "VDD's being shared")?;
    every_limit_was_seen(&outcome)
}

fn deletions(context: &Context) -> Result<()> {
    for source in [
        "&panel { /delete-property/ backlight; };",
        "&panel { label = \"x\"; /delete-node/ port; };",
    ] {
        let error = with_overlay(context, Driver::Ours, source).err();
        says(
            &error.context("it was ignored")?.to_string(),
            "an overlay cannot delete",
        )?;
    }
    let harmless = r#"/* /delete-node/ port; */ &panel { label = "/delete-node/ x;"; };"#;
    with_overlay(context, Driver::Ours, harmless).map(drop)
}

fn white_flash_without_an_enable_pin(context: &Context) -> Result<()> {
    let source = r#"&backlight { status = "disabled"; }; &panel { backlight = <&light>; };
        &{/} { light: light { compatible = "pwm-backlight"; pwms = <&pwm 0 1000000 0>;
        brightness-levels = <0 100>; default-brightness-level = <1>; }; };"#;
    let broken = with_overlay(context, Driver::PanelLvds, source)?
        .report
        .broken();
    says(&broken.join(", "), "lvds+ to bl_en+")?;
    says(&broken.join(", "), "bl_en- to lvds-")
}

/// Starts a demo that names no kernel, with a script.
fn plain_demo(context: &Context, script: &str, more: &[(&str, &str)]) -> Result<Command> {
    fs::create_dir_all(&context.out)?;
    let file = context.out.join("script.sh");
    fs::write(&file, script)?;
    let mut command = demo(context, &[("SCRIPT", &file.to_string_lossy())])?;
    command.env_remove("KERNEL").env_remove("RUST");
    command.envs(more.iter().copied());
    Ok(command)
}

/// Debian's kernel has dynamic debug, which ours lacks.
fn has_debug_lines(context: &Context) -> Result<()> {
    let log = fs::read_to_string(context.out.join("debug.log"))?;
    let lines = log
        .lines()
        .filter_map(|line| line.split_once("panel_auo_lvds panel: "));
    let names: Vec<&str> = lines
        .filter_map(|(_, line)| line.split(':').next())
        .collect();
    let one_cycle = "the backlight off, vdd_off_to_on, VDD on, vdd_to_signal, prepare_to_enable, signal_to_vled, \
        VLED on, vled_to_pwm, the backlight on, signal_to_light, the backlight off, \
        pwm_off_to_vled_off, VLED off, vled_off_to_signal_off, dark_to_signal_off, VLED off, \
        signal_off_to_vdd_off, VDD off";
    // The probe and the first hotplug event are logged, and the script's own cycle is not.
    same(names.join(", ").as_str(), one_cycle, "the debug lines")
}

/// The script uses what our own kernel has built in, and Debian's has as modules or starts late.
fn debians_by_default(context: &Context) -> Result<()> {
    let script = "# No failslab.
        set -e; start_dark; ls $DEBUG/tracing/events/gpio /dev/i2c-0 $DRIVERS/gpio-backlight
        echo module panel_auo_lvds -p >/proc/dynamic_debug/control; cycle";
    let said = plain_demo(context, script, &[("CMDLINE", "panel_auo_lvds.dyndbg")])?.said()?;
    says(&said, "+deb13-armmp")?;
    ensure!(
        !said.contains("KERNEL=") && !said.contains("WARNING"),
        "it gave needless advice:\n{said}"
    );
    has_debug_lines(context)
}

fn needs_our_own_kernel(context: &Context) -> Result<()> {
    for (script, more) in [
        (
            "echo 9 2>/dev/null >$DEBUG/failslab/probability; cycle",
            None,
        ),
        ("cycle", Some(("CMDLINE", "kunit.enable=1"))),
        ("grep -q rust_fmt_argument$ /proc/kallsyms", None),
    ] {
        let said = plain_demo(context, script, more.as_slice())?.refusal()?;
        says(&said, "add KERNEL=7.3")?;
    }
    Ok(())
}

/// A fault of the node is the last thing that the demo speaks of, and is not put down to the kernel.
fn ends_with_the_warning(context: &Context) -> Result<()> {
    let overlay = context.out.join("overlay.dtso");
    let with = |nodes: &str| -> Result<Command> {
        let demo = plain_demo(context, "cycle", &[("OVERLAY", &overlay.to_string_lossy())])?;
        fs::write(&overlay, format!("/dts-v1/; /plugin/; {nodes}"))?;
        Ok(demo)
    };
    says(&with("&panel { vled-suply; };")?.said()?, "\nWARNING: ")?;
    let five_volts = "&reg_vdd { regulator-min-microvolt = <5000000>;
        regulator-max-microvolt = <5000000>; };";
    let said = with(five_volts)?.refusal()?;
    says(&said, "\nWARNING: ")?;
    same(
        said.contains("KERNEL="),
        false,
        "whether it blames the kernel",
    )
}

/// Only what the transmitter does to every panel driver is put down to the board.
fn transmitters_own_delay(context: &Context) -> Result<()> {
    let said = demo(context, &[("HOST", "tc358775")])?.text()?;
    says(&said, "BOARD: vdd+ to lvds+ is broken")?;
    let said = demo(context, &[("HOST", "sun4i"), ("DRIVER", "panel-lvds")])?.refusal()?;
    says(&said, "FAILED: broken limits: vdd+ to lvds+")
}

fn labels(_: &Context) -> Result<()> {
    let resolve = |label: &str| {
        let mut script = Command::new("emulator/check-variables");
        script
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .env("PANEL", label);
        script.current_dir(checkout()).args([BINDING, "sh"]).text()
    };
    for (label, compatible) in [
        ("B101XTN01.1", "auo,b101xtn01.1"),
        ("b101xtn01", "auo,b101xtn01"),
        ("B101EVN02.0", "auo,b101evn02"),
        ("AUO B133XW02 V.1", "auo,b133xw02"),
        ("AUO,B140xw02", "auo,b140xw02"),
        ("B116XW03", "auo,b116xw03-v0"),
        ("b116xw03 v0", "auo,b116xw03-v0"),
        ("lvds-edid-panel", "lvds-edid-panel"),
    ] {
        same(resolve(label)?.trim(), compatible, label)?;
    }
    for label in ["B116XW03 V1", "auo,b116xw03", "B133XW0", "AUO", "*"] {
        let error = resolve(label).err().context(label)?;
        says(&error.to_string(), "unknown PANEL")?;
    }
    Ok(())
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("demo/ends-with-the-warning", ends_with_the_warning),
        Test::new("demo/replaced-node", replaced_node),
        Test::new("demo/deletions", deletions),
        Test::new(
            "demo/white-flash-without-an-enable-pin",
            white_flash_without_an_enable_pin,
        ),
        Test::new("demo/debians-kernel-by-default", debians_by_default),
        Test::new("demo/needs-our-own-kernel", needs_our_own_kernel),
        Test::new("demo/transmitters-own-delay", transmitters_own_delay),
        Test::new("demo/labels", labels),
    ]
}
