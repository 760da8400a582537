// SPDX-License-Identifier: GPL-2.0

//! Reading a user's compiled device tree, and finding its panel.

use crate::{
    commands::demo::documented_compatibles,
    input::text::{read_bytes, MIB},
    machine::tree::Node,
    process::Run,
    provision::{
        source::{Source, DEFAULT_SERIES},
        tools::Tools,
    },
};
use anyhow::{bail, ensure, Context, Result};
use std::{collections::HashSet, fs, path::Path};

/// A file that starts like a compiled device tree.
pub struct BoardFile<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
}

impl<'a> BoardFile<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let bytes = read_bytes(path, 16 * MIB)?;
        ensure!(
            !String::from_utf8_lossy(&bytes).contains("/dts-v1/") || bytes.contains(&0),
            "{path:?} is a device tree's source; compile it with the kernel's 'make dtbs' or dtc"
        );
        ensure!(
            bytes.starts_with(&[0xd0, 0x0d, 0xfe, 0xed]),
            "{path:?} is not a compiled device tree; give a .dtb, or a board's /sys/firmware/fdt"
        );
        Ok(Self { path, bytes })
    }

    /// Returns the root. dtc goes first, since the reader trusts its input.
    pub fn parse(&self, tools: &Tools) -> Result<Node> {
        let (path, work) = (self.path, tempfile::tempdir()?);
        let (given, sound) = (work.path().join("given"), work.path().join("sound"));
        fs::write(&given, &self.bytes)?;
        let mut dtc = tools.command("dtc");
        dtc.args(["-q", "-I", "dtb", "-O", "dtb", "-o"])
            .args([&sound, &given]);
        dtc.text()
            .with_context(|| format!("{path:?} is damaged or cut short"))?;
        let root = Node::read(&sound)?;
        ensure!(
            !root.all().iter().any(|node| node.name() == "__overlay__"),
            "{path:?} is an overlay; apply it to its board with fdtoverlay, and give the result"
        );
        Ok(root)
    }
}

/// The compatibles of LVDS panels: ours, `panel-lvds`, and those that `panel-simple` marks so.
pub struct LvdsPanels(pub HashSet<String>);

impl LvdsPanels {
    pub fn read(source: &Source) -> Result<Self> {
        let code = fs::read_to_string(source.tree.join("drivers/gpu/drm/panel/panel-simple.c"))?;
        let descriptors: HashSet<&str> = code
            .split("static const struct panel_desc ")
            .filter_map(|rest| rest.split("\n};").next())
            .filter(|body| body.contains("DRM_MODE_CONNECTOR_LVDS"))
            .filter_map(|body| body.split(' ').next())
            .collect();
        let simple = code.split(".compatible = \"").filter_map(|entry| {
            let (compatible, rest) = entry.split_once('"')?;
            let data = rest.split_once(".data = &")?.1;
            let descriptor = data.split([',', '\n']).next()?;
            descriptors
                .contains(descriptor)
                .then(|| compatible.to_owned())
        });
        let others = documented_compatibles()?
            .into_iter()
            .chain(["panel-lvds".into()]);
        Ok(Self(simple.chain(others).collect()))
    }

    pub fn all_in<'a>(&self, root: &'a Node) -> Vec<&'a Node> {
        let is_lvds = |node: &&Node| {
            let compatibles = node.strings("compatible");
            compatibles.iter().any(|name| self.0.contains(name))
        };
        root.all().into_iter().filter(is_lvds).collect()
    }

    /// Returns the node at `path`, or else the tree's one panel, by preference LVDS and enabled.
    pub fn the_one_in<'a>(&self, root: &'a Node, path: Option<&str>) -> Result<&'a Node> {
        if let Some(path) = path {
            let node = root.at(path).filter(|_| path.starts_with('/'));
            return node.with_context(|| format!("it has no node with the path NODE={path:?}"));
        }
        let is_panel = |node: &&Node| {
            node.name().contains("panel") && (node.has("compatible") || node.has("backlight"))
        };
        let mut panels = self.all_in(root);
        if panels.is_empty() {
            panels = root.all().into_iter().filter(is_panel).collect();
        }
        if panels.iter().any(|node| node.is_enabled()) {
            panels.retain(|node| node.is_enabled());
        }
        match panels[..] {
            [panel] => Ok(panel),
            [] => bail!(
                "it has no panel that this kernel knows for an LVDS one; give the path of its node \
                with NODE=, or if the panel is a recent one, add KERNEL={DEFAULT_SERIES}"
            ),
            _ => bail!(
                "it has several panels; choose one of {:?} with NODE=",
                panels.iter().map(|node| &node.path).collect::<Vec<_>>()
            ),
        }
    }
}
