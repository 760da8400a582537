// SPDX-License-Identifier: GPL-2.0

//! The panel as DRM sees it.

use crate::{
    abstractions::{
        connector::{Connector, Orientation},
        mode::Mode,
        panel::Operations,
    },
    config::{signal::ModeList, Config},
    power::{edid_pulse::EdidPulse, pins::Pins, sequencer::Sequencer},
    setup::Setup,
    state_file,
};
use kernel::{fmt, prelude::*};

/// The large parts are boxed, since ARM has only 8 KiB of stack to move the whole through.
pub(crate) struct LvdsPanel {
    pub(crate) setup: KBox<Setup>,
    pub(crate) power: KBox<Sequencer<Pins>>,
    pub(crate) edid_pulse: EdidPulse,
}

impl LvdsPanel {
    pub(crate) fn end_edid_pulse(&mut self) {
        self.edid_pulse.end(&mut *self.power);
    }

    /// Decides anew if `drm.edid_firmware` or debugfs has put another EDID in the EEPROM's place.
    fn follow_edid_override(&mut self, connector: &mut Connector<'_>) -> Result {
        let Some(edid) = self.setup.edid_override.take_change(connector) else {
            return Ok(());
        };
        let Self { setup, power, .. } = self;
        setup.decide_again(&edid, &mut |limits| power.board.set_rails(limits));

        // The panel may be powered already, so the earlier sequence has to be kept as well.
        let sequence = power.sequence().strictest(&setup.config.sequence);
        power.set_sequence(sequence);
        power.set_levels(&setup.firmware, &setup.config);
        if setup.is_refused {
            power.shut_down();
        } else if setup.config.will_be_driven(&setup.firmware) {
            power.hold_vdd_if_needed();
        }
        connector.clear_edid()
    }
}

fn describe_to(connector: &mut Connector<'_>, config: &Config, modes: &ModeList) -> Result {
    if let Some(edid) = &config.edid {
        connector.set_edid(edid.block(), &|mode| modes.accepts_edid_mode(config, mode))?;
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
    connector.add_mode(&modes.preferred.mode, true)?;
    let mut others = modes.datasheet_modes.iter();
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
        self.setup.note_active_mode(mode);
    }

    fn enable(&mut self) -> Result {
        // An illegal mode stays dark, even if the bootloader left the light on. VDD stays on, since
        // the signal comes whatever we do.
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
        self.setup.clear_active_mode();
    }

    fn get_modes(&mut self, connector: &mut Connector<'_>) -> Result {
        // The display may start another output between our `prepare` and our signal, and what is
        // left of the pulse has no time for that.
        if connector.has_siblings() {
            self.end_edid_pulse();
        }
        self.follow_edid_override(connector)?;

        self.setup.list_modes()?;
        if !self.setup.may_light() {
            self.power.go_dark();
        }
        match self.setup.modes() {
            Some(modes) => describe_to(connector, &self.setup.config, modes)?,
            None => {
                // No display will enable this panel, so none would darken it in time.
                self.power.go_dark_if_unused();
                connector.refuse_fallback_modes();
            }
        }
        self.setup.check_command_line_mode(connector);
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
