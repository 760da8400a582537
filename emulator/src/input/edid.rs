// SPDX-License-Identifier: GPL-2.0

//! Reading an EDID from raw bytes or from a hex dump.

use super::text::{self, MIB};
use anyhow::{bail, ensure, Context, Result};
use std::path::Path;

const BLOCK: usize = 128;
/// A base block and 255 extensions.
const LONGEST: usize = 256 * BLOCK;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    parse(&text::read_bytes(path, MIB)?).with_context(|| {
        format!(
            "{path:?} is not an EDID (give raw bytes, plain hex, or the output of \
            edid-decode, xxd, hexdump -C or i2cdump)"
        )
    })
}

/// Checks only the form. A broken EDID is let through, to see what the driver makes of it.
pub fn parse(file: &[u8]) -> Result<Vec<u8>> {
    let bytes = match text::decode(file) {
        Some(text) => from_dump(&text)?,
        None => file.to_vec(),
    };
    ensure!(
        !bytes.is_empty() && bytes.len() % BLOCK == 0 && bytes.len() <= LONGEST,
        "it holds {} bytes, not whole blocks of {BLOCK}",
        bytes.len()
    );
    ensure!(
        !bytes.starts_with(&[0xff, 0, 0xff, 0xff, 0xff, 0xff, 0, 0xff]),
        "its bytes are swapped in pairs, as by hexdump without -C"
    );
    Ok(bytes)
}

/// A line and its number.
type Line<'a> = (usize, &'a str);

fn from_dump(text: &str) -> Result<Vec<u8>> {
    let lines = data_lines(text);
    if has_offsets(&lines) {
        return from_rows(&lines);
    }
    let rows = lines.iter().map(|&(number, line)| {
        let code = ["#", "//", "/*"].iter().fold(line, |line, comment| {
            line.split(comment).next().unwrap_or(line)
        });
        words(code)
            .map(|word| bytes_of(word, number))
            .collect::<Result<Vec<_>>>()
    });
    Ok(rows.collect::<Result<Vec<_>>>()?.concat().concat())
}

/// Drops what the tools print around their data.
fn data_lines(text: &str) -> Vec<Line<'_>> {
    let lines: Vec<Line> = (1..).zip(text.lines().map(str::trim)).collect();
    let is_heading = |line: &str| {
        let line = line.to_ascii_lowercase();
        line.ends_with("(hex):")
            || line == "edid:"
            || line.ends_with('{')
            || words(&line).take(4).eq(["0", "1", "2", "3"])
    };
    let start = lines
        .iter()
        .position(|(_, line)| is_heading(line))
        .map_or(0, |heading| heading + 1);
    let is_end = |line: &str| {
        start > 0
            && ["---", "}", "EDID version", "Block 0"]
                .iter()
                .any(|end| line.starts_with(end))
    };
    let is_remark = |line: &str| line.is_empty() || line.starts_with('#') || line.starts_with("//");
    lines[start..]
        .iter()
        .copied()
        .take_while(|(_, line)| !is_end(line))
        .filter(|(_, line)| !is_remark(line))
        .collect()
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty())
}

fn digits(word: &str) -> &str {
    word.strip_prefix("0x")
        .or(word.strip_prefix("0X"))
        .unwrap_or(word)
}

fn bytes_of(word: &str, line: usize) -> Result<Vec<u8>> {
    let shown: String = word.chars().take(20).collect();
    match digits(word) {
        "XX" => bail!("line {line} has XX, where the EEPROM did not answer"),
        // C allows 0x0.
        digit if digit.len() == 1 && digit != word => hex::decode(format!("0{digit}")),
        digits => hex::decode(digits),
    }
    .ok()
    .filter(|bytes| !bytes.is_empty())
    .with_context(|| format!("line {line} has {shown:?}, which is not hex bytes"))
}

/// Splits a row into its offset and the rest.
fn split_offset(line: &str) -> Option<(usize, &str)> {
    let (offset, rest) = line.split_once([':', ' ', '\t', ',']).unwrap_or((line, ""));
    Some((usize::from_str_radix(digits(offset), 16).ok()?, rest))
}

fn has_offsets(lines: &[Line]) -> bool {
    let Some(&(_, first)) = lines.first() else {
        return false;
    };
    let Some((0, rest)) = split_offset(first) else {
        return false;
    };
    let widths: Vec<usize> = words(first)
        .take(2)
        .map(|word| digits(word).len())
        .collect();
    // An offset as wide as the data shows only by every row's counting on from it.
    let offsets = lines
        .iter()
        .map(|(_, line)| split_offset(line).map(|(offset, _)| offset));
    let stride = words(rest).count();
    let counts_on = lines.len() > 1
        && stride >= 8
        && offsets.eq((0..lines.len()).map(|row| Some(row * stride)));
    words(first).next().is_some_and(|word| word.contains(':'))
        || matches!(widths[..], [offset, data] if offset > data)
        || counts_on
}

/// Reads one row's bytes, up to its column of characters.
fn row_bytes(number: usize, mut rest: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let next = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let is_set_apart = rest.len() - next.len() >= 2 && !rest.starts_with(',');
        if next.is_empty()
            || next.starts_with(['|', '>', '#'])
            || (is_set_apart && bytes.len() >= 8 && next.chars().count() <= bytes.len())
        {
            return Ok(bytes);
        }
        let word = words(next).next().unwrap_or(next);
        bytes.extend(bytes_of(word, number)?);
        rest = &next[word.len()..];
    }
}

fn from_rows(lines: &[Line]) -> Result<Vec<u8>> {
    let (mut bytes, mut last_row, mut repeats) = (Vec::new(), Vec::new(), false);
    for &(number, line) in lines {
        if line == "*" {
            repeats = true;
            continue;
        }
        let (offset, rest) = split_offset(line)
            .with_context(|| format!("line {number} does not start with an offset"))?;
        while repeats && !last_row.is_empty() && bytes.len() < offset.min(LONGEST) {
            bytes.extend(&last_row);
        }
        ensure!(
            offset == bytes.len(),
            "line {number} has offset {offset:#x}, but {:#x} bytes come before it",
            bytes.len()
        );
        (last_row, repeats) = (row_bytes(number, rest)?, false);
        bytes.extend(&last_row);
    }
    Ok(bytes)
}
