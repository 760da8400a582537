// SPDX-License-Identifier: GPL-2.0

//! EDIDs made from figures.

use check_capture::datasheet::Timing;

#[derive(Clone)]
pub struct Edid([u8; 128]);

impl Edid {
    /// Makes an EDID 1.4 with one timing and no name, for 6 bits a colour.
    pub fn new(vendor: &[u8; 3], product: u16, timing: Timing) -> Self {
        let mut bytes = [0; 128];
        bytes[1..7].fill(0xff);
        let packed = vendor.iter().fold(0u16, |packed, letter| {
            packed << 5 | u16::from(letter & 0x1f)
        });
        bytes[8..10].copy_from_slice(&packed.to_be_bytes());
        bytes[10..12].copy_from_slice(&product.to_le_bytes());
        bytes[18..25].copy_from_slice(&[1, 4, 0x90, 30, 17, 120, 0x02]);
        // No standard timings.
        bytes[38..54].fill(1);
        Self(bytes).timing(0, timing)
    }

    fn descriptor(mut self, slot: usize, descriptor: &[u8]) -> Self {
        self.0[54 + 18 * slot..][..18].copy_from_slice(descriptor);
        self
    }

    /// Sets a detailed timing, with negative syncs and a picture of 300 by 170 mm.
    pub fn timing(self, slot: usize, Timing { khz, h, v }: Timing) -> Self {
        let (h_blank, v_blank) = (h[1] + h[2] + h[3], v[1] + v[2] + v[3]);
        let nibbles = |high: i32, low: i32| (high >> 8) << 4 | low >> 8;
        let figures = [
            khz / 10,
            (khz / 10) >> 8,
            h[0],
            h_blank,
            nibbles(h[0], h_blank),
            v[0],
            v_blank,
            nibbles(v[0], v_blank),
            h[1],
            h[2],
            (v[1] & 0xf) << 4 | v[2] & 0xf,
            (h[1] >> 8) << 6 | (h[2] >> 8) << 4 | (v[1] >> 4) << 2 | v[2] >> 4,
            300,
            170,
            nibbles(300, 170),
            0,
            0,
            0x18,
        ];
        self.descriptor(slot, &figures.map(|figure| figure as u8))
    }

    pub fn name(self, name: &[u8]) -> Self {
        let mut descriptor = [&[0, 0, 0, 0xfe, 0], name, b"\n"].concat();
        descriptor.resize(18, b' ');
        self.descriptor(3, &descriptor)
    }

    pub fn byte(mut self, index: usize, value: u8) -> Self {
        self.0[index] = value;
        self
    }

    /// Returns the block with its checksum.
    pub fn bytes(&self) -> Vec<u8> {
        let sum = self.0[..127]
            .iter()
            .fold(0u8, |sum, byte| sum.wrapping_add(*byte));
        [&self.0[..127], &[sum.wrapping_neg()]].concat()
    }
}

/// What real B101XTN01.1 panels report.
pub const REAL: Timing = Timing::new(76_660, [1366, 38, 22, 174], [768, 3, 6, 21]);
pub const WSVGA: Timing = Timing::new(50_400, [1024, 48, 32, 240], [600, 3, 6, 16]);

pub fn real_panel() -> Edid {
    Edid::new(b"AUO", 0x11dc, REAL)
}

pub fn stranger(timing: Timing) -> Edid {
    Edid::new(b"XYZ", 0x1234, timing)
}
