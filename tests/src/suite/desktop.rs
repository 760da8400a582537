// SPDX-License-Identifier: GPL-2.0

//! Debian as a user has it: systemd, udev, a console on the panel, a splash and two desktops.

use crate::{
    runner::{Context, Test},
    support::{
        card::{debian_card, desktop_file},
        case::{case, Case},
        expect::{ends_unpowered, every_limit_was_seen, powered_up, same, says},
        snippets::{script, LED_ENABLE},
        synthetic::Edid,
    },
};
use anyhow::{ensure, Context as _, Result};
use check_capture::datasheet::{LIGHT, PANELS};
use emulator::{
    machine::{card::Card, outcome::Outcome},
    process::copy,
};

/// What Raspberry Pi OS, for one, adds to the command line for a splash beside a serial console.
const SPLASH: &str = "splash plymouth.ignore-serial-consoles";
const TURNED: &str = "rotation = <90>;";
const WESTON_GREY: [u8; 3] = [0x82, 0x7d, 0x79];
const DEBIAN_RED: [u8; 3] = [0xd7, 0x07, 0x51];

/// Boots one card once for each case, so that each finds what the last has left on it.
fn boots(name: &str, has_plymouth: bool, cases: Vec<Case>) -> Test {
    Test::new(name, move |context: &Context| {
        let (machine, work) = (context.machine()?, tempfile::tempdir()?);
        let (image, functions) = (work.path().join("card"), desktop_file("lib.sh")?);
        copy(&debian_card(machine, has_plymouth)?, &image)?;
        cases.into_iter().try_for_each(|case| {
            let out = context.out.join(&case.name);
            case.with(|scenario| {
                scenario.card = Some(Card {
                    image: image.clone(),
                    is_booted: true,
                });
                scenario.script = format!("{functions}\n{}", scenario.script);
            })
            .run_on(machine, &out)
            .map(drop)
        })
    })
}

/// Starts a boot with the README's wiring.
fn boot(name: &str, script: &str) -> Case {
    case(name)
        .dts(LED_ENABLE)
        .unloaded()
        .script(script)
        .check(|outcome| same(outcome.waveform.initial, [false; 5], "the pins at first"))
}

/// Expects no pin to move between two marks.
fn steady(outcome: &Outcome, from: &str, to: &str) -> Result<()> {
    let marks = outcome.recording.mark(from).zip(outcome.recording.mark(to));
    let (start, end) = marks.context("a mark is missing")?;
    let mut edges = outcome.waveform.edges.iter();
    let moved = edges.find(|(time, _)| (start..end).contains(time));
    same(moved, None, &format!("what moved from {from} to {to}"))
}

/// Expects the system to have gone down with the kernel's `last_words`, and with VDD off.
fn shut_down(outcome: &Outcome, last_words: &str) -> Result<()> {
    says(&outcome.console, last_words)?;
    ends_unpowered(outcome)
}

/// Expects a share of the screenshot's pixels, in ten thousand, to have about this colour.
fn shows(outcome: &Outcome, colour: [u8; 3], share: std::ops::Range<usize>) -> Result<()> {
    let picture = outcome.picture()?;
    same((picture.width, picture.height), (1366, 768), "the size")?;
    let is_near = |pixel: &&[u8; 3]| pixel.iter().zip(colour).all(|(a, b)| a.abs_diff(b) < 8);
    let found = 10_000 * picture.pixels.iter().filter(is_near).count() / picture.pixels.len();
    ensure!(share.contains(&found), "{found} in 10,000 are {colour:?}");
    Ok(())
}

fn reports(outcome: &Outcome, file: &str, wanted: &[&str]) -> Result<()> {
    (wanted.iter()).try_for_each(|text| says(outcome.file(file), text))
}

fn console() -> Case {
    boot("", &script("desktop/console"))
        .lights(4)
        .check(every_limit_was_seen)
        .check(|outcome| steady(outcome, "switching", "blanking"))
        .check(|outcome| shows(outcome, [170; 3], 3..500))
        .check(|outcome| shut_down(outcome, "reboot: Power down"))
}

fn plymouth() -> Case {
    boot("", &script("desktop/plymouth"))
        .kernel_arguments(SPLASH)
        .lights(1)
        .check(|outcome| shows(outcome, DEBIAN_RED, 10..200))
        .check(|outcome| shut_down(outcome, "reboot: Restarting system"))
}

/// `bar` is a point of the picture at the middle of what the viewer sees as its upper edge.
fn weston(node: &str, transform: &'static str, bar: (usize, usize)) -> Case {
    boot("", &script("desktop/weston"))
        .node(node)
        .check(|outcome| {
            let exit = outcome.recording.mark("exit").context("it did not exit")?;
            let lit = outcome.waveform.times(LIGHT);
            let before = lit.iter().filter(|&&time| time < exit).count();
            same(before, 3, "the times lit before the exit")?;
            // Weston mostly switches its outputs off as it exits, but not always.
            ensure!(lit.len() <= 4, "the exit took more than one power cycle");
            Ok(())
        })
        .check(every_limit_was_seen)
        .check(|outcome| steady(outcome, "booted", "idle"))
        .check(|outcome| shows(outcome, WESTON_GREY, 1500..4000))
        .check(move |outcome| {
            let picture = outcome.picture()?;
            let colour = picture.pixels[bar.1 * picture.width + bar.0];
            ensure!(
                colour.iter().all(|part| (20..60).contains(part)),
                "Weston's bar is not at {bar:?}"
            );
            let wanted = [
                "name: LVDS-1",
                "width: 1366 px, height: 768 px, refresh: 60.247 Hz",
                "physical_width: 223 mm, physical_height: 125 mm",
                transform,
            ];
            reports(outcome, "outputs", &wanted)
        })
}

fn xorg(preparation: &str) -> Case {
    boot("", &format!("{preparation}\n{}", script("desktop/xorg")))
        // Its exit costs a power cycle too.
        .lights(5)
        .check(every_limit_was_seen)
        .check(|outcome| steady(outcome, "booted", "idle"))
        .check(|outcome| shows(outcome, [0x20, 0x4a, 0x87], 9900..10_001))
        .check(|outcome| reports(outcome, "log", &["modeset(0): Output LVDS-1 connected"]))
        .check(|outcome| reports(outcome, "outputs", &["1366x768+0+0 (normal"]))
        .connector("size", "223x125")
}

/// Xorg throws away a size that is not in an EDID, so this follows the manual's advice.
fn xorg_without_an_edid() -> Case {
    xorg(
        r#"mkdir -p /etc/X11/xorg.conf.d; printf '%s\n' 'Section "Monitor"' 'Identifier "LVDS-1"' \
        'DisplaySize 223 125' EndSection >/etc/X11/xorg.conf.d/panel.conf"#,
    )
    .check(|outcome| reports(outcome, "outputs", &["60.25*+"]))
    .check(|outcome| reports(outcome, "log", &["physical size to 223 x 125"]))
}

fn xorg_rotated_with_an_edid() -> Case {
    let edid = Edid::new(b"AUO", PANELS[0].products[0], PANELS[0].timing);
    let wanted = [
        "60.25*+",
        "223mm x 125mm",
        "panel orientation: Right Side Up",
    ];
    xorg("")
        .node(TURNED)
        .edid(edid.byte(66, 223).byte(67, 125).byte(68, 0).bytes())
        .check(move |outcome| reports(outcome, "outputs", &wanted))
}

/// Each boot expects the brightness that the last one left, and leaves another.
fn backlight() -> Vec<Case> {
    let step = |name: &str, restored: u8, then: &str| {
        let script = format!(
            "booted; expect {restored} $(cat $BACKLIGHT/brightness) brightness
            {then}; shut_down reboot"
        );
        boot(name, &script).check(|outcome| shut_down(outcome, "reboot: Restarting system"))
    };
    let set = |level: u8| format!("echo {level} >$BACKLIGHT/brightness");
    let allow_zero = r#"echo 'SUBSYSTEM=="backlight", ENV{ID_BACKLIGHT_CLAMP}="0"' \
        >/etc/udev/rules.d/50-dark.rules"#;
    vec![
        step("first", 6, &format!("expect_lit; {}", set(3))).lights(1),
        step("dimmed", 3, &format!("expect_lit; {}", set(0))).lights(1),
        // Unless it is told not to, systemd restores 0 as the lowest level that gives light.
        step(
            "clamped",
            1,
            &format!("expect_lit; {}; {allow_zero}", set(0)),
        )
        .lights(1),
        step(
            "dark",
            0,
            &format!("expect_pins 1110; {}; expect_lit", set(5)),
        )
        .check(|outcome| {
            let last = outcome.waveform.times(LIGHT).pop();
            ensure!(last > outcome.recording.mark("booted"), "it stayed dark");
            Ok(())
        }),
    ]
}

/// udev loads other modules meanwhile, on a kernel that does not preempt.
fn plain_boots(count: usize) -> Vec<Case> {
    let script = "booted; expect_lit; expect 0 $(state missed_limits) misses; shut_down poweroff";
    let once = |index| boot(&format!("boot-{index}"), script).check(powered_up(1));
    (1..=count).map(once).collect()
}

pub fn tests() -> Vec<Test> {
    let once = |name: &str, case: Case| boots(name, false, vec![case]);
    vec![
        once("console", console()),
        boots("plymouth", true, vec![plymouth()]),
        once("weston", weston("", "output_transform: normal", (683, 16))),
        once(
            "weston-rotated",
            weston(TURNED, "output_transform: 270", (1350, 384)),
        ),
        once("xorg", xorg_without_an_edid()),
        once("xorg-rotated", xorg_rotated_with_an_edid()),
        boots("twenty-boots", false, plain_boots(20)),
        boots("systemd-backlight", false, backlight()),
    ]
}
