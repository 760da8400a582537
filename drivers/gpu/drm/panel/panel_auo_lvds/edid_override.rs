// SPDX-License-Identifier: GPL-2.0

//! An EDID that the user has put in the EEPROM's place, with `drm.edid_firmware` or debugfs.
//!
//! Only a connector can tell of one, and there is none during the probe. So the configuration is
//! decided again whenever a display asks for modes and the override has come, changed or gone.

use crate::{
    abstractions::{connector::Connector, ddc::EdidBlock},
    firmware::edid::{Edid, EdidReading},
};

pub(crate) struct EdidOverride {
    /// What the probe read, which holds again once the override has gone.
    from_eeprom: EdidReading,
    current: Option<EdidBlock>,
}

impl EdidOverride {
    pub(crate) fn none(from_eeprom: EdidReading) -> Self {
        Self {
            from_eeprom,
            current: None,
        }
    }

    /// Returns the EDID to go by, if that has changed since the last call.
    pub(crate) fn take_change(&mut self, connector: &Connector<'_>) -> Option<EdidReading> {
        let latest = connector.replacement_edid();
        if latest == self.current {
            return None;
        }
        self.current = latest;
        Some(latest.map(Edid::new).or(self.from_eeprom))
    }
}
