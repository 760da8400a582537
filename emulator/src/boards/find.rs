// SPDX-License-Identifier: GPL-2.0

//! Finding the panel in a device tree.

use super::node::neighbours;
use crate::{project::documented_compatibles, provision::source::Source, tree::Node};
use anyhow::{bail, Context, Result};
use std::{collections::HashSet, fs};

/// `MEDIA_BUS_FMT_RGB666_1X7X3_SPWG` and the two that follow it.
const LVDS_BUS_FORMATS: std::ops::RangeInclusive<u32> = 0x1010..=0x1012;

/// Vendors' trees have compatibles and names of their own, so this goes by what else a node has.
fn looks_like_a_panel(node: &Node) -> bool {
    let names = [node.strings("compatible"), vec![node.name().into()]].concat();
    let is_called = |word: &str| names.iter().any(|name| name.contains(word));
    let has_timing = node
        .child("panel-timing")
        .or(node.child("display-timings"))
        .is_some();
    node.has("backlight")
        || (node.has("compatible")
            && !is_called("touch")
            && !is_called("backlight")
            && (is_called("panel") || has_timing))
}

fn looks_like_lvds(root: &Node, panel: &Node) -> bool {
    let is_called_so = |node: &Node| {
        let names = node.strings("compatible").concat() + &node.path;
        names.contains("lvds") || names.contains("ldb")
    };
    panel.has("data-mapping")
        || panel
            .cell("bus-format", 0)
            .is_some_and(|code| LVDS_BUS_FORMATS.contains(&code))
        || is_called_so(panel)
        || neighbours(root, panel).into_iter().any(is_called_so)
}

/// The compatibles of LVDS panels: ours, `panel-lvds`, and those that `panel-simple` marks so.
pub struct LvdsPanels {
    pub compatibles: HashSet<String>,
    /// The rest of `panel-simple`'s, since it does not mark every LVDS panel.
    others: HashSet<String>,
}

fn is_one_of(compatibles: &HashSet<String>, node: &Node) -> bool {
    node.strings("compatible")
        .iter()
        .any(|name| compatibles.contains(name))
}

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
            Some((compatible.to_owned(), data.split([',', '\n']).next()?))
        });
        let (mut compatibles, mut others) = (HashSet::from(["panel-lvds".into()]), HashSet::new());
        compatibles.extend(documented_compatibles()?);
        for (compatible, descriptor) in simple {
            match descriptors.contains(descriptor) {
                true => compatibles.insert(compatible),
                false => others.insert(compatible),
            };
        }
        Ok(Self {
            compatibles,
            others,
        })
    }

    pub fn all_in<'a>(&self, root: &'a Node) -> Vec<&'a Node> {
        let is_lvds = |node: &&Node| is_one_of(&self.compatibles, node);
        root.all().into_iter().filter(is_lvds).collect()
    }

    /// Returns the node at `path`, or else the tree's one panel, by preference LVDS and enabled.
    pub fn the_one_in<'a>(&self, root: &'a Node, path: Option<&str>) -> Result<&'a Node> {
        if let Some(path) = path {
            let node = root.at(path).filter(|_| path.starts_with('/'));
            return node.with_context(|| format!("it has no node with the path NODE={path:?}"));
        }
        let likelihood = |node: &Node| {
            let is_listed = is_one_of(&self.compatibles, node);
            (is_listed || is_one_of(&self.others, node) || looks_like_a_panel(node)).then(|| {
                let is_enabled = root.lineage(node).all(Node::is_enabled);
                let is_lvds = is_listed || looks_like_lvds(root, node);
                (
                    is_lvds,
                    is_enabled,
                    is_listed,
                    is_listed || node.has("backlight"),
                )
            })
        };
        let mut panels = root.all();
        // The properties of these are names, such as a label `backlight`.
        panels.retain(|node| !node.path.starts_with("/__") && node.path != "/aliases");
        let best = panels.iter().filter_map(|node| likelihood(node)).max();
        panels.retain(|node| best.is_some() && likelihood(node) == best);
        match panels[..] {
            [panel] => Ok(panel),
            [] => bail!(
                "it has no panel that can be told for one; give the path of its node with NODE="
            ),
            _ => bail!(
                "it has several panels; choose one of {:?} with NODE=",
                panels.iter().map(|node| &node.path).collect::<Vec<_>>()
            ),
        }
    }
}
