// SPDX-License-Identifier: GPL-2.0

//! The panel as DRM sees it.

use crate::{
    abstractions::{
        connector::{Connector, Orientation},
        mode::Mode,
        panel::Operations,
    },
    config::{signal::Offer, Config},
    power::{pins::Pins, sequencer::Sequencer},
    setup::Setup,
    state_file,
};
use kernel::{fmt, prelude::*};

/// The parts are boxed, since each move of the whole would cost its size in stack and in code.
pub(crate) struct LvdsPanel {
    pub(crate) setup: KBox<Setup>,
    pub(crate) power: KBox<Sequencer<Pins>>,
}

fn describe_to(connector: &mut Connector<'_>, config: &Config, offer: &Offer) -> Result {
    if let Some(edid) = &config.edid {
        connector.set_edid(edid.block(), &|mode| offer.accepts_edid_mode(config, mode))?;
    }
    connector.set_info(&config.info)?;
    if let Some(format) = config.parallel_format {
        connector.set_parallel_format(format)?;
    }
    if let Some(edge) = config.clock_edge {
        connector.set_clock_edge(edge);
    }
    if let Some(edge) = config.sync_edge {
        connector.set_sync_edge(edge);
    }
    if config.mirrors_data {
        connector.mirror_data();
    }
    connector.add_mode(&offer.preferred.mode, true)?;
    let mut others = offer.datasheet_modes.iter();
    others.try_for_each(|mode| connector.add_mode(mode, false))
}

impl Operations for LvdsPanel {
    fn prepare(&mut self) -> Result {
        // User space can force a mode on a connector that offers none.
        if self.setup.is_refused {
            return Err(EINVAL);
        }
        self.power.prepare()
    }

    fn mode_set(&mut self, mode: Result<Mode>) {
        // First, since judging the mode and logging it take time too.
        self.power.note_signal();
        self.setup.start(mode);
    }

    fn enable(&mut self) -> Result {
        // VDD stays, since the signal comes whatever we do. The bootloader may have left a light.
        if !self.setup.may_light() {
            self.power.go_dark();
            return Ok(());
        }
        self.power.enable()
    }

    fn disable(&mut self) {
        self.power.disable();
    }

    fn unprepare(&mut self) {
        self.power.unprepare();
        self.setup.stop();
    }

    fn get_modes(&mut self, connector: &mut Connector<'_>) -> Result {
        // Another output can be started between our `prepare` and our signal, and take its time.
        if connector.has_siblings() {
            self.power.end_pulse();
        }
        let set_rails = &mut |limits: &_| self.power.board.set_rails(limits);
        if self
            .setup
            .replace_edid(connector.replacement_edid(), set_rails)
        {
            // No wait gets shorter, but for a board's that the model has no room for.
            let sequence = self.power.sequence().strictest(&self.setup.config.sequence);
            self.power.keep(sequence);
            self.power
                .set_levels(&self.setup.firmware, &self.setup.config);
            if self.setup.is_refused {
                self.power.shut_down();
            } else if self.setup.config.will_be_driven(&self.setup.firmware) {
                self.power.hold_for_host();
            }
            connector.clear_edid()?;
        }
        self.setup.make_offer()?;
        if !self.setup.may_light() {
            self.power.go_dark();
        }
        match self.setup.offer() {
            Some(offer) => describe_to(connector, &self.setup.config, offer)?,
            None => {
                // No host will enable this panel, so none would darken it before its signal stops.
                self.power.disable_if_unused();
                connector.refuse_fallback_modes();
            }
        }
        self.setup.vet_command_line(connector);
        self.setup.check_rotation(connector);
        Ok(())
    }

    fn orientation(&self) -> Orientation {
        let given = self.setup.firmware.settings.orientation;
        given.unwrap_or(Orientation::Unknown)
    }

    fn describe(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        state_file::write(&self.setup, &self.power, f)
    }
}
