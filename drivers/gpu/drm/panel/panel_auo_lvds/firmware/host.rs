// SPDX-License-Identifier: GPL-2.0

//! What feeds the panel, as far as the graph says.

use super::{clock::DSI_PIXEL_BITS, property, rail::Chain, settings};
use crate::{
    abstractions::{
        connector::{BusFormat, ParallelFormat},
        of::Node,
        LINUX_IS_MAINLINE,
    },
    datasheet::timing::Range,
    transmitter::{self, Clock, DsiHost, Kind, Transmitter, TwoLinks, DSI_HOSTS},
};
use kernel::prelude::*;

/// The link into a DSI bridge.
#[derive(Clone, Copy)]
pub(crate) struct Dsi {
    /// From 1 to 4.
    pub(crate) lanes: u32,
    pub(crate) host: Option<&'static DsiHost>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Host {
    /// The device at the other end of the panel's port, if it is in the table.
    pub(crate) transmitter: Option<&'static Transmitter>,
    /// Whether the transmitter sends on two links.
    pub(crate) is_dual_link: bool,
    /// Whether the panel's node has two links, whatever the transmitter makes of that.
    pub(crate) panel_has_two_ports: bool,
    /// Whether its node asks for two links in a way that its driver does not read.
    pub(crate) ignores_dual_flag: bool,
    /// What the device tree must say for the transmitter to send LVDS at all, if it does not.
    pub(crate) lacks_for_lvds: Option<&'static str>,
    /// The `fsl,data-mapping` of an LDB's channel, which that sends whatever the panel asks for.
    pub(crate) channel_format: Option<BusFormat>,
    /// What `rockchip,data-mapping` on the transmitter's node says of the panel.
    pub(crate) rockchip_format: Option<BusFormat>,
    pub(crate) clock: Clock,
    pub(crate) dsi: Option<Dsi>,
    /// Whether all that lies between the CRTC and the panel is known to start at once.
    pub(crate) is_prompt: bool,
    /// The speed of the bus that the transmitter is on, if the device tree says.
    pub(crate) i2c_hz: u32,
    /// Whether the transmitter's driver will stop the bootloader's signal as it probes.
    pub(crate) probe_stops_signal: bool,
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

/// Returns what `read` finds on either end of the link into `node`.
fn of_input<T>(node: &Node, read: impl Fn(&Node) -> Option<T>) -> Option<T> {
    let input = node.endpoint(0)?;
    read(&input).or_else(|| read(&input.follow(c"remote-endpoint")?))
}

fn bus_width(node: &Node) -> Option<u32> {
    of_input(node, |end| property::cell(end.property(c"bus-width")?))
}

/// Returns whether one of the panel's ports takes the odd pixels and the other the even ones.
fn has_pixel_order(panel: &Node) -> bool {
    let pixels = |number| {
        let port = panel.port(number)?;
        let is_odd = port.has(c"dual-lvds-odd-pixels");
        (is_odd != port.has(c"dual-lvds-even-pixels")).then_some(is_odd)
    };
    pixels(0).zip(pixels(1)).is_some_and(|(a, b)| a != b)
}

/// Reads an LDB's channel as `imx-ldb` does, whose probe fails for any other pair of values.
fn channel_format(channel: &Node) -> Option<BusFormat> {
    let mapping = property::string(channel.property(c"fsl,data-mapping")?)?;
    let is = |name: &[u8]| mapping.eq_ignore_ascii_case(name);
    match property::number_or_zero(channel, c"fsl,data-width") {
        18 if is(b"spwg") => Some(BusFormat::Jeida18),
        24 if is(b"spwg") => Some(BusFormat::Vesa24),
        24 if is(b"jeida") => Some(BusFormat::Jeida24),
        _ => None,
    }
}

fn lacks_for_lvds(panel: &Node, node: &Node, entry: &Transmitter) -> Option<&'static str> {
    let output = node.property(c"rockchip,output").unwrap_or(&[]);
    if entry.needs_panel_lvds && panel.compatibility(c"panel-lvds") == 0 {
        Some("add \"panel-lvds\" as the panel's second compatible")
    } else if entry.two_links == TwoLinks::RockchipOutput
        && LINUX_IS_MAINLINE
        && !output.starts_with(b"lvds")
        && !output.starts_with(b"duallvds")
    {
        Some("set its rockchip,output to \"lvds\"")
    } else {
        None
    }
}

/// Returns the link into a DSI bridge, and what decides its pixel clock.
fn dsi_input(bridge: &Node) -> Option<(Dsi, Clock)> {
    let lanes = of_input(bridge, |end| {
        let count = end.property(c"data-lanes")?.len() / 4;
        count.try_into().ok().filter(|n| (1..=4).contains(n))
    })?;
    let node = bridge.remote(0)?.into_owner()?;
    let is_it = |host: &&DsiHost| host.compatibles.iter().any(|c| node.compatibility(c) > 0);
    let host = DSI_HOSTS.iter().find(is_it);
    let lane_hz = host
        .and_then(|host| host.lane_rate_property)
        .map_or(0, |name| property::number_or_zero(&node, name));
    let clock = match lane_hz {
        0 => host.map_or(Clock::Unknown, |host| host.clock),
        _ => Clock::Fixed((lane_hz / DSI_PIXEL_BITS).saturating_mul(lanes)),
    };
    Some((Dsi { lanes, host }, clock))
}

impl Host {
    pub(crate) fn name(&self) -> &'static str {
        self.transmitter
            .map_or("the transmitter", |entry| entry.name)
    }

    pub(crate) fn links(&self) -> u32 {
        match self.is_dual_link {
            true => 2,
            false => 1,
        }
    }

    /// Returns the pixel clocks that the transmitter takes, as it is wired.
    pub(crate) fn range_khz(&self) -> Range {
        let Some(entry) = self.transmitter else {
            return Range::ANY;
        };
        let range = match self.is_dual_link {
            true => entry.two_links_khz,
            false => entry.one_link_khz,
        };
        match (entry.kind, self.dsi) {
            (Kind::DsiBridge { lane_kbps, .. }, Some(Dsi { lanes, .. })) => {
                let most = lane_kbps.saturating_mul(lanes) / DSI_PIXEL_BITS;
                range.overlap(Range::new(0, most))
            }
            _ => range,
        }
    }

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
            Some(TwoLinks::Never) => false,
            Some(TwoLinks::Ports) => has_ports,
            Some(TwoLinks::OrderedPorts) => has_ports && has_pixel_order(panel),
            Some(TwoLinks::LdbFlag) => has_flag,
            Some(TwoLinks::RockchipOutput) => has_output,
            None => has_ports || has_flag || has_output,
        };
        let channel = panel.remote(0).filter(|channel| *channel != node);
        let channel_number = |channel| property::number_or_zero(channel, c"reg");
        let mut host = Self {
            transmitter,
            is_dual_link,
            panel_has_two_ports: has_ports,
            ignores_dual_flag: has_flag && !is_dual_link,
            lacks_for_lvds: transmitter.and_then(|entry| lacks_for_lvds(panel, &node, entry)),
            channel_format: channel.as_ref().and_then(channel_format),
            rockchip_format: settings::rockchip_format(&node),
            clock: match transmitter.map_or(Clock::Unknown, |entry| entry.clock) {
                Clock::Serial(name, source)
                    if name == c"di0_pll" && channel.as_ref().map(channel_number) == Some(1) =>
                {
                    Clock::Serial(c"di1_pll", source)
                }
                clock => clock,
            },
            is_prompt: transmitter.is_some_and(|entry| entry.is_prompt),
            i2c_hz: (node.parent())
                .map_or(0, |bus| property::number_or_zero(&bus, c"clock-frequency")),
            probe_stops_signal: node.is_available()
                && transmitter
                    .and_then(|entry| entry.probe_stops_with)
                    .is_some_and(|gpio| property::has_supplier(&node, gpio)),
            ..Self::default()
        };
        // The device at the far end of the parallel bus, and the controller that drives it.
        let (receiver, controller) = match transmitter.map(|entry| entry.kind) {
            Some(Kind::Encoder) => {
                let supply = Chain::read(&node, c"power-supply")?;
                let controller = upstream(&node).and_then(|(_, entry)| entry);
                host.clock = controller
                    .filter(|entry| matches!(entry.kind, Kind::Parallel { .. }))
                    .map_or(Clock::Unknown, |entry| entry.clock);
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
            Some(Kind::DsiBridge { .. }) => {
                if let Some((dsi, clock)) = dsi_input(&node) {
                    (host.dsi, host.clock) = (Some(dsi), clock);
                }
                return Ok(host);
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
