// SPDX-License-Identifier: GPL-2.0

//! Other people's boards: finding their panel, and lifting it onto the emulated board.

pub mod find;
pub mod lift;
pub mod node;
pub mod transmitter;
pub mod users;
