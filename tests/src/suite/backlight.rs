// SPDX-License-Identifier: GPL-2.0

//! A backlight that others can reach too: framebuffers, and other panels.

use crate::{
    runner::Test,
    support::{
        case::{case, group, Case},
        expect::same,
        snippets::{LED_ENABLE, UPPER_LIMITS},
    },
};
use anyhow::ensure;
use check_capture::datasheet::{PWM_OFF, PWM_ON};

const SECOND_PANEL: &str = "#include \"second-panel.dtsi\"";
const SHARED: [&str; 2] = [
    "backlight is shared with another panel",
    "give each its own",
];

/// Sets `ours` and `other` to the framebuffers of the board's two displays, and blanks both.
const TWO_DISPLAYS: &str = "await test -e /sys/class/graphics/fb1/blank || fail 'no second display'
    await has_display; ours=0 other=1
    [ -e /sys/bus/platform/devices/$DISPLAY_DEVICE/graphics/fb0 ] || ours=1 other=0
    blank 0; blank 1; sleep 1; mark start";

fn pwm_starts(case: Case, times: usize) -> Case {
    case.check(move |outcome| {
        same(
            outcome.waveform.times(PWM_ON).len(),
            times,
            "the PWM's starts",
        )
    })
}

/// Nothing but the driver's own `enable` lets the light on, whoever has the enable pin.
fn strangers(pin: &str, dts: &str) -> [Case; 2] {
    let by_hand = case(format!("enabled-by-a-stranger/{pin}"))
        .manual_host()
        .script(
            "poke() { host backlight-on; echo 7 >$BACKLIGHT/brightness; sleep 1; expect_off; }
            poke; host get; host_cycle; poke; host_cycle
            poke; rmmod panel_auo_lvds; echo 6 >$BACKLIGHT/brightness; sleep 1; expect_off",
        );
    // The backlight core heeds every framebuffer before Linux 6.15, and later with FB_BACKLIGHT.
    let framebuffer = case(format!("another-framebuffer/{pin}"))
        .dts(SECOND_PANEL)
        .script(&format!(
            "{TWO_DISPLAYS}; unblank $other; sleep 1; expect_off
            unblank $ours; expect_lit; blank $ours; expect_off"
        ));
    [
        pwm_starts(by_hand.dts(dts), 2),
        pwm_starts(framebuffer.dts(dts), 1),
    ]
}

/// The other panel lights the PWM that both have, but not our enable pin.
fn two_panels(name: &str, second_node: &str) -> Case {
    let script = format!(
        "{TWO_DISPLAYS}; unblank $other; sleep 1; expect_pins 1000; blank $other
        display=$(basename $(readlink /sys/class/graphics/fb$other/device))
        unbind arcpgu $display; unbind panel_auo_lvds panel2; unblank $ours; expect_lit
        echo 0 >/sys/bus/platform/drivers_autoprobe; bind panel_auo_lvds panel2; sleep 2
        expect panel_auo_lvds $(holder panel2) 'the second driver'; expect_lit
        mark blank; blank $ours; expect_pins 1000"
    );
    let case = case(name)
        .dts(LED_ENABLE)
        .dts(SECOND_PANEL)
        .dts(r#"&backlight2 { status = "disabled"; };"#)
        .dts(&format!(
            "&{{/panel2}} {{ backlight = <&backlight>; {second_node} }};"
        ))
        .script(&script)
        .logs(&SHARED)
        .excuses(&["vled+ to pwm+", "lvds- to vdd-"])
        .excuses_elsewhere(UPPER_LIMITS)
        .lights(1)
        .check(|outcome| {
            let stop = outcome.waveform.times(PWM_OFF).pop();
            ensure!(
                stop > outcome.recording.mark("blank"),
                "the probe stopped the PWM"
            );
            Ok(())
        });
    pwm_starts(case, 2)
}

pub fn tests() -> Vec<Test> {
    let shared = [
        two_panels("shared", ""),
        two_panels("shared-with-a-pin-each", "led-enable-gpios = <&gpio1 9 0>;"),
        case("lit-by-another-drivers-panel")
            .manual_host()
            .unloaded()
            .dts(r#"/ { other { compatible = "rig,other"; backlight = <&backlight>; }; };"#)
            .script(
                "host backlight-on; insmod /panel_auo_lvds.ko; expect 1 $(line 4) 'the light'
                echo 4 >$BACKLIGHT/bl_power; sleep 1; mark start; host get; host_on; expect_lit
                host_off; expect_pins 1000",
            )
            .excuses(&["lvds- to vdd-"])
            .logs(&SHARED),
    ];
    let cases = [
        strangers("its-own-pin", ""),
        strangers("the-panels-pin", LED_ENABLE),
    ];
    group("backlight", cases.into_iter().flatten().chain(shared))
}
