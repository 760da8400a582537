// SPDX-License-Identifier: GPL-2.0

//! What the checker and the guest must know of the board, from its finished device tree.

use super::{recording::Wires, scenario::Scenario, tree::Node};
use crate::{
    datasheet::{Delays, Limits, Panel, BOARD_DELAYS, GENERIC_COMPATIBLE, LONGEST_DELAY_MS},
    waveform::Pin,
};
use anyhow::{Context, Result};
use std::path::Path;

pub struct Wiring {
    pub path: String,
    pub compatibles: Vec<String>,
    pub label: Option<String>,
    /// Whether something besides the panel can keep VDD on.
    pub vdd_is_shared: bool,
    /// Whether the board's VLED switch is meant to move.
    pub vled_is_switched: bool,
    /// Whether the backlight expects an inverter that the board's PWM line lacks.
    pub lacks_inverter: bool,
    /// How many lines lead into the encoder, if the device tree says.
    pub parallel_bits: Option<u32>,
    /// Whether the light's enable pin is the backlight's, so that only its delays can make the gaps.
    backlight_has_pin: bool,
    pub wires: Wires,
    pub delays: Delays,
    /// Whether the panel takes `vesa-24` or else a JEIDA format, if the device tree says.
    pub is_vesa_24: Option<bool>,
    /// How many links lead to the panel's node.
    pub ports: u32,
}

/// Goes by the panel's node, or else by its transmitter's.
fn is_vesa_24(root: &Node, panel: &Node) -> Option<bool> {
    // `names` are a property's words for the VESA order and for the JEIDA one.
    let is = |node: &Node, mapping: &str, names: [&str; 2], width: &str| {
        let given = node.strings(mapping).concat().to_lowercase();
        let is_vesa = names.iter().position(|name| given.starts_with(name))? == 0;
        Some(is_vesa && node.cell(width, 0) != Some(18))
    };
    let by_rockchip = |node: &Node| {
        is(
            node,
            "rockchip,data-mapping",
            ["vesa", "jeida"],
            "rockchip,data-width",
        )
    };
    let by_ldb = |node: &Node| {
        is(
            node,
            "fsl,data-mapping",
            ["spwg", "jeida"],
            "fsl,data-width",
        )
    };
    let code = panel
        .cell("bus-format", 0)
        .filter(|code| (0x1010..=0x1012).contains(code));
    is(panel, "data-mapping", ["vesa-24", "jeida-"], "")
        .or(code.map(|code| code == 0x1011))
        .or(by_rockchip(panel))
        .or_else(|| {
            root.all()
                .into_iter()
                .find_map(|node| by_ldb(node).or(by_rockchip(node)))
        })
}

fn find_panel<'a>(root: &'a Node, scenario: &Scenario) -> Option<&'a Node> {
    let is_known = |name: &String| {
        Panel::named(name).is_some()
            || [GENERIC_COMPATIBLE, "panel-lvds", &scenario.compatible].contains(&name.as_str())
    };
    let is_wired_panel = |node: &&Node| {
        node.is_enabled()
            && node.strings("compatible").iter().any(is_known)
            && node.child("port").or(node.child("ports")).is_some()
    };
    let own = root.at("/panel");
    own.filter(|node| node.is_enabled())
        .or_else(|| root.all().into_iter().find(is_wired_panel))
        .or(own)
}

/// Returns what can hold a rail on, through any regulators; one that is always on counts itself.
fn holders<'a>(root: &'a Node, rail: &'a Node, depth: usize) -> Vec<&'a Node> {
    if rail.has("regulator-always-on") || !rail.has("regulator-name") || depth > 8 {
        return vec![rail];
    }
    let uses_rail = |node: &&Node| {
        let mut supplies = node
            .properties
            .iter()
            .filter(|(name, _)| name.ends_with("-supply"));
        // The rig's EEPROM only watches its supply.
        node.is_enabled()
            && node.name() != "ddc"
            && supplies.any(|(_, value)| Some(&value[..]) == rail.value("phandle"))
    };
    let consumers = root.all().into_iter().filter(uses_rail);
    consumers
        .flat_map(|node| holders(root, node, depth + 1))
        .collect()
}

impl Wiring {
    pub fn read(dtb: &Path, scenario: &Scenario) -> Result<Self> {
        let root = Node::read(dtb)?;
        let panel = find_panel(&root, scenario).context("the device tree has no panel")?;
        let backlight = root.follow(panel, "backlight");
        let holders_of = |path| {
            root.at(path)
                .map_or(Vec::new(), |rail| holders(&root, rail, 0))
        };
        let is_own = |node: &&Node| {
            node.path == panel.path || backlight.is_some_and(|light| light.path == node.path)
        };

        let (wires, vdd_is_shared, vled_is_switched) = match &scenario.board {
            Some(board) => {
                let [vdd, _, vled, ..] = &board.wires.lines;
                let mut wires = board.wires.clone();
                // An overlay for the emulated board may have moved it.
                if let Some(line) = panel.cell("led-enable-gpios", 1) {
                    wires.lines[Pin::BlEn as usize] = vec![line as usize];
                }
                (wires, vdd.is_empty(), !vled.is_empty())
            }
            None => {
                let vled = holders_of("/regulator-vled");
                (
                    Wires::in_a_row(0),
                    !holders_of("/regulator-vdd").iter().all(is_own),
                    !vled.is_empty() && !vled.iter().any(|node| node.has("regulator-always-on")),
                )
            }
        };
        let pwm_flags = backlight.and_then(|light| light.cell("pwms", 3));
        let line_flags = root.at("/pwm").and_then(|pwm| pwm.cell("gpios", 2));
        let delay = |(property, ..): (&str, _, _)| {
            let ms = panel.value(property).and_then(|cell| cell.try_into().ok());
            ms.map(u32::from_be_bytes)
                .filter(|&ms| ms <= LONGEST_DELAY_MS)
                .unwrap_or(0)
        };
        Ok(Self {
            delays: BOARD_DELAYS.map(delay),
            is_vesa_24: is_vesa_24(&root, panel),
            ports: if panel.linked_ports().len() > 1 { 2 } else { 1 },
            path: panel.path.clone(),
            compatibles: panel.strings("compatible"),
            label: panel.strings("label").into_iter().next(),
            vdd_is_shared,
            vled_is_switched,
            lacks_inverter: pwm_flags.is_some_and(|flags| flags & 1 == 1) && line_flags == Some(0),
            parallel_bits: root.all().iter().find_map(|node| {
                node.cell("bus-width", 0)
                    .filter(|_| node.name() == "endpoint")
            }),
            backlight_has_pin: root
                .at("/backlight")
                .is_some_and(|light| light.has_gpio("enable-gpios")),
            wires,
        })
    }

    /// Returns the delays that the emulated board gives its backlight.
    pub fn backlight_delays(&self, limits: &Limits) -> Vec<(&'static str, i64)> {
        match self.backlight_has_pin {
            true => limits.backlight_delays(),
            false => Vec::new(),
        }
    }

    /// Returns what the kernel calls the panel's device.
    pub fn device(&self) -> String {
        self.path.trim_start_matches('/').replace('/', ":")
    }
}
