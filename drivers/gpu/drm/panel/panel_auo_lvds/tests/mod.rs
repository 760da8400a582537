// SPDX-License-Identifier: GPL-2.0

//! KUnit suites for the driver. They are left out of a production build.

mod config;
mod models;
mod sequencer;
mod simulation;
mod transmitters;
