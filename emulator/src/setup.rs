// SPDX-License-Identifier: GPL-2.0

//! What every command starts from: the cache, and the kernel that the user has chosen.

use crate::{
    machine::Machine,
    process::both,
    provision::{
        kernel::{Flavour, Kernel},
        releases::DEFAULT_SERIES,
        source::{Origin, Source},
        tools::Tools,
        Cache,
    },
};
use anyhow::Result;
use clap::{builder::BoolishValueParser, ArgAction};
use std::path::PathBuf;

#[derive(clap::Args, Clone)]
pub struct Setup {
    #[arg(long, env = "CACHE")]
    pub cache: PathBuf,
    /// One of Debian's kernels, a series, or the path of a source tree or tarball.
    #[arg(long, env = "KERNEL", default_value = DEFAULT_SERIES)]
    pub kernel: String,
    /// Whether the kernel is built with Rust.
    #[arg(long, env = "RUST", default_value = "y", action = ArgAction::Set,
        value_parser = BoolishValueParser::new())]
    pub rust: bool,
}

impl Setup {
    pub fn tools_and_source(&self) -> Result<(Tools, Source)> {
        let origin = Origin::parse(&self.kernel)?;
        let cache = Cache::open(&self.cache)?;
        both(|| Tools::provision(&cache), || origin.provision(&cache))
    }

    /// Adds the tools that a demo can do without.
    pub fn for_checking(&self) -> Result<&Self> {
        Origin::parse(&self.kernel)?;
        Tools::provision(&Cache::open(&self.cache)?)?.add_for_checking()?;
        Ok(self)
    }

    /// Returns the kernel that the user chose, built if it is only a source.
    pub fn kernel(&self, mut flavour: Flavour) -> Result<Kernel> {
        let (tools, source) = self.tools_and_source()?;
        if let Origin::Release(release) = Origin::parse(&self.kernel)? {
            anyhow::ensure!(
                flavour.fragments.is_empty(),
                "this needs a kernel of its own making; use KERNEL={DEFAULT_SERIES}"
            );
            return release.kernel(&tools, flavour.arch);
        }
        // Older kernels want an older rustc, or have no Rust on ARM.
        flavour.rust &= source.series >= (6, 18);
        let kernel = Kernel::provision(&tools, &source, flavour, "")?;
        if self.rust || !flavour.rust {
            return Ok(kernel);
        }
        let without_rust = Flavour {
            rust: false,
            ..flavour
        };
        kernel.variant("no-rust", without_rust, "")
    }

    pub fn with_rust(&self, rust: bool) -> Self {
        Self {
            rust,
            ..self.clone()
        }
    }

    pub fn with_kernel(&self, kernel: &str) -> Self {
        Self {
            kernel: kernel.into(),
            ..self.clone()
        }
    }

    /// Returns the board that the demo runs on.
    pub fn machine(&self) -> Result<Machine> {
        Machine::new(self.kernel(Flavour::DEMO)?)
    }
}
