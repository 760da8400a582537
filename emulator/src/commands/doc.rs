// SPDX-License-Identifier: GPL-2.0

//! `make doc`: rustdoc for the abstractions.

use crate::{process::Run, project::checkout, setup::Setup};
use anyhow::Result;
use std::path::Path;

/// Documents the sample driver's crate, in which the abstractions are all that is public.
pub fn build(kernel: &crate::provision::kernel::Kernel, out: &Path) -> Result<()> {
    let (mut make, output) =
        kernel.module_build(&checkout().join("samples/panel_minimal"), &["DOC=1"])?;
    make.text()?;
    std::fs::create_dir_all(out)?;
    std::process::Command::new("cp")
        .arg("-rT")
        .arg(output.join("doc"))
        .arg(out)
        .text()
        .map(drop)
}

pub fn run(setup: &Setup) -> Result<bool> {
    build(&setup.machine()?.kernel, Path::new("out/doc"))?;
    println!("Open out/doc/panel_minimal_main/abstractions/index.html");
    Ok(true)
}
