// SPDX-License-Identifier: GPL-2.0

//! What each part of the module costs, on ARM.

use super::costs::text_and_data;
use anyhow::{ensure, Context, Result};
use emulator::{
    machine::{scenario::Driver, Machine},
    process::Run,
    project::{checkout, DRIVER_DIR},
};
use std::{collections::BTreeMap, fs};

const INSTRUCTION: u32 = 4;

/// Returns the folder or file of the innermost frame that is ours, so that inlined library code
/// counts for its caller.
fn part_of(frames: &str) -> String {
    let ours = frames
        .lines()
        .find_map(|line| line.split_once(&format!("{DRIVER_DIR}/")));
    let Some((_, path)) = ours else {
        return "code: the libraries' generics, and the C helpers".into();
    };
    let folders: Vec<&str> = path.split('/').collect();
    match folders[..] {
        ["abstractions", "guards", ..] => "code: `abstractions/guards/`".into(),
        ["abstractions", "drm", ..] => "code: `abstractions/drm/`".into(),
        ["abstractions", ..] => "code: the other abstractions".into(),
        [folder, _, ..] => format!("code: `{folder}/`"),
        _ => "code: the probe, the panel, the log and the state file".into(),
    }
}

/// Adds up the sizes, which are in the second column, on the wanted lines of a listing.
fn sum_of(listing: &str, is_wanted: impl Fn(&str) -> bool) -> u32 {
    let lines = listing.lines().filter(|line| is_wanted(line));
    lines
        .filter_map(|line| line.split_whitespace().nth(1)?.parse::<u32>().ok())
        .sum()
}

pub fn rows(machine: &Machine) -> Result<Vec<Vec<String>>> {
    let (kernel, tools) = (&machine.kernel, &machine.kernel.tools);
    let module = kernel.module(
        checkout(),
        Driver::Ours.name(),
        &["KRUSTFLAGS=-Cdebuginfo=1"],
    )?;
    let sections = tools.command("llvm-size").arg("-A").arg(&module).text()?;
    let section = |name: &str| sum_of(&sections, |line| line.split(' ').next() == Some(name));
    let symbols = tools
        .command("llvm-nm")
        .args(["-S", "-td"])
        .arg(&module)
        .text()?;

    let addresses =
        (0..section(".text") / INSTRUCTION).map(|index| format!("{:#x}\n", index * INSTRUCTION));
    let list = tempfile::NamedTempFile::new()?;
    fs::write(&list, addresses.collect::<String>())?;
    let mut symbolizer = tools.command("llvm-symbolizer");
    let frames = symbolizer
        .arg("--obj")
        .arg(&module)
        .arg(format!("@{}", list.path().display()))
        .text()?;
    let mut parts = BTreeMap::new();
    for frames in frames.split_terminator("\n\n") {
        *parts.entry(part_of(frames)).or_insert(0) += INSTRUCTION;
    }
    ensure!(parts.len() > 5, "the module has no line table");

    let tables: u32 = ["6models6MODELS", "8OF_TABLE"]
        .map(|name| sum_of(&symbols, |line| line.contains(name)))
        .iter()
        .sum();
    parts.insert("the tables of models and compatibles".into(), tables);
    parts.insert(
        "messages, names and the table of transmitters".into(),
        section(".rodata") - tables,
    );
    let whole = text_and_data(tools, &module)?;
    let rest = whole
        .checked_sub(parts.values().sum())
        .context("the parts exceed the whole")?;
    let mut parts: Vec<(String, u32)> = parts.into_iter().collect();
    parts.sort_by_key(|(_, bytes)| u32::MAX - bytes);
    parts.extend([
        (
            "unwind tables, init and exit, and `struct module`".into(),
            rest,
        ),
        ("all".into(), whole),
    ]);
    let rows = parts
        .into_iter()
        .map(|(name, bytes)| vec![name, bytes.to_string()]);
    Ok([vec!["part".into(), "bytes".into()]]
        .into_iter()
        .chain(rows)
        .collect())
}
