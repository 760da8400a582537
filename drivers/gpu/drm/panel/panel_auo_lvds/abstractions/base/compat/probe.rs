// SPDX-License-Identifier: GPL-2.0

//! Compiles only with a `kernel` crate that the abstractions are written for; see `probe.mk`.

#![no_std]

#[path = "."]
mod abstractions {
    #[path = "mod.rs"]
    mod compat;
}

use kernel::sync::{aref::ARef, atomic::Atomic};
