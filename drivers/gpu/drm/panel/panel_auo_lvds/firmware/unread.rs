// SPDX-License-Identifier: GPL-2.0

//! Naming what a node has and nothing reads.

use super::property;
use crate::{abstractions::of::Node, warnings::Warnings};
use kernel::{prelude::*, str::BStr};

/// The properties and the children that a node may have.
pub(super) struct Names {
    properties: &'static str,
    /// `None` if any will do.
    children: Option<&'static str>,
}

pub(super) const PANEL: Names = Names {
    properties: "auo,dynamic-contrast backlight bpc bus-format compatible data-mapping \
        data-mirror dcr-gpios ddc-i2c-bus disable-delay-ms enable-delay-ms enable-gpios height-mm \
        label led-enable-gpios panel-vdd-microvolt power-supply prepare-delay-ms reset-gpios \
        rockchip,data-mapping rockchip,data-width rotation unprepare-delay-ms vedid-supply \
        vled-supply width-mm",
    children: Some("display-timings panel-timing port ports"),
};

pub(super) const TIMING: Names = Names {
    properties: "clock-frequency de-active hactive hback-porch hfront-porch hsync-active \
        hsync-len pixelclk-active syncclk-active vactive vback-porch vfront-porch vsync-active \
        vsync-len",
    children: Some(""),
};

pub(super) const LIST_OF_TIMINGS: Names = Names {
    properties: "native-mode",
    children: None,
};

/// How the names begin that are for the core or a bootloader. `no-hpd` was `panel-simple`'s.
const OTHERS: &str = "# assigned-clock bootph- device_type linux,phandle name no-hpd phandle \
    pinctrl- post-init-providers power-domain reg secure-status status u-boot,";

fn words(list: &str) -> impl Iterator<Item = &[u8]> {
    list.as_bytes().split(|&byte| byte == b' ')
}

fn is_read(name: &[u8], known: &str) -> bool {
    // gpiolib takes "-gpio" too.
    let is_it = |word: &[u8]| word == name || (name.ends_with(b"-gpio") && word.starts_with(name));
    // A word that is no whole name ends in a mark, or has a dash in it.
    let begins = |word: &[u8]| match word.iter().all(u8::is_ascii_lowercase) {
        true => word == name,
        false => name.starts_with(word),
    };
    words(known).any(is_it) || words(OTHERS).any(begins)
}

/// Returns how many letters lie between the beginning and the end that two names share, if that
/// is a slip: one or two that are wrong, or up to three that only one name has.
fn slip(name: &[u8], word: &[u8]) -> Option<usize> {
    let alike = |a: &u8, b: &u8| {
        *b == if *a == b'_' {
            b'-'
        } else {
            a.to_ascii_lowercase()
        }
    };
    let (mut name, mut word) = (name, word);
    loop {
        (name, word) = match (name, word) {
            ([a, name @ ..], [b, word @ ..]) if alike(a, b) => (name, word),
            ([name @ .., a], [word @ .., b]) if alike(a, b) => (name, word),
            _ => break,
        };
    }
    match (name.len(), word.len()) {
        (0, count @ 0..=3) | (count @ 0..=3, 0) | (count @ 1, 1) | (count @ 2, 2) => Some(count),
        _ => None,
    }
}

/// Returns the known name that was probably meant.
fn meant<'a>(name: &[u8], known: &'a str) -> Option<&'a [u8]> {
    (0..=3).find_map(|count| {
        words(known).find(|word| !word.is_empty() && slip(name, word) == Some(count))
    })
}

/// Warns, in one line, of each name in `node` that is not among `names`.
#[inline(never)]
pub(super) fn report(node: &Node, names: &Names, place: &str, warnings: &mut Warnings) {
    let mut list = KVec::new();
    // Without memory, the list is cut short.
    let mut add = |text: &[u8]| _ = list.extend_from_slice(text, GFP_KERNEL);
    let mut check = |name: &[u8], known: &str| {
        let name = name.split(|&byte| byte == b'@').next().unwrap_or(name);
        if is_read(name, known) {
            return;
        }
        add(b", ");
        add(property::text(name));
        if let Some(word) = meant(name, known) {
            add(b" (did you mean ");
            add(word);
            add(b"?)");
        }
    };
    node.for_each_property(&mut |name| check(name, names.properties));
    if let Some(known) = names.children {
        node.for_each_child(&mut |name| check(name, known));
    }
    if let Some(list) = list.get(2..) {
        warnings.add(fmt!(
            "{} has what this driver does not read; correct or remove it: {}",
            place,
            BStr::from_bytes(list)
        ));
    }
}
