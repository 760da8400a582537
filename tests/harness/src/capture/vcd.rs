// SPDX-License-Identifier: GPL-2.0

//! Value change dumps.

use super::{
    lines::{is_sigrok_aside, Lines},
    units, Capture, Options, Sink,
};
use anyhow::{anyhow, bail, Context, Result};
use std::io::{self, BufRead, Read};
use vcd::{Command, IdCode, Parser, Value};

/// The parser keeps a whole comment, and we keep the whole header.
const MOST_PENDING: usize = 4 << 20;

/// The lines, one at a time and less what sigrok writes that the parser cannot take.
struct Cleaned<'a> {
    lines: &'a mut Lines,
    line: io::Cursor<Vec<u8>>,
    /// The bytes since the last change of a value.
    pending: usize,
}

/// Joins the words of a channel's name.
fn with_plain_name(line: &[u8]) -> Option<Vec<u8>> {
    let line = String::from_utf8_lossy(line);
    let words: Vec<&str> = line.split_whitespace().collect();
    let ["$var", kind, size, code, ref name @ .., "$end"] = words[..] else {
        return None;
    };
    (!name.contains(&"$end"))
        .then(|| format!("$var {kind} {size} {code} {} $end", name.join("_")).into())
}

impl BufRead for Cleaned<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            let text = self.line.get_mut();
            text.clear();
            if let Some(line) = self.lines.next().map_err(io::Error::other)? {
                if line.trim_ascii_start().starts_with(b"$var") {
                    text.extend(with_plain_name(line).unwrap_or(line.to_vec()));
                } else if line.ends_with(b"$end") || !is_sigrok_aside(line) {
                    text.extend_from_slice(line);
                }
                text.push(b'\n');
            }
            self.pending += text.len();
            self.line.set_position(0);
            if self.pending > MOST_PENDING {
                return Err(io::Error::other("the header, or a comment, has no $end"));
            }
        }
        self.line.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.line.consume(count);
    }
}

impl Read for Cleaned<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.line.read(buffer)
    }
}

fn cause(error: io::Error) -> anyhow::Error {
    let parse_error = error
        .get_ref()
        .and_then(|inner| inner.downcast_ref::<vcd::ParseError>());
    match parse_error {
        Some(error) => anyhow!("not valid VCD: {}", error.kind()),
        None => error.into(),
    }
}

#[derive(Default)]
struct Header {
    names: Vec<String>,
    codes: Vec<IdCode>,
    tick_ns: Option<f64>,
    hertz: Option<f64>,
}

fn header(parser: &mut Parser<Cleaned>) -> Result<Header> {
    let mut header = Header::default();
    for command in parser {
        match command.map_err(cause)? {
            Command::Enddefinitions => return Ok(header),
            Command::Timescale(count, unit) => {
                header.tick_ns = Some(f64::from(count) * 1e9 / unit.divisor() as f64)
            }
            Command::VarDef(_, 1, code, name, _) => {
                header.names.push(name);
                header.codes.push(code);
            }
            Command::Comment(comment) => {
                let rate = comment.split_once("channels at ");
                header.hertz = header
                    .hertz
                    .or(rate.and_then(|(_, rate)| units::hertz(rate).ok()));
            }
            _ => {}
        }
    }
    bail!("the header has no $enddefinitions")
}

pub(super) fn read(lines: &mut Lines, options: &Options) -> Result<Capture> {
    let mut parser = Parser::new(Cleaned {
        lines,
        line: Default::default(),
        pending: 0,
    });
    let header = header(&mut parser)?;
    let tick = header
        .tick_ns
        .filter(|&tick| tick > 0.0)
        .context("the header has no $timescale")?;
    let mut sink = Sink::new(&header.names, options)?;
    let codes = sink
        .columns
        .each_ref()
        .map(|column| Some(header.codes[column.as_ref()?.index]));

    // A wire that is unknown or floating keeps its last level, which at first is low.
    let (mut now, mut levels) = (None, [None; 5]);
    let mut flush = |time: Option<i64>, levels: &[Option<bool>; 5]| match time
        .filter(|_| levels.iter().any(Option::is_some))
    {
        Some(time) => sink.push(time, levels.map(|level| level == Some(true))),
        None => Ok(()),
    };
    while let Some(command) = parser.next() {
        parser.reader().pending = 0;
        let (code, value) = match command.map_err(cause)? {
            Command::Timestamp(ticks) => {
                let time = units::whole(ticks as f64 * tick)?;
                flush(now, &levels)?;
                if now.replace(time).is_some_and(|before| time < before) {
                    bail!("the time goes back");
                }
                continue;
            }
            Command::ChangeScalar(code, value) => (code, value),
            Command::ChangeVector(code, bits) => (code, bits.iter().last().unwrap_or(Value::X)),
            _ => continue,
        };
        now.get_or_insert(0);
        for (level, _) in levels
            .iter_mut()
            .zip(codes)
            .filter(|(_, own)| *own == Some(code))
        {
            match value {
                Value::V0 | Value::V1 => *level = Some(value == Value::V1),
                Value::X | Value::Z => {}
            }
        }
    }
    flush(now, &levels)?;
    if let Some(pin) = (0..5).find(|&pin| codes[pin].is_some() && levels[pin].is_none()) {
        bail!("{} is never 0 or 1", crate::waveform::Pin::ALL[pin].name());
    }
    sink.finish(options.hertz.or(header.hertz), tick.ceil() as i64)
}
