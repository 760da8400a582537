// SPDX-License-Identifier: GPL-2.0

//! What vendors' device trees say. Each part of a node is acted on, or named in the log.

use crate::support::{
    case::{case, named_under, Case},
    expect::same,
    snippets::{video_pll, JEIDA_18, LED_ENABLE, RCAR_SYNTHESISER},
    synthetic::Edid,
};
use anyhow::ensure;
use check_capture::{
    datasheet::{Timing, PANELS, VDD_OFF, VDD_ON},
    waveform::MS,
};
use emulator::{boards::node::TWO_LINKS, machine::scenario::Driver};

const WXGA: Timing = Timing::new(71_000, [1280, 48, 32, 80], [800, 3, 6, 14]);
const FULL_HD: Timing = Timing::new(148_500, [1920, 88, 44, 148], [1080, 4, 5, 36]);
const HD_READY: Timing = Timing::new(74_250, [1280, 110, 40, 220], [720, 5, 5, 20]);
/// Blankings of 90 and 30, once they have porches and a pulse.
const SHARED_OUT: Timing = Timing::new(70_000, [1366, 30, 30, 30], [768, 10, 10, 10]);
const VESA: &str = r#"data-mapping = "vesa-24";"#;
pub const DELAYS: &str = "prepare-delay-ms = <40>; enable-delay-ms = <500>;
    disable-delay-ms = <400>; unprepare-delay-ms = <1500>;";

/// A panel that is known by its timing alone.
fn timed(name: &str, content: &str) -> Case {
    case(name).generic().node(content).node(&WXGA.as_node())
}

fn with_flags(flags: &str) -> String {
    format!("&{{/panel/panel-timing}} {{ {flags} }};")
}

fn unread() -> Vec<Case> {
    vec![
        case("unread")
            .node(
                "vled-suply = <&reg_vled>; led_enable_gpios; enable-delay = <1>; rotatoin = <90>;
                vdd-supply = <&reg_3v3>; power-invert; flip-vertical; panel-timings { };",
            )
            .logs(&[
                "the node has what this driver does not read",
                "vled-suply (did you mean vled-supply?)",
                "led_enable_gpios (did you mean led-enable-gpios?)",
                "enable-delay (did you mean enable-delay-ms?)",
                "rotatoin (did you mean rotation?)",
                "panel-timings (did you mean panel-timing?)",
                // Another rail is no misspelling.
                "vdd-supply, power-invert, flip-vertical,",
            ])
            .mended_by(
                "&panel { /delete-property/ vled-suply; /delete-property/ led_enable_gpios;
                /delete-property/ enable-delay; /delete-property/ rotatoin;
                /delete-property/ vdd-supply; /delete-property/ power-invert;
                /delete-property/ flip-vertical; /delete-node/ panel-timings; };",
            ),
        case("the-cores-properties").node(
            r#"status = "okay"; pinctrl-names = "default"; pinctrl-0; bootph-all; u-boot,dm-pre-reloc;
            #address-cells = <1>; #size-cells = <0>; power-domains; assigned-clocks; no-hpd;
            post-init-providers = <&encoder>; dcr-gpio = <&gpio1 6 0>;"#,
        ),
        case("names-that-begin-like-the-cores")
            .node("regulator-boot-on; names; status-gpios;")
            .logs(&["does not read", "regulator-boot-on, names, status-gpios"]),
        timed("unread-in-a-timing", VESA)
            .dts(&with_flags("interlaced; hsync-activ = <1>;"))
            .logs(&[
                "panel-timing has what",
                "interlaced, hsync-activ (did you mean hsync-active?)",
            ]),
        timed("two-timings", VESA)
            .node("display-timings { };")
            .logs(&["ignoring display-timings", "remove one"])
            .mended_by("&panel { /delete-node/ display-timings; };"),
        case("misplaced")
            .node("display-timings = <1>; backlight { };")
            .logs(&["does not read", "display-timings, backlight"]),
        case("timing-with-an-address")
            .node(&PANELS[0].timing.as_node().replace("timing", "timing@0"))
            .state("mode_source", "panel-timing"),
        case("unread-in-a-list-of-timings")
            .node(&format!("display-timings {{ native_mode; {} }};", PANELS[0].timing.as_node()))
            .logs(&["native_mode (did you mean native-mode?)"]),
        case("native-mode-points-nowhere")
            .node(&format!(
                "display-timings {{ native-mode = <0xdead>; {} }};",
                PANELS[0].timing.as_node()
            ))
            .logs(&["ignoring native-mode"])
            .state("mode_source", "display-timings"),
        case("vedid-without-a-bus")
            .node("vedid-supply = <&reg_3v3>;")
            .logs(&["ignoring vedid-supply", "ddc-i2c-bus"])
            .mended_by("&panel { /delete-property/ vedid-supply; };"),
    ]
}

fn formats() -> Vec<Case> {
    let sends = |name: &str, content: &str, format: &'static str| {
        timed(name, content)
            .behind("fsl-ldb")
            .dts(&video_pll(994_000_000))
            .check(move |outcome| same(outcome.programmed_format(), Some(format), "the format"))
    };
    vec![
        sends(
            "bus-format-spwg",
            "bus-format = <0x1011>; bpc = <8>;",
            "vesa-24",
        )
        .state("bpc", "8"),
        sends("bus-format-jeida", "bus-format = <0x1012>;", "jeida-24").state("bpc", "8"),
        sends(
            "bus-format-18",
            "bus-format = <0x1010>; bpc = <6>;",
            "jeida-18",
        ),
        sends("bpc-6", "bpc = <6>;", "jeida-18"),
        sends("bpc-8", "bpc = <8>;", "vesa-24")
            .logs(&["bit order is not known", r#"data-mapping to "vesa-24""#])
            .mended_by(&format!("&panel {{ {VESA} }};")),
        sends(
            "data-mapping-wins",
            r#"data-mapping = "jeida-24"; bus-format = <0x1011>;"#,
            "jeida-24",
        )
        .logs(&["ignoring bus-format"]),
        sends(
            "bus-format-beats-bpc",
            "bus-format = <0x1011>; bpc = <6>;",
            "vesa-24",
        )
        .logs(&["ignoring bpc"]),
        timed("parallel-bus-format", "bus-format = <0x100a>; bpc = <10>;")
            .logs(&["bus-format is 4106 (0x100A)", "0x1010, 0x1011 or 0x1012"])
            .logs(&["bpc is 10", "6 or 8"])
            .logs(&["colour depth is not known"]),
        case("bus-format-on-a-model")
            .node("bus-format = <0x1011>; bpc = <8>;")
            .logs(&[
                "ignoring bus-format",
                "vesa-24",
                "wrong colours",
                "<0x1010>",
            ])
            .logs(&["ignoring bpc"])
            .connector("bus_format", JEIDA_18)
            .mended_by("&panel { bus-format = <0x1010>; /delete-property/ bpc; };"),
        timed("bus-format-behind-rockchip", "bus-format = <0x1012>;")
            .behind("rockchip-lvds")
            // Whether it lights at all depends on the kernel.
            .script("true")
            .measures_nothing()
            .dts("&transmitter { status = \"disabled\"; };")
            .logs(&[
                "fewer colours",
                "by bus-format",
                "data-mapping to \"jeida-24\"",
            ])
            .state("bus_format", "jeida-18")
            .tolerates(&["never calls the panel"]),
        // Bit 8 of LVDCR0 mirrors.
        timed("data-mirror", VESA)
            .node("data-mirror;")
            .behind("rcar-lvds")
            .dts(RCAR_SYNTHESISER)
            .check(|outcome| {
                let last = outcome.recording.readings.last();
                same(
                    last.map(|last| last.control[0] >> 8 & 1),
                    Some(1),
                    "the mirror bit",
                )
            }),
        timed("data-mirror-behind-another-host", VESA)
            .node("data-mirror;")
            .logs(&["ignoring data-mirror", "transmitter"])
            .connector("bus_flags", "0x22"),
        case("data-mirror-on-a-model")
            .node("data-mirror;")
            .logs(&["ignoring data-mirror", "this model"])
            .connector("bus_flags", "0x2"),
        // The pixels on the rising edge are 0x4, and the syncs on the falling one 0x80.
        timed("sync-edge", VESA)
            .dts(&with_flags("pixelclk-active = <1>; syncclk-active = <0>;"))
            .connector("bus_flags", "0x86"),
    ]
}

fn delays() -> Vec<Case> {
    let waits = |case: Case| {
        case.node(DELAYS)
            .takes("vdd+ to lvds+", 40.0, 41.0)
            .takes("lvds+ to bl_en+", 500.0, 510.0)
            .takes("bl_en- to lvds-", 400.0, 410.0)
            .takes("vdd- to vdd+", 1500.0, 1510.0)
    };
    let held = |case: Case| {
        waits(case).check(|outcome| same(outcome.waveform.times(VDD_ON).len(), 2, "the power-ups"))
    };
    let stranger = Edid::new(b"XYZ", 1, WXGA).bytes();
    let model = Edid::new(b"AUO", PANELS[0].products[0], PANELS[0].timing).bytes();
    vec![
        held(timed("delays", VESA)),
        held(case("delays-on-a-model")).state("least_vdd_off_to_on_us", "1500000"),
        // Its datasheet counts from VLED, and has no limit between the signal and the light.
        held(case("delays-on-b140xw02").panel("auo,b140xw02")),
        // The pulse for the EDID waits the off time too, and then 45 ms for the first picture.
        // Linux 6.1's display comes later than that.
        waits(case("delays-with-an-eeprom-on-vdd").generic().rig_edid(stranger))
            .dts("&ddc { vcc-supply = <&reg_vdd>; };")
            .check(|outcome| {
                let first = outcome.waveform.times(VDD_ON)[0];
                ensure!(first >= 1500 * MS, "VDD rose {first} ns after the boot");
                let length = outcome.waveform.times(VDD_OFF)[0] - first;
                ensure!(length >= 45 * MS, "VDD fell after {length} ns");
                Ok(())
            }),
        case("short-delays")
            .node(
                "prepare-delay-ms = <1>; enable-delay-ms = <20>; disable-delay-ms = <0>;
                unprepare-delay-ms = <100>;",
            )
            .takes("vdd+ to lvds+", 10.0, 11.0),
        timed("delay-past-the-fallbacks-limit", VESA)
            .node("prepare-delay-ms = <200>;")
            .takes("vdd+ to lvds+", 200.0, 201.0)
            .check(|outcome| same(outcome.waveform.times(VDD_ON).len(), 2, "the power-ups")),
        case("delay-past-the-datasheets-limit")
            .node("prepare-delay-ms = <200>;")
            .logs(&["prepare-delay-ms is too long", "within 50 ms", "<40>"])
            .takes("vdd+ to lvds+", 40.0, 41.0)
            .mended_by("&panel { prepare-delay-ms = <40>; };"),
        timed("delay-and-a-replacement-edid", r#"data-mapping = "jeida-18";"#)
            .node("prepare-delay-ms = <200>;")
            .node("/delete-node/ panel-timing;")
            .dts(LED_ENABLE)
            .edid_firmware(model)
            .logs(&["prepare-delay-ms is too long"])
            .takes("vdd+ to lvds+", 40.0, 41.0),
        case("delay-behind-a-dsi-bridge")
            .behind("sn65dsi83")
            .node("prepare-delay-ms = <40>;")
            .takes("vdd+ to lvds+", 40.0, 50.0),
        timed("delay-behind-a-bridge-on-a-slow-bus", VESA)
            .behind("sn65dsi83")
            .dts("&bridge_bus { clock-frequency = <100000>; };")
            .node("prepare-delay-ms = <40>;")
            .takes("vdd+ to lvds+", 40.0, 50.0),
        case("delay-behind-a-raspberry-pis-bridge")
            .behind("vc4-dsi")
            .node("prepare-delay-ms = <40>;")
            .takes("vdd+ to lvds+", 40.0, 50.0),
        case("delay-behind-an-unknown-dsi-host")
            // The stand-in leaves this model's line as long as it is.
            .panel("auo,b141ew02")
            .behind("sn65dsi83")
            .dts(r#"&dsi { compatible = "rig,dsi"; };"#)
            .node("prepare-delay-ms = <30>;")
            .logs(&["prepare-delay-ms is too long", "<10>"])
            .mended_by("&panel { prepare-delay-ms = <10>; };"),
        case("delay-and-a-slow-rail")
            .node("prepare-delay-ms = <40>;")
            .dts("&reg_vdd { startup-delay-us = <25000>; };")
            .logs(&["the signal will come late", "<10000>"])
            .excuses(&["vdd+ to lvds+"])
            .mended_by("&reg_vdd { startup-delay-us = <10000>; };"),
        case("absurd-delays")
            .node(r#"enable-delay-ms = <5001>; unprepare-delay-ms = <0xffffffff>; disable-delay-ms = "1s";"#)
            .logs(&["enable-delay-ms is 5001", "0 to 5000"])
            .logs(&["unprepare-delay-ms is 4294967295", "0 to 5000"])
            .logs(&["disable-delay-ms is \"1s\""])
            .takes("lvds+ to bl_en+", 200.0, 201.0),
        // panel-lvds waits for none of them, so the checker must be seen to ask.
        case("delays-are-checked")
            .node(DELAYS)
            .with(|scenario| scenario.driver = Driver::PanelLvds)
            .dts("&reg_vdd { startup-delay-us = <10000>; off-on-delay-us = <510000>; };")
            .script("unblank; blank; unblank; blank")
            .excuses(&[
                "vdd+ to lvds+", "lvds+ to bl_en+", "bl_en- to lvds-", "vdd- to vdd+", "vled+ to pwm+", "pwm- to vled-",
            ])
            .check(|outcome| {
                let rows = outcome.report.rows.iter();
                let boards = rows.filter(|row| row.limit.symbol == "board" && row.breaks() > 0);
                let least: Vec<i64> = boards.map(|row| row.limit.min / MS).collect();
                same(least, vec![40, 500, 400, 1500], "the limits that it breaks")
            }),
    ]
}

fn timings() -> Vec<Case> {
    let given = |name: &str, h, v| {
        case(name)
            .generic()
            .node(r#"data-mapping = "jeida-18";"#)
            .node(&Timing::new(70_000, h, v).as_node())
    };
    let no_porches = |name: &str| given(name, [1366, 0, 90, 0], [768, 0, 30, 0]);
    let mut cases = vec![
        given("no-sync", [1366, 30, 0, 60], [768, 10, 0, 20]).modes(
            SHARED_OUT,
            "panel-timing",
            &[],
        ),
        no_porches("no-porches").modes(SHARED_OUT, "panel-timing", &[]),
        no_porches("porches-left-out")
            .dts(&with_flags(
                "/delete-property/ hfront-porch; /delete-property/ hback-porch;",
            ))
            .modes(SHARED_OUT, "panel-timing", &[]),
        given("one-line-of-blanking", [1366, 0, 0, 300], [768, 1, 0, 0]).modes(
            Timing::new(70_000, [1366, 134, 32, 134], [768, 0, 1, 0]),
            "panel-timing",
            &[],
        ),
        given("every-fault-at-once", [0, 9000, 1, 1], [768, 0, 0, 0])
            .dts(&with_flags(
                "/delete-property/ clock-frequency; vsync-active = <2>;",
            ))
            .logs(&["clock-frequency is missing"])
            .logs(&["hactive is 0", "64 to 8191"])
            .logs(&["hfront-porch is 9000"])
            .logs(&["vsync-len is 0", "1 to 8191"])
            .logs(&["vsync-active is 2"])
            .without_modes(),
        case("every-limit-at-once")
            .node(&Timing::new(60_000, [1366, 8, 8, 8], [768, 1, 1, 1]).as_node())
            .logs(&["clock in kHz is 60000"])
            .logs(&["horizontal total is 1390"])
            .logs(&["vertical total is 771"]),
        timed("data-enable-low", VESA)
            .dts(&with_flags("de-active = <0>;"))
            .logs(&["passing on de-active", "active-high", "<1>"])
            .connector("bus_flags", "0x1")
            .mended_by(&with_flags("de-active = <1>;")),
    ];
    // The others hold VDD or break a limit, whatever the timing.
    for (host, clock) in [
        ("imx-ldb", ""),
        ("fsl-ldb", &video_pll(980_000_000)),
        ("rcar-lvds", RCAR_SYNTHESISER),
        ("sn65dsi83", ""),
    ] {
        cases.push(
            no_porches(&format!("no-porches-behind-{host}"))
                .behind(host)
                .dts(clock)
                .lights(2),
        );
    }
    cases
}

fn edids() -> Vec<Case> {
    // It lists 640x480, and is 70 cm wide.
    let television = || {
        Edid::new(b"TVX", 1, HD_READY)
            .byte(35, 0x20)
            .byte(21, 70)
            .bytes()
    };
    let no_bus = "&panel { /delete-property/ ddc-i2c-bus; };";
    let ignored = [
        "ignoring EDID TVX",
        "1280x720",
        "television",
        "remove ddc-i2c-bus",
    ];
    vec![
        timed("television-on-the-bus", VESA)
            .edid(television())
            .logs(&ignored)
            .modes(WXGA, "panel-timing", &[])
            .connector("edid_bytes", "0")
            .connector("size", "0x0")
            .mended_by(no_bus),
        case("television-beside-a-model")
            .edid(television())
            .logs(&ignored)
            .modes(PANELS[0].timing, "descriptor", &[]),
        case("interlaced-television")
            .edid(
                Edid::new(b"TVX", 1, HD_READY)
                    .byte(35, 0x20)
                    .byte(126, 1)
                    .byte(71, 0x9e)
                    .bytes(),
            )
            .logs(&["ignoring EDID TVX", "television"])
            .connector("edid_bytes", "0"),
        timed(
            "television-beside-a-bad-timing",
            r#"data-mapping = "jeida-18";"#,
        )
        .dts(&with_flags("clock-frequency = <71000>;"))
        .edid(television())
        .tolerates(&["ignoring panel-timing"])
        .modes(HD_READY, "edid", &[]),
        case("television-alone")
            .generic()
            .edid(television())
            .modes(HD_READY, "edid", &[]),
        timed(
            "television-as-a-replacement",
            r#"data-mapping = "jeida-18";"#,
        )
        .edid_firmware(television())
        .logs(&["has 1280x720", "panel-timing has 1280x800"])
        .modes(HD_READY, "edid", &[]),
        case("edid-without-sync")
            .generic()
            .edid(
                Edid::new(
                    b"XYZ",
                    1,
                    Timing::new(70_000, [1366, 30, 0, 60], [768, 10, 0, 20]),
                )
                .bytes(),
            )
            .logs(&["no sync pulse", "keeping its totals"])
            .modes(SHARED_OUT, "edid", &[]),
        // A laptop's panel can list VESA's modes too.
        timed("edid-of-another-size", r#"data-mapping = "jeida-18";"#)
            .edid(
                Edid::new(b"XYZ", 1, HD_READY)
                    .byte(35, 0x21)
                    .byte(36, 0x08)
                    .bytes(),
            )
            .logs(&["has 1280x720", "panel-timing has 1280x800"])
            .modes(HD_READY, "edid", &[])
            .mended_by(no_bus),
        case("edid-of-another-size-on-a-model")
            .node(&PANELS[0].timing.as_node())
            .edid(Edid::new(b"XYZ", 1, HD_READY).bytes())
            .logs(&["has 1280x720", "panel-timing has 1366x768"])
            .modes(PANELS[0].timing, "panel-timing", &[]),
    ]
}

fn pins() -> Vec<Case> {
    vec![
        case("select-pins")
            .node("enable-gpios = <&gpio1 6 0>, <&gpio1 7 0>, <&gpio1 8 1>;")
            .script("expect 110 $(line 6)$(line 7)$(line 8) 'the lines while lit'; blank")
            .check(|outcome| {
                let writes = outcome
                    .recording
                    .writes
                    .iter()
                    .filter(|write| write.line > 5);
                let writes: String = writes
                    .map(|write| format!("{}={} ", write.line, u8::from(write.level)))
                    .collect();
                // The probe finds VDD off, and the display's first hotplug event lights the panel.
                same(
                    &writes[..36],
                    "8=0 7=0 6=0 6=1 7=1 8=0 8=0 7=0 6=0 ",
                    "the order",
                )
            }),
        case("select-pins-with-a-hole-and-a-taken-one")
            .node("enable-gpios = <&gpio1 6 0>, <0>, <&gpio1 4 0>, <&gpio1 7 0>;")
            .logs(&["ignoring a later entry of enable-gpios"])
            .script("expect 11 $(line 6)$(line 7) 'the lines while lit'; cycle"),
        case("two-resets")
            .node("reset-gpios = <&gpio1 6 0>, <&gpio1 7 0>;")
            .logs(&["all but the first entry of reset-gpios"]),
        case("real-reset")
            .node("reset-gpios = <&gpio1 6 1>;")
            .logs(&[
                "reset-gpios is held low",
                "enable-gpios",
                "GPIO_ACTIVE_HIGH",
            ])
            .script("unblank; expect 0 $(line 6) 'the reset line'; blank")
            .followed(|case| {
                case.node("reset-gpios = <0>; enable-gpios = <&gpio1 6 0>;")
                    .script("unblank; expect 1 $(line 6) 'the reset line'; blank; cycle")
            }),
        case("the-backlights-pin")
            .node("enable-gpios = <&gpio1 4 0>;")
            .refused(&["enable-gpios is taken by another device, the backlight"])
            .mended_by("&panel { enable-gpios = <0>; };"),
        case("a-regulators-pin")
            .node("reset-gpios = <&gpio1 2 0>;")
            .refused(&["reset-gpios is taken by another device; remove it"]),
        case("brightness-0")
            .dts("&backlight { default-brightness-level = <0>; };")
            .script(
                "unblank; expect lit $(state power) power; expect 0 $(state brightness) brightness
                echo 3 >$BACKLIGHT/brightness; expect_lit; blank",
            )
            .state("brightness", "3"),
        case("no-brightness")
            .node("/delete-property/ backlight;")
            .dts(r#"&backlight { status = "disabled"; };"#)
            .script("unblank; blank")
            .state("brightness", "none"),
    ]
}

fn links() -> Vec<Case> {
    let full_hd = |name: &str, host: &str| {
        case(name)
            .generic()
            .node(VESA)
            .node(&FULL_HD.as_node())
            .behind(host)
    };
    vec![
        full_hd("dual-channel-behind-fsl-ldb", "fsl-ldb")
            .dts("&transmitter { fsl,dual-channel; };")
            .logs(&["does not read fsl,dual-channel", "port@0", "port@1"])
            .without_modes_for(&["fsl-ldb takes 0 to 80000 kHz on one link"])
            .state("links", "1")
            .followed(|case| {
                case.dts(TWO_LINKS)
                    .dts("&transmitter { ports { port@2 { reg = <2>; host_second: endpoint { remote-endpoint = <&second_in>; }; }; }; };
                    &panel_in { remote-endpoint = <&host_out>; }; &second_in { remote-endpoint = <&host_second>; };")
                    .state("links", "2")
            }),
        full_hd("two-ports-behind-imx-ldb", "imx-ldb")
            .dts(TWO_LINKS)
            .dts("&panel_in { remote-endpoint = <&host_out>; };")
            .without_modes_for(&["port@0 and port@1", "one link", "set fsl,dual-channel"])
            .state("links", "1"),
        full_hd("rockchips-two-links", "rockchip-lvds")
            .dts(r#"&transmitter { rockchip,output = "duallvds"; status = "disabled"; };"#)
            .script("true")
            .measures_nothing()
            .tolerates(&["never calls the panel"])
            .state("links", "2"),
    ]
}

pub fn cases() -> Vec<Case> {
    let cases = [
        unread(),
        formats(),
        delays(),
        timings(),
        edids(),
        pins(),
        links(),
    ];
    named_under("vendors", cases.into_iter().flatten())
}
