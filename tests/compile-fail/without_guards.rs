// SPDX-License-Identifier: GPL-2.0

//! The part of the abstractions that could go upstream, which must compile by itself.

#![allow(dead_code, unreachable_pub, unused_imports)]

#[path = "../../drivers/gpu/drm/panel/panel_auo_lvds/abstractions"]
mod abstractions {
    mod base;
    mod drm;
    mod resources;
}

struct Empty;

impl kernel::Module for Empty {
    fn init(_: &'static kernel::ThisModule) -> kernel::error::Result<Self> {
        Ok(Self)
    }
}

kernel::prelude::module! { type: Empty, name: "snippet", description: "Nothing", license: "GPL", }
