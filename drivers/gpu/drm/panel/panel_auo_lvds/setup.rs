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
    /// What the probe said, and need not be said again.
    said: Warnings,
    has_said_no_mode: bool,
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
        log(dev, &config, &warnings, &Warnings::default());
        let setup = Self {
            dev: dev.into(),
            firmware,
            voltages,
            eeprom,
            replacement: None,
            config,
            said: warnings,
            has_said_no_mode: false,
            is_refused: false,
        };
        KBox::write(memory, setup)
    }

    /// Decides anew if the replacement for the EDID has come, changed or gone, and says whether.
    #[inline(never)]
    pub(crate) fn replace_edid(&mut self, replacement: Option<EdidBlock>) -> Result<bool> {
        if replacement == self.replacement {
            return Ok(false);
        }
        let (reading, mut warnings) = (replacement.map(Edid::new), Warnings::default());
        let reading = reading.or(self.eeprom);
        match Config::decide(&self.firmware, &self.voltages, &reading, &mut warnings) {
            Ok(config) => {
                warnings.lines().map(drop)?;
                log(&self.dev, &config, &warnings, &self.said);
                self.config = config;
                self.is_refused = false;
            }
            // It is too late to refuse the probe.
            Err(refusal) => {
                warnings.log(&self.dev, &self.said);
                dev_err!(self.dev, "keeping the panel off: {}\n", refusal);
                self.config.preferred = None;
                self.is_refused = true;
            }
        }
        self.replacement = replacement;
        Ok(true)
    }

    /// Says once that there is no mode. The probe cannot, as a replacement EDID may yet give one.
    pub(crate) fn report_no_mode(&mut self) {
        if !self.is_refused && !core::mem::replace(&mut self.has_said_no_mode, true) {
            dev_warn!(
                self.dev,
                "no mode, so the panel stays dark; give it a readable EDID on ddc-i2c-bus or \
                 with drm.edid_firmware, or panel-timing\n"
            );
        }
    }
}

fn log(dev: &Device, config: &Config, warnings: &Warnings, said: &Warnings) {
    warnings.log(dev, said);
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
