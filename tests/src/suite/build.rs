// SPDX-License-Identifier: GPL-2.0

//! Building the module as a user does, loading it, and the mistakes that can be made on the way.

use crate::{
    runner::{Context, Test},
    support::{
        case::case,
        clone::Clone,
        expect::{same, says},
    },
};
use anyhow::{ensure, Context as _, Result};
use emulator::{
    machine::{
        devicetree::Overlay,
        needs::Need,
        scenario::{Driver, Scenario},
    },
    process::Run,
    project::{checkout, documented_compatibles, BINDING, DRIVER_DIR},
};
use std::{collections::BTreeSet, fs};

const MODELS: &str = "datasheet/models.rs";

fn contradictions(context: &Context) -> Result<()> {
    let (kernel, clone) = (&context.machine()?.kernel, Clone::new()?);
    let models = format!("{DRIVER_DIR}/{MODELS}");
    for (good, bad, wanted) in [
        ("70_000", "90_000", "a mode breaks its model's limits"),
        (
            "Window::new(us(500), ms(50))",
            "Window::new(ms(51), ms(50))",
            "least time exceeds its greatest",
        ),
    ] {
        clone.edit(&models, good, bad)?;
        says(&clone.make_in_build(kernel)?.refusal()?, wanted)?;
        clone.edit(&models, bad, good)?;
    }
    Ok(())
}

/// Follows Documentation/adding-a-panel.md with the entry that is printed there.
fn adding_a_panel(context: &Context) -> Result<()> {
    let (kernel, clone) = (&context.machine()?.kernel, Clone::new()?);
    let page = fs::read_to_string(checkout().join("Documentation/adding-a-panel.md"))?;
    let entry = page
        .split("```rust\n")
        .nth(1)
        .and_then(|rest| rest.split("```").next())
        .unwrap_or_default();
    clone.edit(
        &format!("{DRIVER_DIR}/{MODELS}"),
        "    Model {\n",
        &format!("{entry}    Model {{\n"),
    )?;
    let module = clone.build(kernel)?;
    case("")
        .panel("example,lp101")
        .with(|scenario| scenario.files.push(("panel_auo_lvds.ko".into(), module)))
        .state("model", "LP101")
        // The checker has no entry for it.
        .measures_nothing()
        .connector("preferred", "50400 1024 48 32 240 600 3 6 16 --")
        .run(context)
        .map(drop)
}

fn autoload(context: &Context) -> Result<()> {
    let machine = context.machine()?;
    let aliases = machine
        .kernel
        .tools
        .command("modinfo")
        .args(["-F", "alias"])
        .arg(machine.driver_module()?)
        .text()?;
    let mut matched: Vec<&str> = aliases
        .lines()
        .filter_map(|alias| alias.strip_prefix("of:N*T*C"))
        .filter(|name| !name.ends_with("C*"))
        .collect();
    matched.sort_unstable();
    let mut documented = documented_compatibles()?;
    documented.sort_unstable();
    same(
        matched,
        documented.iter().map(String::as_str).collect(),
        "what the module matches, beside the binding",
    )?;

    let script =
        "mkdir -p /lib/modules/$(uname -r); mv /panel_auo_lvds.ko /lib/modules/$(uname -r); depmod
        modprobe \"$(cat /sys/bus/platform/devices/panel/modalias)\"; await has_display; cycle";
    case("").unloaded().script(script).run(context).map(drop)
}

/// A property that is in only one of them draws a false warning, or is read and never documented.
fn binding_and_driver_agree(_: &Context) -> Result<()> {
    let between = |file: &str, start: &str, end: &str| -> Result<String> {
        let text = fs::read_to_string(checkout().join(file))?;
        let part = text
            .split_once(start)
            .and_then(|(_, rest)| rest.split(end).next());
        Ok(part
            .with_context(|| format!("{file} has no {start:?}"))?
            .to_owned())
    };
    let binding = between(BINDING, "\nproperties:\n", "\nrequired:")?;
    let keys = binding
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(':').next());
    // The last is the driver core's.
    let is_ours =
        |key: &&str| key.starts_with(char::is_alphabetic) && *key != "post-init-providers";
    let documented: BTreeSet<&str> = keys.filter(is_ours).collect();

    let names = between(
        &format!("{DRIVER_DIR}/firmware/unknown_names.rs"),
        "const PANEL",
        "};",
    )?;
    let known: BTreeSet<&str> = names.split('"').skip(1).step_by(2).collect();
    let differing: Vec<_> = documented.symmetric_difference(&known).collect();
    ensure!(
        differing.is_empty(),
        "{differing:?} must be both in the binding and in unknown_names.rs"
    );
    Ok(())
}

fn bad_variables(context: &Context) -> Result<()> {
    let clone = Clone::new()?;
    let cache = clone.scratch("cache")?;
    for (variable, wanted) in [
        ("HOST=hdmi", "use one of lvds-codec fsl-ldb imx-ldb"),
        (
            "DRIVER=edp",
            "use one of panel-auo-lvds panel-simple panel-lvds",
        ),
        ("PANEL=auo,b999", "unknown PANEL \"auo,b999\""),
        (
            "OVERLAY=a $(b) `c`;.dtso",
            "OVERLAY=\"a $(b) `c`;.dtso\" is not a file",
        ),
    ] {
        let mut make = context.machine()?.kernel.tools.command("make");
        let output = make
            .current_dir(&clone.path)
            .args(["demo", variable])
            .env("CACHE", &cache)
            .refusal()?;
        says(&output, wanted)?;
        same(
            output
                .lines()
                .filter(|line| !line.starts_with("make"))
                .count(),
            1,
            "the number of lines",
        )?;
    }
    same(
        fs::read_dir(cache)?.count(),
        0,
        "the number of things built",
    )
}

/// What `make clean` removes is what git ignores, and what stays out of a kernel's tree.
fn cleaning(context: &Context) -> Result<()> {
    let (kernel, clone) = (&context.machine()?.kernel, Clone::new()?);
    clone.build(kernel)?;
    let status = || {
        let mut git = std::process::Command::new("git");
        git.current_dir(&clone.path)
            .args(["status", "--porcelain", "--ignored"])
            .text()
    };
    says(&status()?, "!! panel_auo_lvds.ko")?;
    let tree = kernel.source_with_driver("cleaning", &clone.path)?.tree;
    clone.make(kernel, &kernel.build).arg("clean").text()?;
    same(status()?.trim(), "", "what is left")?;
    let mut diff = std::process::Command::new("diff");
    diff.args(["-r", "-x", "runtime", "-x", "crate"])
        .args([&clone.path, &tree].map(|root| root.join(DRIVER_DIR)));
    diff.text().map(drop)
}

/// ARM has 8 KiB of stack, and a probe can run deep inside another. rustc has no `FRAME_WARN`.
fn stack_frames(context: &Context) -> Result<()> {
    let machine = context.machine()?;
    let mut objdump = machine.kernel.tools.command("llvm-objdump");
    let code = objdump
        .args(["-d", "--no-print-imm-hex"])
        .arg(machine.driver_module()?)
        .text()?;
    let frame = |function: &str| -> u32 {
        let steps = function.split("sub\tsp, sp, #").skip(1);
        steps
            .filter_map(|rest| rest.split_whitespace().next()?.parse::<u32>().ok())
            .sum()
    };
    let largest = code
        .split("\n\n")
        .max_by_key(|function| frame(function))
        .unwrap_or_default();
    let (name, bytes) = (largest.lines().next().unwrap_or_default(), frame(largest));
    ensure!((64..=2048).contains(&bytes), "{name} takes {bytes} bytes");
    Ok(())
}

fn unknown_label(context: &Context) -> Result<()> {
    let source = "/dts-v1/; /plugin/; &lcd { rotation = <90>; };".into();
    let overlay = Some(Overlay {
        path: "/mine.dtso".into(),
        source,
    });
    let result = context.machine()?.boot(&Scenario {
        overlay,
        ..Scenario::default()
    });
    says(
        &result
            .err()
            .map(|error| format!("{error:#}"))
            .unwrap_or_default(),
        "uses &lcd",
    )
}

pub fn tests() -> Vec<Test> {
    let held = ["held by panel-simple", "panel-auo-lvds-claim"];
    let peer_first = case("build/told-when-a-rival-came-first")
        .with(|scenario| scenario.driver = Driver::PanelSimple)
        .script("insmod /panel_auo_lvds.ko")
        .measures_nothing()
        .manual_host();
    let peer_later = case("build/told-when-a-rival-comes-later")
        .script("unbind; insmod /panel-simple.ko")
        .measures_nothing()
        .manual_host();
    vec![
        Test::new("build/contradictory-descriptors", contradictions),
        Test::new("build/adding-a-panel", adding_a_panel),
        Test::new("build/autoload", autoload),
        Test::new("build/binding-and-driver-agree", binding_and_driver_agree),
        Test::new("build/bad-variables", bad_variables),
        Test::new("build/cleaning", cleaning).needs(Need::OwnCrate),
        Test::new("build/stack-frames", stack_frames),
        Test::new("build/unknown-overlay-label", unknown_label),
        peer_first
            .logs(&held)
            .tolerates(&["Specify missing"])
            .into(),
        peer_later
            .logs(&held)
            .tolerates(&["Specify missing"])
            .into(),
    ]
}
