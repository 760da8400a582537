// SPDX-License-Identifier: GPL-2.0

//! Other people's drivers that a board needs, where the kernel has them as modules or not at all.

use super::{card, scenario::Scenario};
use crate::{
    process::Run,
    project::checkout,
    provision::{
        arch::Arch,
        digest,
        kernel::{find_file, Kernel},
    },
};
use anyhow::Result;
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// What our own kernels have built in, in the order in which it probes there.
fn of_the_board(arch: Arch) -> &'static [&'static str] {
    match arch {
        Arch::Arm => &[
            "gpio-mxc",
            "pwm-gpio",
            "pwm_bl",
            "lvds-codec",
            "mxsfb",
            "i2c-imx",
        ],
        Arch::Arm64 => &["pwm-gpio", "pwm_bl", "fixed", "lvds-codec"],
    }
}
const OF_EVERY_BOARD: [&str; 4] = ["arcpgu", "i2c-dev", "gpio_backlight", "userspace-consumer"];

pub struct Drivers {
    kernel: Kernel,
    /// Where the modules are that the kernel's packages leave out.
    omitted: Option<PathBuf>,
}

impl Drivers {
    pub fn new(kernel: &Kernel) -> Result<Self> {
        let build = || kernel.modules(&checkout().join("emulator/omitted"), &[]);
        Ok(Self {
            kernel: kernel.clone(),
            omitted: kernel.packages.as_ref().map(|_| build()).transpose()?,
        })
    }

    /// Returns the kernel's module of that name, ready for `insmod`, unless it is built in.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let (kernel, file) = (&self.kernel, format!("{name}.ko"));
        let outside = self.omitted.as_ref().map(|omitted| omitted.join(&file));
        if let Some(outside) = outside.filter(|file| file.exists()) {
            return Some(outside);
        }
        let Some(packages) = &kernel.packages else {
            return find_file(&kernel.build.join("drivers"), &file).ok();
        };
        let mut modinfo = kernel.tools.command("modinfo");
        modinfo.arg("-b").arg(&packages.root);
        let path = modinfo.args(["-k", &packages.release, "-n", name]).text();
        self.unpacked(Path::new(path.ok()?.trim())).ok()
    }

    fn unpacked(&self, module: &Path) -> Result<PathBuf> {
        let (cache, name) = (&self.kernel.tools.cache, module.file_name());
        let step = format!(
            "modules/unpacked/{}",
            digest(module.metadata()?.modified()?)
        );
        let step = format!("{step}-{}", digest(module));
        let name = name.unwrap_or_default().to_string_lossy();
        let file = cache.dir(&step)?.join(name.trim_end_matches(".xz"));
        cache.once(&step, (), || {
            let mut xz = Command::new("xz");
            xz.arg("-dcf").arg(module).stdout(fs::File::create(&file)?);
            xz.text().map(drop)
        })?;
        Ok(file)
    }

    /// Adds `module` to `list`, after those of the kernel's that it depends on.
    pub fn add_with_dependencies(&self, module: &Path, list: &mut Vec<PathBuf>) -> Result<()> {
        if list.iter().any(|listed| listed == module) {
            return Ok(());
        }
        let mut modinfo = self.kernel.tools.command("modinfo");
        let names = modinfo.args(["-F", "depends"]).arg(module).text()?;
        for needed in names
            .trim()
            .split_terminator(',')
            .filter_map(|name| self.find(name))
        {
            self.add_with_dependencies(&needed, list)?;
        }
        list.push(module.to_owned());
        Ok(())
    }

    /// Returns the modules that are loaded before the rig, in order.
    pub fn for_board(&self, scenario: &Scenario) -> Result<Vec<PathBuf>> {
        let mut list = Vec::new();
        if self.kernel.packages.is_none() {
            return Ok(list);
        }
        let board = of_the_board(self.kernel.flavour.arch);
        let names = match &scenario.card {
            // The rest is udev's to find.
            Some(card) if card.is_booted => vec!["gpio-mxc"],
            Some(_) => [board, &card::DRIVERS].concat(),
            None => [board, &OF_EVERY_BOARD].concat(),
        };
        for name in names {
            if let Some(module) = self.find(name) {
                self.add_with_dependencies(&module, &mut list)?;
            }
        }
        Ok(list)
    }
}
