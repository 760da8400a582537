// SPDX-License-Identifier: GPL-2.0

//! From a device-tree node to a panel that is ready to light.

use crate::{
    abstractions::{
        clock::Micros,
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
        // Allocated first, since nothing may fail once the panel is taken over.
        let (setup, power) = (KBox::new_uninit(GFP_KERNEL)?, KBox::new_uninit(GFP_KERNEL)?);
        let mut warnings = Warnings::default();
        let (firmware, suppliers) = firmware::read(&Node::of(dev).ok_or(ENODEV)?, &mut warnings)?;
        let mut panel = Unidentified::claim(dev, &firmware, &suppliers)?;
        let voltages = panel.voltages();

        // Reading the EDID can take power, so the rails must pass without it first.
        let eeprom = match config::are_safe(&firmware, &voltages) {
            true => panel.examine(),
            false => None,
        };
        let decided = Config::decide(&firmware, &voltages, &eeprom, &mut warnings);
        let config = match (decided, warnings.lines().map(drop)) {
            (Ok(config), Ok(())) => config,
            (decided, _) => {
                // A property that was set aside may be what led to it.
                warnings.log(dev, &Warnings::default());
                panel.give_up();
                let refused = |refusal| probe_error(dev, EINVAL, fmt!("{}", refusal));
                return Err(decided.err().map_or(ENOMEM, refused));
            }
        };

        let power = panel.into_sequencer(&config, power);
        let setup = Setup::new(setup, dev, firmware, voltages, eeprom, config, warnings);
        Ok(Self { setup, power })
    }

    fn alarm(&self) -> Option<Micros> {
        self.power.pulse_ends_at()
    }

    fn ring(&mut self) {
        self.power.end_pulse();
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
