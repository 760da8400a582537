// SPDX-License-Identifier: GPL-2.0

//! The debugfs file. Its keys are a public interface.

use crate::{
    abstractions::connector::ParallelFormat,
    firmware::{property, settings::mapping_name},
    power::{
        pins::Pins,
        sequencer::{Sequencer, State, Wait},
    },
    setup::Setup,
    transmitter,
};
use kernel::{fmt, prelude::*};

pub(crate) fn write(
    setup: &Setup,
    power: &Sequencer<Pins>,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let (config, firmware) = (&setup.config, &setup.firmware);
    let (info, limits, sequence) = (&config.info, config.limits(), power.sequence());

    f.write_fmt(fmt!(
        "model: {}\nlabel: {}\n",
        config.model_name(),
        property::text(&firmware.settings.label)
    ))?;
    match setup.signal() {
        Some(signal) => {
            f.write_fmt(fmt!(
                "mode: {}\nmode_source: {}\n",
                signal.mode,
                signal.source
            ))?;
            match signal.sent_khz {
                Some(khz) => f.write_fmt(fmt!("sent_clock_khz: {}\n", khz))?,
                None => f.write_str("sent_clock_khz: unknown\n")?,
            }
        }
        None => f.write_str("mode: none\nmode_source: none\nsent_clock_khz: none\n")?,
    }
    match &config.edid {
        Some(edid) => f.write_fmt(fmt!("edid: {}\n", edid))?,
        None => f.write_str("edid: none\n")?,
    }
    let state = match power.state() {
        State::Untouched | State::Off if !power.board.is_vdd_stuck => "off",
        State::Lit => "lit",
        _ => "powered",
    };
    f.write_fmt(fmt!(
        "bus_format: {}\nbpc: {}\nlinks: {}\npower: {}\n",
        mapping_name(info.bus_format),
        info.bpc,
        firmware.host.links(),
        state
    ))?;
    f.write_str("brightness: ")?;
    write_number(power.board.brightness(), f)?;
    f.write_fmt(fmt!(
        "host: {}\nhost_delays: {}\nparallel_bits: {}\n",
        firmware
            .host
            .transmitter
            .map_or("unknown", |entry| entry.name),
        match firmware.host.transmitter.is_some() && transmitter::were_read() {
            true => "known",
            false => "unknown",
        },
        match config.parallel_format {
            Some(ParallelFormat::Rgb666) => "18",
            Some(ParallelFormat::Rgb888) => "24",
            None => "none",
        }
    ))?;
    f.write_fmt(fmt!(
        "limit_clock_khz: {}\nlimit_h_total: {}\nlimit_v_total: {}\nlimit_refresh_hz: {}\n",
        limits.clock_khz,
        limits.h_total,
        limits.v_total,
        limits.refresh_hz
    ))?;

    let waits = [
        ("vdd_off_to_on", Wait::VddOffToOn, sequence.vdd_off_to_on),
        (
            "vdd_to_signal",
            Wait::VddToSignal,
            sequence.vdd_to_signal.min,
        ),
        (
            "signal_to_vled",
            Wait::SignalToVled,
            sequence.signal_to_vled,
        ),
        ("vled_to_pwm", Wait::VledToPwm, sequence.vled_to_pwm),
        (
            "signal_to_light",
            Wait::SignalToLight,
            sequence.signal_to_light,
        ),
        (
            "pwm_off_to_vled_off",
            Wait::PwmOffToVledOff,
            sequence.pwm_off_to_vled_off,
        ),
        (
            "vled_off_to_signal_off",
            Wait::VledOffToSignalOff,
            sequence.vled_off_to_signal_off,
        ),
        (
            "dark_to_signal_off",
            Wait::DarkToSignalOff,
            sequence.dark_to_signal_off,
        ),
        (
            "signal_off_to_vdd_off",
            Wait::SignalOffToVddOff,
            sequence.signal_off_to_vdd_off.min,
        ),
    ];
    for &(key, wait, least) in &waits {
        f.write_fmt(fmt!("least_{}_us: {}\nlast_{}_us: ", key, least, key))?;
        write_number(power.measured(wait), f)?;
    }
    f.write_str("last_prepare_to_enable_us: ")?;
    write_number(power.measured(Wait::PrepareToEnable), f)?;
    f.write_fmt(fmt!("missed_limits: {}\n", power.missed_limits()))
}

fn write_number(number: Option<u32>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match number {
        Some(number) => f.write_fmt(fmt!("{}\n", number)),
        None => f.write_str("none\n"),
    }
}
