// SPDX-License-Identifier: GPL-2.0

//! Moving a mode's clock and blanking to where both the transmitter and the panel can go.

use crate::{
    abstractions::mode::{Axis, Mode},
    datasheet::timing::{Range, TimingLimits},
    firmware::{
        clock::{self, Clocks},
        transmitter::Transmitter,
    },
};

/// At how many points a range of clocks is tried, less one.
const STEPS: u32 = 128;

/// Returns whether a mode with this clock comes out with it. One that cannot be asked about is
/// taken to.
pub(super) fn can_make(transmitter: &Transmitter, clocks: &dyn Clocks, khz: u32) -> bool {
    transmitter.range_khz().contains(khz)
        && clock::sent(transmitter, clocks, khz).is_none_or(|sent| sent.is_as_asked)
}

/// Returns the mode within `limits` that the transmitter sends as it stands, and that is nearest to
/// `mode`: first in its refresh rate, and then in its clock.
pub(super) fn fitted(
    transmitter: &Transmitter,
    clocks: &dyn Clocks,
    mode: &Mode,
    limits: &TimingLimits,
) -> Option<Mode> {
    let legal = |khz| {
        let moved = at_clock(mode, khz, limits);
        let both = [with_transmitters_porches(transmitter, moved), moved];
        both.into_iter().find(|mode| limits.check(mode).is_ok())
    };
    if can_make(transmitter, clocks, mode.clock_khz) {
        return legal(mode.clock_khz);
    }

    // The clock framework cannot list its rates, but each is the answer to the requests around it.
    let window = limits.clock_khz.overlap(transmitter.range_khz());
    let step = window.max.checked_sub(window.min)?.div_ceil(STEPS);
    let requests = (0..=STEPS).map(|index| window.min.saturating_add(index.saturating_mul(step)));
    let requests = requests.chain([mode.clock_khz]);
    let reached = |request: u32| {
        let request = request.max(window.min).min(window.max);
        let khz = clock::sent(transmitter, clocks, request).map_or(request, |sent| sent.khz);
        // A mode has whole kilohertz, and a divider may round either way from those.
        let around = [khz, khz.saturating_add(1), khz.saturating_sub(1)];
        around
            .into_iter()
            .find(|&khz| can_make(transmitter, clocks, khz))
    };
    requests
        .filter_map(|request| legal(reached(request)?))
        .min_by_key(|moved| {
            (
                moved.refresh_hz().abs_diff(mode.refresh_hz()),
                moved.clock_khz.abs_diff(mode.clock_khz),
            )
        })
}

/// Returns `value * numerator / denominator` to the nearest whole number.
pub(super) fn scaled(value: u32, numerator: u32, denominator: u32) -> u32 {
    let product = value.saturating_mul(numerator);
    let rounded = product.saturating_add(denominator / 2);
    rounded.checked_div(denominator).unwrap_or(value)
}

/// Returns the totals that an axis may have. It is only shortened on a datasheet's word.
fn allowed_totals(axis: &Axis, limits: Range) -> Range {
    let least = match limits.min > axis.active.into() {
        true => limits.min,
        false => axis.total().into(),
    };
    Range::new(least, limits.max.min(u16::MAX.into()))
}

/// Returns the mode at another clock, with the blanking that keeps its refresh rate as far as
/// `limits` allow. The line changes first, and the frame only for what is left.
fn at_clock(mode: &Mode, clock_khz: u32, limits: &TimingLimits) -> Mode {
    let within = |total: u32, range: Range| total.min(range.max).max(range.min);
    let (h_total, v_total) = (mode.h.total().into(), mode.v.total().into());
    let ideal = scaled(h_total, clock_khz, mode.clock_khz);
    let longest = limits.frame_clocks.max.checked_div(v_total).unwrap_or(0);
    let wanted = ideal.min(longest);
    let h_total = within(wanted, allowed_totals(&mode.h, limits.h_total));
    let v_total = within(
        scaled(v_total, wanted, h_total),
        allowed_totals(&mode.v, limits.v_total),
    );
    Mode::new(
        clock_khz,
        with_total(mode.h, h_total),
        with_total(mode.v, v_total),
    )
}

/// The panels go by data enable, so their porches are free. More blanking goes into the front
/// porch, since some bridges have only eight bits for the back one. Less comes out of all parts.
pub(super) fn with_total(axis: Axis, total: u32) -> Axis {
    let total = total.try_into().unwrap_or(u16::MAX);
    if let Some(more) = total.checked_sub(axis.total()) {
        let front = axis.front.saturating_add(more);
        return Axis { front, ..axis };
    }
    let old = axis.total().saturating_sub(axis.active);
    let new = total.saturating_sub(axis.active);
    let share = |part: u16| {
        let exact = u32::from(part).saturating_mul(new.into());
        let share = exact.checked_div(old.into()).unwrap_or(0);
        share.try_into().unwrap_or(part).max(1)
    };
    let (front, sync) = (share(axis.front), share(axis.sync));
    Axis {
        front,
        sync,
        back: new.saturating_sub(front).saturating_sub(sync),
        ..axis
    }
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

/// Shares the blanking out as the transmitter wants it.
fn with_transmitters_porches(transmitter: &Transmitter, mode: Mode) -> Mode {
    let Some(needs) = transmitter.quirks.map(|quirks| quirks.needs) else {
        return mode;
    };
    let aligned = mode.h.active.checked_next_multiple_of(needs.h_alignment);
    let widening = aligned.map_or(0, |aligned| aligned.saturating_sub(mode.h.active));
    let least_back = needs.h_sync_and_back.saturating_sub(mode.h.sync);
    let mut h = with_porches(mode.h, widening, least_back);

    let aligning = transmitter
        .dsi
        .filter(|dsi| dsi.host.is_some_and(|host| host.aligns_front_porch));
    if let Some(dsi) = aligning {
        let odd = u32::from(h.front).checked_rem(dsi.lanes).unwrap_or(0) as u16;
        (h.front, h.back) = (h.front.saturating_sub(odd), h.back.saturating_add(odd));
    }
    Mode::new(mode.clock_khz, h, with_porches(mode.v, 0, needs.v_back))
}
