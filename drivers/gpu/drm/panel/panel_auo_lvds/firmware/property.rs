// SPDX-License-Identifier: GPL-2.0

//! Device-tree values, read so that a malformed one can be shown.

use crate::{abstractions::of::Node, datasheet::timing::Range};
use core::ffi::CStr;
use kernel::{fmt, prelude::*, str::BStr};

/// Shows bytes from firmware on one line: shortened, and with all but printable ASCII escaped.
pub(crate) fn text(bytes: &[u8]) -> &BStr {
    BStr::from_bytes(bytes.get(..64).unwrap_or(bytes))
}

/// Returns the whole cells of a value.
pub(crate) fn cells(value: &[u8]) -> impl Iterator<Item = u32> + '_ {
    value
        .chunks_exact(4)
        .filter_map(|cell| cell.try_into().ok().map(u32::from_be_bytes))
}

/// Returns the number in a value of exactly one cell.
pub(crate) fn cell(value: &[u8]) -> Option<u32> {
    value.try_into().ok().map(u32::from_be_bytes)
}

/// Returns a number from a node that another driver owns and checks, or 0.
pub(crate) fn number_or_zero(node: &Node, name: &CStr) -> u32 {
    node.property(name)
        .and_then(|value| cells(value).next())
        .unwrap_or(0)
}

/// Returns whether a node has a GPIO, under either of the names that gpiolib takes.
pub(crate) fn has_gpio(node: &Node, name: &CStr, old_name: &CStr) -> bool {
    gpio(node, name, old_name).is_some()
}

/// Returns a GPIO's controller and line, without the flags. As for gpiolib, `<0>` is none.
pub(super) fn gpio<'a>(node: &'a Node, name: &CStr, old_name: &CStr) -> Option<&'a [u8]> {
    let is_line = |value: &&[u8]| cells(value).next().is_some_and(|phandle| phandle != 0);
    let given = |name| node.property(name).filter(is_line);
    let value = given(name).or_else(|| given(old_name))?;
    Some(
        value
            .get(..value.len().saturating_sub(4).max(8))
            .unwrap_or(value),
    )
}

/// Returns the text of a value that is exactly one string.
pub(crate) fn string(value: &[u8]) -> Option<&[u8]> {
    value.strip_suffix(&[0]).filter(|text| !text.contains(&0))
}

/// A property that is missing, or does not hold a number that is allowed.
pub(crate) struct BadNumber<'a> {
    pub(crate) name: &'static CStr,
    pub(crate) value: Option<&'a [u8]>,
    pub(crate) allowed: Range,
}

impl fmt::Display for BadNumber<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = text(self.name.to_bytes());
        f.write_fmt(fmt!(
            "{} is {}, allowed {}",
            name,
            Shown(self.value),
            self.allowed
        ))
    }
}

/// Shows a value much as a device-tree source would have it.
pub(crate) struct Shown<'a>(pub(crate) Option<&'a [u8]>);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(value) = self.0 else {
            return f.write_str("missing");
        };
        let is_text = |text: &&[u8]| value.len() != 4 || text.iter().all(u8::is_ascii_graphic);
        match (string(value).filter(is_text), cell(value)) {
            (Some(string), _) => f.write_fmt(fmt!("\"{}\"", text(string))),
            (None, Some(number)) => f.write_fmt(fmt!("{}", number)),
            (None, None) => f.write_fmt(fmt!("{} bytes long", value.len())),
        }
    }
}
