// SPDX-License-Identifier: GPL-2.0

//! Seeded random input for everything that we parse ourselves.

use super::edid_files::dumps;
use crate::{
    runner::{Context, Test},
    support::{case::case, expect::same, synthetic::real_panel},
    surveys::{edid_table::Row, edids},
};
use anyhow::{ensure, Result};
use check_capture::datasheet::{Timing, GENERIC_COMPATIBLE, PANELS};
use emulator::{
    input::edid,
    machine::{outcome::values, qemu::kernel_message},
};
use fastrand::Rng;

const SEED: u64 = 1;
const NODES: usize = 150;

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Returns a property with, most often, its `good` value, and otherwise anything or nothing.
fn property(rng: &mut Rng, name: &str, good: &str, one_in: u32) -> String {
    let cell = |rng: &mut Rng| {
        let any = rng.u32(..);
        pick(
            rng,
            &[
                0,
                1,
                90,
                8191,
                8192,
                0xffff,
                0x10000,
                0x7fff_ffff,
                u32::MAX,
                any,
            ],
        )
    };
    let value = match rng.u32(..7 * one_in) {
        0 => return String::new(),
        1 => return format!("{name};"),
        2 | 3 => format!("<{}>", cell(rng)),
        4 => format!(
            "<{}>",
            (0..rng.usize(2..6))
                .map(|_| format!("{} ", cell(rng)))
                .collect::<String>()
        ),
        5 => format!(
            "[{}]",
            hex::encode(
                (0..rng.usize(1..200))
                    .map(|_| rng.u8(..))
                    .collect::<Vec<_>>()
            )
        ),
        6 => pick(rng, &["\"\"", "\"%s%n\\n\"", "\"a\", \"b\"", "\"vesa-24\""]).to_owned(),
        _ => good.to_owned(),
    };
    format!("{name} = {value};")
}

fn random_node(rng: &mut Rng, index: usize) -> String {
    let panel = &PANELS[rng.usize(..PANELS.len())];
    let compatible = if rng.u8(..4) == 0 {
        GENERIC_COMPATIBLE
    } else {
        panel.compatible
    };
    let mut some = |properties: &[(&str, &str)], one_in| {
        properties
            .iter()
            .map(|(name, good)| property(rng, name, good, one_in))
            .collect::<String>()
    };

    let settings = some(
        &[
            ("rotation", "<90>"),
            ("label", "\"x\""),
            ("width-mm", "<1>"),
            ("height-mm", "<1>"),
            ("data-mapping", "\"jeida-24\""),
            ("panel-vdd-microvolt", "<3300000>"),
            ("bus-format", "<0x1012>"),
            ("bpc", "<6>"),
            ("rockchip,data-mapping", "\"jeida\""),
            ("rockchip,data-width", "<24>"),
            ("prepare-delay-ms", "<40>"),
            ("enable-delay-ms", "<5000>"),
            ("disable-delay-ms", "<0>"),
        ],
        2,
    );
    let odd = some(
        &[
            ("auo,dynamic-contrast", "<>"),
            ("ddc-i2c-bus", "<&ddc>"),
            ("data-mirror", "<>"),
            ("b", "<>"),
        ],
        40,
    );
    let node = panel.timing.as_node();
    let figures: Vec<(&str, &str)> = node
        .split(['{', ';'])
        .filter_map(|setting| setting.trim().split_once(" = "))
        .collect();
    let timing = some(&figures, 8)
        + &some(
            &[
                ("hsync-active", "<1>"),
                ("vsync-active", "<0>"),
                ("de-active", "<1>"),
                ("pixelclk-active", "<0>"),
            ],
            8,
        );
    let light = some(
        &[
            ("brightness-levels", "<0 5 100>"),
            ("num-interpolated-steps", "<1>"),
            ("post-pwm-on-delay-ms", "<10>"),
            ("pwm-off-delay-ms", "<0>"),
        ],
        2,
    );
    let period = pick(rng, &[0, 1, 1_000_000, u32::MAX]);
    format!(
        r#"/ {{ light{index}: light{index} {{ compatible = "rig,backlight", "pwm-backlight"; enable-gpios; pwms = <&pwm 0 {period} 0>; {light} }};
        fuzz{index} {{ compatible = "{compatible}"; power-supply = <&reg_3v3>;
        backlight = <&light{index}>; {settings} {odd} panel-timing {{ {timing} }}; }}; }};"#
    )
}

fn device_trees(context: &Context) -> Result<()> {
    let mut rng = Rng::with_seed(SEED);
    let nodes: String = (0..NODES)
        .map(|index| random_node(&mut rng, index))
        .collect();
    let script = "for file in $DEBUG/drm_panel-fuzz*/state; do name=${file%/state}
        send ${name##*-} <$file; done
        send deferred <$DEBUG/devices_deferred; rmmod panel_auo_lvds";
    let outcome = case("")
        .manual_host()
        .dts(&nodes)
        .dts(r#"&panel { status = "disabled"; };"#)
        // The real pwm-backlight would take the nodes, and it is not what is being tested.
        .kernel_arguments(
            "initcall_blacklist=pwm_backlight_driver_init module_blacklist=pwm_bl fw_devlink=off",
        )
        .measures_nothing()
        .prints(&["can't insert '/pwm_bl.ko'"])
        .script(script)
        .run(context)?;

    let mut sources = Vec::new();
    for name in (0..NODES).map(|index| format!("fuzz{index}")) {
        let state = outcome.file(&name);
        let is_explained = outcome.file("deferred").contains(&format!("{name}\t"));
        ensure!(
            !state.is_empty() || is_explained,
            "{name} is unbound without a reason"
        );
        ensure!(
            state.is_empty()
                || (state.lines().count() == 38
                    && state
                        .bytes()
                        .all(|byte| byte == b'\n' || (32..127).contains(&byte))),
            "{name} has:\n{state}"
        );
        sources.extend(values(state, "mode_source"));
    }
    for source in ["descriptor", "panel-timing"] {
        ensure!(
            sources.iter().filter(|found| **found == source).count() > 10,
            "few nodes took their mode from {source}"
        );
    }
    let mut messages = outcome
        .console
        .lines()
        .filter_map(kernel_message)
        .filter(|message| message.contains(" fuzz"));
    same(
        messages.find(|message| message.contains(|c: char| c.is_control() || !c.is_ascii())),
        None,
        "a message with raw bytes",
    )
}

/// Makes an EDID with random figures, and with random bytes wherever they leave its timing alone.
fn random_row(rng: &mut Rng, index: usize) -> Row {
    let mut axis = |usual: [i32; 4], porch_bits: u32| {
        let most = [4095, (1 << porch_bits) - 1, (1 << porch_bits) - 1, 2000];
        let mut axis = usual;
        for (figure, most) in axis.iter_mut().zip(most) {
            let any = rng.i32(..=most).max(0);
            *figure = if rng.u8(..8) == 0 {
                pick(rng, &[0, 1, most, any])
            } else {
                *figure
            };
        }
        axis[3] = if rng.u8(..20) == 0 { -axis[2] } else { axis[3] };
        axis
    };
    let (h, v) = (axis(PANELS[0].timing.h, 10), axis(PANELS[0].timing.v, 6));
    let timing = Timing::new(
        pick(rng, &[10, 70_000, 70_000, 70_000, 76_300, 140_000, 655_350]),
        h,
        v,
    );
    let mut edid = real_panel()
        .timing(0, timing)
        .byte(10, pick(rng, &[0xdc, 0]));
    for _ in 0..rng.usize(..40) {
        let index = rng.usize(12..127);
        edid = if (54..66).contains(&index) {
            edid
        } else {
            edid.byte(index, rng.u8(..))
        };
    }
    Row {
        record: format!("random {index}"),
        timing,
        edid: edid.bytes(),
    }
}

fn edid_fields(context: &Context) -> Result<()> {
    let mut rng = Rng::with_seed(SEED);
    let rows: Vec<Row> = (0..200).map(|index| random_row(&mut rng, index)).collect();
    let tally = edids::run_rows(context.machine()?, &rows, &context.out)?;
    ensure!(
        tally.is_sound() && tally.equal() > 40 && tally.equal() < rows.len() - 40,
        "{tally}"
    );
    Ok(())
}

fn hex_reader() -> Result<()> {
    let mut rng = Rng::with_seed(SEED);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..300 {
        let bytes = (0..30)
            .fold(real_panel(), |edid, _| {
                edid.byte(rng.usize(8..127), rng.u8(..))
            })
            .bytes();
        for dump in dumps(&bytes) {
            same(&edid::parse(dump.as_bytes())?, &bytes, &dump)?;
            let mut damaged = dump.into_bytes();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..damaged.len());
                let junk = pick(
                    &mut rng,
                    &[
                        "",
                        "0",
                        "f",
                        " ",
                        "\n",
                        "*\n",
                        ":",
                        "|",
                        "é",
                        "\0",
                        "ffffffffffffffff: ",
                        "0x",
                    ],
                );
                damaged.splice(at..damaged.len().min(at + rng.usize(..3)), junk.bytes());
            }
            match edid::parse(&damaged) {
                Ok(found) => {
                    accepted += same(found.len() % 128, 0, "the bytes left over").map(|()| 1)?
                }
                Err(_) => refused += 1,
            }
        }
    }
    ensure!(
        accepted > 100 && refused > 1000,
        "{accepted} were accepted and {refused} refused"
    );
    Ok(())
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("fuzz/device-trees", device_trees),
        Test::new("fuzz/edid-fields", edid_fields),
        Test::new("fuzz/hex-reader", |_| hex_reader()),
    ]
}
