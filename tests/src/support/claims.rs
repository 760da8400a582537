// SPDX-License-Identifier: GPL-2.0

//! Pads and GPIOs that two devices of a tree both claim.

use emulator::tree::Node;
use std::collections::{BTreeMap, BTreeSet};

/// The cells of one entry in NXP's `fsl,pins`. The first is the pad's own register.
const NXP_PIN_CELLS: usize = 6;

fn enabled(node: &Node) -> Vec<&Node> {
    let below = node.children.iter().filter(|child| child.is_enabled());
    [node].into_iter().chain(below.flat_map(enabled)).collect()
}

fn pads(group: &Node) -> Vec<String> {
    let controller = group.path.rsplit_once('/').map_or("", |(parent, _)| parent);
    let mut pads = Vec::new();
    for node in group.all() {
        let nxp = node.cells("fsl,pins").into_iter().step_by(NXP_PIN_CELLS);
        pads.extend(nxp.map(|register| format!("pad {register:#x}")));
        // Broadcom's pads go by their GPIO's number.
        let broadcom = node
            .cells("brcm,pins")
            .into_iter()
            .map(|pin| pin.to_string());
        let named = node
            .strings("pins")
            .into_iter()
            .map(|pin| pin.replace("gpio", ""));
        pads.extend(
            broadcom
                .chain(named)
                .map(|pin| format!("{controller} [{pin}]")),
        );
    }
    pads
}

fn claims(root: &Node, device: &Node) -> Vec<String> {
    let groups = device
        .cells("pinctrl-0")
        .into_iter()
        .filter_map(|phandle| root.with_phandle(phandle));
    let mut claims: Vec<String> = groups.flat_map(pads).collect();
    for (name, _) in &device.properties {
        if !name.ends_with("gpio") && !name.ends_with("gpios") || name.ends_with("ngpios") {
            continue;
        }
        if device.has("gpio-hog") {
            let controller = device
                .path
                .rsplit_once('/')
                .map_or("", |(parent, _)| parent);
            claims.extend(
                device
                    .cell(name, 0)
                    .map(|line| format!("{controller} [{line}]")),
            );
            continue;
        }
        let lines = root.gpios(device, name).into_iter();
        claims.extend(lines.map(|(controller, line, _)| format!("{} {line:?}", controller.path)));
    }
    claims
}

/// Returns a line for each pad or GPIO that is claimed twice.
pub fn conflicts(root: &Node) -> Vec<String> {
    let mut users: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for device in enabled(root) {
        for claim in claims(root, device) {
            users.entry(claim).or_default().insert(&device.path);
        }
    }
    let shared = users.iter().filter(|(_, users)| users.len() > 1);
    shared
        .map(|(claim, users)| format!("{claim} is claimed by {users:?}"))
        .collect()
}
