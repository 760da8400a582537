// SPDX-License-Identifier: GPL-2.0

//! What is decided for each transmitter in the table, those that cannot be emulated included.

use crate::{
    abstractions::mode::Mode,
    config::{Config, Voltages},
    datasheet::{model::Model, models::MODELS},
    firmware::Firmware,
    transmitter::{self, TRANSMITTERS},
    warnings::Warnings,
};
use core::ffi::CStr;
use kernel::prelude::*;

/// Returns the preferred mode behind a host, and the number of warnings.
fn behind(host: &CStr, model: &'static Model) -> Result<(Mode, usize)> {
    let mut firmware = Firmware {
        named: Some(model),
        has_enable_pin: true,
        ..Firmware::default()
    };
    firmware.host.transmitter =
        Some(transmitter::by_compatible(|name| name == host).ok_or(ENOENT)?);
    let mut warnings = Warnings::default();
    let config = Config::decide(&firmware, &Voltages::default(), &None, &mut warnings);
    let mode = config
        .ok()
        .and_then(|config| config.preferred)
        .ok_or(EINVAL)?
        .mode;
    model.limits.check(&mode).map_err(|_| ERANGE)?;
    Ok((mode, warnings.said.len()))
}

#[kunit_tests(panel_auo_lvds_hosts)]
mod suite {
    use super::*;

    #[test]
    fn no_host_is_listed_twice() {
        let all = || TRANSMITTERS.iter().flat_map(|entry| entry.compatibles);
        for name in all() {
            assert_eq!(all().filter(|other| *other == name).count(), 1);
        }
    }

    #[test]
    fn rcar_gets_its_porches_within_the_same_totals() -> Result {
        for model in MODELS {
            let (mode, _) = behind(c"renesas,r8a7795-lvds", model)?;
            assert!(mode.h.sync + mode.h.back >= 45 && mode.v.back >= 3);
            assert_eq!(mode.frame_clocks(), model.mode.frame_clocks());
        }
        Ok(())
    }

    #[test]
    fn mdp4_gets_its_one_clock_at_the_same_rate() -> Result {
        for model in MODELS {
            let (mode, _) = behind(c"qcom,mdp4", model)?;
            assert_eq!(mode.clock_khz, 72_000);
            assert_eq!(mode.refresh_hz(), model.mode.refresh_hz());
        }
        Ok(())
    }

    #[test]
    fn the_ipu_has_room_to_widen_the_line() -> Result {
        for model in MODELS {
            let (mode, _) = behind(c"fsl,imx6q-ldb", model)?;
            assert!(mode.h.active + mode.h.front >= mode.h.active.next_multiple_of(8));
        }
        Ok(())
    }

    #[test]
    fn a_host_that_cannot_be_made_right_draws_one_warning() -> Result {
        for model in MODELS {
            for host in [
                c"lontium,lt9211",
                c"toshiba,tc358764",
                c"renesas,r8a77990-lvds",
            ] {
                assert_eq!(behind(host, model)?.1, 1);
            }
            assert_eq!(behind(c"ti,sn65dsi84", model)?.1, 0);
        }
        Ok(())
    }
}
