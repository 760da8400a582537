// SPDX-License-Identifier: GPL-2.0

//! The configuration in force and what it was decided from, which is logged here.

use crate::{
    abstractions::ddc::EdidBlock,
    config::{Config, EdidReading, Voltages},
    firmware::{edid::Edid, settings::mapping_name, Firmware},
    warnings::Warnings,
};
use core::mem::MaybeUninit;
use kernel::{device::Device, prelude::*, sync::aref::ARef};

pub(crate) struct Setup {
    dev: ARef<Device>,
    pub(crate) firmware: KBox<Firmware>,
    voltages: Voltages,
    eeprom: EdidReading,
    /// What the user has put in the EEPROM's place. Only a connector can tell.
    replacement: Option<EdidBlock>,
    pub(crate) config: Config,
    warnings: Warnings,
    /// Whether the replacement shows that the rails could harm the panel.
    pub(crate) is_refused: bool,
}

impl Setup {
    #[inline(never)]
    pub(crate) fn new(
        memory: KBox<MaybeUninit<Self>>,
        dev: &Device,
        firmware: KBox<Firmware>,
        voltages: Voltages,
        eeprom: EdidReading,
        config: Config,
        warnings: Warnings,
    ) -> KBox<Self> {
        log(dev, &config);
        let setup = Self {
            dev: dev.into(),
            firmware,
            voltages,
            eeprom,
            replacement: None,
            config,
            warnings,
            is_refused: false,
        };
        KBox::write(memory, setup)
    }

    /// Decides anew if the replacement for the EDID has come, changed or gone, and says whether.
    #[inline(never)]
    pub(crate) fn replace_edid(&mut self, replacement: Option<EdidBlock>) -> bool {
        if replacement == self.replacement {
            return false;
        }
        let (reading, warnings) = (
            replacement.map(Edid::new).or(self.eeprom),
            &mut self.warnings,
        );
        match Config::decide(&self.firmware, &self.voltages, &reading, warnings) {
            Ok(config) => {
                log(&self.dev, &config);
                self.config = config;
                self.is_refused = false;
            }
            // It is too late to refuse the probe.
            Err(refusal) => {
                dev_err!(self.dev, "keeping the panel off: {}\n", refusal);
                self.config.preferred = None;
                self.is_refused = true;
            }
        }
        self.replacement = replacement;
        true
    }

    /// Says once that there is no mode. The probe cannot, as a replacement EDID may yet give one.
    pub(crate) fn report_no_mode(&mut self) {
        if !self.is_refused {
            self.warnings.add(fmt!(
                "no mode, so the panel stays dark; give it a readable EDID on ddc-i2c-bus or \
                 with drm.edid_firmware, or panel-timing"
            ));
        }
    }
}

fn log(dev: &Device, config: &Config) {
    if let Some(preferred) = &config.preferred {
        dev_info!(
            dev,
            "{} panel, {}, from {}, {}\n",
            config.model_name(),
            preferred.mode,
            preferred.source_name(),
            mapping_name(config.info.bus_format)
        );
    }
}
