// SPDX-License-Identifier: GPL-2.0

//! The few EDID fields that the probe needs.
//!
//! The DRM core parses an EDID only for a connector, and there is none until the probe has
//! succeeded. It also mends some broken timings without a word, where we want to say so.

use super::{property, timing::with_sync_and_porches};
use crate::{
    abstractions::{
        ddc::{EdidBlock, EXTENSION_COUNT},
        mode::{Axis, Mode},
    },
    datasheet::timing::{Figure, TimingLimits},
};
use kernel::{fmt, prelude::*};

const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
const NAME_TAG: u8 = 0xfc;
const TEXT_TAG: u8 = 0xfe;
/// That of a 19-inch monitor.
const MONITOR_WIDTH_CM: u8 = 38;

type Descriptor = [u8; 18];

/// What came of asking for an EDID: `None` if there is nowhere to ask.
pub(crate) type EdidReading = Option<Result<Edid, Fault>>;

/// Why an EDID gives no mode.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    /// The I2C transfer failed.
    Bus(Error),
    /// The text says it all.
    Other(&'static str),
    Implausible(Figure),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => f.write_fmt(fmt!(
                "no answer from an EEPROM at 0x50 on ddc-i2c-bus (error {})",
                error.to_errno()
            )),
            Self::Other(what) => f.write_str(what),
            Self::Implausible(figure) => figure.fmt(f),
        }
    }
}

fn checksum(block: &EdidBlock) -> u8 {
    block.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

/// A base block with a good header and checksum.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Edid {
    block: EdidBlock,
    /// Whether it is plainly a monitor's or a television's.
    pub(crate) is_monitor: bool,
}

impl Edid {
    pub(crate) fn new(mut block: EdidBlock) -> Result<Self, Fault> {
        let is_all = |value: u8| block.iter().all(|&byte| byte == value);
        let fault = if is_all(0) {
            "it is all zeros"
        } else if is_all(0xff) {
            "it is all 0xff, as from a blank EEPROM"
        } else if !block.starts_with(&HEADER) || block[18] != 1 {
            "bad header"
        } else if checksum(&block) != 0 {
            "bad checksum"
        } else {
            // Some laptops' panels list VESA's old modes too, but are small and have one block.
            let is_monitor = block[35] | block[36] != 0
                && (block[21] >= MONITOR_WIDTH_CM || block[EXTENSION_COUNT as usize] != 0);
            // Only this block is kept, so it must not announce more. What follows it on a
            // 128-byte EEPROM is the same block again.
            block[127] =
                block[127].wrapping_add(core::mem::take(&mut block[EXTENSION_COUNT as usize]));
            return Ok(Self { block, is_monitor });
        };
        Err(Fault::Other(fault))
    }

    pub(crate) fn block(&self) -> &EdidBlock {
        &self.block
    }

    pub(crate) fn vendor(&self) -> [u8; 3] {
        let packed = u16::from_be_bytes([self.block[8], self.block[9]]);
        [10, 5, 0].map(|shift| b'@' | (packed >> shift) as u8 & 0x1f)
    }

    pub(crate) fn product(&self) -> u16 {
        u16::from_le_bytes([self.block[10], self.block[11]])
    }

    /// Returns the digital input's description, which is only there from EDID 1.4 on.
    fn digital_input(&self) -> u8 {
        if self.block[19] >= 4 && self.block[20] & 0x80 != 0 {
            self.block[20]
        } else {
            0
        }
    }

    /// Returns the bits a colour, if the EDID says.
    pub(crate) fn bpc(&self) -> Option<u8> {
        let code = (self.digital_input() >> 4) & 7;
        (1..=6).contains(&code).then_some(4 + 2 * code)
    }

    pub(crate) fn declares_displayport(&self) -> bool {
        self.digital_input() & 0x0f == 5
    }

    fn descriptors(&self) -> impl DoubleEndedIterator<Item = &Descriptor> {
        self.block[54..126]
            .chunks_exact(18)
            .filter_map(|descriptor| descriptor.try_into().ok())
    }

    fn timings(&self) -> impl Iterator<Item = &Descriptor> {
        self.descriptors()
            .filter(|descriptor| clock_khz(descriptor) != 0)
    }

    /// Returns the clocks of the detailed timings, which tell the panel's own modes from the
    /// standard ones that the core infers.
    pub(crate) fn clocks_khz(&self) -> impl Iterator<Item = u32> + '_ {
        self.timings().map(clock_khz)
    }

    /// Returns the name. Laptop panels mostly put it in their last text descriptor, or have none.
    pub(crate) fn name(&self) -> &[u8] {
        let tagged = |tag: u8| {
            self.descriptors()
                .rev()
                .find(|descriptor| clock_khz(descriptor) == 0 && descriptor[3] == tag)
        };
        let text = tagged(NAME_TAG)
            .or_else(|| tagged(TEXT_TAG))
            .map_or(&[][..], |descriptor| &descriptor[5..]);
        text.split(|&byte| byte == b'\n')
            .next()
            .unwrap_or(text)
            .trim_ascii_end()
    }

    /// Returns the size of the picture, or zeros.
    pub(crate) fn size_mm(&self) -> (u16, u16) {
        match self
            .timings()
            .next()
            .map(|t| (join(t[14] >> 4, t[12]), join(t[14] & 0xf, t[13])))
        {
            Some((width @ 1.., height @ 1..)) => (width, height),
            // With one of the two at 0, the other is an aspect ratio.
            _ if self.block[21] == 0 || self.block[22] == 0 => (0, 0),
            _ => (
                u16::from(self.block[21]) * 10,
                u16::from(self.block[22]) * 10,
            ),
        }
    }

    /// Returns the first detailed timing, and whether it had to be mended.
    pub(crate) fn first_mode(&self) -> Result<(Mode, bool), Fault> {
        let t = self
            .timings()
            .next()
            .ok_or(Fault::Other("it has no detailed timing"))?;
        if t[17] & 0x80 != 0 {
            return Err(Fault::Other("its timing is interlaced"));
        }
        let high_bits = |shift: u8| (t[11] >> shift) & 3;
        let (h, h_is_mended) = axis(
            join(t[4] >> 4, t[2]),
            join(t[4] & 0xf, t[3]),
            join(high_bits(6), t[8]),
            join(high_bits(4), t[9]),
            t[17] & 0x02 != 0,
        )?;
        let (v, v_is_mended) = axis(
            join(t[7] >> 4, t[5]),
            join(t[7] & 0xf, t[6]),
            ((high_bits(2) << 4) | (t[10] >> 4)).into(),
            ((high_bits(0) << 4) | (t[10] & 0xf)).into(),
            t[17] & 0x04 != 0,
        )?;
        let mode = Mode::new(clock_khz(t), h, v);
        TimingLimits::PLAUSIBLE
            .check(&mode)
            .map_err(Fault::Implausible)?;
        Ok((mode, h_is_mended || v_is_mended))
    }
}

impl fmt::Display for Edid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let vendor = self.vendor();
        f.write_fmt(fmt!(
            "{} {:04X} \"{}\"",
            property::text(&vendor),
            self.product(),
            property::text(self.name())
        ))
    }
}

fn join(high: u8, low: u8) -> u16 {
    u16::from_be_bytes([high, low])
}

fn clock_khz(descriptor: &Descriptor) -> u32 {
    u32::from(join(descriptor[1], descriptor[0])) * 10
}

/// A porch of 0 is fine: the panels go by data enable, and some are shipped so. A sync pulse that
/// is missing is mended, and so is one that runs past the total, where the DRM core cuts it too.
fn axis(
    active: u16,
    blanking: u16,
    front: u16,
    sync: u16,
    sync_high: bool,
) -> Result<(Axis, bool), Fault> {
    let fault = match blanking.saturating_sub(front) {
        _ if active < 64 => "its active size is zero or under 64",
        0 => "its front porch leaves no room for a sync pulse",
        room => {
            let axis = Axis {
                active,
                front,
                sync: sync.min(room),
                back: room.saturating_sub(sync),
                sync_high,
            };
            return Ok(match sync {
                0 => (with_sync_and_porches(axis), true),
                _ => (axis, sync > room),
            });
        }
    };
    Err(Fault::Other(fault))
}
