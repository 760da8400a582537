// SPDX-License-Identifier: GPL-2.0

//! Drawing waveforms as a datasheet does: not to scale, and with the intervals marked below.

use super::{
    check::{Report, Verdict},
    in_ms, Edge, Pin, Waveform,
};
use svg::{
    node::element::{Group, Line, Polyline, Rectangle, Text},
    Document,
};

pub const INK: &str = "#1c2733";
pub const BLUE: &str = "#1d5fa8";
pub const RED: &str = "#d00000";
const AMBER: &str = "#b36b00";
const FAINT: &str = "#c5ccd3";

const MOST_EDGES: usize = 60;
const LEFT: f64 = 70.0;
/// The room before the first edge and after the last.
const MARGIN: f64 = 40.0;
const PINS_TOP: f64 = 62.0;
const PIN_PITCH: f64 = 34.0;
const PIN_HEIGHT: f64 = 20.0;
const MARKS_TOP: f64 = PINS_TOP + 5.0 * PIN_PITCH + 14.0;
const MARK_PITCH: f64 = 25.0;

pub struct Subject<'a> {
    pub title: &'a str,
    pub waveform: &'a Waveform,
    pub report: &'a Report,
}

pub fn label(text: &str, x: f64, y: f64, colour: &str) -> Text {
    Text::new(text).set("x", x).set("y", y).set("fill", colour)
}

pub fn line(from: (f64, f64), to: (f64, f64), colour: &str) -> Line {
    Line::new()
        .set("x1", from.0)
        .set("y1", from.1)
        .set("x2", to.0)
        .set("y2", to.1)
        .set("stroke", colour)
}

pub fn document(content: Group, width: f64, height: f64) -> String {
    let page = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("height", height);
    let paper = Rectangle::new()
        .set("width", width)
        .set("height", height)
        .set("fill", "white");
    page.set("font-family", "sans-serif")
        .set("font-size", 11)
        .add(paper)
        .add(content)
        .to_string()
}

/// The part of a waveform that is drawn.
struct View<'a> {
    initial: [bool; 5],
    edges: &'a [(i64, Edge)],
    /// Where each edge is drawn, and after those the end.
    places: Vec<f64>,
    is_whole: bool,
}

impl<'a> View<'a> {
    /// Of a long waveform, shows the part around its first violation, or its start.
    fn of(subject: &Subject<'a>) -> Self {
        let (all, report) = (&subject.waveform.edges, subject.report);
        let broken = report
            .rows
            .iter()
            .flat_map(|row| &row.intervals)
            .filter(|interval| interval.verdict == Verdict::Broken);
        let first_fault = broken
            .map(|interval| interval.to)
            .chain(report.unpowered_inputs.iter().map(|(time, _)| *time))
            .min();
        let first = all
            .partition_point(|(time, _)| Some(*time) < first_fault)
            .saturating_sub(MOST_EDGES / 2)
            .min(all.len().saturating_sub(MOST_EDGES));
        let mut initial = subject.waveform.initial;
        for (_, edge) in &all[..first] {
            initial[edge.pin as usize] = edge.level;
        }
        let edges = &all[first..all.len().min(first + MOST_EDGES)];
        // Logarithmic, so that microseconds and seconds both show, and look different.
        let widths = edges
            .windows(2)
            .map(|pair| 10.0 + 75.0 * (1.0 + in_ms(pair[1].0 - pair[0].0).min(2000.0)).log10());
        let mut places = vec![LEFT + MARGIN];
        for width in widths.chain([MARGIN]) {
            places.push(places[places.len() - 1] + width);
        }
        Self {
            initial,
            edges,
            places,
            is_whole: all.len() <= MOST_EDGES,
        }
    }

    fn right(&self) -> f64 {
        self.places[self.places.len() - 1]
    }

    /// Returns where a time is drawn, if it is in view.
    fn x(&self, time: i64) -> Option<f64> {
        let index = self.edges.partition_point(|(found, _)| *found < time);
        let is_in_view = self.is_whole
            || self
                .edges
                .get(index)
                .is_some_and(|(found, _)| *found == time);
        is_in_view.then(|| self.places[index].round())
    }

    fn pin(&self, pin: Pin, is_probed: bool) -> Group {
        let y = |level: bool| {
            PINS_TOP + pin as usize as f64 * PIN_PITCH + if level { 0.0 } else { PIN_HEIGHT }
        };
        let mut level = self.initial[pin as usize];
        let mut points = vec![(LEFT, y(level))];
        for (time, edge) in self.edges.iter().filter(|(_, edge)| edge.pin == pin) {
            points.extend(
                self.x(*time)
                    .into_iter()
                    .flat_map(|x| [(x, y(level)), (x, y(edge.level))]),
            );
            level = edge.level;
        }
        points.push((self.right(), y(level)));
        let trace = Polyline::new()
            .set("points", points)
            .set("fill", "none")
            .set("stroke", INK)
            .set("stroke-width", 2);
        let name = label(pin.name(), 12.0, y(false) - 5.0, INK).set("font-size", 13);
        match is_probed {
            true => Group::new().add(name).add(trace),
            false => Group::new()
                .add(name)
                .add(label("not probed", LEFT, y(false) - 5.0, INK)),
        }
    }
}

/// An interval's two ends, its text and its colour.
type Mark = (f64, f64, String, &'static str);

fn marks(view: &View, report: &Report) -> Vec<Mark> {
    let mut marks = Vec::new();
    for row in &report.rows {
        for interval in &row.intervals {
            if let (Some(from), Some(to)) = (view.x(interval.from), view.x(interval.to)) {
                let text = format!(
                    "{} {:.2} ms ({})",
                    row.limit.symbol,
                    in_ms(interval.to - interval.from),
                    row.allowed()
                );
                marks.push((
                    from.min(to),
                    from.max(to),
                    text,
                    [BLUE, AMBER, RED][interval.verdict as usize],
                ));
            }
        }
    }
    for (time, pin) in &report.unpowered_inputs {
        marks.extend(
            view.x(*time)
                .map(|x| (x, x, format!("{} high without vdd", pin.name()), RED)),
        );
    }
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    marks
}

/// Returns the drawing, its width and its height.
fn figure(subject: &Subject) -> (Group, f64, f64) {
    let view = View::of(subject);
    let mut group = Group::new();

    // Each mark goes on the first row that is free from where it starts.
    let mut taken_until: Vec<f64> = Vec::new();
    let mut arrows = Group::new();
    for (from, to, text, colour) in marks(&view, subject.report) {
        let row = taken_until
            .iter()
            .position(|&end| end < from)
            .unwrap_or_else(|| {
                taken_until.push(0.0);
                taken_until.len() - 1
            });
        taken_until[row] = to.max(from + 6.5 * text.chars().count() as f64) + 4.0;
        let y = MARKS_TOP + row as f64 * MARK_PITCH;
        arrows = arrows.add(line((from, y), (to, y), colour)).add(label(
            &text,
            from + 4.0,
            y - 5.0,
            colour,
        ));
        for end in [from, to] {
            arrows =
                arrows.add(line((end, y - 4.0), (end, y + 4.0), colour).set("stroke-width", 2));
        }
    }
    let height = MARKS_TOP + taken_until.len() as f64 * MARK_PITCH;

    for x in view.edges.iter().filter_map(|(time, _)| view.x(*time)) {
        group = group.add(
            line((x, PINS_TOP - 6.0), (x, height - 18.0), FAINT).set("stroke-dasharray", "3 3"),
        );
    }
    for pin in Pin::ALL {
        group = group.add(view.pin(pin, !subject.report.unprobed.contains(&pin)));
    }
    let (verdict, colour) = match subject.report.broken().len() {
        0 if !subject.report.has_judged_any() => ("Nothing was measured".to_owned(), RED),
        0 => ("No limit is broken".to_owned(), BLUE),
        count => (format!("Limits broken: {count}"), RED),
    };
    let extent = if view.is_whole {
        String::new()
    } else {
        format!(
            " {} of {} edges are shown.",
            view.edges.len(),
            subject.waveform.edges.len()
        )
    };
    group = group
        .add(
            label(subject.title, 12.0, 24.0, INK)
                .set("font-size", 16)
                .set("font-weight", "bold"),
        )
        .add(
            label(
                &format!("{verdict}. Measured time (limit); not to scale.{extent}"),
                12.0,
                43.0,
                colour,
            )
            .set("font-size", 12),
        )
        .add(arrows);
    (
        group,
        taken_until
            .into_iter()
            .fold(view.right().max(640.0), f64::max)
            + 10.0,
        height,
    )
}

/// Returns an SVG document with the waveforms one above the other.
pub fn waveforms(subjects: &[Subject]) -> String {
    let (mut content, mut width, mut top) = (Group::new(), 0.0, 0.0);
    for subject in subjects {
        let (group, own_width, height) = figure(subject);
        content = content.add(group.set("transform", format!("translate(0 {top})")));
        (width, top) = (own_width.max(width), top + height);
    }
    document(content, width, top)
}
