// SPDX-License-Identifier: GPL-2.0

//! The kernel's own device trees that have an LVDS panel.

use anyhow::{Context, Result};
use emulator::{
    boards::find::LvdsPanels,
    machine::devicetree::{compile, Overlay},
    provision::kernel::Kernel,
    tree::Node,
};
use std::{
    collections::HashSet,
    fs,
    path::{Path, PathBuf},
};

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

/// Returns the boards and overlays that name an LVDS panel, themselves or in what they include.
pub fn sources(kernel: &Kernel, panels: &LvdsPanels) -> Result<Vec<PathBuf>> {
    let (mut files, mut found) = (Vec::new(), HashSet::new());
    for arch in ["arm", "arm64"] {
        let directory = kernel.source.tree.join(format!("arch/{arch}/boot/dts"));
        for entry in walkdir::WalkDir::new(directory).sort_by_file_name() {
            let path = entry?.into_path();
            if !file_name(&path).contains(".dts") {
                continue;
            }
            let text = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
            if text
                .split('"')
                .any(|word| panels.compatibles.contains(word))
            {
                found.insert(file_name(&path));
            }
            let included: Vec<String> = text
                .lines()
                .filter(|line| line.starts_with("#include") || line.starts_with("/include/"))
                .filter_map(|line| Some(file_name(line.split(['"', '<', '>']).nth(1)?.as_ref())))
                .collect();
            files.push((path, included));
        }
    }
    loop {
        let before = found.len();
        for (path, included) in &files {
            if included.iter().any(|name| found.contains(name)) {
                found.insert(file_name(path));
            }
        }
        if found.len() == before {
            break;
        }
    }
    let paths = files.into_iter().map(|(path, _)| path);
    Ok(paths
        .filter(|path| found.contains(&file_name(path)) && !file_name(path).ends_with(".dtsi"))
        .collect())
}

/// Returns the lists of sources, a board first, that the directory's Makefile puts together.
fn recipes(directory: &Path) -> Result<Vec<Vec<PathBuf>>> {
    let makefile = fs::read_to_string(directory.join("Makefile"))?.replace("\\\n", " ");
    let rules: Vec<(String, Vec<&str>)> = makefile
        .lines()
        .filter_map(|line| {
            let (name, parts) = line.split_once("-dtbs")?;
            let parts = parts.split_once('=')?.1.split_whitespace().collect();
            Some((format!("{name}.dtb"), parts))
        })
        .collect();
    fn expand(rules: &[(String, Vec<&str>)], part: &str) -> Vec<String> {
        let rule = rules
            .iter()
            .find(|(name, parts)| name == part && !parts.contains(&part));
        match rule {
            Some((_, parts)) => parts.iter().flat_map(|part| expand(rules, part)).collect(),
            None => vec![part.replace(".dtb", ".dts")],
        }
    }
    let sources = |name: &str| {
        expand(&rules, name)
            .iter()
            .map(|f| directory.join(f))
            .collect()
    };
    Ok(rules.iter().map(|(name, _)| sources(name)).collect())
}

/// Returns what an overlay may go on top of: what the Makefile says, then the boards whose names
/// are most like its own.
fn bases(overlay: &Path) -> Result<Vec<Vec<PathBuf>>> {
    let directory = overlay.parent().context("no directory")?;
    let mut bases: Vec<Vec<PathBuf>> = recipes(directory)?
        .into_iter()
        .filter_map(|parts| Some(parts[..parts.iter().position(|part| part == overlay)?].into()))
        .collect();
    let mut boards: Vec<PathBuf> = fs::read_dir(directory)?
        .filter_map(|entry| Some(entry.ok()?.path()))
        .filter(|path| file_name(path).ends_with(".dts"))
        .collect();
    let name = file_name(overlay);
    boards.sort_by_cached_key(|board| {
        let other = file_name(board);
        let alike = other.bytes().zip(name.bytes()).take_while(|(a, b)| a == b);
        (std::cmp::Reverse(alike.count()), other)
    });
    bases.extend(boards.into_iter().take(40).map(|board| vec![board]));
    Ok(bases)
}

fn build(kernel: &Kernel, parts: &[PathBuf]) -> Result<Node> {
    let (work, (board, overlays)) = (
        tempfile::tempdir()?,
        parts.split_first().context("no board")?,
    );
    let dtb = work.path().join("board.dtb");
    let beside = board.parent().context("no directory")?;
    compile(kernel, &format!("#include {board:?}\n"), beside, &dtb)?;
    for overlay in overlays {
        Overlay::read(overlay)?.apply_as_a_board_would(kernel, &dtb)?;
    }
    Node::read(&dtb)
}

/// Compiles a board, or an overlay together with the first board that it fits.
pub fn tree(kernel: &Kernel, source: &Path) -> Result<Node> {
    if file_name(source).ends_with(".dts") {
        return build(kernel, &[source.into()]);
    }
    let with_overlay =
        |base: Vec<PathBuf>| build(kernel, &[base, vec![source.into()]].concat()).ok();
    let mut trees = bases(source)?.into_iter().filter_map(with_overlay);
    trees
        .next()
        .context("no board beside this overlay takes it")
}
