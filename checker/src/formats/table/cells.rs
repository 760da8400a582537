// SPDX-License-Identifier: GPL-2.0

//! The lines of a table, and what each of their cells is.

use crate::formats::{lines::is_sigrok_aside, source::Sample, units};
use jiff::{civil::DateTime, tz::Offset, Timestamp};

/// Scopes write a figure beyond this where a sample is out of range.
const OUT_OF_RANGE: f64 = 1e30;

pub fn delimiter_of(line: &str) -> char {
    let found = ['\t', ';', '|']
        .into_iter()
        .find(|&mark| line.contains(mark));
    found.unwrap_or(',')
}

/// Splits a line. No cell of a capture has a line break, so the rows can stream as lines.
pub fn split(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let ends_cell = move |c: char| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    };
    line.split(ends_cell)
        .map(|cell| cell.trim_matches(|c: char| c == '"' || c.is_whitespace()))
}

pub fn of(line: &str) -> Vec<&str> {
    split(line, delimiter_of(line)).collect()
}

/// Returns whether a line is a comment, or has nothing in any cell.
pub fn is_remark(line: &str) -> bool {
    !line.starts_with(|c: char| c.is_ascii_digit())
        && (line
            .trim_start_matches(['"', ' '])
            .starts_with([';', '#', '/'])
            || !line.contains(char::is_alphanumeric)
            || is_sigrok_aside(line.as_bytes()))
        && !is_row_all_the_same(line)
}

/// Returns whether what starts like a remark is a row: one that has lost its time, as to "#REF!",
/// or that starts with empty cells.
fn is_row_all_the_same(line: &str) -> bool {
    let cells = of(line);
    let (first, rest) = (cells[0].trim_start_matches('#'), &cells[1..]);
    !first.contains(' ')
        && units::number(first).is_none()
        && rest.iter().any(|cell| !cell.is_empty())
        && rest
            .iter()
            .all(|cell| cell.is_empty() || units::number(cell).is_some())
}

/// Reads an ISO 8601 time. One without an offset is as good as UTC, since only differences count.
pub fn date(cell: &str) -> Option<Timestamp> {
    let local = || {
        Offset::UTC
            .to_timestamp(cell.parse::<DateTime>().ok()?)
            .ok()
    };
    (cell.contains(':') && cell.contains('-')).then(|| cell.parse().ok().or_else(local))?
}

pub fn is_time(cell: &str) -> bool {
    let is_span = |(_, unit): (f64, &str)| unit.is_empty() || units::nanoseconds(unit).is_some();
    units::quantity(cell).is_some_and(is_span) || date(cell).is_some()
}

/// Reads a level, or a voltage that is in `volts` unless it has a unit of its own.
pub fn sample(cell: &str, volts: f32) -> Option<Sample> {
    let value = match cell {
        "0" => return Some(Sample::Value(0.0)),
        "1" => return Some(Sample::Value(volts)),
        _ => units::number(cell).map(|value| (value, volts)),
    };
    let with_unit =
        || units::quantity(cell).and_then(|(value, unit)| Some((value, units::volts(unit)?)));
    match value.or_else(with_unit) {
        Some((value, _)) if value.abs() > OUT_OF_RANGE => Some(Sample::Unknown),
        Some((value, volts)) => Some(Sample::Value(value as f32 * volts)),
        None => {
            let word = cell.trim_start_matches(['-', '+']).to_lowercase();
            ["", "x", "nan", "inf", "infinity", "∞"]
                .contains(&word.as_str())
                .then_some(Sample::Unknown)
        }
    }
}

pub fn shortened(text: &str) -> String {
    text.chars().take(40).collect()
}
