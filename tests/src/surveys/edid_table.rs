// SPDX-License-Identifier: GPL-2.0

//! Reading a table of EDIDs with the timings that they are known to hold.

use anyhow::{ensure, Context, Result};
use check_capture::datasheet::Timing;
use emulator::input::{edid, text};
use std::path::Path;

const FIGURES: [&str; 9] = [
    "khz", "hactive", "hfront", "hsync", "hback", "vactive", "vfront", "vsync", "vback",
];

pub struct Row {
    pub record: String,
    pub timing: Timing,
    /// The base block.
    pub edid: Vec<u8>,
}

pub fn read(path: &Path) -> Result<Vec<Row>> {
    parse(&text::read(path)?).with_context(|| format!("{path:?} is not a table of EDIDs"))
}

pub fn parse(text: &str) -> Result<Vec<Row>> {
    // Spreadsheets put titles above the header, and choose their own separator.
    let is_header = |line: &&str| line.to_ascii_lowercase().contains("hactive");
    let skipped = text
        .lines()
        .position(|line| is_header(&line))
        .with_context(|| {
            format!(
                "no line names the columns record, edid, {}",
                FIGURES.join(", ")
            )
        })?;
    let table = text.splitn(skipped + 1, '\n').last().unwrap_or(text);
    let separator = table
        .bytes()
        .find(|byte| b"\t;,".contains(byte))
        .unwrap_or(b'\t');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .trim(csv::Trim::All)
        .flexible(true)
        .from_reader(table.as_bytes());
    let header = reader.headers()?.clone();

    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        let line = record.position().map_or(0, csv::Position::line) + skipped as u64;
        let cell = |name: &str| {
            let column = header
                .iter()
                .position(|title| title.eq_ignore_ascii_case(name));
            column
                .and_then(|column| record.get(column))
                .with_context(|| format!("line {line} has no {name}"))
        };
        let mut n = [0; 9];
        for (figure, name) in n.iter_mut().zip(FIGURES) {
            let text = cell(name)?;
            *figure = text.parse().with_context(|| {
                format!("line {line} has {text:?} for {name}, not a plain whole number")
            })?;
        }
        let mut edid = edid::parse(cell("edid")?.as_bytes())
            .with_context(|| format!("line {line} has a bad edid"))?;
        edid.truncate(128);
        let timing = Timing::new(n[0], [n[1], n[2], n[3], n[4]], [n[5], n[6], n[7], n[8]]);
        rows.push(Row {
            record: cell("record")?.escape_debug().to_string(),
            timing,
            edid,
        });
    }
    ensure!(!rows.is_empty(), "it has no rows");
    Ok(rows)
}
