// SPDX-License-Identifier: GPL-2.0

//! The clock, the format and the links that reach the panel.

use super::hosts::is_dead;
use crate::{
    runner::{Context, Test},
    support::{
        case::{case, named_under, Case},
        expect::same,
        snippets::{video_pll, LED_ENABLE},
        synthetic::real_panel,
    },
};
use anyhow::Result;
use check_capture::datasheet::{Timing, PANELS, VDD_ON};
use emulator::{
    boards::node::TWO_LINKS,
    machine::{
        host::{dsi_lanes, Host},
        outcome::Outcome,
    },
};

const WXGA: Timing = Timing::new(71_100, [1280, 50, 60, 50], [800, 6, 10, 7]);
const FULL_HD: Timing = Timing::new(148_500, [1920, 88, 44, 148], [1080, 4, 5, 36]);
const B133: &str = "auo,b133xw02";
const EVN02: &str = "auo,b101evn02";
const JEIDA: &str = r#"data-mapping = "jeida-18";"#;
const SPWG_24: &str = r#"&channel { fsl,data-mapping = "spwg"; fsl,data-width = <24>; };"#;

fn fixed_clock(hz: u32) -> String {
    format!(
        r#"/ {{ fixed: fixed {{ compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <{hz}>; }}; }};"#
    )
}

fn unknown(name: &str, timing: Timing) -> Case {
    case(name).generic().node(&timing.as_node())
}

fn sends(case: Case, format: &'static str) -> Case {
    case.state("bus_format", format)
        .check(move |outcome| same(outcome.programmed_format(), Some(format), "the format"))
}

fn never_powered(outcome: &Outcome) -> Result<()> {
    same(outcome.waveform.times(VDD_ON).len(), 0, "the power-ups")
}

fn raspberry_pi() -> Vec<Case> {
    let on = |count: u32, name: &str| {
        let case = case(format!("pi-{count}-lanes/{name}"));
        case.behind("vc4-dsi").dts(&dsi_lanes(count))
    };
    let too_few = ["sends 83333 kHz for", "wire 4 lanes", "lvds-edid-panel"];
    vec![
        on(2, "B101XTN01.1")
            .without_modes_for(&[&["66900 to 80000"][..], &too_few].concat())
            .check(never_powered)
            .followed(|case| case.dts(&dsi_lanes(4)).shows(71_429, 1486))
            .followed(|case| {
                case.generic()
                    .node(JEIDA)
                    .node(&PANELS[0].timing.as_node())
                    .logs(&["using 83333 kHz", "not known to take", "wire 4 lanes"])
                    .shows(83_333, 1733)
            }),
        on(2, "B116XW03")
            .panel("auo,b116xw03-v0")
            .without_modes_for(&too_few),
        on(2, "B101EVN02.0").panel(EVN02).shows(83_333, 1713),
        // Its shortest line and frame give 56 Hz.
        on(2, "B133XW02").panel(B133).shows(62_500, 1426),
        on(3, "B101XTN01.1").shows(75_000, 1560),
        on(1, "B133XW02")
            .panel(B133)
            .without_modes_for(&["1 of 4 DSI lanes takes 25000 to 41666 kHz", "wire 4 lanes"]),
        // The port rounds this up to 83333 kHz, and lengthens the line to match.
        on(4, "forced-mode")
            .script(&forced("1366,1404,1426,1530,768,771,777,798-60", 0))
            .logs(&["keeping the panel dark", "clock in kHz is 83333"]),
    ]
}

fn clocks() -> Vec<Case> {
    let ldb_clock = |hz| fixed_clock(hz) + "&transmitter { clocks = <&fixed>; };";
    let burst = |hz: u32| format!("&dsi {{ samsung,burst-clock-frequency = <{hz}>; }};");
    let netbook = Timing::new(83_600, [1600, 32, 65, 97], [768, 1, 1, 8]);
    vec![
        case("imx8mp/assigned-pll").behind("fsl-ldb").dts(&video_pll(980_000_000)).shows(70_000, 1456),
        case("imx8mp/fixed-clock").behind("fsl-ldb").dts(&ldb_clock(519_750_000)).shows(74_250, 1544),
        case("imx8mp/pll-too-slow")
            .behind("fsl-ldb")
            .dts(&video_pll(420_000_000))
            .without_modes_for(&["sends 60000 kHz for 70000", "490000000 Hz", "assigned-clock-rates"])
            .followed(|case| case.dts(&video_pll(490_000_000)).shows(70_000, 1456)),
        // No mode's clock is a seventh of 500 MHz.
        case("imx8mp/pll-between-two-modes")
            .behind("fsl-ldb")
            .dts(&video_pll(1_000_000_000))
            .without_modes_for(&["490000000 Hz", "assigned-clock-rates"]),
        case("imx8mp/the-50-hz-mode")
            .behind("fsl-ldb")
            .panel(B133)
            .modes(Timing::new(74_250, [1366, 152, 32, 10], [768, 3, 6, 16]), "descriptor", &["74250"]),
        case("imx8mp/boards-timing")
            .behind("fsl-ldb")
            .node(&PANELS[0].timing.as_node())
            .shows(74_250, 1544)
            .state("mode_source", "panel-timing"),
        unknown("imx8mp/unknown-panel", WXGA)
            .behind("fsl-ldb")
            .node(JEIDA)
            .logs(&["using 74250 kHz", "not known to take", "497700000 Hz"])
            .shows(74_250, 1504)
            .followed(|case| case.dts(&video_pll(497_700_000)).shows(71_100, 1440)),
        unknown("imx8mp/too-fast-for-one-link", netbook)
            .behind("fsl-ldb")
            .node(JEIDA)
            .without_modes_for(&["fsl-ldb takes 0 to 80000 kHz on one link, not 83600"])
            .mended_by("&{/panel/panel-timing} { clock-frequency = <74250000>; };"),
        // As mainline's SABRE boards have it.
        case("imx6/usb-pll")
            .behind("imx-ldb")
            .dts(&(fixed_clock(480_000_000) + "&transmitter { clocks = LDB_CLOCKS(&fixed); };"))
            .shows(68_571, 1426),
        // After a reset the LCD controller is on a fraction of PLL3, which has coarse steps.
        case("imx6ul/without-the-video-pll")
            .dts("&display { /delete-property/ assigned-clocks; /delete-property/ assigned-clock-parents; };")
            .shows(69_677, 1449),
        case("imx8mm/burst-clock")
            .behind("sn65dsi83")
            .dts(&burst(891_000_000))
            .without_modes_for(&["sends 148500 kHz", "samsung,burst-clock-frequency to <420000000>"])
            .followed(move |case| case.dts(&burst(420_000_000)).state("sent_clock_khz", "70000")),
        unknown("sn65dsi83/too-slow", Timing::new(20_000, [640, 16, 96, 48], [480, 10, 2, 33]))
            .behind("sn65dsi83")
            .node(JEIDA)
            .logs(&["using 25000 kHz", "takes 25000 to 154000 kHz"])
        .shows(25_000, 1000),
        // As TQ's MBa8Mx has it.
        unknown("imx8mm/burst-clock-and-an-unknown-panel", WXGA)
            .behind("sn65dsi83")
            .node(JEIDA)
            .dts(&burst(600_000_000))
            .logs(&["using 100000 kHz", "samsung,burst-clock-frequency to <426600000>"])
            .state("sent_clock_khz", "100000"),
        // The bridge stretches each line to its own clock, which makes this 40 Hz.
        case("imx8mm/burst-clock-and-a-slow-mode")
            .behind("sn65dsi83")
            .panel(B133)
            .dts(&burst(415_800_000))
            .script(&forced("1366,1414,1446,1456,768,771,777,793-40", 0))
            .logs(&["keeping the panel dark", "horizontal total is 218"]),
        case("tc358775/two-lanes")
            .behind("tc358775")
            .dts(&dsi_lanes(2))
            .dts("&dsi_out { data-lanes = <1 2>; };")
            .without_modes_for(&["from 4 DSI lanes only", "data-lanes"]),
    ]
}

/// Returns a script that sets a mode as modetest writes one, and expects the light at a level.
fn forced(mode: &str, light: u8) -> String {
    format!(
        r#"connector=$(modetest -M $DRM_DRIVER -c | awk '$3 == "connected" {{ print $1; exit }}')
        sleep 6 | modetest -M $DRM_DRIVER -s $connector:{mode} >/dev/null 2>&1 &
        await bars_are_up || fail 'the mode was not set'
        sleep 2; expect 11{light}{light} $(line 0)$(line 1)$(line 2)$(line 4) pins
        send during.txt <$DEBUG/drm_panel-$PANEL_DEVICE/state
        wait; cycle"#
    )
}

fn during(case: Case, key: &'static str, value: &'static str) -> Case {
    case.check(move |outcome| same(outcome.values("during.txt", key), vec![value], key))
}

fn modes_from_elsewhere() -> Vec<Case> {
    let video = |name: &str, mode: &str| {
        case(format!("video/{name}")).kernel_arguments(&format!("video=LVDS-1:{mode}"))
    };
    let ignored = |name: &str, mode: &str, why: &str| {
        video(name, mode)
            .logs(&["ignoring video=", why])
            .shows(70_000, 1456)
            .lights(2)
    };
    let dark = |name: &str, mode: &str, why: &str| {
        let case = case(format!("forced/{name}")).script(&forced(mode, 0));
        during(case, "power", "powered")
            .logs(&["keeping the panel dark", why])
            .check(|outcome| same(outcome.signal.kept_dark.len(), 1, "the signals kept dark"))
    };
    let legal = case("forced/within-the-limits")
        .script(&forced("1366,1404,1426,1500,768,771,777,800-60", 1));
    vec![
        ignored("another-resolution", "1920x1080@60", "shows only 1366x768"),
        // The replacement shows that the mode which is running is not this panel's.
        unknown("edid-names-a-model-while-lit", WXGA)
            .node(JEIDA)
            .dts(LED_ENABLE)
            .with(|scenario| scenario.replacement_edid = Some(real_panel().bytes()))
            .script(
                "unblank; expect_lit; mark end; cat /lib/firmware/edid.bin >$DEBUG/dri/0/LVDS-1/edid_override
                echo detect >/sys/class/drm/card0-LVDS-1/status; expect_pins 1100",
            )
            .logs(&["keeping the panel dark for 1280x800", "shows only 1366x768"])
            .tolerates(&["ignoring panel-timing"])
            .breaks_signal(&["resolution"]),
        ignored("too-fast", "1366x768@75", "66900 to 80000"),
        ignored("interlaced", "1366x768M@50i", "interlaced"),
        ignored(
            "keeps-its-options",
            "1920x1080,panel_orientation=upside_down",
            "1920x1080",
        )
        .connector("orientation", "1"),
        video("the-panels-own", "1366x768@60").shows(70_000, 1456),
        video("the-50-hz-mode", "1366x768@50")
            .panel(B133)
            .script("unblank; send during.txt <$DEBUG/drm_panel-panel/state; blank")
            .check(|outcome| {
                same(
                    outcome.values("during.txt", "sent_clock_khz"),
                    vec!["57730"],
                    "the clock",
                )
            }),
        video("within-the-limits", "1280x800MR@59")
            .panel(EVN02)
            .check(|outcome| {
                let clocks: Vec<u32> = outcome
                    .signal
                    .shown
                    .iter()
                    .map(|signal| signal.khz())
                    .collect();
                same(
                    clocks.len() == 1 && clocks[0] != 71_200,
                    true,
                    "whether it was used",
                )
            }),
        video("that-the-ldb-cannot-make", "1280x800MR@59")
            .panel(EVN02)
            .behind("fsl-ldb")
            .logs(&["ignoring video=", "cannot make its clock"])
            .shows(74_250, 1527),
        during(
            dark(
                "too-fast",
                "1366,1404,1426,1456,768,771,777,798-90",
                "104570, but must be 66900 to 80000",
            ),
            "sent_clock_khz",
            "104570",
        ),
        dark(
            "too-short",
            "1366,1370,1380,1400,768,771,777,830-60",
            "horizontal total is 1400",
        ),
        dark(
            "another-resolution",
            "1280,1328,1360,1440,800,803,809,823-60",
            "shows only 1366x768",
        ),
        during(
            during(legal, "mode_source", "user"),
            "sent_clock_khz",
            "72000",
        ),
    ]
}

fn formats() -> Vec<Case> {
    let vendors = |name: &str, content: &str, format| {
        let case = unknown(&format!("rockchip-names/{name}"), WXGA);
        sends(case.behind("imx-ldb").node(content), format)
    };
    vec![
        case("ldb-channel/wrong-for-a-model")
            .behind("imx-ldb")
            .dts(SPWG_24)
            .without_modes_for(&[
                "wrong colours",
                "compatible",
                "vesa-24 by fsl,data-mapping",
                "<18>",
            ])
            .state("bus_format", "vesa-24")
            .check(never_powered)
            .mended_by("&channel { fsl,data-width = <18>; };"),
        sends(case("ldb-channel/jeida-24").behind("imx-ldb"), "jeida-24")
            .dts(r#"&channel { fsl,data-mapping = "JEIDA"; fsl,data-width = <24>; };"#),
        sends(
            unknown("ldb-channel/unknown-panel", WXGA)
                .behind("imx-ldb")
                .dts(SPWG_24),
            "vesa-24",
        )
        .state("bpc", "8"),
        sends(
            unknown("ldb-channel/against-data-mapping", WXGA)
                .behind("imx-ldb")
                .dts(SPWG_24),
            "vesa-24",
        )
        .node(r#"data-mapping = "jeida-24";"#)
        .logs(&[
            "wrong colours",
            "jeida-24 by data-mapping",
            "vesa-24 by fsl,data-mapping",
        ])
        .breaks_signal(&["wrong colours"])
        .mended_by(r#"&channel { fsl,data-mapping = "jeida"; };"#),
        vendors("vesa", r#"rockchip,data-mapping = "vesa";"#, "vesa-24"),
        vendors(
            "jeida-24",
            r#"rockchip,data-mapping = "jeida"; rockchip,data-width = <24>;"#,
            "jeida-24",
        ),
        vendors(
            "width-18",
            r#"rockchip,data-mapping = "vesa"; rockchip,data-width = <18>;"#,
            "jeida-18",
        ),
        vendors("on-the-transmitter", "", "vesa-24")
            .dts(r#"&transmitter { rockchip,data-mapping = "vesa"; };"#),
        vendors(
            "misspelt",
            r#"rockchip,data-mapping = "spwg"; rockchip,data-width = <24>;"#,
            "vesa-24",
        )
        .logs(&["rockchip,data-mapping is \"spwg\"", "jeida or vesa"])
        .logs(&["bit order is not known"]),
        case("rockchip-names/on-a-model")
            .node(r#"rockchip,data-mapping = "vesa";"#)
            .logs(&["ignoring rockchip,data-mapping", "wrong colours"])
            .mended_by(r#"&panel { rockchip,data-mapping = "jeida"; };"#),
    ]
}

fn links() -> Vec<Case> {
    let two_ports = |case: Case, ports: &str| {
        let ports = ports.to_owned();
        case.behind("sn65dsi83").dts(&ports).dts(
            r#"&transmitter { compatible = "ti,sn65dsi84"; ports { PORT(3, host_second, second_in); }; };
            &panel_in { remote-endpoint = <&host_out>; }; &second_in { remote-endpoint = <&host_second>; };"#,
        )
    };
    let full_hd = |name: &str| unknown(name, FULL_HD).node(r#"data-mapping = "vesa-24";"#);
    let no_order = TWO_LINKS
        .replace("dual-lvds-odd-pixels;", "")
        .replace("dual-lvds-even-pixels;", "");
    vec![
        case("links/dual-flag")
            .behind("imx-ldb")
            .dts("&transmitter { fsl,dual-channel; };")
            .without_modes_for(&["fsl,dual-channel", "B101XTN01.1", "remove it"])
            .state("links", "2")
            .mended_by("&transmitter { /delete-property/ fsl,dual-channel; };"),
        two_ports(case("links/two-ports-on-a-model"), TWO_LINKS).without_modes_for(&["port@1", "remove that port"]),
        two_ports(full_hd("links/no-order"), &no_order)
            .without_modes_for(&["one link", "dual-lvds-odd-pixels", "dual-lvds-even-pixels"])
            .state("links", "1")
            .followed(|case| {
                case.dts("&{/panel/ports/port@0} { dual-lvds-odd-pixels; }; &{/panel/ports/port@1} { dual-lvds-even-pixels; };")
                    .state("links", "2")
                    .shows(148_500, 2200)
            }),
        two_ports(full_hd("links/a-one-link-chip"), TWO_LINKS)
            .dts(r#"&transmitter { compatible = "ti,sn65dsi83"; };"#)
            .without_modes_for(&["one link", "a transmitter that has two"]),
        // The stand-in has no RGB connector, so only the probe can speak.
        case("links/sun4i-without-panel-lvds")
            .behind("sun4i")
            .node(r#"compatible = "auo,b101xtn01.1";"#)
            .script("expect_off")
            .measures_nothing()
            .logs(&["parallel RGB", "\"panel-lvds\""])
            .check(never_powered),
    ]
}

/// Where this driver never calls the panel, it is left out, and only the probe's error is checked.
fn rockchip(context: &Context, dts: &str, parts: &[&str], advice: &str) -> Result<()> {
    let (host, kernel) = (Host::named("rockchip-lvds")?, &context.machine()?.kernel);
    let case = case("").behind("rockchip-lvds").dts(dts);
    match host.is_some_and(|host| is_dead(host, kernel.source.series)) {
        true => case
            .dts(r#"&transmitter { status = "disabled"; };"#)
            .script("expect_off")
            .measures_nothing()
            .logs(parts)
            .state("mode", "none"),
        false => case.without_modes_for(parts).mended_by(advice),
    }
    .check(never_powered)
    .run(context)
    .map(drop)
}

/// User space learns of `rotation` by the connector's property, or else the log says what to do.
/// Which it is depends on the kernel, but for `sun4i`, which never asks a panel in time.
fn rotation(context: &Context) -> Result<()> {
    let has_property = |outcome: &Outcome| outcome.file("modes.txt").contains("panel orientation");
    let advice = "video=LVDS-1:panel_orientation=upside_down";
    let turned = |host: &str| {
        case("")
            .behind(host)
            .node("rotation = <180>;")
            .saves_display()
            .script("unblank; blank")
    };
    let outcome = turned("imx-ldb")
        .tolerates(&["panel_orientation="])
        .run(context)?;
    let is_advised = outcome.panel_messages().concat().contains(advice);
    same(
        is_advised,
        !has_property(&outcome),
        "whether the log has advice",
    )?;

    let held = || turned("sun4i").holds_vdd().excuses(&["lvds- to vdd-"]);
    held().logs(&["180 degrees", advice]).run(context)?;
    let outcome = held().kernel_arguments(advice).run(context)?;
    same(
        has_property(&outcome),
        true,
        "whether the advice gives the property",
    )
}

pub fn cases() -> Vec<Case> {
    let cases = [
        raspberry_pi(),
        clocks(),
        modes_from_elsewhere(),
        formats(),
        links(),
    ];
    named_under("signal", cases.into_iter().flatten())
}

pub fn tests() -> Vec<Test> {
    let mut tests = vec![Test::new("signal/rotation", rotation)];
    tests.push(Test::new("signal/rockchip/vesa-on-6-bits", |context| {
        let mapping = |name: &str| format!("&panel {{ data-mapping = \"{name}\"; }};");
        let parts = ["wrong colours", "compatible", "vesa-24 by data-mapping"];
        rockchip(context, &mapping("vesa-24"), &parts, &mapping("jeida-18"))
    }));
    tests.push(Test::new("signal/rockchip/no-output", |context| {
        let (fault, advice) = (
            "&transmitter { /delete-property/ rockchip,output; };",
            r#"&transmitter { rockchip,output = "lvds"; };"#,
        );
        rockchip(context, fault, &["parallel RGB", "rockchip,output"], advice)
    }));
    tests
}
