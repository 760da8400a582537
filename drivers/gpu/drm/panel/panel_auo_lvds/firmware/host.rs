// SPDX-License-Identifier: GPL-2.0

//! What feeds the panel, as far as the graph says.

use super::{property, rail::Chain};
use crate::{
    abstractions::{connector::ParallelFormat, of::Node, LINUX_IS_MAINLINE},
    transmitter::{self, Kind, Transmitter, TwoLinks},
};
use kernel::prelude::*;

#[derive(Default)]
pub(crate) struct Host {
    /// The device at the other end of the panel's port, if it is in the table.
    pub(crate) transmitter: Option<&'static Transmitter>,
    pub(crate) is_dual_link: bool,
    /// Whether its node asks for two links in a way that its driver does not read.
    pub(crate) ignores_dual_flag: bool,
    /// Whether all that lies between the CRTC and the panel is known to start at once.
    pub(crate) is_prompt: bool,
    /// Whether the link is made by an encoder that no driver can stop.
    pub(crate) has_free_running_encoder: bool,
    /// What a controller that needs a parallel format sends by itself, if there is one.
    pub(crate) parallel_default: Option<ParallelFormat>,
    /// The `bus-width` of either end of the parallel bus.
    pub(crate) bus_width: Option<u32>,
}

/// Returns the device that feeds `node`, and its entry in the table.
fn upstream(node: &Node) -> Option<(Node, Option<&'static Transmitter>)> {
    let feeder = node.remote(0)?.into_owner()?;
    let entry = transmitter::by_compatible(|name| feeder.compatibility(name) > 0);
    Some((feeder, entry))
}

fn bus_width(node: &Node) -> Option<u32> {
    let width = |end: &Node| property::cell(end.property(c"bus-width")?);
    let input = node.endpoint(0)?;
    width(&input).or_else(|| width(&input.follow(c"remote-endpoint")?))
}

impl Host {
    pub(super) fn read(panel: &Node) -> Result<Self> {
        let Some((node, transmitter)) = upstream(panel) else {
            return Ok(Self::default());
        };
        let (has_ports, has_flag) = (panel.remote(1).is_some(), node.has(c"fsl,dual-channel"));
        let has_output = node.property(c"rockchip,output") == Some(b"duallvds\0");
        // A vendor's kernel can have another driver, as NXP's does for its newer LDBs.
        let is_dual_link = match transmitter
            .filter(|_| LINUX_IS_MAINLINE)
            .map(|entry| entry.two_links)
        {
            Some(TwoLinks::Ports) => has_ports,
            Some(TwoLinks::LdbFlag) => has_flag,
            Some(TwoLinks::RockchipOutput) => has_output,
            None => has_ports || has_flag || has_output,
        };
        let mut host = Self {
            transmitter,
            is_dual_link,
            ignores_dual_flag: has_flag && !is_dual_link,
            is_prompt: transmitter.is_some_and(|entry| entry.is_prompt),
            ..Self::default()
        };
        // The device at the far end of the parallel bus, and the controller that drives it.
        let (receiver, controller) = match transmitter.map(|entry| entry.kind) {
            Some(Kind::Encoder) => {
                let supply = Chain::read(&node, c"power-supply")?;
                let controller = upstream(&node).and_then(|(_, entry)| entry);
                host.is_prompt = controller.is_some_and(|entry| entry.is_prompt)
                    && supply
                        .as_ref()
                        .is_none_or(|supply| supply.rail().startup == 0);
                host.has_free_running_encoder =
                    !property::has_gpio(&node, c"powerdown-gpios", c"powerdown-gpio")
                        && !supply.is_some_and(|supply| supply.is_switched());
                (&node, controller)
            }
            // There must be an encoder, which the device tree leaves out.
            Some(Kind::Parallel { .. }) => {
                host.has_free_running_encoder = true;
                (panel, transmitter)
            }
            Some(Kind::Lvds) | None => return Ok(host),
        };
        if let Some(Kind::Parallel {
            default,
            past_encoders,
            gates_clock,
        }) = controller.map(|entry| entry.kind)
        {
            if past_encoders || receiver == panel {
                host.has_free_running_encoder &= !gates_clock;
                (host.parallel_default, host.bus_width) = (Some(default), bus_width(receiver));
            }
        }
        Ok(host)
    }
}
