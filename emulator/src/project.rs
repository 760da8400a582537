// SPDX-License-Identifier: GPL-2.0

//! Where the project's own files are.

use anyhow::Result;
use std::{fs, path::Path};

/// Returns the root of the checkout.
pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("this crate is a folder of the checkout")
}

pub const DRIVER_DIR: &str = "drivers/gpu/drm/panel/panel_auo_lvds";

pub const BINDING: &str = "Documentation/devicetree/bindings/display/panel/auo,lvds-panel.yaml";

/// Returns the compatibles that the binding lists.
pub fn documented_compatibles() -> Result<Vec<String>> {
    let binding = fs::read_to_string(checkout().join(BINDING))?;
    let listed = binding
        .lines()
        .skip_while(|line| !line.contains("- enum:"))
        .skip(1)
        .map_while(|line| line.strip_prefix("          - "));
    Ok(listed.map(str::to_owned).collect())
}
