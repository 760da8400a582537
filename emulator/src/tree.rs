// SPDX-License-Identifier: GPL-2.0

//! A compiled device tree, for reading.

use anyhow::{anyhow, Result};
use fdt::{node::FdtNode, Fdt};
use std::{fs, path::Path};

pub struct Node {
    pub path: String,
    pub properties: Vec<(String, Vec<u8>)>,
    pub children: Vec<Node>,
}

impl Node {
    /// Returns the root of a tree that dtc has written or accepted.
    pub fn read(dtb: &Path) -> Result<Self> {
        let bytes = fs::read(dtb)?;
        let tree = Fdt::new(&bytes).map_err(|error| anyhow!("bad device tree: {error}"))?;
        let root = tree.find_node("/");
        Ok(Self::new(
            root.ok_or(anyhow!("no root node"))?,
            String::new(),
        ))
    }

    fn new(node: FdtNode, path: String) -> Self {
        let child = |child: FdtNode| Self::new(child, format!("{path}/{}", child.name));
        Self {
            properties: node
                .properties()
                .map(|property| (property.name.into(), property.value.into()))
                .collect(),
            children: node.children().map(child).collect(),
            path,
        }
    }

    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    /// Returns this node and all below it.
    pub fn all(&self) -> Vec<&Self> {
        let below = self.children.iter().flat_map(Self::all);
        [self].into_iter().chain(below).collect()
    }

    pub fn at(&self, path: &str) -> Option<&Self> {
        let mut names = path.split('/').skip(1);
        names.try_fold(self, |node, name| node.child(name))
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name() == name)
    }

    pub fn value(&self, name: &str) -> Option<&[u8]> {
        let found = self.properties.iter().find(|(found, _)| found == name);
        found.map(|(_, value)| value.as_slice())
    }

    pub fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    pub fn cells(&self, name: &str) -> Vec<u32> {
        let cells = self.value(name).unwrap_or_default().chunks_exact(4);
        cells
            .filter_map(|cell| Some(u32::from_be_bytes(cell.try_into().ok()?)))
            .collect()
    }

    pub fn cell(&self, name: &str, index: usize) -> Option<u32> {
        self.cells(name).get(index).copied()
    }

    pub fn strings(&self, name: &str) -> Vec<String> {
        String::from_utf8_lossy(self.value(name).unwrap_or_default())
            .split_terminator('\0')
            .map(str::to_owned)
            .collect()
    }

    pub fn is_compatible(&self, name: &str) -> bool {
        self.strings("compatible").iter().any(|found| found == name)
    }

    /// Returns whether a property names a GPIO. As for gpiolib, `<0>` names none.
    pub fn has_gpio(&self, name: &str) -> bool {
        self.cell(name, 0).is_some_and(|phandle| phandle != 0)
    }

    pub fn is_enabled(&self) -> bool {
        let status = self.strings("status");
        status.first().is_none_or(|status| status.starts_with("ok"))
    }

    /// Returns the graph's ports that lead somewhere, by their numbers.
    pub fn linked_ports(&self) -> Vec<&Self> {
        let ports = self.child("ports").unwrap_or(self).children.iter();
        let is_linked = |port: &&Self| port.children.iter().any(|end| end.has("remote-endpoint"));
        let mut ports: Vec<&Self> = ports.filter(is_linked).collect();
        // An overlay, or a folder, puts them in any order.
        ports.sort_by_key(|port| port.cell("reg", 0));
        ports
    }

    /// Returns the node under this root that a property of `node` points to.
    pub fn follow(&self, node: &Self, property: &str) -> Option<&Self> {
        self.with_phandle(node.cell(property, 0)?)
    }

    pub fn with_phandle(&self, phandle: u32) -> Option<&Self> {
        let own = |node: &Self| node.cell("phandle", 0).or(node.cell("linux,phandle", 0));
        self.all()
            .into_iter()
            .find(|node| own(node) == Some(phandle))
    }

    /// Returns the node under this root that has a label, if the tree was compiled with those.
    pub fn labelled(&self, label: &str) -> Option<&Self> {
        self.at(self.at("/__symbols__")?.strings(label).first()?)
    }

    /// Returns the nodes from this root's child down to `node`.
    pub fn lineage<'a>(&'a self, node: &'a Self) -> impl DoubleEndedIterator<Item = &'a Self> {
        let ends = node.path.match_indices('/').skip(1).map(|(end, _)| end);
        let ends: Vec<usize> = ends.chain([node.path.len()]).collect();
        ends.into_iter()
            .filter_map(|end| self.at(&node.path[..end]))
    }

    /// Returns each entry of a list of GPIOs: its controller, the cells of its line, and its flags.
    pub fn gpios(&self, node: &Self, property: &str) -> Vec<(&Self, Vec<u32>, u32)> {
        let (cells, mut entries) = (node.cells(property), Vec::new());
        let mut rest = &cells[..];
        while let [phandle, after @ ..] = rest {
            // `<0>` is a hole in the list.
            let Some(controller) = self.with_phandle(*phandle) else {
                rest = if *phandle == 0 { after } else { &[] };
                continue;
            };
            let count = controller.cell("#gpio-cells", 0).unwrap_or(2) as usize;
            let (line, flags) = match rest[1..].get(..count) {
                Some([line]) => (vec![*line], 0),
                Some([line @ .., flags]) => (line.to_vec(), *flags),
                _ => break,
            };
            entries.push((controller, line, flags));
            rest = &rest[1 + count..];
        }
        entries
    }
}
