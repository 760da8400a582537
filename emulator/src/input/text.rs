// SPDX-License-Identifier: GPL-2.0

//! Reading a text file whatever its encoding and line ends.

use anyhow::{ensure, Context, Result};
use check_capture::formats::lines::{utf16_of, DOS_END};
use std::{fs::File, io::Read, path::Path};

pub const MIB: u64 = 1 << 20;

/// Reads a file, but never more than `most` bytes of it.
pub fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {path:?}"))?;
    ensure!(
        bytes.len() as u64 <= most,
        "{path:?} is over {} MiB, so it cannot be the right file",
        most / MIB
    );
    Ok(bytes)
}

pub fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path, 64 * MIB)?)
        .with_context(|| format!("{path:?} is not text; give the source, in UTF-8 or UTF-16"))
}

/// Returns the text with Unix line ends and no byte-order mark, or `None` for binary data.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let text = match utf16_of(bytes) {
        Some(utf16) => utf16.decode_without_bom_handling_and_without_replacement(bytes)?,
        // A legacy code page can only be in comments and names, where a replacement does no harm.
        None => String::from_utf8_lossy(bytes),
    };
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(char::from(DOS_END))
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let is_binary =
        text.contains('\0') || (!text.is_empty() && !text.contains(|c: char| c.is_ascii()));
    (!is_binary).then_some(text)
}
