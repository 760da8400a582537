// SPDX-License-Identifier: GPL-2.0

//! The `panel-timing` node, or the native mode of `display-timings`.

use super::{property::Reader, unknown_names};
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

/// The properties of one axis.
struct AxisNames {
    active: &'static CStr,
    front: &'static CStr,
    sync: &'static CStr,
    back: &'static CStr,
    polarity: &'static CStr,
}

const HORIZONTAL: AxisNames = AxisNames {
    active: c"hactive",
    front: c"hfront-porch",
    sync: c"hsync-len",
    back: c"hback-porch",
    polarity: c"hsync-active",
};

const VERTICAL: AxisNames = AxisNames {
    active: c"vactive",
    front: c"vfront-porch",
    sync: c"vsync-len",
    back: c"vback-porch",
    polarity: c"vsync-active",
};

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
fn axis(reader: &mut Reader<'_>, names: &AxisNames, is_last_resort: bool) -> Option<Axis> {
    let active = required(reader, names.active, Range::new(64, LONGEST));
    let mut blanking = |name| match is_last_resort && !reader.node.has(name) {
        true => Some(0),
        false => required(reader, name, Range::new(0, LONGEST)),
    };
    let (front, sync, back) = (
        blanking(names.front),
        blanking(names.sync),
        blanking(names.back),
    );
    let sync_high = match reader.node.has(names.polarity) {
        true => is_high(reader, names.polarity),
        false => Some(false),
    };
    if [front, sync, back] == [Some(0); 3] {
        reader.reject(names.sync, &Range::new(1, LONGEST));
        return None;
    }
    Some(with_sync_and_porches(Axis {
        active: active? as u16,
        front: front? as u16,
        sync: sync? as u16,
        back: back? as u16,
        sync_high: sync_high?,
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
    unknown_names::report(
        &list,
        &unknown_names::LIST_OF_TIMINGS,
        "display-timings",
        warnings,
    );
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
    pub(super) fn read(
        panel: &Node,
        is_last_resort: bool,
        warnings: &mut Warnings,
    ) -> Option<Self> {
        let (origin, node) = find(panel, warnings)?;
        unknown_names::report(&node, &unknown_names::TIMING, origin, warnings);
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
