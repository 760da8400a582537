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
        let setup = KBox::new_uninit(GFP_KERNEL)?;
        let node = Node::of(dev).ok_or(ENODEV)?;
        let (mut firmware, suppliers) = firmware::read(&node)?;
        let mut panel = Unidentified::claim(dev, &firmware, &suppliers)?;
        // Only now, or each deferral would repeat the warnings.
        let mut warnings = Warnings::of(dev);
        firmware.read_settings(&node, &suppliers, &mut warnings)?;

        if panel.is_held_in_reset() {
            warnings.add(fmt!(
                "reset-gpios is held low, as by panel-lvds, which keeps a panel in reset; set it \
                 to <0>, and add that pin to enable-gpios as GPIO_ACTIVE_HIGH"
            ));
        }

        // Reading the EDID can take power, so the rails must pass without it first.
        let (set_rails, quietly) = (
            &mut |limits: &_| panel.set_rails(limits),
            &mut Warnings::default(),
        );
        let mut eeprom = match config::check_rails(&firmware, set_rails, firmware.named, quietly) {
            Ok(()) => panel.examine(&firmware),
            Err(_) => None,
        };
        config::without_monitor(&mut eeprom, &firmware, &mut warnings);
        let set_rails = &mut |limits: &_| panel.set_rails(limits);
        let config = Config::decide(&firmware, set_rails, &eeprom, &mut warnings)
            .map_err(|refusal| probe_error(dev, EINVAL, fmt!("{}", refusal)))?;

        let power = panel.into_sequencer(&firmware, &config);
        let setup = Setup::new(setup, dev, firmware, eeprom, config, warnings);
        Ok(Self { setup, power })
    }

    fn alarm(&self) -> Option<Micros> {
        self.power.pulse_end()
    }

    fn ring(&mut self) {
        self.power.end_pulse();
    }

    fn suspend(&mut self) {
        self.power.suspend();
    }

    fn resume(&mut self) {
        self.power.resume();
    }

    fn shut_down(&mut self, restarts: bool) {
        // A display that has not shut down still sends its signal, so VDD has to stay for that.
        self.power.go_dark();
        self.power.end_pulse();
        if restarts {
            self.power.wait_out_off_time();
        }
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
