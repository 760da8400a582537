// SPDX-License-Identifier: GPL-2.0

//! `make demo`'s own variables, and other people's device trees on the emulated board.

use super::{build::says, case::same, panels::every_limit_was_seen, Context, Test};
use crate::{
    boards::{find::LvdsPanels, lift::lift, mainline},
    commands::{
        boards::{judge, scenario, Verdict},
        demo::BINDING,
    },
    datasheet::DEFAULT_COMPATIBLE,
    machine::{
        devicetree::{compile, Overlay},
        outcome::Outcome,
        scenario::{Driver, Scenario},
    },
    process::Run,
    provision::checkout,
};
use anyhow::{ensure, Context as _, Result};
use std::{env, fs, path::Path, process::Command};

const SUPPLIERS: &str = r#"gpio: gpio { gpio-controller; #gpio-cells = <2>; };
    pwm: pwm { compatible = "vendor,pwm"; #pwm-cells = <3>; };
    pmic { ldo: ldo3 { regulator-min-microvolt = <1800000>; regulator-max-microvolt = <3300000>; }; };
    lcd: lcd { compatible = "regulator-fixed"; vin-supply = <&ldo>; };
    led: led { compatible = "regulator-fixed"; gpio = <&gpio 7 1>;
        regulator-min-microvolt = <12000000>; regulator-max-microvolt = <12000000>; };
    light: light { compatible = "pwm-backlight"; pwms = <&pwm 0 1000000 1>;
        enable-gpios = <&gpio 8 0>; brightness-levels = <0 50 100>;
        default-brightness-level = <1>; };"#;
const PANEL: &str = r#"display { compatible = "panel-lvds"; label = "\"; }; </x>";
    power-supply = <&lcd>; enable-gpios = <&gpio 9 1>; vled-supply = <&led>;
    backlight = <&light>; };"#;

/// Starts the program that `make demo` runs, with its results in the test's directory.
fn demo(context: &Context, variables: &[(&str, &str)]) -> Result<Command> {
    let (setup, mut harness) = (context.setup(), Command::new(env::current_exe()?));
    harness
        .env_clear()
        .env("PATH", env::var_os("PATH").unwrap_or_default())
        .env("CACHE", &setup.cache)
        .env("KERNEL", &setup.kernel)
        .env("RUST", if setup.rust { "y" } else { "n" })
        .env("OUT", &context.out)
        .env("TIMEOUT", "3600")
        .envs(variables.iter().copied())
        .arg("demo");
    Ok(harness)
}

fn compiled(context: &Context, directory: &Path, name: &str, nodes: &str) -> Result<String> {
    let dtb = directory.join(name).with_extension("dtb");
    let source = format!("/dts-v1/; {nodes}");
    compile(&context.machine()?.kernel, &source, directory, &dtb)?;
    Ok(dtb.to_string_lossy().into_owned())
}

fn users_board(context: &Context) -> Result<()> {
    let work = tempfile::tempdir()?;
    let board = compiled(
        context,
        work.path(),
        "a",
        &format!("/ {{ {SUPPLIERS} {PANEL} }};"),
    )?;
    let script = work.path().join("script");
    fs::write(&script, "cat /proc/cmdline; unblank; blank; unblank; blank")?;
    let variables = [
        ("BOARD", board.as_str()),
        ("PANEL", DEFAULT_COMPATIBLE),
        ("SCRIPT", &script.to_string_lossy()),
        ("CMDLINE", "example=1 fw_devlink=off"),
    ];
    let said = demo(context, &variables)?.text()?;
    ensure!(!said.contains("not seen"), "a limit was not seen:\n{said}");
    for wanted in [
        "stand-in: /pmic/ldo3: a fixed regulator with a switch, at 3300 mV",
        "stand-in: /pwm (vendor,pwm): a line that is high while the PWM runs, behind an inverter",
        "log: B101XTN01.1 panel",
        "example=1 fw_devlink=off",
    ] {
        says(&said, wanted)?;
    }
    let state = fs::read_to_string(context.out.join("state.txt"))?;
    says(&state, "label: \"; }; </x>")
}

fn unusable_boards(context: &Context) -> Result<()> {
    let work = tempfile::tempdir()?;
    let tree = |name: &str, nodes: &str| compiled(context, work.path(), name, nodes);
    let one = tree("one", &format!("/ {{ {SUPPLIERS} {PANEL} }};"))?;
    let two = format!("/ {{ {SUPPLIERS} {PANEL} second {{ compatible = \"auo,b133xw02\"; }}; }};");
    let (two, cut) = (tree("two", &two)?, work.path().join("cut"));
    fs::write(&cut, &fs::read(&one)?[..200])?;
    for (board, node, wanted) in [
        (
            checkout().join("README.md").to_string_lossy().into(),
            "",
            "not a compiled device tree",
        ),
        (one.replace(".dtb", ".dts"), "", "is a device tree's source"),
        (
            cut.to_string_lossy().into_owned(),
            "",
            "damaged or cut short",
        ),
        (tree("plugin", "/plugin/; &x { a; };")?, "", "is an overlay"),
        (tree("none", "/ { };")?, "", "has no panel"),
        (
            two.clone(),
            "",
            r#"one of ["/display", "/second"] with NODE="#,
        ),
        (two, "/third", "no node with the path"),
        (
            one,
            "",
            "does not match; say which panel to try there with PANEL=",
        ),
    ] {
        let mut variables = vec![("BOARD", board.as_str())];
        variables.extend(Some(("NODE", node)).filter(|_| !node.is_empty()));
        says(&demo(context, &variables)?.refusal()?, wanted)?;
    }
    Ok(())
}

fn mainline_board(context: &Context) -> Result<()> {
    let machine = context.machine()?;
    let panels = LvdsPanels::read(&machine.kernel.source)?;
    let sources = mainline::sources(&machine.kernel, &panels)?;
    let source = sources
        .iter()
        .find(|path| path.ends_with("imx6q-sabresd.dts"));
    let root = mainline::tree(&machine.kernel, source.context("the board was not found")?)?;
    let panel = panels.the_one_in(&root, None)?;
    let board = lift(&root, panel, &[DEFAULT_COMPATIBLE.into()])?;
    let mut outcome = machine.boot(&scenario(&board, DEFAULT_COMPATIBLE))?;
    outcome.save(&context.out)?;
    ensure!(judge(&outcome) == Verdict::Legal, "see {:?}", context.out);

    outcome.report.rows[1].intervals[0].verdict = crate::waveform::check::Verdict::Broken;
    ensure!(
        matches!(judge(&outcome), Verdict::Failed(_)),
        "a white flash passes"
    );
    Ok(())
}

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
    let mut harness = demo(context, &[("SCRIPT", &file.to_string_lossy())])?;
    harness.env_remove("KERNEL").env_remove("RUST");
    harness.envs(more.iter().copied());
    Ok(harness)
}

/// The script uses what our own kernel has built in, and Debian's has as modules or starts late.
fn debians_by_default(context: &Context) -> Result<()> {
    let script = "# No failslab.
        set -e; start_dark; cycle; ls $DEBUG/tracing/events/gpio /dev/i2c-0 $DRIVERS/gpio-backlight";
    let said = plain_demo(context, script, &[])?.said()?;
    says(&said, "+deb13-armmp")?;
    ensure!(
        !said.contains("KERNEL="),
        "it gave needless advice:\n{said}"
    );
    Ok(())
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

fn labels(_: &Context) -> Result<()> {
    let resolve = |label: &str| {
        let mut script = Command::new("tests/check-variables");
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
        Test::new("demo/users-board", users_board),
        Test::new("demo/unusable-boards", unusable_boards),
        Test::new("demo/mainline-board", mainline_board),
        Test::new("demo/replaced-node", replaced_node),
        Test::new("demo/deletions", deletions),
        Test::new(
            "demo/white-flash-without-an-enable-pin",
            white_flash_without_an_enable_pin,
        ),
        Test::new("demo/debians-kernel-by-default", debians_by_default),
        Test::new("demo/needs-our-own-kernel", needs_our_own_kernel),
        Test::new("demo/labels", labels),
    ]
}
