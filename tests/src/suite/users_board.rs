// SPDX-License-Identifier: GPL-2.0

//! Other people's device trees on the emulated board: `make demo BOARD=`.

use super::vendors::DELAYS;
use crate::{
    runner::{Context, Test},
    support::{
        demo::demo,
        expect::{same, says},
        mainline,
    },
    surveys::boards::{judge, scenario, Verdict},
};
use anyhow::{ensure, Context as _, Result};
use check_capture::datasheet::{DEFAULT_COMPATIBLE, GENERIC_COMPATIBLE};
use emulator::{
    boards::{find::LvdsPanels, lift::lift},
    machine::devicetree::compile,
    process::Run,
    project::checkout,
    tree::Node,
};
use std::{fs, path::Path, process::Command};

const SUPPLIERS: &str = r#"gpio: gpio { gpio-controller; #gpio-cells = <2>; };
    pwm: pwm { compatible = "vendor,pwm"; #pwm-cells = <3>; };
    pmic { ldo: ldo3 { regulator-min-microvolt = <1800000>; regulator-max-microvolt = <3300000>; }; };
    lcd: lcd { compatible = "regulator-fixed"; vin-supply = <&ldo>; };
    led: led { compatible = "regulator-fixed"; gpio = <&gpio 7 1>;
        regulator-min-microvolt = <12000000>; regulator-max-microvolt = <12000000>; };
    light: light { compatible = "pwm-backlight"; pwms = <&pwm 0 1000000 0>;
        enable-gpios = <&gpio 8 0>; brightness-levels = <0 50 100>;
        default-brightness-level = <1>; };"#;
const PANEL: &str = r#"display { compatible = "panel-lvds"; label = "\"; }; </x>";
    power-supply = <&lcd>; enable-gpios = <&gpio 9 1>; vled-supply = <&led>;
    backlight = <&light>; };"#;

/// A vendor's tree, whose panel has two links by its transmitter's flag.
const VENDORS: &str = r#"ldb: ldb { compatible = "fsl,imx6q-ldb"; fsl,dual-channel;
        lvds-channel@0 { port { out: endpoint { remote-endpoint = <&in>; }; }; }; };
    screen: lcd0 { compatible = "simple-panel"; backlight = <&light>; power-supply = <&lcd>;
        enable-gpios = <&gpio 20 0>, <&gpio 21 0>; bus-format = <0x1011>; init-delay-ms = <7>;
        avdd-supply = <&led>; pinctrl-0 = <&led>;
        display-timings { native-mode = <&second>; first { };
            second: second { clock-frequency = <148500000>; doubleclk;
            hactive = <1920>; hfront-porch = <48>; hsync-len = <32>; hback-porch = <80>;
            vactive = <1080>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <14>; }; };
        port { in: endpoint { remote-endpoint = <&out>; }; }; };"#;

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
        "stand-in: /pmic/ldo3: a regulator with a switch, at 1800 mV until it is set to 3300",
        "stand-in: /pwm (vendor,pwm): a line that is high while the PWM runs",
        "vdd, mV                   3000 to 3600          3300               ok",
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
            tree(
                "misspelt",
                r#"/ { aliases { backlight = &backlight; }; backlight: light { };
                panel { compatible = "auo,b133xw2"; backlight = <&backlight>; }; };"#,
            )?,
            "",
            "auo,b133xw02",
        ),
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

    outcome.report.rows[1].intervals[0].verdict = check_capture::waveform::check::Verdict::Broken;
    ensure!(
        matches!(judge(&outcome), Verdict::Failed(_)),
        "a white flash passes"
    );
    Ok(())
}

/// Starts a demo of a tree, with an overlay unless that is empty, and a script.
fn demo_of(context: &Context, nodes: &str, overlay: &str, script: &str) -> Result<Command> {
    fs::create_dir_all(&context.out)?;
    let board = compiled(
        context,
        &context.out,
        "board",
        &format!("/ {{ {SUPPLIERS} }}; {nodes}"),
    )?;
    let files = ["script", "overlay.dtso"].map(|name| context.out.join(name));
    fs::write(&files[0], script)?;
    fs::write(&files[1], format!("/dts-v1/; /plugin/; {overlay}"))?;
    let mut demo = demo(context, &[("BOARD", &board), ("PANEL", DEFAULT_COMPATIBLE)])?;
    demo.env("SCRIPT", &files[0]);
    demo.envs((!overlay.is_empty()).then_some(("OVERLAY", &files[1])));
    Ok(demo)
}

fn whole_node(context: &Context, host: &str) -> Result<()> {
    let nodes = format!(
        "/ {{ {VENDORS} }}; &screen {{ {DELAYS} }};
        &light {{ post-pwm-on-delay-ms = <10>; pwm-off-delay-ms = <10>; }};"
    );
    let script = "unblank; expect 11 $(line 4)$(line 5) 'enable-gpios'; blank; unblank; blank
        expect 00000007 $(xxd -p /sys/firmware/devicetree/base/panel/init-delay-ms) init-delay-ms";
    let mut demo = demo_of(context, &nodes, "", script)?;
    let said = demo
        .env("PANEL", GENERIC_COMPATIBLE)
        .env("HOST", host)
        .text()?;
    for wanted in [
        "remove it: init-delay-ms, avdd-supply\n",
        "display-timings has what this driver does not read; correct or remove it: doubleclk\n",
        "stand-in: avdd-supply, pinctrl-0: the same names, pointing nowhere",
        "stand-in: GPIO [21] of /gpio: <&gpio1 5>",
        "vesa-24               vesa-24 ",
        "vdd- to vdd+ board        ≥ 1500",
    ] {
        says(&said, wanted)?;
    }
    same(said.matches("\nlog: ").count(), 3, "the number of messages")?;
    ensure!(!said.contains("guest: "), "the guest printed:\n{said}");
    says(
        &fs::read_to_string(context.out.join("state.txt"))?,
        "links: 2",
    )
}

fn unread_dual_flag(context: &Context) -> Result<()> {
    let nodes = format!(r#"/ {{ {VENDORS} }}; &ldb {{ compatible = "fsl,imx8mp-ldb"; }};"#);
    let mut demo = demo_of(context, &nodes, "", "true")?;
    let said = demo
        .env("PANEL", GENERIC_COMPATIBLE)
        .env("HOST", "fsl-ldb")
        .refusal()?;
    says(&said, "does not read fsl,dual-channel")
}

/// The manual's way to move the enable pin, with the labels of either board.
fn overlays(context: &Context) -> Result<()> {
    let nodes = format!("/ {{ screen: {PANEL} }};");
    for (overlay, line, wanted) in [
        (
            "&light { enable-gpios = <0>; }; &screen { led-enable-gpios = <&gpio 8 0>; };",
            6,
            "The overlay was applied to",
        ),
        (
            "&light { enable-gpios = <&gpio 30 0>; };",
            6,
            "stand-in: GPIO [30] of /gpio: <&gpio1 6>",
        ),
        (
            "&backlight { enable-gpios = <0>; }; &panel { led-enable-gpios = <&gpio1 9 0>; };",
            9,
            "goes on the emulated board, since it uses &backlight",
        ),
    ] {
        let moves = overlay.contains("led-enable");
        let script = format!(
            "[ -e /sys/firmware/devicetree/base/panel/led-enable-gpios ] || [ {moves} = false ] || fail 'no pin'
            unblank; expect 1 $(line {line}) 'the pin'; blank; unblank; blank"
        );
        let said = demo_of(context, &nodes, overlay, &script)?.text()?;
        says(&said, wanted)?;
        ensure!(
            !said.contains("not seen") && !said.contains("no enable pin"),
            "{said}"
        );
    }
    let said = demo_of(
        context,
        &nodes,
        "&screen { vled-supply = <&reg_vled>; };",
        "true",
    )?
    .refusal()?;
    says(&said, "it uses &reg_vled")?;
    says(&said, "to the emulated board")
}

fn overlay_brings_the_panel(context: &Context) -> Result<()> {
    let overlay = r#"&{/} { panel { compatible = "auo,b141ew02"; power-supply = <&lcd>;
        backlight = <&light>; }; };"#;
    let mut demo = demo_of(context, "", overlay, "unblank; blank")?;
    says(&demo.env_remove("PANEL").text()?, "log: B141EW02 panel")
}

fn finding(context: &Context) -> Result<()> {
    let (kernel, work) = (&context.machine()?.kernel, tempfile::tempdir()?);
    let panels = LvdsPanels::read(&kernel.source)?;
    let others = r#"touchpanel { compatible = "vendor,touch"; };
        dsi { status = "disabled"; panel { compatible = "simple-panel-dsi"; backlight = <&light>; }; };"#;
    for node in [
        r#"it { compatible = "vendor,x"; backlight = <&light>; };"#,
        r#"it { compatible = "edt,etm0700g0dh6"; };"#,
        r#"it { compatible = "simple-panel"; };"#,
        r#"it { compatible = "vendor,x"; display-timings { }; };"#,
        r#"it { compatible = "simple-panel"; bus-format = <0x1012>; };
        edp { compatible = "simple-panel"; backlight = <&light>; };
        spare { compatible = "panel-lvds"; status = "disabled"; };"#,
    ] {
        let dtb = compiled(
            context,
            work.path(),
            "a",
            &format!("/ {{ {SUPPLIERS} {others} {node} }};"),
        )?;
        let root = Node::read(dtb.as_ref())?;
        same(
            panels.the_one_in(&root, None).context(node)?.name(),
            "it",
            node,
        )?;
    }
    Ok(())
}

/// As a running kernel shows its tree, in `/proc/device-tree`.
fn folder(context: &Context) -> Result<()> {
    let work = tempfile::tempdir()?;
    let nodes = format!(r#"/ {{ compatible = "vendor,board"; {SUPPLIERS} {PANEL} }};"#);
    let root = Node::read(compiled(context, work.path(), "a", &nodes)?.as_ref())?;
    let folder = work
        .path()
        .join("device-tree")
        .to_string_lossy()
        .into_owned();
    for node in root.all() {
        let directory = format!("{folder}{}", node.path);
        fs::create_dir_all(&directory)?;
        for (name, value) in &node.properties {
            fs::write(format!("{directory}/{name}"), value)?;
        }
    }
    let said = demo(
        context,
        &[("BOARD", &folder), ("PANEL", DEFAULT_COMPATIBLE)],
    )?
    .text()?;
    says(&said, "stand-in: /pmic/ldo3")?;
    let said = demo(context, &[("BOARD", &work.path().to_string_lossy())])?.refusal()?;
    says(&said, "/sys/firmware/fdt")
}

pub fn tests() -> Vec<Test> {
    let mut tests = vec![
        Test::new("demo/users-board", users_board),
        Test::new("demo/unusable-boards", unusable_boards),
        Test::new("demo/mainline-board", mainline_board),
        Test::new("demo/board-with-an-unread-dual-flag", unread_dual_flag),
        Test::new("demo/board-with-overlays", overlays),
        Test::new(
            "demo/board-whose-overlay-brings-the-panel",
            overlay_brings_the_panel,
        ),
        Test::new("demo/board-of-a-vendor", finding),
        Test::new("demo/board-as-a-folder", folder),
    ];
    for host in ["imx-ldb", "fsl-ldb", "sn65dsi83"] {
        let name = format!("demo/board-whole-behind-{host}");
        tests.push(Test::new(name, move |context| whole_node(context, host)));
    }
    tests
}
