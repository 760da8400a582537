// SPDX-License-Identifier: GPL-2.0

//! Driver for AUO laptop LVDS panels, and for other LVDS panels that have an EDID.
//!
//! Read it in this order:
//!
//! 1. `datasheet::sequence` has the times that a panel needs, and `power::sequencer` keeps them.
//! 2. `probe` reads what the board says (`firmware`) and looks up the panel (`datasheet`) and its
//!    transmitter (`quirks`). From those it decides one `config`.
//! 3. `panel` answers the display's calls. Only [`abstractions`] knows C.
//!
//! The *transmitter* is the device at the other end of the panel's port, which makes the LVDS
//! signal. The *display* is the DRM driver that calls the panel. A *model* is a panel whose
//! datasheet is in `datasheet::models`.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
pub mod abstractions;

#[forbid(unsafe_code)]
mod config;
#[forbid(unsafe_code)]
mod datasheet;
#[forbid(unsafe_code)]
mod edid_override;
#[forbid(unsafe_code)]
mod firmware;
#[forbid(unsafe_code)]
mod panel;
#[forbid(unsafe_code)]
mod power;
#[forbid(unsafe_code)]
mod probe;
#[forbid(unsafe_code)]
mod quirks;
#[forbid(unsafe_code)]
mod setup;
#[forbid(unsafe_code)]
mod state_file;
#[forbid(unsafe_code)]
mod time;
#[forbid(unsafe_code)]
mod warnings;

#[cfg(with_kunit_tests)]
mod tests;

module_panel_driver! {
    type: panel::LvdsPanel,
    compatibles: datasheet::COMPATIBLES,
    name: "panel_auo_lvds",
    description: "AUO laptop LVDS panels, and LVDS panels with an EDID",
    license: "GPL",
}
