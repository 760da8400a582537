// SPDX-License-Identifier: GPL-2.0

//! Whether the rails suit the panel, and what their switches take.

use super::{electrical, host};
use crate::{
    abstractions::clock,
    datasheet::{
        model::{Model, RAMP},
        timing::Range,
    },
    firmware::{rail::Rail, Firmware, Light},
    power::sequencer::{BacklightLags, Lags},
    transmitter,
    warnings::Warnings,
};
use kernel::{fmt, prelude::*};

/// The most that any DDC EEPROM takes.
const HIGHEST_VEDID_MV: u32 = 5_500;

/// What the regulators report, in microvolts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Voltages {
    pub(crate) vdd: Option<u32>,
    pub(crate) vled: Option<u32>,
    pub(crate) vedid: Option<u32>,
}

/// A rail outside its range. One that is too high is the only thing that a panel is refused for.
#[derive(Clone, Copy)]
pub(crate) struct Refusal {
    property: &'static str,
    millivolts: u32,
    allowed: Range,
    /// Whether the board could declare that the panel is made for more.
    could_declare: bool,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_fmt(fmt!(
            "{} is {} mV, allowed {}; mend the rail or, if a regulator sits between, point {} to a \
             regulator-fixed with that one's voltage and this rail as its vin-supply",
            self.property,
            self.millivolts,
            self.allowed,
            self.property
        ))?;
        f.write_str(match self.could_declare {
            true => "; for a 5 V or 12 V panel, set panel-vdd-microvolt",
            false => "",
        })
    }
}

/// Returns what VDD may be, which the board can only declare for a panel with no descriptor.
fn vdd_range(firmware: &Firmware, model: Option<&'static Model>, warnings: &mut Warnings) -> Range {
    let usual = electrical(model).vdd_mv;
    let declared = firmware.settings.vdd_mv.filter(|&mv| !usual.contains(mv));
    match (declared, model) {
        (None, _) => usual,
        (Some(mv), None) => Range::new(mv - mv / 10, mv.saturating_add(mv / 10)),
        (Some(_), Some(model)) => {
            warnings.add(fmt!(
                "ignoring panel-vdd-microvolt: {} takes {} mV; remove it",
                model.name,
                usual
            ));
            usual
        }
    }
}

pub(super) fn check(
    firmware: &Firmware,
    voltages: &Voltages,
    model: Option<&'static Model>,
    warnings: &mut Warnings,
) -> Result<(), Refusal> {
    let (electrical, vdd) = (electrical(model), vdd_range(firmware, model, warnings));
    let vedid = Range::new(electrical.vdd_mv.min, vdd.max.min(HIGHEST_VEDID_MV));
    let vled = electrical.led.map_or(Range::ANY, |led| led.vled_mv);
    for (property, microvolts, allowed, could_declare) in [
        ("power-supply", voltages.vdd, vdd, model.is_none()),
        ("vedid-supply", voltages.vedid, vedid, false),
        ("vled-supply", voltages.vled, vled, false),
    ] {
        let Some(microvolts) = microvolts else {
            continue;
        };
        let outside = |millivolts, could_declare| Refusal {
            property,
            millivolts,
            allowed,
            could_declare,
        };
        if microvolts.div_ceil(1000) > allowed.max {
            return Err(outside(microvolts.div_ceil(1000), could_declare));
        }
        if microvolts / 1000 < allowed.min {
            let low = outside(microvolts / 1000, false);
            warnings.add(fmt!("the panel may not start: {}", low));
        }
    }

    let window = electrical.sequence.vdd_to_signal;
    // The regulator core's sleep can be a quarter too long, and end on a tick.
    let longest = window.max.saturating_sub(window.min.saturating_sub(RAMP)) / 4 * 3;
    if vdd_startup(firmware) > longest && !host::needs_vdd_held(&firmware.host) {
        warnings.add(fmt!(
            "power-supply takes {} us to start, allowed {} at most; the signal will come late, so \
             lower its startup-delay-us or regulator-enable-ramp-delay",
            vdd_startup(firmware),
            longest
        ));
    }
    Ok(())
}

/// Returns whether the rails may be switched on before an EDID has been read.
pub(crate) fn are_safe(firmware: &Firmware, voltages: &Voltages) -> bool {
    check(firmware, voltages, firmware.named, &mut Warnings::default()).is_ok()
}

fn startup(rail: Option<Rail>) -> u32 {
    rail.map_or(0, |rail| rail.startup)
}

/// A GPIO in series closes after the regulator has started, and has a ramp of its own.
fn vdd_startup(firmware: &Firmware) -> u32 {
    startup(firmware.vdd.filter(|_| !firmware.has_enable_pin))
}

fn backlight_lags(firmware: &Firmware) -> Option<BacklightLags> {
    let sleep = |ms: u32| clock::least_msleep(ms.min(1000) as u16);
    let (latency, makes_gaps) = (firmware.pwm_latency(), firmware.has_led_enable_pin);
    let (pwm_to_light, dark_to_pwm_off) = match &firmware.light {
        None => return makes_gaps.then(BacklightLags::default),
        Some(Light::Pwm(light)) if light.has_enable_pin => {
            (sleep(light.on_delay_ms), sleep(light.off_delay_ms))
        }
        Some(_) if makes_gaps => (latency, latency),
        Some(_) => (0, 0),
    };
    Some(BacklightLags {
        pwm_to_light,
        dark_to_pwm_off,
        pwm_tail: latency,
        makes_gaps,
    })
}

/// Returns the time that the suppliers take by themselves, which is the same for every model.
pub(crate) fn lags(firmware: &Firmware) -> Lags {
    let known = firmware
        .host
        .transmitter
        .filter(|_| transmitter::were_read());
    Lags {
        signal: known.map_or(0, |entry| entry.least_lag),
        is_prompt: known.is_some() && firmware.host.is_prompt,
        holds_vdd: host::needs_vdd_held(&firmware.host),
        vdd_startup: vdd_startup(firmware).into(),
        vled_startup: startup(firmware.vled).into(),
        backlight: backlight_lags(firmware),
    }
}
