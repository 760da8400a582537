// SPDX-License-Identifier: GPL-2.0

//! Drawing waveforms as a datasheet does: not to scale, and with the intervals marked below.

use super::{
    check::Report,
    in_ms,
    view::{views, View, WIDEST},
    Pin, Waveform,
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

/// More marks of single moments than this would fill the page.
const MOST_INSTANTS: usize = 12;
const LEFT: f64 = 70.0;
const LINE_PITCH: f64 = 17.0;
/// About how wide a letter is.
const LETTER: f64 = 6.5;
const PINS_TOP: f64 = 14.0;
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

/// Returns the times and the heights, from 0 to 1, that a pin is drawn through.
fn trace(waveform: &Waveform, pin: Pin, (first, last): (i64, i64)) -> Vec<(i64, f32)> {
    let mut points = waveform.traces[pin as usize].clone();
    // A trace that was too long to keep ends early.
    if points
        .last()
        .is_none_or(|(time, _)| *time < last.min(waveform.end))
    {
        let height = |level: bool| f32::from(u8::from(level));
        points = vec![(i64::MIN, height(waveform.initial[pin as usize]))];
        for (index, (_, edge)) in waveform
            .edges
            .iter()
            .enumerate()
            .filter(|(_, (_, edge))| edge.pin == pin)
        {
            let shape = waveform.shape(index);
            points.extend([
                (shape.begins.time, height(!edge.level)),
                (shape.ends.time, height(edge.level)),
            ]);
        }
    }
    let start = points
        .partition_point(|(time, _)| *time < first)
        .saturating_sub(1);
    points.truncate(points.partition_point(|(time, _)| *time <= last).max(1));
    let mut points = points.split_off(start);
    points[0].0 = first;
    points.push((last, points[points.len() - 1].1));
    points
}

fn pin_group(subject: &Subject, view: &View, pin: Pin) -> Group {
    let bottom = PINS_TOP + pin as usize as f64 * PIN_PITCH + PIN_HEIGHT;
    let name = label(pin.name(), 12.0, bottom - 5.0, INK).set("font-size", 13);
    let is_the_pwm = pin == Pin::BlEn && subject.report.pwm_is_the_light;
    if subject.report.unprobed.contains(&pin) || is_the_pwm {
        let why = if is_the_pwm { "as pwm" } else { "not probed" };
        return Group::new()
            .add(name)
            .add(label(why, LEFT, bottom - 5.0, INK));
    }
    let place = |(time, height): (i64, f32)| {
        let y = bottom - PIN_HEIGHT * f64::from(height.clamp(-0.2, 1.4));
        (LEFT + view.x(time), (10.0 * y).round() / 10.0)
    };
    let mut points: Vec<(f64, f64)> = trace(subject.waveform, pin, view.reach())
        .into_iter()
        .map(place)
        .collect();
    points.dedup();
    let trace = Polyline::new()
        .set("points", points)
        .set("fill", "none")
        .set("stroke", INK)
        .set("stroke-width", 2)
        .set("stroke-linejoin", "round");
    Group::new().add(name).add(trace)
}

/// An interval's two ends, its text and its colour.
type Mark = (f64, f64, String, &'static str);

fn marks(view: &View, report: &Report) -> Vec<Mark> {
    let mut marks = Vec::new();
    for row in &report.rows {
        for interval in row
            .intervals
            .iter()
            .filter(|interval| view.times.contains(&interval.to))
        {
            let (from, to) = (LEFT + view.x(interval.from), LEFT + view.x(interval.to));
            let text = format!(
                "{} {:.2} ms{} ({})",
                row.symbol,
                in_ms(interval.to - interval.from),
                if interval.is_cut { " or more" } else { "" },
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
    let instants = report
        .instants()
        .filter(|(time, _)| view.times.contains(time));
    marks.extend(
        instants
            .take(MOST_INSTANTS)
            .map(|(time, name)| (LEFT + view.x(time), LEFT + view.x(time), name, RED)),
    );
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    marks
}

/// Returns the drawing, its width and its height.
fn figure(subject: &Subject, view: &View) -> (Group, f64, f64) {
    // Each mark goes on the first row that is free from where it starts.
    let mut taken_until: Vec<f64> = Vec::new();
    let (mut arrows, mut guides) = (Group::new(), Vec::new());
    for (from, to, text, colour) in marks(view, subject.report) {
        let row = taken_until
            .iter()
            .position(|&end| end < from)
            .unwrap_or_else(|| {
                taken_until.push(0.0);
                taken_until.len() - 1
            });
        taken_until[row] = to.max(from + LETTER * text.chars().count() as f64) + 4.0;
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
            guides.push(end);
        }
    }
    let height = MARKS_TOP + taken_until.len() as f64 * MARK_PITCH;

    guides.sort_by(f64::total_cmp);
    guides.dedup();
    let guide =
        |x| line((x, PINS_TOP - 6.0), (x, height - 18.0), FAINT).set("stroke-dasharray", "3 3");
    let mut group = guides.into_iter().map(guide).fold(Group::new(), Group::add);
    for pin in Pin::ALL {
        group = group.add(pin_group(subject, view, pin));
    }
    let right = taken_until
        .into_iter()
        .fold(LEFT + view.x(view.reach().1), f64::max);
    (group.add(arrows), right, height)
}

/// Parts a text at its spaces into lines that fit the page.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split_inclusive(' ') {
        match lines.last_mut() {
            Some(line) if LETTER * ((line.len() + word.len()) as f64) < WIDEST => *line += word,
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// Returns an SVG document with the waveforms one above the other.
pub fn waveforms(subjects: &[Subject]) -> String {
    let (mut content, mut width, mut top) = (Group::new(), 640.0_f64, 0.0);
    for subject in subjects {
        top += 24.0;
        content = content.add(
            label(subject.title, 12.0, top, INK)
                .set("font-size", 16)
                .set("font-weight", "bold"),
        );
        let ((views, remark), conclusion) = (
            views(subject.waveform, subject.report),
            subject.report.conclusion(),
        );
        let colour = if conclusion.passes { BLUE } else { RED };
        let lines = conclusion
            .lines
            .iter()
            .flat_map(|line| wrapped(line))
            .map(|line| (line, colour));
        for (text, colour) in
            lines.chain([(format!("Measured time (limit); not to scale.{remark}"), INK)])
        {
            top += LINE_PITCH;
            width = width.max(12.0 + LETTER * text.len() as f64);
            content = content.add(label(&text, 12.0, top, colour).set("font-size", 12));
        }
        for view in &views {
            if !view.caption.is_empty() {
                top += LINE_PITCH + 6.0;
                content =
                    content.add(label(&view.caption, 12.0, top, INK).set("font-weight", "bold"));
            }
            let (group, right, height) = figure(subject, view);
            content = content.add(group.set("transform", format!("translate(0 {})", top + 4.0)));
            (width, top) = (width.max(right), top + height - 10.0);
        }
        top += 10.0;
    }
    document(content, (width + 10.0).ceil(), top)
}
