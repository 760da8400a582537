// SPDX-License-Identifier: GPL-2.0

//! Tables with a row for each sample or for each change, as sigrok and Saleae export them.

use super::{
    lines::{is_sigrok_aside, Lines},
    units, Capture, Options, Sink,
};
use anyhow::{bail, ensure, Context, Result};

/// How many lines of titles may come before the first row.
const MOST_TITLES: usize = 20;

fn delimiter_of(line: &str) -> char {
    let found = ['\t', ';', '|']
        .into_iter()
        .find(|&mark| line.contains(mark));
    found.unwrap_or(',')
}

/// Splits a line. No cell of a capture has a line break, so the rows can stream as lines.
fn cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let ends_cell = move |c: char| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    };
    line.split(ends_cell)
        .map(|cell| cell.trim_matches(|c: char| c == '"' || c.is_whitespace()))
}

/// Returns whether a line is a comment, or has nothing in any cell.
fn is_remark(line: &str) -> bool {
    !line.starts_with(|c: char| c.is_ascii_digit())
        && (line
            .trim_start_matches(['"', ' '])
            .starts_with([';', '#', '/'])
            || !line.contains(char::is_alphanumeric)
            || is_sigrok_aside(line.as_bytes()))
        && !is_damaged_row(line)
}

/// Returns whether what starts like a remark is a row that has lost its time, as to "#REF!".
fn is_damaged_row(line: &str) -> bool {
    let mut cells = cells(line, delimiter_of(line));
    let first = cells.next().unwrap_or_default().trim_start_matches('#');
    let levels: Vec<&str> = cells.collect();
    !first.contains(' ')
        && units::number(first).is_none()
        && !levels.is_empty()
        && levels.iter().all(|cell| ["0", "1"].contains(cell))
}

/// What comes before the first row.
#[derive(Default)]
struct Preamble {
    is_sigrok: bool,
    hertz: Option<f64>,
    /// As sigrok's comment lists them.
    channels: Vec<String>,
    /// The lines that are neither remarks nor rows, with their numbers.
    titles: Vec<(u64, String)>,
    first_row: String,
}

impl Preamble {
    fn note(&mut self, remark: &str) -> Result<()> {
        // A spreadsheet pads and quotes each line.
        let remark = remark.replace('"', "");
        let (name, value) = remark.split_once(':').unwrap_or_default();
        let (name, value) = (
            name.to_lowercase(),
            value.trim_end_matches([',', ';', '\t']),
        );
        self.is_sigrok |= remark.contains("libsigrok");
        if name.replace(' ', "").ends_with("samplerate") {
            self.hertz = Some(units::hertz(
                value.split_inclusive("Hz").next().unwrap_or_default(),
            )?);
        } else if name.contains("channels") {
            self.channels = value
                .split([',', ';', '\t'])
                .map(|name| name.trim().to_owned())
                .collect();
        }
        Ok(())
    }

    fn read(lines: &mut Lines) -> Result<Self> {
        let mut preamble = Self::default();
        while let Some(line) = lines.next()? {
            let line = String::from_utf8_lossy(line).into_owned();
            let row: Vec<&str> = cells(&line, delimiter_of(&line)).collect();
            let is_value = |cell: &str| {
                units::quantity(cell)
                    .is_some_and(|(_, unit)| unit.is_empty() || units::nanoseconds(unit).is_some())
            };
            if is_remark(&line) {
                preamble.note(&line)?;
            } else if is_value(row[0]) && (row != preamble.channels || !preamble.titles.is_empty())
            {
                lines.put_back();
                preamble.first_row = line;
                return Ok(preamble);
            } else if preamble.titles.len() < MOST_TITLES {
                preamble.titles.push((lines.number(), line));
            } else {
                break;
            }
        }
        bail!("no row so far starts with a number; export times as numbers, such as 0.25, and levels as 0 or 1")
    }

    /// Returns the cells of the header, if there is one.
    fn header(&self, delimiter: char) -> Result<Option<Vec<String>>> {
        let width = |line: &str| {
            cells(line, delimiter)
                .filter(|cell| !cell.is_empty())
                .count()
        };
        let is_full = |(_, title): &&(u64, String)| width(title) >= width(&self.first_row);
        let mut from_header = self.titles.iter().skip_while(|title| !is_full(title));
        let header = from_header.next().or(self.titles.last());
        if let Some((number, line)) = from_header.next() {
            bail!(
                "line {number} before it, {:?}, does not start with a number",
                shortened(line)
            );
        }
        Ok(header.map(|(_, line)| cells(line, delimiter).map(str::to_owned).collect()))
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(40).collect()
}

/// What a column of times counts in.
#[derive(Clone, Copy)]
enum Unit {
    Nanoseconds(f64),
    Samples,
    Unstated,
}

/// Reads a heading such as "Time [s]", "t_us", "microseconds" or "Sample".
fn time_unit(heading: &str) -> Result<Option<Unit>> {
    let heading = heading.to_lowercase();
    let is_mark = |c: char| !c.is_alphanumeric() && c != '\u{fffd}';
    let words: Vec<&str> = heading
        .split(is_mark)
        .filter(|word| !word.is_empty())
        .collect();
    Ok(match words[..] {
        ["sample" | "samples", ..] | ["time" | "t", "samples"] => Some(Unit::Samples),
        ["time" | "timestamp" | "t"] => Some(Unit::Unstated),
        ["time" | "timestamp" | "t", .., unit] => Some(Unit::Nanoseconds(
            units::nanoseconds(unit)
                .with_context(|| format!("{unit:?} is not a unit of time such as s or us"))?,
        )),
        [.., unit] if heading.ends_with([']', ')']) => {
            units::nanoseconds(unit).map(Unit::Nanoseconds)
        }
        [unit] => units::nanoseconds(unit).map(Unit::Nanoseconds),
        _ => None,
    })
}

/// Where the cells of a row go.
struct Layout {
    delimiter: char,
    names: Vec<String>,
    /// Without one, the rows are counted.
    time_column: Option<usize>,
    nanoseconds_a_count: f64,
}

impl Layout {
    fn new(preamble: &Preamble, hertz: Option<f64>) -> Result<Self> {
        let delimiter = delimiter_of(&preamble.first_row);
        let first: Vec<&str> = cells(&preamble.first_row, delimiter).collect();
        let mut names = preamble.header(delimiter)?.unwrap_or_else(|| {
            let has_time = preamble.is_sigrok && first.len() > preamble.channels.len();
            let name = |index| {
                if has_time && index == 0 {
                    "time"
                } else {
                    "logic"
                }
            };
            (0..first.len())
                .map(|index| name(index).to_owned())
                .collect()
        });
        let mut time = None;
        for (index, name) in names.iter_mut().enumerate() {
            if let Some(unit) = time_unit(name)? {
                ensure!(
                    time.is_none(),
                    "two columns are times; export all channels against one"
                );
                time = Some((index, unit));
                name.clear();
            }
        }
        // sigrok heads every channel with its unit, unless it is asked for the names.
        for (index, name) in names.iter_mut().filter(|name| *name == "logic").enumerate() {
            *name = preamble
                .channels
                .get(index)
                .cloned()
                .unwrap_or(format!("D{index}"));
        }

        let sample = || {
            let period = hertz.map(|hertz| 1e9 / hertz);
            period.context("no column is headed as a time, and no comment gives the rate; add SAMPLERATE=1MHz or the like")
        };
        let nanoseconds_a_count = match (time, preamble.hertz.filter(|_| preamble.is_sigrok)) {
            (None | Some((_, Unit::Samples)), _) => sample()?,
            (Some((index, _)), Some(hertz)) => {
                // sigrok takes the largest unit in which a sample is a whole count or more, and
                // version 0.5 adds up the period rounded down: 41 ns at 24 MHz.
                let (period, mut unit) = (1e9 / hertz, 1e9);
                while unit > period * (1.0 + 1e-9) {
                    unit /= 1e3;
                }
                let step = (period / unit + 1e-9).floor();
                match first.get(index).and_then(|cell| units::number(cell)) == Some(step) {
                    true => period / step,
                    false => time.and_then(|(_, unit)| unit.stated()).unwrap_or(unit),
                }
            }
            (Some((_, unit)), None) => unit.stated().unwrap_or(1e9),
        };
        Ok(Self {
            delimiter,
            names,
            time_column: time.map(|(index, _)| index),
            nanoseconds_a_count,
        })
    }

    fn time(&self, cell: &str) -> Result<i64> {
        let scaled = |(value, unit): (f64, &str)| match unit {
            "" => Some(value * self.nanoseconds_a_count),
            _ => Some(value * units::nanoseconds(unit)?),
        };
        let time = units::quantity(cell).and_then(scaled);
        units::whole(
            time.with_context(|| format!("the time {:?} is not a number", shortened(cell)))?,
        )
    }
}

impl Unit {
    fn stated(self) -> Option<f64> {
        match self {
            Self::Nanoseconds(count) => Some(count),
            Self::Samples | Self::Unstated => None,
        }
    }
}

fn level(cell: &str, channel: &str) -> Result<bool> {
    match cell {
        "0" => Ok(false),
        "1" => Ok(true),
        _ => match units::number(cell) {
            Some(value) if value == 0.0 || value == 1.0 => Ok(value == 1.0),
            _ => bail!(
                "{channel:?} is {:?}, and not 0 or 1; use digital channels",
                shortened(cell)
            ),
        },
    }
}

pub(super) fn read(lines: &mut Lines, options: &Options) -> Result<Capture> {
    let preamble = Preamble::read(lines)?;
    let hertz = options.hertz.or(preamble.hertz);
    let layout = Layout::new(&preamble, hertz)?;
    let mut sink = Sink::new(&layout.names, options)?;
    let columns = sink
        .columns
        .each_ref()
        .map(|column| column.as_ref().map(|column| column.index));
    let width = layout
        .names
        .iter()
        .rposition(|name| !name.is_empty())
        .map_or(0, |last| last + 1);
    let width = width.max(layout.time_column.map_or(0, |index| index + 1));

    let mut count = 0.0;
    while let Some(line) = lines.next()? {
        let line = String::from_utf8_lossy(line);
        if is_remark(&line) {
            continue;
        }
        let (mut time, mut levels, mut found) = (None, [false; 5], 0);
        for (index, cell) in cells(&line, layout.delimiter).enumerate() {
            if Some(index) == layout.time_column {
                time = Some(layout.time(cell)?);
            }
            for pin in (0..5).filter(|&pin| columns[pin] == Some(index)) {
                levels[pin] = level(cell, &layout.names[index])?;
            }
            if index < width || !cell.is_empty() {
                found = index + 1;
            }
        }
        ensure!(
            found == width,
            "the row has {found} cells, where {width} are expected; if it is the last, the export \
             was cut short, and beside decimal commas the cells must be parted by semicolons"
        );
        let counted = || units::whole(count * layout.nanoseconds_a_count);
        sink.push(time.map_or_else(counted, Ok)?, levels)?;
        count += 1.0;
    }
    sink.finish(hertz, 1)
}
