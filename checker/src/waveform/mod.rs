// SPDX-License-Identifier: GPL-2.0

//! The panel's five pins over time: checked and drawn.

mod chain;
pub mod check;
pub mod draw;
mod measure;
pub mod report;
mod view;

pub use crate::pin::{in_ms, Edge, Pin, MS};
use anyhow::Result;

/// A time as it was seen. The true one can be up to `before` earlier, or `after` later.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    pub time: i64,
    pub before: i64,
    pub after: i64,
}

/// For how far off a time can be when nothing bounds it. A few of these still add up.
pub const UNBOUNDED: i64 = i64::MAX / 16;

impl Moment {
    pub fn at(time: i64) -> Self {
        Self {
            time,
            ..Self::default()
        }
    }

    pub fn earliest(self) -> i64 {
        self.time - self.before
    }

    pub fn latest(self) -> i64 {
        self.time + self.after
    }
}

/// What an instrument saw of an edge. A rail's begins and ends at 10% and 90%.
#[derive(Clone, Copy)]
pub struct Shape {
    pub begins: Moment,
    pub ends: Moment,
}

#[derive(Clone, Default)]
pub struct Waveform {
    pub start: i64,
    pub initial: [bool; 5],
    /// In order of time. Each changes its pin's level.
    pub edges: Vec<(i64, Edge)>,
    pub end: i64,
    /// One for each edge, or none if the edges are exact.
    pub shapes: Vec<Shape>,
    /// For a rail that was seen in volts, times and shares of its level to draw it by.
    pub traces: [Vec<(i64, f32)>; 5],
}

impl Waveform {
    pub fn shape(&self, index: usize) -> Shape {
        let exact = Moment::at(self.edges[index].0);
        let exact = Shape {
            begins: exact,
            ends: exact,
        };
        self.shapes.get(index).copied().unwrap_or(exact)
    }

    pub fn times(&self, edge: Edge) -> Vec<i64> {
        self.edges
            .iter()
            .filter(|(_, found)| *found == edge)
            .map(|(time, _)| *time)
            .collect()
    }

    pub fn moves(&self, pin: Pin) -> bool {
        self.edges.iter().any(|(_, edge)| edge.pin == pin)
    }

    /// Returns the time from each `from` to the next `to`, where there is one.
    pub fn spans(&self, from: Edge, to: Edge) -> Vec<i64> {
        let ends = self.times(to);
        self.times(from)
            .iter()
            .filter_map(|start| Some(ends.get(ends.partition_point(|end| end < start))? - start))
            .collect()
    }

    /// Writes all pins but those in `without`. VCD has no time before 0, so such a start moves there.
    pub fn to_vcd(&self, without: &[Pin]) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut vcd = vcd::Writer::new(&mut bytes);
        vcd.timescale(1, vcd::TimescaleUnit::NS)?;
        vcd.add_module("panel")?;
        let mut wires = [None; 5];
        for pin in Pin::ALL.into_iter().filter(|pin| !without.contains(pin)) {
            wires[pin as usize] = Some(vcd.add_wire(1, pin.name())?);
        }
        vcd.upscope()?;
        vcd.enddefinitions()?;
        let origin = self.start.min(0);
        vcd.timestamp(0)?;
        for (wire, level) in wires.iter().zip(self.initial) {
            wire.map_or(Ok(()), |wire| vcd.change_scalar(wire, level))?;
        }
        for (time, edge) in &self.edges {
            vcd.timestamp(time.abs_diff(origin))?;
            wires[edge.pin as usize].map_or(Ok(()), |wire| vcd.change_scalar(wire, edge.level))?;
        }
        vcd.timestamp(self.end.abs_diff(origin))?;
        Ok(bytes)
    }
}
