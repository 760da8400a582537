// SPDX-License-Identifier: GPL-2.0

//! The manual's "Getting started", followed step by step.

use crate::{
    runner::{Context, Test},
    support::{
        case::case,
        clone::Clone,
        demo::demo,
        expect::{raises_no_alarm, same},
    },
};
use anyhow::{ensure, Context as _, Result};
use emulator::{
    machine::{devicetree::compile, needs::Need, Machine},
    process::Run,
    project::checkout,
    provision::{arch::Arch, releases::DEBIAN_13, source::portable_crate},
};
use std::{fs, process::Command};

/// The commands after this one run in the guest.
const POWER_OFF: &str = "sudo poweroff";
/// These need a Raspberry Pi or the network, or are done by `Clone`.
const NOT_RUN: [&str; 6] = [
    "scp ",
    "git clone ",
    "cd ",
    "sudo apt ",
    "sudo reboot",
    POWER_OFF,
];
const WITHOUT_SUDO: &str = "set -e; sudo() { \"$@\"; }";

#[derive(Default)]
struct Step {
    commands: Vec<String>,
    prints: Vec<String>,
}

/// Returns the guide's overlay, and each block of commands with the block of output after it.
fn read() -> Result<(String, Vec<Step>)> {
    let page = fs::read_to_string(checkout().join("Documentation/getting-started.md"))?;
    let (mut overlay, mut steps) = (String::new(), Vec::<Step>::new());
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').context("an empty block")?;
        let lines = text.lines().map(str::to_owned).collect();
        match language {
            "dts" => overlay += text,
            "sh" => steps.push(Step {
                commands: lines,
                ..Step::default()
            }),
            _ => steps.last_mut().context("output of no command")?.prints = lines,
        }
    }
    Ok((overlay, steps))
}

/// Leaves out the spacing and the measured times, which vary.
fn plain(line: &str) -> String {
    let is_measured = |word: &&str| word.contains('.') && word.parse::<f64>().is_ok();
    let words = line.split_whitespace().filter(|word| !is_measured(word));
    let words: Vec<&str> = words.filter(|word| *word != "to").collect();
    words.join(" ")
}

/// `...` stands for any text.
fn shows(output: &str, wanted: &[String]) -> Result<()> {
    let output: Vec<String> = output.lines().map(plain).collect();
    let output = format!("\n{}\n", output.join("\n"));
    for line in wanted.iter().filter(|line| !line.is_empty()) {
        let pattern = format!("\n{}\n", plain(line));
        let mut parts = pattern.split("...");
        let rest = parts.try_fold(&output[..], |rest, part| Some(rest.split_once(part)?.1));
        ensure!(rest.is_some(), "the guide has {line:?}, but got:{output}");
    }
    Ok(())
}

fn follow(context: &Context) -> Result<()> {
    let (overlay, steps) = read()?;
    let (own, clone) = (&context.machine()?.kernel, Clone::new()?);
    let kernel = DEBIAN_13.kernel(&own.tools, Arch::Arm)?;
    let root = clone.scratch("root")?;
    clone.scratch("root/boot/firmware/overlays")?;
    fs::write(clone.path.join("auo-lvds.dtso"), overlay)?;
    let tree = "#include \"broadcom/bcm2711-rpi-cm4-io.dts\"\n";
    compile(own, tree, &root, &root.join("pi.dtb"))?;
    fs::rename(root.join("pi.dtb"), clone.path.join("bcm2711-rpi-cm4.dtb"))?;

    // Another copy of the source would rebuild the shared runtime under other tests' feet.
    let make = clone.make(&kernel, &kernel.build);
    let variables = make.get_args().filter_map(|argument| argument.to_str());
    let variables: Vec<&str> = variables.filter(|text| text.contains('=')).collect();
    let (variables, root) = (variables.join(" "), root.display());
    let source = portable_crate(&own.tools.cache)?;
    let on_the_pi = |line: &str| {
        let mut shell = kernel.tools.command("sh");
        shell.current_dir(&clone.path).env("SOURCE_URL", &source);
        shell.arg("-c").arg(format!(
            "{WITHOUT_SUDO}; make() {{ command make \"$@\" {variables} INSTALL_MOD_PATH={root}; }}
            {}",
            line.replace("/boot/", &format!("{root}/boot/"))
        ));
        shell.said()
    };
    let in_qemu = |arguments: &str| -> Result<Command> {
        let variables = arguments.split(' ').filter_map(|word| word.split_once('='));
        let mut demo = demo(context, &variables.collect::<Vec<_>>())?;
        demo.current_dir(&clone.path)
            .env("OUT", std::path::absolute(&context.out)?)
            .env_remove("KERNEL")
            .env_remove("RUST");
        Ok(demo)
    };

    let is_last = |step: &Step| step.commands.iter().any(|line| line == POWER_OFF);
    let last = steps.iter().position(is_last).context("it never boots")?;
    let (before, after) = steps.split_at(last + 1);
    let mut board = None;
    for step in before {
        let mut output = String::new();
        for line in &step.commands {
            if let Some(arguments) = line.strip_prefix("make demo ") {
                board = Some(arguments);
                output += &in_qemu(arguments)?.said()?;
                same(output.matches("\nlog: ").count(), 1, "the messages")?;
            } else if !NOT_RUN.iter().any(|start| line.starts_with(start)) {
                let said = on_the_pi(line)?;
                ensure!(!said.contains("Warning ("), "dtc complains:\n{said}");
                // Kbuild complains to every module that it installs without Debian's signing key.
                if !line.contains("modules_install") {
                    raises_no_alarm(&said)?;
                }
                output += &said;
            }
        }
        shows(&output, &step.prints)?;
    }

    // The demo builds a module of its own, so the one that the guide has built is tried here.
    let machine = Machine::with_module(kernel.clone(), Some(clone.module()))?;
    case("")
        .lights(2)
        .run_on(&machine, &context.out.join("built"))?;

    let commands = after.iter().flat_map(|step| step.commands.clone());
    let script = format!(
        "{WITHOUT_SUDO}\n{}\nexpect 3 $(state brightness) brightness; blank",
        commands.collect::<Vec<_>>().join("\n")
    );
    fs::write(clone.path.join("script"), script)?;
    let mut booted = in_qemu(board.context("it has no demo")?)?;
    // On the Pi, the console is what lights the panel.
    booted.env("CMDLINE", "fbcon=map:0");
    booted.env("SCRIPT", "script").said()?;
    let output = fs::read_to_string(context.out.join("console.log"))?;
    after
        .iter()
        .try_for_each(|step| shows(&output, &step.prints))
}

fn stale_output(_: &Context) -> Result<()> {
    let output = "power: lit\nvdd+ to lvds+  10 to 50  35.1  ok\n";
    let finds = |line: &str| shows(output, &[line.into()]).is_ok();
    ensure!(finds("vdd+ to lvds+ 10 to 50 20.0 to 21.0 ok") && finds("...: lit"));
    ensure!(!finds("power: off") && !finds("power") && !finds("vdd+ to lvds+ 10 to 60 35.1 ok"));
    Ok(())
}

pub fn tests() -> Vec<Test> {
    vec![
        // Only that source has the Raspberry Pi's tree where this looks.
        Test::new("guide/getting-started", follow).needs(Need::OwnCrate),
        Test::new("guide/stale-output", stale_output),
    ]
}
