// SPDX-License-Identifier: GPL-2.0

//! The decisions, for boards that are never booted.

use crate::{
    abstractions::{
        connector::{BusFormat, ClockEdge, DataEnable},
        mode::Mode,
    },
    config::{self, Config, Voltages},
    datasheet::{model::Model, models::MODELS},
    firmware::{backlight::PwmBacklight, rail::Rail, timing::Timing, Firmware},
    warnings::Warnings,
};
use kernel::prelude::*;

fn board(named: Option<&'static Model>) -> Firmware {
    let mut firmware = Firmware {
        named,
        ..Firmware::default()
    };
    if named.is_none() {
        firmware.settings.data_mapping = Some(BusFormat::Jeida18);
        firmware.timing = MODELS.first().map(timing_of);
    }
    firmware
}

fn timing_of(model: &Model) -> Timing {
    timing_with(model.mode)
}

pub(super) fn timing_with(mode: Mode) -> Timing {
    Timing {
        origin: "panel-timing",
        mode,
        data_enable: DataEnable::High,
        clock_edge: None,
        sync_edge: None,
    }
}

/// Returns a backlight that suits every model.
fn good_light() -> Result<PwmBacklight> {
    Ok(PwmBacklight {
        has_enable_pin: true,
        on_delay_ms: 10,
        off_delay_ms: 10,
        period_ns: Some(1_000_000),
        levels: kernel::kvec![0, 5, 100]?,
        ..PwmBacklight::default()
    })
}

/// Returns the number of warnings, or `None` for a refusal.
fn verdict(firmware: &Firmware, voltages: Voltages) -> Option<usize> {
    let mut warnings = Warnings::default();
    Config::decide(firmware, &voltages, &None, &mut warnings).ok()?;
    Some(warnings.said.len())
}

fn vdd(millivolts: u32) -> Voltages {
    Voltages {
        vdd: Some(millivolts * 1000),
        ..Voltages::default()
    }
}

fn every_panel() -> impl Iterator<Item = Option<&'static Model>> {
    Iterator::chain(MODELS.iter().map(Some), [None])
}

#[kunit_tests(panel_auo_lvds_config)]
mod suite {
    use super::*;

    #[test]
    fn a_node_with_nothing_but_a_compatible_is_lit_in_silence() {
        for model in every_panel() {
            assert_eq!(verdict(&board(model), Voltages::default()), Some(0));
        }
    }

    #[test]
    fn only_too_much_is_refused() {
        for model in every_panel() {
            for (mv, wanted) in [
                (2999, Some(1)),
                (3000, Some(0)),
                (3600, Some(0)),
                (3601, None),
            ] {
                assert_eq!(verdict(&board(model), vdd(mv)), wanted);
            }
        }
    }

    #[test]
    fn only_an_unknown_panel_can_be_declared_for_more() {
        for model in every_panel() {
            for mv in [5_000, 12_000] {
                let mut firmware = board(model);
                firmware.settings.vdd_mv = Some(mv);
                assert_eq!(verdict(&firmware, vdd(mv)), model.is_none().then_some(0));
                assert_eq!(verdict(&firmware, vdd(mv + mv / 5)), None);
                assert_eq!(verdict(&firmware, vdd(3_300)), Some(1));
            }
        }
    }

    #[test]
    fn a_supply_is_only_sent_where_it_is_welcome() -> Result {
        for model in every_panel() {
            let mut advised = 0;
            for microvolts in (1..30).map(|volts| volts * 1_000_000) {
                let mut firmware = board(model);
                firmware.pwm = Some(PwmBacklight {
                    switched_supply_uv: Some(microvolts),
                    ..good_light()?
                });
                if verdict(&firmware, Voltages::default()) == Some(0) {
                    continue;
                }
                advised += 1;
                firmware.pwm = Some(good_light()?);
                firmware.vled = Some(Rail::default());
                let moved = Voltages {
                    vled: Some(microvolts),
                    ..Voltages::default()
                };
                assert_eq!(verdict(&firmware, moved), Some(0));
            }
            let has_vled_delay = config::electrical(model).sequence.vled_to_pwm > 0;
            assert_eq!(advised.min(1), u8::from(has_vled_delay));
        }
        Ok(())
    }

    #[test]
    fn a_gpio_in_series_hides_a_slow_rail() {
        let mut firmware = board(MODELS.first());
        firmware.vdd = Some(Rail {
            startup: 100_000,
            ..Rail::default()
        });
        assert_eq!(verdict(&firmware, Voltages::default()), Some(1));
        firmware.has_enable_pin = true;
        assert_eq!(verdict(&firmware, Voltages::default()), Some(0));
    }

    #[test]
    fn only_an_unknown_panel_takes_a_low_data_enable() -> Result {
        for model in every_panel() {
            let (mut firmware, mut warnings) = (board(model), Warnings::default());
            firmware.timing = model.or(MODELS.first()).map(|model| Timing {
                data_enable: DataEnable::Low,
                clock_edge: Some(ClockEdge::Falling),
                ..timing_of(model)
            });
            let config = Config::decide(&firmware, &Voltages::default(), &None, &mut warnings)
                .map_err(|_| EINVAL)?;
            let is_low = config.info.data_enable == DataEnable::Low;
            assert_eq!(is_low, model.is_none());
            assert!(config.clock_edge == Some(ClockEdge::Falling));
            assert_eq!(warnings.said.len(), 1);
        }
        Ok(())
    }
}
