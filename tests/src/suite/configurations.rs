// SPDX-License-Identifier: GPL-2.0

//! Kernels that are configured unlike ours.

use crate::{
    runner::{Context, Test},
    support::{
        case::case,
        clone::Clone,
        expect::{same, says},
        snippets::LED_ENABLE,
    },
};
use anyhow::{ensure, Result};
use emulator::{
    machine::scenario::Driver,
    process::Run,
    project::{checkout, DRIVER_DIR},
    provision::kernel::Flavour,
};
use std::{collections::BTreeSet, fs};

/// Returns the name of each function that the abstractions define for C to call.
fn callbacks() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in walkdir::WalkDir::new(checkout().join(DRIVER_DIR).join("abstractions")) {
        let path = entry?.into_path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            let source = fs::read_to_string(path)?;
            let definitions = source.split("extern \"C\" fn ").skip(1);
            names.extend(definitions.filter_map(|rest| Some(rest.split_once('(')?.0.to_owned())));
        }
    }
    Ok(names)
}

/// CFI checks a callback's type only when it is called, so the emulator tells which have been.
fn every_callback(context: &Context) -> Result<()> {
    let kernel = &context.machine()?.kernel;
    ensure!(
        kernel.has("CFI=y") && !kernel.has("CFI_PERMISSIVE=y"),
        "CFI would not trap"
    );
    let outcome = case("")
        .node("rotation = <90>;")
        .dts(LED_ENABLE)
        .with(|scenario| {
            scenario.driver = Driver::PanelSimple;
            scenario.traces_code = true;
        })
        .script_file("every-callback")
        .logs(&["held by panel-simple"])
        .tolerates(&["Specify missing"])
        .run(context)?;
    same(
        outcome.values("orientation", "orientation"),
        vec!["3"],
        "the orientation",
    )?;

    let has_run = |line: &&str| {
        let address = line.split(' ').next().unwrap_or_default();
        u64::from_str_radix(address, 16).is_ok_and(|address| outcome.code_run.contains(&address))
    };
    let run: Vec<&str> = outcome.file("symbols").lines().filter(has_run).collect();
    let names = callbacks()?;
    ensure!(names.len() > 10, "found only {names:?}");
    let is_missed = |name: &&String| {
        // A mangled name ends in the function's, then perhaps a reference to its crate.
        let mangled = format!("{}{name}", name.len());
        let is_it = |line: &&&str| {
            let rest = line
                .split('\t')
                .next()
                .and_then(|line| line.rsplit_once(&mangled));
            rest.is_some_and(|(path, rest)| {
                path.contains("12abstractions") && !path.contains("Operations") && rest.len() < 8
            })
        };
        run.iter().filter(is_it).count() < names.iter().filter(|other| other == name).count()
    };
    let missed: BTreeSet<&String> = names.iter().filter(is_missed).collect();
    ensure!(
        missed.is_empty(),
        "never called: {missed:?}, among\n{}",
        outcome.file("symbols")
    );
    Ok(())
}

pub fn under_cfi() -> Vec<Test> {
    vec![Test::new("every-callback", every_callback)]
}

/// The emulator would trap on what is wrong, but not on a protection that is only left out.
fn protections(context: &Context) -> Result<()> {
    let machine = context.machine()?;
    for option in ["CFI_CLANG", "SHADOW_CALL_STACK", "ARM64_BTI_KERNEL"] {
        ensure!(machine.kernel.has(&format!("{option}=y")), "no {option}");
    }
    let mut objdump = machine.kernel.tools.command("llvm-objdump");
    let code = objdump.arg("-d").arg(machine.driver_module()?).text()?;
    let is_prepare = |function: &&str| {
        let name = function.lines().next().unwrap_or_default();
        name.contains("Sequencer") && name.contains("7prepare")
    };
    let prepare = code.split("\n\n").find(is_prepare).unwrap_or_default();
    says(prepare, "paciasp")?;
    says(prepare, "x30, [x18]")?;
    let console = case("").run(context)?.console;
    says(&console, "Branch Target Identification")
}

pub fn hardened() -> Vec<Test> {
    vec![Test::new("protections", protections)]
}

fn lean(context: &Context) -> Result<()> {
    let kernel = context.setup().kernel(Flavour::LEAN)?;
    for option in ["DEBUG_FS", "MODULE_UNLOAD", "PM"] {
        ensure!(!kernel.has(&format!("{option}=y")), "{option} is still on");
    }
    kernel.module(
        checkout(),
        "panel_auo_lvds",
        &["CLIPPY=1", "KRUSTFLAGS=-Dwarnings", "W=e"],
    )?;
    Ok(())
}

/// In the kernel's tree, the driver is offered only where bindgen has a target.
fn architectures(context: &Context) -> Result<()> {
    let (kernel, clone) = (&context.machine_with_rust(true)?.kernel, Clone::new()?);
    let tree = kernel
        .source_with_driver("architectures", &clone.path)?
        .tree;
    let wanted = clone.scratch("wanted")?.join("config");
    let common = fs::read_to_string(checkout().join("emulator/kernel/common.config"))?;
    fs::write(
        &wanted,
        common + "CONFIG_64BIT=y\nCONFIG_DRM_PANEL_AUO_LVDS=m\n",
    )?;
    for (arch, is_offered) in [("riscv", true), ("x86", true), ("loongarch", false)] {
        let build = clone.scratch(arch)?;
        let mut make = kernel.tools.command("make");
        make.arg("-C")
            .arg(&tree)
            .args(["LLVM=1", "HOSTCC=hostcc", "allnoconfig"])
            .arg(format!("ARCH={arch}"))
            .arg(format!("O={}", build.display()))
            .arg(format!("KCONFIG_ALLCONFIG={}", wanted.display()))
            .text()?;
        let config = fs::read_to_string(build.join(".config"))?;
        for needed in ["RUST", "OF", "DRM_PANEL", "DRM_BRIDGE", "REGULATOR"] {
            says(&config, &format!("\nCONFIG_{needed}=y"))?;
        }
        same(
            config.contains("CONFIG_DRM_PANEL_AUO_LVDS=m"),
            is_offered,
            arch,
        )?;
    }

    let rules = clone.path.join(DRIVER_DIR).join("abstractions/flags.mk");
    let mut make = kernel.tools.command("make");
    make.arg("-f")
        .arg(rules)
        .args(["SRCARCH=loongarch", "--eval=all:; $(panel-rs-cflags)"]);
    says(&make.refusal()?, "no target for loongarch")
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("configurations/lean", lean),
        Test::new("configurations/architectures", architectures),
    ]
}
