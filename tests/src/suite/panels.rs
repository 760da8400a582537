// SPDX-License-Identifier: GPL-2.0

//! Each of the panels, end to end.

use crate::{
    runner::Test,
    support::{
        case::{case, group, Case},
        expect::{every_limit_was_seen, same},
        snippets::JEIDA_18,
    },
};
use anyhow::{ensure, Result};
use check_capture::datasheet::{Panel, Timing, PANELS};
use emulator::{
    machine::{outcome::Outcome, scenario::Scenario},
    provision::arch::Arch,
};

fn check_modetest(outcome: &Outcome, Timing { khz, h, v }: Timing) -> Result<()> {
    let edges = |[active, front, sync, back]: [i32; 4]| {
        format!(
            "{active} {} {} {}",
            active + front,
            active + front + sync,
            active + front + sync + back
        )
    };
    let wanted = format!(
        "{} {} {khz} flags: nhsync, nvsync; type: preferred, driver",
        edges(h),
        edges(v)
    );
    let listing = outcome.file("modes.txt");
    ensure!(
        listing.contains(&wanted) && listing.contains("LVDS-1"),
        "modetest does not list {wanted:?}:\n{listing}"
    );
    Ok(())
}

fn check_bars(outcome: &Outcome, timing: Timing) -> Result<()> {
    let picture = outcome.picture()?;
    same(
        (picture.width as i32, picture.height as i32),
        (timing.h[0], timing.v[0]),
        "the picture's size",
    )?;

    // SMPTE bars: grey, yellow, cyan, green, magenta, red and blue.
    let row = &picture.pixels[picture.height / 3 * picture.width..];
    for (bar, colour) in [0b111, 0b110, 0b011, 0b010, 0b101, 0b100, 0b001]
        .into_iter()
        .enumerate()
    {
        same(
            row[(2 * bar + 1) * picture.width / 14],
            [4, 2, 1].map(|bit| if colour & bit != 0 { 192 } else { 0 }),
            "a bar's colour",
        )?;
    }
    Ok(())
}

fn end_to_end(panel: &'static Panel, arch: Arch) -> Case {
    case(panel.limits.name)
        .panel(panel.compatible)
        .script(&Scenario::default().script)
        .saves_display()
        .modes(
            panel.timing,
            "descriptor",
            if panel.limits.name == "B133XW02" {
                &["57730"]
            } else {
                &[]
            },
        )
        .connector("bus_format", JEIDA_18)
        .connector("bus_flags", "0x2")
        .connector("bpc", "6")
        .connector("size", &format!("{}x{}", panel.size_mm.0, panel.size_mm.1))
        .connector("subpixels", if panel.is_bgr { "2" } else { "1" })
        .state("model", panel.limits.name)
        .state("power", "off")
        .check(|outcome| check_modetest(outcome, panel.timing))
        .check(move |outcome| match arch {
            Arch::Arm => check_bars(outcome, panel.timing),
            // That board's display is only memory, of which the emulator shows no picture.
            Arch::Arm64 => Ok(()),
        })
        .check(every_limit_was_seen)
        .check(|outcome| same(outcome.panel_messages().len(), 1, "the number of log lines"))
        .check(|outcome| {
            same(
                outcome.file("state.txt").matches("_us: none").count(),
                0,
                "the number of waits never measured",
            )
        })
}

pub fn tests(arch: Arch) -> Vec<Test> {
    let others = [
        case("revision-compatible")
            .node(r#"compatible = "auo,b101xtn01.1", "auo,b101xtn01";"#)
            .state("model", "B101XTN01.1"),
        case("rest-of-the-off-time")
            .script("cycle; cycle; usleep 300000; cycle")
            .takes("vdd- to vdd+", 510.0, 520.0),
        case("power-supply-alone")
            .node("/delete-property/ vled-supply; /delete-property/ backlight;")
            .dts(r#"&backlight { status = "disabled"; };"#)
            .script("unblank; expect_pins 1100; blank; expect_off; unblank; blank"),
        case("vled-is-the-light")
            .node("/delete-property/ backlight;")
            .dts(r#"&backlight { status = "disabled"; };"#)
            .script("unblank; expect_pins 1110; blank; expect_off")
            .takes("lvds+ to bl_en+", 200.0, 210.0),
        case("enable-gpios-switches-vdd")
            .node("power-supply = <&reg_3v3>; enable-gpios = <&gpio1 0 0>;")
            .dts("/delete-node/ &reg_vdd;")
            .check(every_limit_was_seen),
    ];
    let models = PANELS.iter().map(|panel| end_to_end(panel, arch));
    group("panels", models.chain(others))
}
