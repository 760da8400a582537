// SPDX-License-Identifier: GPL-2.0

//! What a transmitter's flaws cost the power sequence, and the bus into an encoder.
//!
//! Where not everything can be kept, no signal without VDD comes first, then the least times, and
//! the greatest times last.

use crate::{
    abstractions::{connector::ParallelFormat, LINUX_SERIES},
    datasheet::model::Sequence,
    firmware::{host::Host, Firmware},
    transmitter::Flaw,
    warnings::Warnings,
};
use kernel::prelude::*;

const VDD_HELD: &str =
    "runs the signal while the panel is meant to be off; keeping VDD on, past the limit of";

fn flaw(host: &Host) -> Option<Flaw> {
    match host.transmitter?.flaw {
        Some(Flaw::NeverCalls(since)) if LINUX_SERIES < since => None,
        _ if host.has_free_running_encoder => Some(Flaw::SignalOutsideVdd),
        flaw => flaw,
    }
}

/// Returns whether the signal can run while the panel is not prepared. Nothing announces it, so
/// only a VDD that stays on is sure to be there.
pub(super) fn needs_vdd_held(host: &Host) -> bool {
    flaw(host).is_some()
}

/// Says what is given up behind this host.
pub(super) fn check(firmware: &Firmware, sequence: &Sequence, warnings: &mut Warnings) {
    let host = &firmware.host;
    let (Some(transmitter), Some(flaw)) = (host.transmitter, flaw(host)) else {
        return;
    };
    let (name, limit) = (transmitter.name, sequence.vdd_to_signal.max / 1000);
    match flaw {
        Flaw::NeverCalls(_) => warnings.add(fmt!(
            "{} of this kernel sends its signal and never calls the panel, which stays dark; \
             keeping VDD on, past the limit of {} ms without light, so use Linux 6.18",
            name,
            limit
        )),
        // A VDD that is always on has no upper limit to keep.
        _ if !firmware.switches_vdd() => {}
        Flaw::SignalOutsideVdd if host.has_free_running_encoder => warnings.add(fmt!(
            "{} {} {} ms without a signal, so give an lvds-encoder node its powerdown-gpios",
            name,
            VDD_HELD,
            limit
        )),
        Flaw::SignalOutsideVdd => {
            warnings.note(fmt!("{} {} {} ms without a signal", name, VDD_HELD, limit));
        }
    }
}

/// Returns the format of the bus into the encoder, if its controller looks to the panel for that.
pub(super) fn parallel_format(
    host: &Host,
    bpc: u8,
    warnings: &mut Warnings,
) -> Option<ParallelFormat> {
    let default = match bpc {
        6 => host.parallel_default?,
        _ => host.parallel_default.and(Some(ParallelFormat::Rgb888))?,
    };
    Some(match host.bus_width {
        Some(18) => ParallelFormat::Rgb666,
        Some(24) => ParallelFormat::Rgb888,
        Some(width) => {
            warnings.add(fmt!(
                "bus-width is {}, but must be 18 or 24; using the default",
                width
            ));
            default
        }
        None => default,
    })
}
