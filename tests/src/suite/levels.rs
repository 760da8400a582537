// SPDX-License-Identifier: GPL-2.0

//! The duty, the voltages and the resting levels that reach the panel, and the demo's view of them.

use crate::{
    runner::{Context, Test},
    support::{
        case::{case, named_under, Case},
        demo::demo,
        expect::{every_limit_was_seen, same, says},
        snippets::{LED_ENABLE, UPPER_LIMITS},
        synthetic::real_panel,
    },
};
use anyhow::Result;
use emulator::{
    machine::{
        levels::{Verdict, PWM_AT_REST},
        needs::Need,
    },
    process::Run,
};
use std::{fs, process::Command};

pub const PWM_KEEPS_RUNNING: Need = Need::Code(
    "drivers/video/backlight/pwm_bl.c",
    "state.enabled = !pb->power_supply",
    "this kernel's pwm-backlight always switches its PWM off",
);

/// What a PWM that rests high breaks.
pub const RESTS_HIGH: &[&str] = &["pwm without vdd", "bl_en- to pwm-", "pwm- to vled-"];

const DUTY: &str = "pwm duty, %";
const PERCENT_LEVELS: &str = "&backlight { brightness-levels = <0 100>;
    num-interpolated-steps = <100>; default-brightness-level = <80>; };";
const DIM: &str = "unblank; echo 1 >$BACKLIGHT/brightness; expect_lit; blank";
const INVERTED: &str = "&backlight { pwms = <&pwm 0 1000000 1>; };";

fn duties() -> Vec<Case> {
    let dimmed = |name: &str, dts: &str, level: &str, duties: &'static str| {
        case(name)
            .dts(dts)
            .script(DIM)
            .state("brightness", level)
            .level(DUTY, duties, Verdict::Kept)
    };
    let no_table = "&backlight { /delete-property/ brightness-levels;
        /delete-property/ default-brightness-level; };";
    vec![
        dimmed("percent", PERCENT_LEVELS, "5", "5 to 80"),
        dimmed(
            "table",
            "&backlight { brightness-levels = <0 4 8 16 32 64 128 255>; };",
            "3",
            "6.27 to 50.19",
        ),
        // The PWM core rounds 5% of this period down to a whole nanosecond.
        dimmed(
            "period-that-does-not-divide",
            PERCENT_LEVELS,
            "6",
            "5.99 to 79.99",
        )
        .dts("&backlight { pwms = <&pwm 0 3333333 0>; };"),
        dimmed("no-table", no_table, "1096", "5.01 to 18.42"),
        dimmed("dim-by-default", PERCENT_LEVELS, "5", "5")
            .dts("&backlight { default-brightness-level = <2>; };"),
        dimmed(
            "model-from-a-replacement-edid",
            PERCENT_LEVELS,
            "5",
            "5 to 80",
        )
        .generic()
        .dts(LED_ENABLE)
        .edid_firmware(real_panel().bytes()),
        dimmed("shared-backlight", PERCENT_LEVELS, "5", "5 to 80")
            .dts(r#"/ { other { compatible = "rig,other"; backlight = <&backlight>; }; };"#)
            .logs(&["backlight is shared"])
            .excuses(&["lvds- to vdd-"])
            .excuses_elsewhere(UPPER_LIMITS),
        // Its inverter is not the datasheet's business.
        case("lamp")
            .panel("auo,b141ew02")
            .dts(PERCENT_LEVELS)
            .script(DIM)
            .level(DUTY, "1 to 80", Verdict::NoLimit),
    ]
}

fn resting_levels() -> Vec<Case> {
    vec![
        case("inverted-pwm")
            .dts(INVERTED)
            .logs(&["inverted PWM is switched off when dark"])
            .excuses(RESTS_HIGH)
            .level(PWM_AT_REST, "high", Verdict::Board),
        // That warning's advice.
        case("inverted-pwm-that-keeps-running")
            .needs(PWM_KEEPS_RUNNING)
            .dts(INVERTED)
            .dts(LED_ENABLE)
            .level(PWM_AT_REST, "low", Verdict::Kept)
            .level(DUTY, "75", Verdict::Kept)
            .check(every_limit_was_seen),
    ]
}

/// Makes a rail one whose select pin chooses between two voltages, and starts at the first.
fn adjustable(label: &str, switch: u8, from: u32, to: u32) -> String {
    format!(
        r#"&{label} {{ compatible = "regulator-gpio"; gpio = <0>; enable-gpios = <&gpio1 {switch} 0>;
        regulator-min-microvolt = <{}>; regulator-max-microvolt = <{}>;
        gpios = <&gpio1 5 0>; gpios-states = <0>; states = <{from} 0>, <{to} 1>; }};"#,
        from.min(to),
        from.max(to)
    )
}

fn voltages() -> Vec<Case> {
    let vdd = |name: &str, from: u32, to: u32, millivolts: &'static str| {
        case(name).dts(&adjustable("reg_vdd", 0, from, to)).level(
            "vdd, mV",
            millivolts,
            Verdict::Kept,
        )
    };
    let left_alone = |name: &str| {
        case(name)
            .dts(&adjustable("reg_vdd", 0, 5_000_000, 3_300_000))
            .logs(&["power-supply is 5000 mV"])
            .tolerates(&["probe with driver"])
            .measures_nothing()
            .script("mark start; expect 0 $(line 5) 'the select pin'")
    };
    let switch = r#"/ { lcd: lcd { compatible = "regulator-fixed"; regulator-name = "lcd";
        vin-supply = <&reg_vdd>; }; }; &panel { power-supply = <&lcd>; };"#;
    vec![
        vdd("vdd-raised", 1_800_000, 3_300_000, "3300"),
        vdd("vdd-lowered", 5_000_000, 3_300_000, "3300"),
        vdd("vdd-short-of-the-middle", 5_000_000, 3_100_000, "3100"),
        vdd("vdd-that-is-right-already", 3_100_000, 3_300_000, "3100"),
        vdd("vdd-set-further-up", 1_800_000, 3_300_000, "3300").dts(switch),
        vdd("vdd-set-before-the-edid", 5_000_000, 3_300_000, "3300")
            .generic()
            .dts(LED_ENABLE)
            .rig_edid(real_panel().bytes())
            .dts("&ddc { vcc-supply = <&reg_vdd>; };"),
        vdd(
            "vdd-left-on-for-the-panel-alone",
            5_000_000,
            3_300_000,
            "3300",
        )
        .dts("&reg_vdd { regulator-boot-on; };")
        .script("mark start; blank; cycle"),
        left_alone("vdd-that-others-run-on")
            .dts("&reg_vdd { regulator-boot-on; }; &encoder { other-supply = <&reg_vdd>; };"),
        left_alone("vdd-that-is-always-on").dts("&reg_vdd { regulator-always-on; };"),
        case("vdd-that-cannot-be-right")
            .dts(&adjustable("reg_vdd", 0, 5_000_000, 1_800_000))
            .refused(&["power-supply is 5000 mV"]),
        case("vled-set-for-the-edids-model")
            .generic()
            .dts(LED_ENABLE)
            .edid(real_panel().bytes())
            .dts(&adjustable("reg_vled", 2, 5_000_000, 12_000_000))
            .level("vled, mV", "12000", Verdict::Kept),
    ]
}

fn wiring() -> Vec<Case> {
    vec![
        case("null-phandles")
            .node(
                "power-supply = <0>; vled-supply = <0>; vedid-supply = <0>; backlight = <0>;
                ddc-i2c-bus = <0>;",
            )
            .script("unblank; expect lit $(state power) state; blank")
            .measures_nothing()
            .state("brightness", "none"),
        case("every-pin-moved")
            .dts(
                "&reg_vdd { gpio = <&gpio1 7 1>; /delete-property/ enable-active-high; };
                &reg_vled { gpio = <&gpio1 8 0>; }; &pwm { gpios = <&gpio1 9 0>; };
                &backlight { enable-gpios = <&gpio1 10 1>; };
                &encoder { powerdown-gpios = <&gpio1 11 0>; };",
            )
            .script("mark start; blank; unblank; blank")
            .shows(70_000, 1456)
            .check(every_limit_was_seen),
    ]
}

fn demo_with(context: &Context, driver: &str, nodes: &str) -> Result<Command> {
    fs::create_dir_all(&context.out)?;
    let files = ["script", "overlay.dtso"].map(|name| context.out.join(name));
    fs::write(&files[0], "echo 1 >$BACKLIGHT/brightness; blank")?;
    fs::write(&files[1], format!("/dts-v1/; /plugin/; {nodes}"))?;
    let mut demo = demo(context, &[("DRIVER", driver)])?;
    demo.env("SCRIPT", &files[0]).env("OVERLAY", &files[1]);
    Ok(demo)
}

/// `panel-lvds` mends no level, so the checks must be seen to fail.
fn peers_levels_fail(context: &Context) -> Result<()> {
    let rail = adjustable("reg_vdd", 0, 1_800_000, 3_300_000);
    let nodes = format!("{PERCENT_LEVELS} {rail} &panel {{ reset-gpios = <&gpio1 6 0>; }};");
    let said = demo_with(context, "panel-lvds", &nodes)?.refusal()?;
    for row in [
        "vdd, mV: 1800",
        "pwm duty, %: 1 to 80",
        "reset-gpios without vdd: high",
    ] {
        says(&said, &format!("FAILED: {row}"))?;
    }
    demo_with(context, "panel-auo-lvds", &nodes)?
        .text()
        .map(drop)
}

fn boards_levels_pass(context: &Context) -> Result<()> {
    let nodes = "&backlight { pwms = <&pwm 0 6666667 1>; };
        &reg_vled { regulator-min-microvolt = <5000000>; regulator-max-microvolt = <5000000>; };";
    let said = demo_with(context, "panel-auo-lvds", nodes)?.text()?;
    for row in [
        "vled, mV: 5000",
        "pwm frequency, Hz: 150",
        "pwm at rest: high",
    ] {
        says(&said, &format!("BOARD: {row}"))?;
    }
    same(said.contains("FAILED"), false, "whether it has a failure")
}

fn unrecorded_line(context: &Context) -> Result<()> {
    let nodes = "&panel { dcr-gpios = <&gpio2 1 0>; };";
    let said = demo_with(context, "panel-auo-lvds", nodes)?.refusal()?;
    says(&said, "dcr-gpios of \"/panel\" is not recorded")
}

pub fn cases() -> Vec<Case> {
    let cases = [duties(), resting_levels(), voltages(), wiring()];
    named_under("levels", cases.into_iter().flatten())
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("levels/demo/peer-fails", peers_levels_fail),
        Test::new("levels/demo/board-is-reported", boards_levels_pass),
        Test::new("levels/demo/unrecorded-line", unrecorded_line),
    ]
}
