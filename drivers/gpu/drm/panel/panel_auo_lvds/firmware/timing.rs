// SPDX-License-Identifier: GPL-2.0

//! The `panel-timing` node, or the native mode of `display-timings`.

use super::{property::Reader, unread};
use crate::{
    abstractions::{
        connector::{ClockEdge, DataEnable},
        mode::{Axis, Mode},
        of::Node,
    },
    datasheet::timing::Range,
    warnings::Warnings,
};
use core::ffi::CStr;

/// Small enough for four of them to add up within a mode's 16 bits.
const LONGEST: u32 = 8191;

/// The names of an axis's active part, front porch, sync length, back porch and polarity.
type AxisNames = [&'static CStr; 5];
const HORIZONTAL: AxisNames = [
    c"hactive",
    c"hfront-porch",
    c"hsync-len",
    c"hback-porch",
    c"hsync-active",
];
const VERTICAL: AxisNames = [
    c"vactive",
    c"vfront-porch",
    c"vsync-len",
    c"vback-porch",
    c"vsync-active",
];

/// Reads a figure that a mode cannot do without.
fn required(reader: &mut Reader<'_>, name: &CStr, allowed: Range) -> Option<u32> {
    if !reader.node.has(name) {
        reader.reject(name, &allowed);
    }
    reader.number(name, allowed)
}

fn is_high(reader: &mut Reader<'_>, name: &CStr) -> Option<bool> {
    reader
        .number(name, Range::new(0, 1))
        .map(|level| level == 1)
}

/// Shares out the blanking of an axis that has no sync pulse or no porches.
///
/// That is how a panel which goes by data enable is described, and many controllers refuse it.
pub(super) fn with_sync_and_porches(axis: Axis) -> Axis {
    let blanking = axis.total().saturating_sub(axis.active);
    if axis.sync > 0 && axis.sync < blanking {
        return axis;
    }
    let sync = (blanking / 3).clamp(1, 32);
    let porches = blanking.saturating_sub(sync);
    Axis {
        front: porches / 2,
        sync,
        back: porches.div_ceil(2),
        ..axis
    }
}

/// Reports every fault, and not only the first.
#[inline(never)]
fn axis(reader: &mut Reader<'_>, names: &AxisNames, is_last_resort: bool) -> Option<Axis> {
    let [active, front, sync, back, polarity] = *names;
    let active = required(reader, active, Range::new(64, LONGEST));
    let mut blanking = |name| match is_last_resort && !reader.node.has(name) {
        true => Some(0),
        false => required(reader, name, Range::new(0, LONGEST)),
    };
    let lengths = (blanking(front), blanking(sync), blanking(back));
    let sync_high = is_high(reader, polarity);
    let (Some(front), Some(sync_length), Some(back)) = lengths else {
        return None;
    };
    if front | sync_length | back == 0 {
        reader.reject(sync, &Range::new(1, LONGEST));
        return None;
    }
    Some(with_sync_and_porches(Axis {
        active: active? as u16,
        front: front as u16,
        sync: sync_length as u16,
        back: back as u16,
        sync_high: sync_high.or((!reader.node.has(polarity)).then_some(false))?,
    }))
}

#[derive(Clone, Copy)]
pub(crate) struct Timing {
    /// The name of the panel's child node that it is from.
    pub(crate) origin: &'static str,
    pub(crate) mode: Mode,
    pub(crate) data_enable: DataEnable,
    pub(crate) clock_edge: Option<ClockEdge>,
    pub(crate) sync_edge: Option<ClockEdge>,
}

fn find(panel: &Node, warnings: &mut Warnings) -> Option<(&'static str, Node)> {
    let list = panel.child(c"display-timings");
    if let Some(node) = panel.child(c"panel-timing") {
        if list.is_some() {
            warnings.ignore("display-timings", "there is a panel-timing; remove one");
        }
        return Some(("panel-timing", node));
    }
    let list = list?;
    unread::report(&list, &unread::LIST_OF_TIMINGS, "display-timings", warnings);
    let native = list.follow(c"native-mode");
    if native.is_none() && list.has(c"native-mode") {
        warnings.ignore("native-mode", "it must point to a timing");
    }
    // An empty list is reported as a timing that lacks its figures.
    let native = native.or_else(|| list.first_child());
    Some(("display-timings", native.unwrap_or(list)))
}

impl Timing {
    /// If it `is_last_resort`, a porch or a pulse that is left out counts as 0. A model's own mode
    /// is better than that.
    #[inline(never)]
    pub(super) fn read(
        panel: &Node,
        is_last_resort: bool,
        warnings: &mut Warnings,
    ) -> Option<Self> {
        let (origin, node) = find(panel, warnings)?;
        unread::report(&node, &unread::TIMING, origin, warnings);
        let mut reader = Reader {
            node: &node,
            warnings,
            outcome: "using the default",
        };
        let mut edge = |name| match is_high(&mut reader, name)? {
            true => Some(ClockEdge::Rising),
            false => Some(ClockEdge::Falling),
        };
        let (clock_edge, sync_edge) = (edge(c"pixelclk-active"), edge(c"syncclk-active"));
        let data_enable = match is_high(&mut reader, c"de-active") {
            Some(false) => DataEnable::Low,
            _ => DataEnable::High,
        };

        reader.outcome = "ignoring the timing";
        let clock_hz = required(&mut reader, c"clock-frequency", Range::at_least(1));
        let h = axis(&mut reader, &HORIZONTAL, is_last_resort);
        let v = axis(&mut reader, &VERTICAL, is_last_resort);
        Some(Self {
            origin,
            mode: Mode::new(clock_hz? / 1000, h?, v?),
            data_enable,
            clock_edge,
            sync_edge,
        })
    }
}
