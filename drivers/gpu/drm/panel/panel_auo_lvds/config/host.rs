// SPDX-License-Identifier: GPL-2.0

//! Fitting the panel to what its transmitter can do.
//!
//! Where not everything can be kept, no signal without VDD comes first, then the least times, and
//! the greatest times last.

use crate::{
    abstractions::{
        connector::{BusFormat, ParallelFormat},
        mode::{Axis, Mode},
        LINUX_IS_MAINLINE, LINUX_SERIES,
    },
    datasheet::{model::Sequence, timing::TimingLimits},
    firmware::{host::Host, settings::mapping_name, Firmware},
    transmitter::{Flaw, Formats},
    warnings::Warnings,
};
use kernel::prelude::*;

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
    flaw(host).is_some_and(|flaw| flaw != Flaw::SignalLate)
}

/// Says what is given up behind this host.
pub(super) fn check(firmware: &Firmware, sequence: &Sequence, warnings: &mut Warnings) {
    let host = &firmware.host;
    let (Some(transmitter), Some(flaw)) = (host.transmitter, flaw(host)) else {
        return;
    };
    let has_switch = firmware.has_enable_pin || firmware.vdd.is_some_and(|vdd| vdd.is_switched);
    let (name, limit) = (transmitter.name, sequence.vdd_to_signal.max / 1000);
    match flaw {
        Flaw::NeverCalls(_) => warnings.add(fmt!(
            "{} of this kernel sends its signal and never calls the panel, which stays dark; \
             keeping VDD on, past the limit of {} ms without light, so use Linux 6.18",
            name,
            limit
        )),
        // A VDD that is always on has no upper limit to keep.
        _ if !has_switch => {}
        Flaw::SignalLate => warnings.add(fmt!(
            "{} starts the signal late, past the limit of {} ms after VDD; no panel driver can \
             change that",
            name,
            limit
        )),
        Flaw::SignalOutsideVdd => warnings.add(fmt!(
            "{} runs the signal while the panel is meant to be off; keeping VDD on, past the limit \
             of {} ms without a signal{}",
            name,
            limit,
            match host.has_free_running_encoder {
                true => ", so give an lvds-encoder node its powerdown-gpios",
                false => "",
            }
        )),
    }
}

/// Returns a format that the host can send. To a 6-bit panel, the two JEIDA ones are the same.
pub(super) fn sendable(
    firmware: &Firmware,
    wanted: BusFormat,
    bpc: u8,
    warnings: &mut Warnings,
) -> BusFormat {
    let Some(transmitter) = firmware.host.transmitter else {
        return wanted;
    };
    match (transmitter.formats, wanted) {
        (Formats::NoJeida18, BusFormat::Jeida18) => BusFormat::Jeida24,
        (Formats::NoJeida24, BusFormat::Jeida24) => {
            if bpc > 6 {
                warnings.add(fmt!(
                    "{} cannot send jeida-24; set data-mapping to \"jeida-18\", which is used",
                    transmitter.name
                ));
            }
            BusFormat::Jeida18
        }
        (Formats::OnlyVesa24, BusFormat::Jeida18 | BusFormat::Jeida24) => {
            warnings.add(fmt!(
                "{} sends only vesa-24, which gives wrong colours where {} is needed",
                transmitter.name,
                mapping_name(wanted)
            ));
            wanted
        }
        (Formats::ByDataMapping, BusFormat::Vesa24 | BusFormat::Jeida24)
            if LINUX_IS_MAINLINE && bpc > 6 && firmware.settings.data_mapping.is_none() =>
        {
            warnings.add(fmt!(
                "{} goes by data-mapping alone; set that to \"{}\"",
                transmitter.name,
                mapping_name(wanted)
            ));
            wanted
        }
        _ => wanted,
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

/// Gives the porches at least these lengths, at each other's cost before the total's.
fn with_porches(axis: Axis, least_front: u16, least_back: u16) -> Axis {
    let both = axis.front.saturating_add(axis.back);
    let back = axis
        .back
        .min(both.saturating_sub(least_front))
        .max(least_back);
    Axis {
        front: both.saturating_sub(back).max(least_front),
        back,
        ..axis
    }
}

/// Returns the nearest mode that the host takes, or `mode` itself if that would break `limits`. The
/// panels go by data enable, so their porches are free.
pub(super) fn fitted(host: &Host, mode: Mode, limits: &TimingLimits) -> Mode {
    let Some(needs) = host.transmitter.map(|transmitter| transmitter.needs) else {
        return mode;
    };
    let aligned = mode.h.active.checked_next_multiple_of(needs.h_alignment);
    let widening = aligned.map_or(0, |aligned| aligned.saturating_sub(mode.h.active));
    let mut fitted = Mode {
        clock_khz: needs.only_clock_khz.unwrap_or(mode.clock_khz),
        h: with_porches(
            mode.h,
            widening,
            needs.h_sync_and_back.saturating_sub(mode.h.sync),
        ),
        v: with_porches(mode.v, 0, needs.v_back),
    };
    // A faster clock goes into a longer line, so that the refresh rate does not rise.
    let gain = fitted.clock_khz.saturating_sub(mode.clock_khz);
    let more = gain
        .saturating_mul(mode.h.total().into())
        .checked_div(mode.clock_khz);
    let more = more
        .and_then(|more| more.try_into().ok())
        .unwrap_or(u16::MAX);
    fitted.h.back = fitted.h.back.saturating_add(more);
    limits.check(&fitted).map_or(mode, |()| fitted)
}
