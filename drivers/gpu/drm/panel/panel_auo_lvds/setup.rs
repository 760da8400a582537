// SPDX-License-Identifier: GPL-2.0

//! The configuration in force and what it was decided from, which is logged here.

use crate::{
    abstractions::{
        connector::{Connector, Orientation},
        ddc::EdidBlock,
        mode::Mode,
        of::Node,
    },
    config::{
        signal::{self, Illegal, Offer, Signal},
        Config, EdidReading, SetRails,
    },
    firmware::{clock::NodeClocks, edid::Edid, settings::mapping_name, Firmware},
    warnings::Warnings,
};
use core::mem::MaybeUninit;
use kernel::{device::Device, fmt, prelude::*, sync::aref::ARef};

pub(crate) struct Setup {
    dev: ARef<Device>,
    pub(crate) firmware: KBox<Firmware>,
    eeprom: EdidReading,
    /// What the user has put in the EEPROM's place. Only a connector can tell.
    replacement: Option<EdidBlock>,
    pub(crate) config: Config,
    warnings: Warnings,
    /// Whether the replacement shows that the rails could harm the panel.
    pub(crate) is_refused: bool,
    /// `None` until a display asks for modes, and `Some(None)` if there are none.
    offer: Option<Option<Offer>>,
    /// What the display is sending, if it has said.
    running: Option<Running>,
    /// What the log last said that the panel gets.
    logged: Option<Signal>,
}

#[derive(Clone, Copy)]
struct Running {
    asked: Result<Mode>,
    /// `None` if it is not progressive.
    signal: Option<Signal>,
    is_legal: bool,
}

impl Setup {
    #[inline(never)]
    pub(crate) fn new(
        memory: KBox<MaybeUninit<Self>>,
        dev: &Device,
        firmware: KBox<Firmware>,
        eeprom: EdidReading,
        config: Config,
        warnings: Warnings,
    ) -> KBox<Self> {
        let setup = Self {
            dev: dev.into(),
            firmware,
            eeprom,
            replacement: None,
            config,
            warnings,
            is_refused: false,
            offer: None,
            running: None,
            logged: None,
        };
        KBox::write(memory, setup)
    }

    /// Decides anew if the replacement for the EDID has come, changed or gone, and says whether.
    #[inline(never)]
    pub(crate) fn replace_edid(
        &mut self,
        replacement: Option<EdidBlock>,
        set_rails: SetRails<'_>,
    ) -> bool {
        if replacement == self.replacement {
            return false;
        }
        let (reading, warnings) = (
            replacement.map(Edid::new).or(self.eeprom),
            &mut self.warnings,
        );
        match Config::decide(&self.firmware, set_rails, &reading, warnings) {
            Ok(config) => {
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
        (self.replacement, self.offer, self.logged) = (replacement, None, None);
        true
    }

    fn clocks(&self) -> NodeClocks {
        NodeClocks::of(Node::of(&self.dev))
    }

    pub(crate) fn offer(&self) -> Option<&Offer> {
        self.offer.as_ref()?.as_ref()
    }

    /// Fits the modes to the transmitter, once: a clock that is running may refuse to move, and so
    /// would give other answers.
    pub(crate) fn make_offer(&mut self) -> Result {
        if self.offer.is_some() {
            return Ok(());
        }
        let (config, clocks) = (&self.config, self.clocks());
        let offer = Offer::new(config, &self.firmware.host, &clocks, &mut self.warnings)?;
        // The probe cannot say this, as a replacement EDID may yet give a mode.
        if config.preferred.is_none() && !config.is_miswired && !self.is_refused {
            self.warnings.add(fmt!(
                "no mode, so the panel stays dark; give it a readable EDID on ddc-i2c-bus or \
                 with drm.edid_firmware, or panel-timing"
            ));
        }
        if let Some(offer) = &offer {
            self.log(offer.preferred);
        }
        self.offer = Some(offer);
        // A replacement EDID can bring other limits.
        if let Some(running) = self.running {
            self.start(running.asked);
        }
        Ok(())
    }

    /// Returns what the panel is getting, or else what it will get by default.
    pub(crate) fn signal(&self) -> Option<Signal> {
        match (self.running, &self.offer) {
            (Some(running), _) => running.signal,
            (None, Some(offer)) => offer.as_ref().map(|offer| offer.preferred),
            (None, None) => self.config.preferred.map(|wanted| Signal {
                mode: wanted.mode,
                sent_khz: None,
                source: wanted.source_name(),
            }),
        }
    }

    fn log(&mut self, signal: Signal) {
        if self.logged.replace(signal) != Some(signal) {
            dev_info!(
                self.dev,
                "{} panel, {}, from {}, {}\n",
                self.config.model_name(),
                signal.mode,
                signal.source,
                mapping_name(self.config.info.bus_format)
            );
        }
    }

    /// Returns whether a mode may light the panel. If not, logs `outcome`, why, and `remedy`.
    fn allows(&mut self, mode: Result<Mode>, outcome: &str, remedy: &str) -> bool {
        let verdict = mode.map_err(|_| Illegal::NotProgressive).and_then(|mode| {
            signal::check(&self.config, &self.firmware.host, &self.clocks(), &mode)
        });
        let Err(why) = verdict else { return true };
        let mut report = |mode: fmt::Arguments<'_>| {
            self.warnings
                .error(fmt!("{} {}: {}; {}", outcome, mode, why, remedy));
        };
        match mode {
            Ok(mode) => report(fmt!("{}", mode)),
            Err(_) => report(fmt!("a mode")),
        }
        false
    }

    /// Drops the mode in `video=` if it may not light the panel. Call it once ours are on offer.
    pub(crate) fn vet_command_line(&mut self, connector: &mut Connector<'_>) {
        if let Some(mode) = connector.command_line_mode() {
            let outcome = "ignoring video=, which asks for";
            if !self.allows(mode, outcome, "take the mode out of the command line") {
                connector.drop_command_line_mode();
            }
        }
    }

    /// Notes and judges the mode that the display has started.
    pub(crate) fn start(&mut self, mode: Result<Mode>) {
        let outcome = "keeping the panel dark for";
        let is_legal = self.allows(mode, outcome, "set a mode that the connector lists");
        // Even for our own mode, since another display can have moved the PLL.
        let signal = mode.ok().map(|mode| {
            let sent = signal::sent_for(&self.firmware.host, &self.clocks(), &mode);
            let preferred = self.offer().map(|offer| offer.preferred);
            match preferred.filter(|preferred| preferred.mode == mode) {
                Some(Signal { source, .. }) => Signal { source, ..sent },
                None => sent,
            }
        });
        if let Some(signal) = signal.filter(|_| is_legal) {
            self.log(signal);
        }
        self.running = Some(Running {
            asked: mode,
            signal,
            is_legal,
        });
    }

    pub(crate) fn stop(&mut self) {
        self.running = None;
    }

    pub(crate) fn may_light(&self) -> bool {
        !self.config.is_miswired && self.running.is_none_or(|running| running.is_legal)
    }

    /// Says what to do if the display driver keeps the panel's `rotation` from user space.
    pub(crate) fn check_rotation(&mut self, connector: &Connector<'_>) {
        let (degrees, option) = match self.firmware.settings.orientation {
            _ if connector.shows_orientation() => return,
            Some(Orientation::RightUp) => (90, "right_side_up"),
            Some(Orientation::BottomUp) => (180, "upside_down"),
            Some(Orientation::LeftUp) => (270, "left_side_up"),
            Some(Orientation::Normal | Orientation::Unknown) | None => return,
        };
        self.warnings.add(fmt!(
            "this display driver does not tell user space of rotation; set {} degrees in the \
             compositor or with xrandr --rotate, or boot with video={}:panel_orientation={}",
            degrees,
            connector.name(),
            option
        ));
    }
}
