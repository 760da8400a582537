// SPDX-License-Identifier: GPL-2.0

//! The kernels that can be had from Debian.

use super::apt::{BACKPORTS, SUITE};

pub const DEFAULT_SERIES: &str = "7.3";
pub const LTS_SERIES: &str = "6.18";

#[derive(Clone, Copy, PartialEq)]
pub struct Release {
    /// What `KERNEL=` calls it.
    pub name: &'static str,
    pub suite: &'static str,
    pub series: &'static str,
    /// The version of gcc that its headers ask for.
    pub(super) gcc: u32,
}

pub const DEBIAN_12: Release = Release {
    name: "debian12",
    suite: "bookworm",
    series: "6.1",
    gcc: 12,
};
pub const DEBIAN_13: Release = Release {
    name: "debian13",
    suite: SUITE,
    series: "6.12",
    gcc: 14,
};
pub const OLDER_BACKPORT: Release = Release {
    name: "debian13-7.2",
    suite: BACKPORTS,
    series: "7.2",
    ..DEBIAN_13
};
pub const BACKPORT: Release = Release {
    name: "debian13-backport",
    series: DEFAULT_SERIES,
    ..OLDER_BACKPORT
};
pub const RELEASES: [Release; 4] = [DEBIAN_12, DEBIAN_13, OLDER_BACKPORT, BACKPORT];
