// SPDX-License-Identifier: GPL-2.0

//! What each column of a table is, by its heading and its unit.

use super::{cells, preamble::Preamble};
use crate::formats::units;
use anyhow::{bail, Context, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With the nanoseconds of its unit, if that is stated.
    Time(Option<f64>),
    /// The samples' numbers.
    Count,
    /// With the volts of its unit, if that is stated.
    Channel(Option<f32>),
    Other,
}

pub struct Column {
    pub name: String,
    pub kind: Kind,
}

fn words(heading: &str) -> Vec<String> {
    let is_mark = |c: char| !c.is_alphanumeric() && c != '\u{fffd}';
    heading
        .split(is_mark)
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// Reads a heading or a unit such as "Time [s]", "t_us", "in s", "(ms)" or "Sample".
fn time_kind(heading: &str) -> Result<Option<Kind>> {
    let words = words(heading);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let of_unit = |unit| units::nanoseconds(unit).map(|count| Kind::Time(Some(count)));
    Ok(match words[..] {
        ["sample" | "samples" | "sequence", ..] | ["time" | "t", "samples"] => Some(Kind::Count),
        ["time" | "timestamp" | "t"]
        | ["x", "axis"]
        | ["time", .., "iso" | "iso8601" | "8601" | "utc"] => Some(Kind::Time(None)),
        ["time" | "timestamp" | "t", .., unit] => Some(
            of_unit(unit)
                .with_context(|| format!("{unit:?} is not a unit of time such as s or us"))?,
        ),
        [.., unit] if heading.ends_with([']', ')']) => of_unit(unit),
        [unit] | [.., "in", unit] => of_unit(unit),
        _ => None,
    })
}

/// Parts a heading such as "C1 in V", "CH1(mV)", "CH1V" or "(V)" into its name and its unit.
fn name_and_volts(heading: &str) -> (&str, Option<f32>) {
    let bare = heading.trim_end_matches([']', ')']);
    let after_digit = bare
        .strip_suffix('V')
        .filter(|name| name.starts_with("CH") && name.ends_with(|c: char| c.is_ascii_digit()));
    let parts = bare.rsplit_once(['[', '(']).or(bare.rsplit_once(" in "));
    let (name, unit) = parts
        .or(after_digit.map(|name| (name, "V")))
        .unwrap_or(("", bare));
    match units::volts(unit) {
        Some(volts) => (name.trim(), Some(volts)),
        None => (heading, None),
    }
}

/// A dash stands for no unit.
fn is_given(cell: &str) -> bool {
    cell.contains(char::is_alphanumeric)
}

/// Returns whether a title has mostly units over the columns with samples.
fn is_units(title: &[String], width: usize) -> bool {
    let is_unit = |cell: &String| {
        let is_of_time = match &words(cell)[..] {
            [word] => word == "sequence" || units::nanoseconds(word).is_some(),
            _ => false,
        };
        is_of_time
            || matches!(name_and_volts(cell), ("", Some(_)))
            || ["Value", "Ampere", "(A)"].contains(&cell.as_str())
    };
    let given = || title.iter().take(width).filter(|cell| is_given(cell));
    2 * given().filter(|cell| is_unit(cell)).count() > given().count()
}

/// Returns the headings and the units, either of which may be missing.
fn headings(preamble: &Preamble, width: usize) -> Result<(Vec<String>, Vec<String>)> {
    let (mut titles, mut units) = (&preamble.titles[..], Vec::new());
    if let Some(((_, last), above)) = titles
        .split_last()
        .filter(|((_, last), _)| is_units(last, width))
    {
        (titles, units) = (above, last.clone());
    }
    let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
    let needed = filled(&preamble.rows[0][preamble.first_column..]);
    // A setting has figures after its name, and so has a row that has lost its time.
    let is_header = |(_, title): &(u64, Vec<String>)| {
        let has_names = title
            .iter()
            .skip(1)
            .any(|cell| !cell.is_empty() && units::number(cell).is_none());
        let starts_one = matches!(time_kind(&title[0]), Ok(Some(_)))
            || title == preamble.settings.values(&["channels"]);
        filled(title) + usize::from(title[0].is_empty()) >= needed
            && (has_names || starts_one || title.len() == 1)
    };
    let header = match titles.iter().rposition(is_header) {
        Some(index) if index + 1 == titles.len() => &titles[index].1[..],
        // Above a row of units, there may be settings and no names.
        _ if !units.is_empty() => &[],
        Some(index) => {
            let (number, cells) = &titles[index + 1];
            // Headings with no names are numbers, and a last setting leaves the columns without.
            if time_kind(&titles[index].1[0]).ok().flatten().is_some()
                || preamble.is_sigrok
                || filled(cells) >= needed.max(3)
            {
                bail!(
                    "line {number} before it, {:?}, does not start with a number",
                    cells::shortened(&cells.join(","))
                );
            }
            &[]
        }
        None => titles
            .last()
            .filter(|(_, title)| filled(title) > 2)
            .map_or(&[][..], |(_, title)| title),
    };
    Ok((header.to_vec(), units))
}

/// Returns what a first column is that only rises, and so is no channel.
fn kind_of_rising(preamble: &Preamble) -> Option<Kind> {
    let cells = preamble
        .rows
        .iter()
        .filter_map(|row| row.get(preamble.first_column));
    if cells
        .clone()
        .next()
        .and_then(|cell| cells::date(cell))
        .is_some()
    {
        return Some(Kind::Time(None));
    }
    let values: Vec<f64> = cells.map_while(|cell| units::number(cell)).collect();
    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    (values.len() > 2 && steps().all(|step| step > 0.0)).then(|| {
        match steps().all(|step| step == 1.0) {
            true => Kind::Count,
            false => Kind::Time(None),
        }
    })
}

/// Returns the columns, and adds the settings that stand among the headings.
pub fn read(preamble: &mut Preamble) -> Result<Vec<Column>> {
    let used = |row: &Vec<String>| {
        row.iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    };
    // A scope's first rows can lack some channels.
    let first = &preamble.rows[0];
    let mut width = preamble
        .rows
        .iter()
        .map(used)
        .max()
        .unwrap_or(0)
        .min(first.len());
    let (header, units) = headings(preamble, width)?;
    for (index, name) in header.iter().enumerate().skip(width) {
        // Rigol has "Start" over its value, or "t0 = 0.1".
        let below = units
            .get(index)
            .map(|value| (name.as_str(), value.as_str()));
        match name
            .split_once('=')
            .or(below.filter(|(_, value)| units::number(value).is_some()))
        {
            Some((name, value)) => preamble.settings.note(name, [value].into_iter()),
            None if !name.is_empty() => width = index + 1,
            None => {}
        }
    }

    let listed = preamble.settings.values(&["channels", "source"]);
    let common_volts = preamble
        .settings
        .values(&["verticalunits"])
        .first()
        .and_then(|unit| units::volts(unit));
    let (mut columns, mut channels) = (Vec::new(), 0);
    for index in 0..width {
        let cell = |cells: &[String]| cells.get(index).cloned().unwrap_or_default();
        let (heading, unit) = (cell(&header), cell(&units));
        let is_unheaded_time =
            index == preamble.first_column && ["", "X", "x"].contains(&heading.as_str());
        let time = match time_kind(&unit)?.or(time_kind(&heading)?) {
            None if is_unheaded_time && preamble.is_sigrok => {
                (width > listed.len()).then_some(Kind::Time(None))
            }
            None if is_unheaded_time => kind_of_rising(preamble),
            Some(Kind::Time(None)) if is_given(&unit) => bail!(
                "{:?} is not a unit of time such as s or us",
                cells::shortened(&unit)
            ),
            time => time,
        };
        let (name, volts) = name_and_volts(&heading);
        let kind = match time {
            _ if index < preamble.first_column => Kind::Other,
            Some(kind) => kind,
            None if heading.is_empty() && !header.is_empty() => Kind::Other,
            None => Kind::Channel(name_and_volts(&unit).1.or(volts).or(common_volts)),
        };
        // sigrok heads every channel with its unit, unless it is asked for the names.
        let name = match name {
            "" | "logic" => listed
                .get(channels)
                .cloned()
                .unwrap_or(format!("D{channels}")),
            name => name.into(),
        };
        channels += usize::from(matches!(kind, Kind::Channel(_)));
        columns.push(Column { name, kind });
    }
    Ok(columns)
}
