// SPDX-License-Identifier: GPL-2.0

//! From a device-tree node to a panel that is ready to light.

use crate::{
    abstractions::{
        connector::ConnectorType,
        driver::{probe_error, Driver},
        of::Node,
    },
    config::{self, Config},
    firmware,
    panel::LvdsPanel,
    power::unidentified::Unidentified,
    setup::Setup,
    warnings::Warnings,
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
    str::BStr,
};

impl Driver for LvdsPanel {
    const CONNECTOR_TYPE: ConnectorType = ConnectorType::Lvds;

    fn probe(dev: &Device<Bound>) -> Result<Self> {
        let mut warnings = Warnings::default();
        let (firmware, suppliers) = firmware::read(&Node::of(dev).ok_or(ENODEV)?, &mut warnings)?;
        let mut panel = Unidentified::claim(dev, &firmware, &suppliers)?;
        let voltages = panel.voltages();

        // Reading the EDID can take power, so the rails must pass without it first.
        let eeprom = match config::are_safe(&firmware, &voltages) {
            true => panel.examine(),
            false => None,
        };
        let decided = Config::decide(&firmware, &voltages, &eeprom, &mut warnings)
            .map_err(|refusal| {
                // A property that was set aside may be what led to it.
                warnings.log(dev, &Warnings::default());
                probe_error(dev, EINVAL, fmt!("{}", refusal))
            })
            .and_then(|config| warnings.lines().map(|_| config));
        let config = match decided {
            Ok(config) => config,
            Err(error) => {
                panel.give_up();
                return Err(error);
            }
        };

        let power = panel.into_sequencer(&config);
        let setup = Setup::new(dev, firmware, voltages, eeprom, config, warnings);
        Ok(Self { setup, power })
    }

    fn report_rival(dev: &Device, rival: &BStr) {
        dev_warn!(
            dev,
            "held by {}, so panel_auo_lvds cannot keep its power sequence; run \
                panel-auo-lvds-claim, or use a compatible that only panel_auo_lvds matches, \
                such as \"auo,b101xtn01.1\" alone\n",
            rival
        );
    }
}
