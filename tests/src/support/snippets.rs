// SPDX-License-Identifier: GPL-2.0

//! Pieces of device trees, scripts and messages that many tests share.

use emulator::project::checkout;
use std::fs;

/// Puts the rig's display driver, which has no clock, in the place of the board's.
pub const MANUAL_HOST: &str = r#"&display { status = "disabled"; /delete-property/ clock-names; };
    &encoder { status = "disabled"; };
    &host { status = "okay"; };"#;

/// Moves the light's enable pin from the backlight to the panel, as an overlay can.
pub const LED_ENABLE: &str =
    "&backlight { enable-gpios = <0>; }; &panel { led-enable-gpios = <&gpio1 4 0>; };";

/// Full brightness, at which the PWM does not toggle. A long wait under a toggling one is slow.
pub const STEADY_LIGHT: &str = "&backlight { default-brightness-level = <7>; };";

/// Returns a script from `tests/scenarios`.
pub fn script(name: &str) -> String {
    let path = checkout().join(format!("tests/scenarios/{name}.sh"));
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {path:?}: {error}"))
}

/// A released open-drain pad reads 0 in QEMU, which for an active-low line means active.
pub const UNREADABLE_ENABLE_PIN: &str =
    "enable-gpios = <&gpio1 10 (GPIO_ACTIVE_LOW | GPIO_OPEN_DRAIN)>;";

/// Sets a regulator's voltage.
pub fn at(label: &str, microvolts: u32) -> String {
    format!(
        "&{label} {{ regulator-min-microvolt = <{microvolts}>; \
        regulator-max-microvolt = <{microvolts}>; }};"
    )
}

/// Gives R-Car's display unit a clock chip that makes any rate, as Renesas's boards do.
pub const RCAR_SYNTHESISER: &str = r#"&pixel_clock { /delete-property/ rig,sources; };
    &display { PIXEL_CLOCK(&pixel_clock), <&du_clock>, <&any_clock>;
    clock-names = "pix", "axi", "disp_axi", "du.0", "dclkin.0"; };"#;

/// Sets i.MX8M Plus's PLL on the LDB's node, where it takes effect only after the panel's probe.
pub fn video_pll(hz: u32) -> String {
    format!("&transmitter {{ assigned-clocks = <&clk IMX8MP_VIDEO_PLL1>; assigned-clock-rates = <{hz}>; }};")
}

/// The DRM core's remark on a call that it drops.
pub const SKIPPED: &str = "Skipping";
/// Defines a function that suspends the devices and resumes them.
pub const SUSPEND: &str = "suspend() { echo devices >/sys/power/pm_test
    echo freeze >/sys/power/state || fail suspend; }";

/// The driver's answer to an unbind.
pub const IN_USE: &str = "in use; unbind the display driver first";

/// What a VDD that stays on costs.
pub const UPPER_LIMITS: &[&str] = &["vdd+ to lvds+", "lvds- to vdd-"];

/// `MEDIA_BUS_FMT_RGB666_1X7X3_SPWG`.
pub const JEIDA_18: &str = "0x1010";

/// Returns the script `any-board`, for a caller that looks into a panel with no mode by itself.
pub fn any_board_if_it_has_a_mode() -> String {
    let check = "case $(state mode 2>/dev/null) in '' | none) exit 0 ;; esac";
    format!("{check}\n{}", script("any-board"))
}
