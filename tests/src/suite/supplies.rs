// SPDX-License-Identifier: GPL-2.0

//! The panel's rails and GPIOs, as real boards have them.

use crate::support::{
    case::{case, named_under, Case},
    expect::{every_limit_was_seen, powered_up, same},
    snippets::{at, STEADY_LIGHT, SUSPEND, UNREADABLE_ENABLE_PIN},
    synthetic::{real_panel, stranger, WSVGA},
};
use check_capture::{
    datasheet::{VDD_OFF, VDD_ON},
    waveform::MS,
};
use emulator::machine::{levels::Verdict, outcome::Outcome};

const B101EVN: &str = "auo,b101evn02";

/// Adds a regulator behind `input`. It has no switch, unless `more` gives it one.
fn regulator(label: &str, input: &str, more: &str) -> String {
    format!(
        r#"/ {{ {label}: regulator-{label} {{ compatible = "regulator-fixed";
        regulator-name = "{label}"; vin-supply = <&{input}>; {more} }}; }};"#
    )
}

/// Describes a regulator between a rail and one of the panel's supplies.
fn between(supply: &str, rail: &str, microvolts: u32) -> String {
    let panel = format!("&panel {{ {supply}-supply = <&between>; }};");
    regulator("between", rail, "") + &at("between", microvolts) + &panel
}

fn rails() -> Vec<Case> {
    let no_voltage =
        "/delete-property/ regulator-min-microvolt; /delete-property/ regulator-max-microvolt;";
    let dcr = "dcr-gpios = <&gpio1 10 0>;";
    let dcr_follows = |lit: u8| {
        format!(
            "blank; expect 0 $(line 10) dcr; unblank; expect {lit} $(line 10) dcr; blank; \
            expect 0 $(line 10) dcr"
        )
    };
    vec![
        case("vdd-5v")
            .panel("auo,b133xw02")
            .dts(&at("reg_vdd", 5_000_000))
            .refused(&["power-supply is 5000 mV", "3000 to 3600", "vin-supply"])
            .mended_by(&between("power", "reg_vdd", 3_300_000)),
        case("vdd-1v8")
            .dts(&at("reg_vdd", 1_800_000))
            .logs(&["may not start", "power-supply is 1800 mV", "vin-supply"])
            .level("vdd, mV", "1800", Verdict::Board)
            .mended_by(&between("power", "reg_vdd", 3_300_000)),
        case("vled-5v")
            .dts(&at("reg_vled", 5_000_000))
            .logs(&["may not start", "vled-supply is 5000 mV"])
            .mended_by(&between("vled", "reg_vled", 12_000_000)),
        case("vled-24v")
            .dts(&at("reg_vled", 24_000_000))
            .refused(&["vled-supply is 24000 mV", "6000 to 21000"])
            .mended_by(&at("reg_vled", 21_000_000)),
        case("vedid-12v")
            .edid(real_panel().bytes())
            .node("vedid-supply = <&reg_vled>;")
            .refused(&["vedid-supply is 12000 mV"])
            .mended_by(&between("vedid", "reg_vled", 3_300_000)),
        case("unknown-panel-on-12v")
            .generic()
            .edid(stranger(WSVGA).bytes())
            .dts(&at("reg_vdd", 12_000_000))
            .refused(&["power-supply is 12000 mV", "panel-vdd-microvolt"])
            .mended_by("&panel { panel-vdd-microvolt = <12000000>; };"),
        case("model-declared-for-5v")
            .node("panel-vdd-microvolt = <5000000>;")
            .logs(&["ignoring panel-vdd-microvolt", "remove it"])
            .mended_by("&panel { /delete-property/ panel-vdd-microvolt; };"),
        case("edid-belies-the-declaration")
            .generic()
            .edid(real_panel().bytes())
            .node("panel-vdd-microvolt = <5000000>;")
            .dts(&at("reg_vdd", 5_000_000))
            .logs(&["ignoring panel-vdd-microvolt"])
            .refused(&["power-supply is 5000 mV", "3000 to 3600"]),
        case("voltages-at-their-limits")
            .dts(&at("reg_vdd", 3_600_000))
            .dts(&at("reg_vled", 6_000_000)),
        case("voltages-unknown").dts(&format!(
            "&reg_vdd {{ {no_voltage} }}; &reg_vled {{ {no_voltage} }};"
        )),
        case("dangling-supply")
            .node("vled-supply = <0xdead>;")
            .refused(&["vled-supply cannot be used"]),
        case("dangling-backlight")
            .node("backlight = <0xdead>;")
            .refused(&["backlight cannot be used"]),
        case("gpio-in-use")
            .node("enable-gpios = <&gpio1 3 0>;")
            .refused(&["enable-gpios is taken by another device"]),
        case("rail-within-its-ramp")
            .dts("&reg_vdd { startup-delay-us = <8000>; };")
            .takes("vdd+ to lvds+", 10.0, 14.0),
        // So long a sleep of the regulator core's ends on a tick: the sixth at most, at HZ=250.
        case("slow-rails")
            .panel("auo,b140xw02")
            .dts(
                "&reg_vdd { startup-delay-us = <18000>; }; &reg_vled { \
                regulator-enable-ramp-delay = <10000>; };",
            )
            .takes("vdd+ to lvds+", 18.0, 24.1)
            .takes("vled+ to pwm+", 20.0, 24.0),
        case("rail-that-stalls")
            .dts("&reg_vdd { startup-delay-us = <5000>; off-on-delay-us = <700000>; };")
            .takes("vdd+ to lvds+", 10.0, 14.0),
        case("rail-too-slow")
            .dts("&reg_vdd { startup-delay-us = <70000>; };")
            .logs(&["power-supply takes 70000 us", "<10000>"])
            .excuses(&["vdd+ to lvds+"])
            .mended_by("&reg_vdd { startup-delay-us = <10000>; };"),
        case("dcr-inactive")
            .panel(B101EVN)
            .node(dcr)
            .script(&dcr_follows(0)),
        case("dcr-asked-for")
            .panel(B101EVN)
            .node(dcr)
            .node("auo,dynamic-contrast;")
            .script(&dcr_follows(1)),
        case("dcr-on-another-model")
            .node(dcr)
            .node("auo,dynamic-contrast;")
            .script(&dcr_follows(0))
            .logs(&["auo,dynamic-contrast"])
            .followed(|case| case.panel(B101EVN)),
    ]
}

/// The CPU is taken from the driver while it waits between VDD and the signal.
fn busy_cpu() -> Vec<Case> {
    let stalled = |name: &str, stalls: u8| {
        case(format!("busy-cpu-{name}"))
            .unloaded()
            .script(&format!(
                "echo {stalls} >$RIG/stalls; load /panel_auo_lvds.ko; cycle; cycle
                echo 0 >$RIG/stalls"
            ))
            .lights(2)
    };
    vec![
        stalled("once", 1).check(powered_up(3)),
        stalled("twice", 2).check(powered_up(4)),
        stalled("every-time", 100)
            .check(powered_up(6))
            .breaks(&["vdd+ to lvds+"])
            .reports_misses(2),
    ]
}

fn chains() -> Vec<Case> {
    let passive = |name: &str| {
        case(name)
            .dts(&regulator("ldo", "reg_vdd", ""))
            .dts(&regulator("filter", "ldo", ""))
            .node("power-supply = <&filter>;")
    };
    let eeprom_on_vdd = "&ddc { vcc-supply = <&reg_vdd>; };";
    // That driver wants a regulator to itself.
    let other = regulator("own", "ldo", "gpio = <&gpio1 10 0>; enable-active-high;")
        + r#"/ { other { compatible = "regulator-output"; vout-supply = <&own>; }; };"#;
    vec![
        passive("passive-regulators")
            .check(every_limit_was_seen)
            .takes("vdd- to vdd+", 510.0, 520.0),
        // Only its input tells that VDD has fallen.
        case("behind-a-pmic")
            .dts(r#"/ { pmic { compatible = "rig,pmic"; ldo: output { vin-supply = <&reg_vdd>; }; }; };"#)
            .node("power-supply = <&ldo>;")
            .takes("vdd- to vdd+", 510.0, 520.0),
        passive("passive-behind-a-slow-switch")
            .dts(
                "&reg_vdd { startup-delay-us = <18000>; }; &filter { startup-delay-us = <9000>; };",
            )
            .takes("vdd+ to lvds+", 18.0, 24.1),
        // The core does not sleep for a regulator that it never switches.
        passive("passive-with-a-delay")
            .dts("&filter { startup-delay-us = <9000>; };")
            .takes("vdd+ to lvds+", 10.0, 11.0),
        passive("passive-and-shared")
            .dts(&other)
            .script(
                "other() { echo $1 >/sys/bus/platform/devices/other/state; }
                cycle; sleep 1; other enabled; sleep 1; other disabled; cycle",
            )
            .check(powered_up(3)),
        passive("passive-with-the-eeprom")
            .rig_edid(real_panel().bytes())
            .dts(eeprom_on_vdd)
            .state("mode_source", "edid")
            .with_a_late_display()
            .check(powered_up(3)),
        passive("passive-left-powered")
            .dts("&reg_vdd { regulator-boot-on; };")
            .dts(STEADY_LIGHT)
            .script("sleep 40; expect 1 $(line 0) vdd; cycle; cycle")
            .check(|outcome| same(outcome.waveform.times(VDD_OFF).len(), 2, "the power-offs")),
        case("switch-behind-a-switch")
            .dts(&regulator(
                "main",
                "reg_3v3",
                "gpio = <&gpio1 10 0>; enable-active-high;",
            ))
            .dts("&reg_vdd { vin-supply = <&main>; };")
            .check(every_limit_was_seen),
        case("vedid-behind-vdd")
            .rig_edid(real_panel().bytes())
            .dts(&regulator(
                "vedid",
                "reg_vdd",
                "gpio = <&gpio1 10 0>; enable-active-high;",
            ))
            .dts("&ddc { vcc-supply = <&vedid>; };")
            .node("vedid-supply = <&vedid>;")
            .state("mode_source", "edid")
            .with_a_late_display()
            .check(powered_up(3)),
    ]
}

/// The pulse that reads an EEPROM on VDD becomes the first power-up, where that is sure to be legal.
fn pulses() -> Vec<Case> {
    let pulse = |name: &str, script: &str| {
        case(name)
            .unloaded()
            .rig_edid(real_panel().bytes())
            .dts("&ddc { vcc-supply = <&reg_vdd>; clock-frequency = <400000>; };")
            .script(&format!("sleep 1; {script}"))
            .state("mode_source", "edid")
    };
    let lasts = |least: i64, most: i64| {
        move |outcome: &Outcome| {
            let first = outcome
                .waveform
                .spans(VDD_ON, VDD_OFF)
                .first()
                .map(|time| time / MS);
            anyhow::ensure!(
                first.is_some_and(|ms| (least..most).contains(&ms)),
                "the pulse took {first:?} ms"
            );
            Ok(())
        }
    };
    let at_once = "load_and_light /panel_auo_lvds.ko; expect_lit; blank";
    // A distribution's kernel is too slow for a script to be in time, but its console is.
    let runs_on = |name: &str| pulse(name, at_once).kernel_arguments("fbcon=map:0");
    vec![
        runs_on("pulse-runs-on")
            .check(powered_up(1))
            .takes("vdd+ to lvds+", 10.0, 41.0),
        runs_on("pulse-runs-on-with-vedid-on-vdd")
            .node("vedid-supply = <&reg_vdd>;")
            .check(powered_up(1)),
        runs_on("pulse-runs-on-behind-a-passive-regulator")
            .dts(&between("power", "reg_vdd", 3_300_000))
            .check(powered_up(1)),
        pulse("pulse-ends-without-a-display", "cycle")
            .with_a_late_display()
            .check(powered_up(2))
            .check(lasts(40, 42)),
        pulse("pulse-ends-before-a-slow-encoder", at_once)
            .dts(&regulator(
                "slow",
                "reg_3v3",
                "gpio = <&gpio1 10 0>; enable-active-high; startup-delay-us = <25000>;",
            ))
            .dts("&encoder { power-supply = <&slow>; };")
            .check(powered_up(2))
            .check(lasts(10, 20)),
        pulse(
            "pulse-ends-beside-another-output",
            "load /panel_auo_lvds.ko; cycle",
        )
        .behind("imx-ldb")
        .dts("&{/master} { rig,second-output; };")
        .check(powered_up(2))
        .check(lasts(10, 35)),
        pulse(
            "pulse-ends-before-a-suspend",
            &format!(
                "{SUSPEND}; echo 0 >/sys/bus/platform/drivers_autoprobe; insmod /panel_auo_lvds.ko
                echo >$RIG/probe-when-freezing; suspend; expect_off"
            ),
        )
        .measures_nothing()
        .check(powered_up(1))
        .check(lasts(10, 42)),
        pulse(
            "pulse-and-rmmod",
            "echo none >/sys/bus/platform/devices/encoder/driver_override
            insmod /panel_auo_lvds.ko; rmmod panel_auo_lvds; expect_off; insmod /panel_auo_lvds.ko",
        )
        .check(powered_up(2)),
        pulse(
            "pulse-stays-for-a-host-that-needs-vdd",
            "load /panel_auo_lvds.ko; unblank; expect_lit",
        )
        .behind("sun4i")
        .holds_vdd()
        .check(powered_up(1)),
    ]
}

fn gpios() -> Vec<Case> {
    let gpio_only = |name: &str| {
        case(name)
            .node("/delete-property/ power-supply; enable-gpios = <&gpio1 0 0>;")
            .dts("/delete-node/ &reg_vdd;")
    };
    let is_driven = "mkdir /tmp/t; mount -t tracefs t /tmp/t; echo 1 >/tmp/t/events/gpio/enable
        driven() { grep -cE 'gpio_direction: [0-9]+ out' /tmp/t/trace; }
        insmod /panel_auo_lvds.ko; host get; before=$(driven); host prepare
        [ $(driven) -gt $before ] || fail 'the line was not driven'; host unprepare";
    vec![
        case("no-supply")
            .node("/delete-property/ power-supply;")
            .dts("&reg_vdd { regulator-always-on; };")
            .script("for _ in 1 2; do unblank; expect_lit; blank; expect_pins 1000; done")
            .state("last_vdd_off_to_on_us", "none"),
        gpio_only("gpio-only").check(every_limit_was_seen),
        gpio_only("gpio-only-with-the-eeprom-silent")
            .node("ddc-i2c-bus = <&i2c1>;")
            .logs(&["no answer"])
            .with_a_late_display()
            .check(powered_up(3)),
        case("unreadable-gpio")
            .manual_host()
            .unloaded()
            .node(UNREADABLE_ENABLE_PIN)
            .measures_nothing()
            .script(is_driven),
        case("unreadable-gpio-on-a-live-rail")
            .manual_host()
            .unloaded()
            .node(UNREADABLE_ENABLE_PIN)
            .dts("&reg_vdd { regulator-always-on; regulator-boot-on; };")
            .measures_nothing()
            .script(is_driven),
        // It may be closed already, and opening it would start an off time.
        gpio_only("gpio-is-left-alone-until-needed")
            .manual_host()
            .script(
                "grep -q '|enable  *) in ' $DEBUG/gpio || fail 'the probe drove the switch'
            host get; host_cycle",
            ),
        case("reset-follows-vdd")
            .node("reset-gpios = <&gpio1 10 0>;")
            .script("unblank; expect 1 $(line 10) reset; blank; cycle")
            .level("reset-gpios without vdd", "low", Verdict::Kept),
        case("reset-beside-a-vdd-that-is-always-on")
            .node("reset-gpios = <&gpio1 10 0>;")
            .dts("&reg_vdd { regulator-always-on; };")
            .script("blank; expect 1 $(line 10) reset"),
    ]
}

pub fn cases() -> Vec<Case> {
    named_under(
        "supplies",
        [rails(), chains(), pulses(), busy_cpu(), gpios()]
            .into_iter()
            .flatten(),
    )
}
