// SPDX-License-Identifier: GPL-2.0

//! The architectures of the emulated boards.

#[derive(Clone, Copy, PartialEq)]
pub enum Arch {
    Arm,
    Arm64,
}

impl Arch {
    pub fn name(self) -> &'static str {
        match self {
            Self::Arm => "arm",
            Self::Arm64 => "arm64",
        }
    }

    pub fn debian_name(self) -> &'static str {
        match self {
            Self::Arm => "armhf",
            Self::Arm64 => "arm64",
        }
    }

    pub fn triplet(self) -> &'static str {
        match self {
            Self::Arm => "arm-linux-gnueabihf",
            Self::Arm64 => "aarch64-linux-gnu",
        }
    }

    pub(super) fn image(self) -> &'static str {
        match self {
            Self::Arm => "zImage",
            Self::Arm64 => "Image",
        }
    }
}
