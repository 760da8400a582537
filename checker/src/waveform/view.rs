// SPDX-License-Identifier: GPL-2.0

//! Which parts of a waveform are drawn, and where on the page each moment goes.

use super::{check::Report, in_ms, Pin, Waveform};
use std::ops::Range;

/// So few power cycles are all shown.
const FEW_CYCLES: usize = 3;
/// Of more broken cycles than this, only those are shown that break something new.
const MOST_BROKEN: usize = 6;
const MOST_EDGES: usize = 30;
pub const WIDEST: f64 = 1100.0;
/// The room before the first edge and after the last.
const MARGIN: f64 = 40.0;

/// A part of a waveform.
pub struct View {
    pub caption: String,
    /// What happens in these times is marked.
    pub times: Range<i64>,
    /// Times in order, each with its distance from the left.
    knots: Vec<(i64, f64)>,
}

impl View {
    fn new(waveform: &Waveform, report: &Report, times: Range<i64>, caption: String) -> Self {
        let first = waveform
            .edges
            .partition_point(|(time, _)| *time < times.start);
        let end = waveform
            .edges
            .partition_point(|(time, _)| *time < times.end);
        let mut moments = Vec::new();
        for shape in (first..end).map(|index| waveform.shape(index)) {
            moments.extend([shape.begins.time, shape.ends.time]);
        }
        let intervals = report.rows.iter().flat_map(|row| &row.intervals);
        for interval in intervals.filter(|interval| times.contains(&interval.to)) {
            moments.extend([interval.from, interval.to]);
        }
        moments.extend(
            report
                .instants()
                .map(|(time, _)| time)
                .filter(|time| times.contains(time)),
        );
        moments.sort_unstable();
        moments.dedup();

        // Logarithmic, so that microseconds and seconds both show, and look different.
        let width =
            |pair: &[i64]| 10.0 + 75.0 * (1.0 + in_ms(pair[1] - pair[0]).min(2000.0)).log10();
        let whole: f64 = moments.windows(2).map(width).sum();
        let scale = ((WIDEST - 2.0 * MARGIN) / whole).min(1.0);
        let (Some(&first), Some(&last)) = (moments.first(), moments.last()) else {
            let knots = vec![(waveform.start, 0.0), (waveform.end, WIDEST / 2.0)];
            return Self {
                caption,
                times,
                knots,
            };
        };
        // The margins reach half way to the next edge, and no further than 5 ms.
        let gap = |next: Option<i64>, time: i64| {
            next.map_or(i64::MAX, |next| (next - time).abs() / 2)
                .clamp(1, 5_000_000)
        };
        let edges = || waveform.edges.iter().map(|(time, _)| *time);
        let (before, after) = (
            edges().rfind(|&time| time < first),
            edges().find(|&time| time > last),
        );
        let mut knots = vec![(first - gap(before, first), 0.0), (first, MARGIN)];
        let mut x = MARGIN;
        for pair in moments.windows(2) {
            x += scale * width(pair);
            knots.push((pair[1], x));
        }
        knots.push((last + gap(after, last), x + MARGIN));
        Self {
            caption,
            times,
            knots,
        }
    }

    /// Returns the first and the last time that are on the page.
    pub fn reach(&self) -> (i64, i64) {
        (self.knots[0].0, self.knots[self.knots.len() - 1].0)
    }

    pub fn x(&self, time: i64) -> f64 {
        let next = self.knots.partition_point(|(found, _)| *found < time);
        let next = next.clamp(1, self.knots.len() - 1);
        let ((from, left), (to, right)) = (self.knots[next - 1], self.knots[next]);
        let share = ((time - from) as f64 / (to - from).max(1) as f64).clamp(0.0, 1.0);
        (10.0 * (left + share * (right - left))).round() / 10.0
    }
}

/// Returns the times of each power cycle, from one rise of the outermost pin that moves to the next.
fn cycles(waveform: &Waveform) -> Vec<Range<i64>> {
    let rises = Pin::ALL.map(|pin| waveform.times(pin.rise()));
    let mut starts = rises
        .into_iter()
        .find(|times| !times.is_empty())
        .unwrap_or_default();
    // What comes before the first rise is a cycle of its own only if it has an edge.
    match (starts.first_mut(), waveform.edges.first()) {
        (Some(start), Some((first, _))) if start == first => *start = i64::MIN,
        _ => starts.insert(0, i64::MIN),
    }
    let ends = starts.iter().skip(1).chain([&i64::MAX]);
    starts
        .iter()
        .zip(ends)
        .map(|(start, end)| *start..*end)
        .collect()
}

/// Returns the first whole cycle and the broken ones, and a remark on what that leaves out.
pub fn views(waveform: &Waveform, report: &Report) -> (Vec<View>, String) {
    let (cycles, faults) = (cycles(waveform), report.faults());
    let faults_in = |cycle: &Range<i64>| {
        let index = |limit: i64| faults.partition_point(|(time, _)| *time < limit);
        &faults[index(cycle.start)..index(cycle.end)]
    };
    let edges_in = |cycle: &Range<i64>| {
        let index = |limit: i64| waveform.edges.partition_point(|(time, _)| *time < limit);
        &waveform.edges[index(cycle.start)..index(cycle.end)]
    };
    let moving = Pin::ALL.into_iter().filter(|&pin| waveform.moves(pin));
    let wanted: Vec<_> = moving.flat_map(|pin| [pin.rise(), pin.fall()]).collect();
    let is_whole = |cycle: &Range<i64>| {
        wanted
            .iter()
            .all(|edge| edges_in(cycle).iter().any(|(_, found)| found == edge))
    };
    let first_whole = cycles.iter().position(is_whole).unwrap_or(0);

    let (mut views, mut shown, mut broken, mut hidden) = (Vec::new(), Vec::new(), 0, 0);
    for (index, cycle) in cycles.iter().enumerate() {
        let (faults, edges) = (faults_in(cycle), edges_in(cycle));
        broken += usize::from(!faults.is_empty());
        let is_new = faults.iter().any(|(_, name)| !shown.contains(&name));
        let is_wanted = is_new || (!faults.is_empty() && broken <= MOST_BROKEN);
        if !is_wanted && index != first_whole && cycles.len() > FEW_CYCLES {
            hidden += usize::from(!faults.is_empty());
            continue;
        }
        shown.extend(faults.iter().map(|(_, name)| name));
        shown.sort();
        shown.dedup();
        let mut caption = match (cycles.len(), edges.first()) {
            (2.., Some((time, _))) => format!(
                "Cycle {} of {}, from {:.1} ms. ",
                index + 1,
                cycles.len(),
                in_ms(*time)
            ),
            _ => String::new(),
        };
        let mut times = cycle.clone();
        if edges.len() > MOST_EDGES {
            let fault = edges
                .partition_point(|(time, _)| faults.first().is_some_and(|fault| *time < fault.0));
            let first = fault
                .saturating_sub(MOST_EDGES / 2)
                .min(edges.len() - MOST_EDGES);
            times = edges[first].0
                ..edges
                    .get(first + MOST_EDGES)
                    .map_or(cycle.end, |edge| edge.0);
            caption += &format!("{MOST_EDGES} of its {} edges are shown.", edges.len());
        }
        views.push(View::new(waveform, report, times, caption));
    }
    let remark = match (cycles.len() - views.len(), hidden) {
        (0, _) => String::new(),
        (left, 0) => format!(" {left} more cycles break nothing."),
        (left, _) => format!(" Of {left} more cycles, {hidden} break limits that these break too."),
    };
    (views, remark)
}
