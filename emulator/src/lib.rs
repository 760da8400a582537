// SPDX-License-Identifier: GPL-2.0

//! Emulated ARM boards with an LVDS panel, whose pins are recorded and held to the datasheet.
//!
//! `provision` gets compilers, QEMU and kernels from Debian's packages. `machine` boots a scenario
//! and reads what happened. `boards` and `input` read a user's files, and `commands` has `make demo`.

#![forbid(unsafe_code)]

pub mod boards;
pub mod commands;
pub mod input;
pub mod machine;
pub mod process;
pub mod project;
pub mod provision;
pub mod setup;
pub mod tree;
