// SPDX-License-Identifier: GPL-2.0

//! The sequence to keep: the datasheet's, and what the board adds to it.

use super::electrical;
use crate::{
    datasheet::model::{Model, Sequence, HOST_RESERVE},
    firmware::Firmware,
    transmitter,
    warnings::Warnings,
};
use kernel::prelude::*;

pub(super) fn sequence(
    firmware: &Firmware,
    model: Option<&'static Model>,
    warnings: &mut Warnings,
) -> Sequence {
    let (datasheets, delays) = (&electrical(model).sequence, &firmware.settings.delays);
    // Where the compatible and the EDID disagree, either may be the one that is wrong.
    let mut sequence = datasheets.strictest(&electrical(firmware.named.or(model)).sequence);

    let (window, mut wait) = (&mut sequence.vdd_to_signal, delays.vdd_to_signal);
    let host = &firmware.host;
    let dsi_host = host.dsi.and_then(|dsi| dsi.host);
    let dsi_host = dsi_host.filter(|_| transmitter::were_read());
    let is_bridge = host.transmitter.is_some_and(|entry| entry.least_lag > 0);
    let longest = match model.is_some() && is_bridge && dsi_host.is_none() {
        // A bridge and a DSI host that we do not know can take up all that the datasheet leaves.
        true => window.min,
        false => window.max.saturating_sub(HOST_RESERVE),
    };
    match model {
        _ if wait <= longest => {}
        Some(model) => {
            warnings.add(fmt!(
                "prepare-delay-ms is too long, as {} needs its signal within {} ms of VDD; set it \
                 to <{}>, which is used",
                model.name,
                window.max / 1000,
                longest / 1000
            ));
            wait = longest;
        }
        // The board knows its panel better than we do, so the whole window moves.
        None => window.max = window.max.saturating_add(wait.saturating_sub(window.min)),
    }
    // A DSI host does not always sleep, so the datasheet's own least time does not rely on that.
    let wait = wait.saturating_sub(dsi_host.map_or(0, |host| host.usual_lag));
    window.min = window.min.max(wait);
    sequence.signal_to_light = sequence.signal_to_light.max(delays.signal_to_light);
    sequence.dark_to_signal_off = sequence.dark_to_signal_off.max(delays.dark_to_signal_off);
    sequence.vdd_off_to_on = sequence.vdd_off_to_on.max(delays.vdd_off_to_on);
    sequence
}
