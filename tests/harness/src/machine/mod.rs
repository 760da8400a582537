// SPDX-License-Identifier: GPL-2.0

//! Booting a scenario on an emulated board.

pub mod devicetree;
pub mod host;
pub mod initramfs;
pub mod outcome;
pub mod qemu;
pub mod scenario;
pub mod tree;
pub mod wiring;

use crate::{
    datasheet,
    provision::{
        checkout,
        kernel::{find_file, Arch, Kernel},
    },
};
use anyhow::{anyhow, Context, Result};
use initramfs::Initramfs;
use outcome::Outcome;
use scenario::{Driver, Eeprom, Scenario, REPLACEMENT_EDID};
use std::{
    fs,
    path::{Path, PathBuf},
    sync::OnceLock,
};
use wiring::Wiring;

/// A kernel with the modules that are built for it.
pub struct Machine {
    pub kernel: Kernel,
    /// The production module, unless the kernel brings its own.
    module: Option<PathBuf>,
    rig: PathBuf,
    /// The stand-ins' module, beside the transmitters'. Built when first needed.
    stand_ins: OnceLock<Result<PathBuf, String>>,
}

impl Machine {
    /// Builds the driver in this checkout for `kernel`.
    pub fn new(kernel: Kernel) -> Result<Self> {
        eprintln!("==> Building the module for Linux {}", kernel.name);
        let module = kernel.module(checkout(), Driver::Ours.name(), &[])?;
        Self::with_module(kernel, Some(module))
    }

    pub fn with_module(kernel: Kernel, module: Option<PathBuf>) -> Result<Self> {
        let rig = kernel.module(&checkout().join("tests/rig"), "rig", &[])?;
        Ok(Self {
            kernel,
            module,
            rig,
            stand_ins: OnceLock::new(),
        })
    }

    pub fn driver_module(&self) -> Result<&Path> {
        self.module
            .as_deref()
            .context("the driver is not a module on this kernel")
    }

    pub fn module_of(&self, driver: Driver) -> Option<PathBuf> {
        let peer = self
            .kernel
            .build
            .join(format!("drivers/gpu/drm/panel/{}.ko", driver.name()));
        match driver {
            Driver::Ours => self.module.clone(),
            _ => peer.exists().then_some(peer),
        }
    }

    /// Returns the modules that a host needs, by name and in the order of loading.
    fn host_modules(&self, host: &host::Host) -> Result<Vec<(&'static str, PathBuf)>> {
        let build = || {
            self.kernel
                .module(&checkout().join("tests/hosts"), "stand_ins", &[])
        };
        let stand_ins = self
            .stand_ins
            .get_or_init(|| build().map_err(|error| format!("{error:#}")));
        let stand_ins = stand_ins.clone().map_err(|error| anyhow!(error))?;
        let file = format!("{}.ko", host.module);
        let driver = Some(stand_ins.with_file_name(&file)).filter(|file| file.exists());
        let in_kernel = || find_file(&self.kernel.build.join("drivers/gpu/drm/bridge"), &file);
        let mut modules = vec![("stand_ins", stand_ins)];
        // Only the SN65DSI83's driver selects it, so it is a module too.
        let regmap = self.kernel.build.join("drivers/base/regmap/regmap-i2c.ko");
        if driver.is_none() && regmap.exists() {
            modules.push(("regmap-i2c", regmap));
        }
        modules.push((host.module, driver.map_or_else(in_kernel, Ok)?));
        Ok(modules)
    }

    pub fn boot(&self, scenario: &Scenario) -> Result<Outcome> {
        // A socket's path must be short, which the user's output directory need not be.
        let directory = tempfile::Builder::new()
            .prefix("panel-")
            .tempdir_in("/tmp")?;
        let work = directory.path();

        let wiring = self.write_device_tree(scenario, work)?;
        let is_lvds_peer = scenario.driver == Driver::PanelLvds;
        let compatibles = if is_lvds_peer {
            vec![scenario.compatible.clone()]
        } else {
            wiring.compatibles.clone()
        };
        let limits = datasheet::limits_for(&compatibles, scenario.edid());
        // Only now, since an overlay can change the model that the backlight must suit.
        devicetree::settle_delays(
            &self.kernel,
            &work.join(qemu::DTB),
            &wiring.backlight_delays(&limits),
        )?;

        self.write_initramfs(scenario, &wiring, work)?;
        if let Some(Eeprom::Emulated(edid)) = &scenario.eeprom {
            // QEMU rounds the file up to a sector, and then wants the chip to be as large.
            let mut chip = edid.clone();
            chip.resize(256, 0xff);
            fs::write(work.join(qemu::EEPROM), chip.repeat(2))?;
        }
        let options = qemu::Options {
            kernel_arguments: &scenario.kernel_arguments,
            counted_clock: scenario.counted_clock,
            traces_code: scenario.traces_code,
            timeout: scenario.timeout,
        };
        let (ending, console) = qemu::run(&self.kernel, work, &options)?;
        Outcome::collect(work, ending, console, scenario, wiring, limits)
    }

    fn write_device_tree(&self, scenario: &Scenario, work: &Path) -> Result<Wiring> {
        let board = if self.kernel.flavour.arch == Arch::Arm {
            "imx6ul"
        } else {
            "virt"
        };
        let dtb = work.join(qemu::DTB);
        let source = format!("#include \"{board}.dts\"\n{}\n", scenario.board_additions());
        devicetree::compile(&self.kernel, &source, work, &dtb)?;
        if let Some(overlay) = &scenario.overlay {
            overlay.apply(&self.kernel, &dtb)?;
        }
        let wiring = Wiring::read(&dtb, scenario)?;
        if wiring.lacks_inverter {
            devicetree::add_inverter(&self.kernel, &dtb)?;
        }
        Ok(wiring)
    }

    fn write_initramfs(&self, scenario: &Scenario, wiring: &Wiring, work: &Path) -> Result<()> {
        let arch = self.kernel.flavour.arch;
        let mut image = Initramfs::default();
        for name in ["init", "lib.sh"] {
            image.add_file(name, &fs::read(checkout().join("tests/guest").join(name))?)?;
        }
        image.add_file("scenario.sh", scenario.script.as_bytes())?;
        image.add_file("rig.ko", &fs::read(&self.rig)?)?;
        for driver in [Driver::Ours, Driver::PanelSimple, Driver::PanelLvds] {
            if let Some(module) = self.module_of(driver) {
                image.add_file(&format!("{}.ko", driver.name()), &fs::read(module)?)?;
            }
        }

        let module = if scenario.load {
            format!("/{}.ko", scenario.driver.name())
        } else {
            String::new()
        };
        let mut host_modules = Vec::new();
        for (name, file) in scenario
            .host
            .map(|host| self.host_modules(host))
            .transpose()?
            .iter()
            .flatten()
        {
            image.add_file(&format!("{name}.ko"), &fs::read(file)?)?;
            host_modules.push(*name);
        }
        let host_modules = host_modules.join(" ");
        let display = match arch {
            _ if scenario.host.is_some_and(|host| host.is_component) => {
                "DRM_DRIVER=rig-master DISPLAY_DRIVER=rig-master DISPLAY_DEVICE=master"
            }
            Arch::Arm => "DRM_DRIVER=mxsfb-drm DISPLAY_DRIVER=mxsfb DISPLAY_DEVICE=21c8000.lcdif",
            Arch::Arm64 => {
                "DRM_DRIVER=arcpgu DISPLAY_DRIVER=arcpgu DISPLAY_DEVICE=7f000000.display"
            }
        };
        // dtc allows no quote in a node's name.
        let panel = format!(
            "PANEL_PATH='{}' PANEL_DEVICE='{}'",
            wiring.path,
            wiring.device()
        );
        image.add_file(
            "board.sh",
            format!("MODULE={module} HOST_MODULES='{host_modules}' {panel} {display}\n").as_bytes(),
        )?;
        if let Some(edid) = &scenario.replacement_edid {
            image.add_directory("usr/lib/firmware")?;
            image.add_file(&format!("usr/lib/firmware/{REPLACEMENT_EDID}"), edid)?;
        }
        for tree in &scenario.trees {
            image.add_tree(tree, &|_| true)?;
        }
        for (name, content) in &scenario.files {
            image.add_file(name, content)?;
        }
        let base = fs::read(scenario.guest.provision(&self.kernel.tools.cache, arch)?)?;
        Ok(fs::write(
            work.join(qemu::INITRAMFS),
            [base, image.finish()?].concat(),
        )?)
    }
}
