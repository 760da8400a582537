// SPDX-License-Identifier: GPL-2.0

//! Each fallible step, failing.

use crate::{
    runner::Test,
    support::{
        case::{case, group},
        snippets::{self, SKIPPED},
        synthetic::real_panel,
    },
};
use check_capture::datasheet::PANELS;
use emulator::machine::needs::Need;

const FAULTY: &str = "#include \"faulty.dtsi\"";

pub fn tests() -> Vec<Test> {
    let failing = |name: &str, devices: &str| {
        let script = format!("FAULTY='{devices}'\n{}", snippets::script("failing-switch"));
        case(name)
            .manual_host()
            .dts(FAULTY)
            .script(&script)
            .tolerates(&[SKIPPED])
    };
    let switches = |name: &str, device: &str, what: &'static str| {
        failing(name, device)
            .logs(&[what, " on (error -5)"])
            .tolerates(&[" off (error -5)"])
    };
    let bus_error = |name: &str, errno: u32| {
        case(name)
            .rig_edid(real_panel().bytes())
            .unloaded()
            .script(&format!(
                "echo {errno} >$RIG/ddc/error; load /panel_auo_lvds.ko; cycle
                expect descriptor $(state mode_source) source; echo 0 >$RIG/ddc/error
        unbind_display; unbind; bind; await has_display; cycle"
            ))
            .logs(&["no answer from an EEPROM", &format!("error -{errno}")])
            .state("mode_source", "edid")
    };
    let led_enable = |name: &str, script: &str| {
        case(name)
            .dts(
                r#"/ { pins: pins { compatible = "rig,gpio"; gpio-controller; #gpio-cells = <2>;
                out-gpios = <&gpio1 4 0>; }; }; &backlight { enable-gpios = <0>; };"#,
            )
            .node("led-enable-gpios = <&pins 0 0>;")
            .script(&format!(
                "PIN=$RIG/pins; [ -e $RIG/host ] || blank; {script}"
            ))
    };
    let vdd_by_gpio = "&panel { power-supply = <&reg_3v3>; enable-gpios = <&faulty_gpio 0 0>; };
        &faulty_gpio { out-gpios = <&gpio1 0 0>; }; /delete-node/ &reg_vdd;";
    let vedid = r#"/ { reg_vedid: regulator-vedid { compatible = "rig,regulator"; }; };
        &panel { vedid-supply = <&reg_vedid>; };"#;
    let cases = [
        switches("vdd", "regulator-vdd", "VDD"),
        switches("vled", "regulator-vled", "VLED"),
        switches("backlight", "backlight", "the backlight"),
        switches("gpio", "gpio-faulty", "VDD").dts(vdd_by_gpio),
        switches("vdd-behind-another-regulator", "regulator-vdd", "VDD").dts(
            r#"/ { lcd: regulator-lcd { compatible = "regulator-fixed"; regulator-name = "lcd";
            vin-supply = <&reg_vdd>; }; }; &panel { power-supply = <&lcd>; };"#,
        ),
        led_enable(
            "led-enable-fails-once",
            "echo 1 >$PIN/fail_on; unblank; expect_lit; echo 0 >$BACKLIGHT/brightness
            echo 1 >$PIN/fail_on; echo 5 >$BACKLIGHT/brightness; expect_lit
            echo 1 >$PIN/fail_off; blank; expect_off",
        ),
        led_enable(
            "led-enable-comes-back",
            "unblank; echo 0 >$BACKLIGHT/brightness; echo 99 >$PIN/fail_on
            refused sh -c \"echo 5 >$BACKLIGHT/brightness\"; expect_pins 1110
            echo 0 >$PIN/fail_on; echo 6 >$BACKLIGHT/brightness; expect_lit; blank",
        ),
        // Its fall comes late, but before VDD's.
        led_enable(
            "led-enable-falls-at-last",
            "host get; host_on; echo 99 >$PIN/fail_off; host disable; echo 0 >$PIN/fail_off
            host signal-off unprepare; expect_off; host_cycle",
        )
        .manual_host()
        .tolerates(&["cannot switch the backlight off"])
        .excuses(&["bl_en- to lvds-", "bl_en- to pwm-"]),
        case("vdd-stuck-on")
            .dts(FAULTY)
            .script(
                "unblank; echo 99 >$RIG/regulator-vdd/fail_off; blank; expect_pins 1000
                expect 96 $(cat $RIG/regulator-vdd/fail_off) 'the failures left'
                expect powered $(state power) state
                unblank; expect_lit; echo 0 >$RIG/regulator-vdd/fail_off; blank; expect_off
                expect off $(state power) state; cycle",
            )
            .tolerates(&["cannot switch VDD off"]),
        case("vdd-fails-under-a-real-display")
            .dts(FAULTY)
            .script(
                "blank; echo 1 >$RIG/regulator-vdd/fail_on; unblank; expect_pins 0100
                blank; cycle",
            )
            .logs(&["cannot switch VDD on"])
            .tolerates(&[SKIPPED])
            // The core does not tell the display that `prepare` failed.
            .excuses(&["vdd+ to lvds+", "lvds without vdd"]),
        case("gpio-fails-in-probe")
            .dts(FAULTY)
            // Behind a rail that is off, the probe opens the switch.
            .node("enable-gpios = <&faulty_gpio 0 0>;")
            .unloaded()
            .script(
                "echo 1 >$RIG/gpio-faulty/fail_off; insmod /panel_auo_lvds.ko; expect '' \
                \"$(holder)\" driver; bind; await has_display; cycle",
            )
            .logs(&["enable-gpios cannot be used"])
            .tolerates(&["probe with driver"]),
        case("vedid")
            .rig_edid(real_panel().bytes())
            .dts(vedid)
            .unloaded()
            .script(
                "echo 1 >$RIG/regulator-vedid/fail_on; load /panel_auo_lvds.ko; cycle
                unbind_display; unbind; echo 1 >$RIG/regulator-vedid/fail_off; bind
        await has_display; cycle",
            )
            .logs(&["cannot use the EDID", "power"])
            .state("mode_source", "edid"),
        bus_error("i2c-refuses", 6),
        bus_error("i2c-times-out", 110),
        case("allocations")
            .needs(Need::Option("FAILSLAB"))
            .manual_host()
            .panel(PANELS[1].compatible)
            .rig_edid(
                crate::support::synthetic::Edid::new(b"AUO", 0x30d4, PANELS[1].timing).bytes(),
            )
            .node(r#"label = "x"; enable-gpios = <&gpio1 10 0>; dcr-gpios = <&gpio1 11 0>;"#)
            // No vedid-supply: the driver core itself warns if memory fails as a regulator is put.
            .script_file("failing-allocations")
            .prints(&["probe: ", "excused: "])
            .tolerates(&["cannot be used", "probe with driver", "really_probe"]),
    ];
    group("faults", cases)
}
