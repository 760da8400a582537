// SPDX-License-Identifier: GPL-2.0

//! `make check-capture`.

use crate::{
    capture::{
        self,
        channels::{pin_named, Channels},
        units, Capture, Options,
    },
    datasheet::{self, Limit, Limits},
    waveform::{
        check::{Conditions, Report, Verdict},
        draw, in_ms, Pin,
    },
};
use anyhow::{bail, ensure, Context, Result};
use std::{fmt::Write, fs, path::PathBuf};

const RESULTS: [&str; 3] = ["report.txt", "waveform.svg", "edges.vcd"];
const RAILS: [Pin; 2] = [Pin::Vdd, Pin::Vled];

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, env = "CAPTURE")]
    capture: Option<PathBuf>,
    /// A compatible; `tests/check-variables` has turned a label into one.
    #[arg(long, env = "PANEL")]
    panel: Option<String>,
    #[arg(long, env = "CHANNELS", default_value = "")]
    channels: String,
    #[arg(long, env = "DELAYS", default_value = "")]
    delays: String,
    #[arg(long, env = "PROBED", default_value = "switch")]
    probed: String,
    #[arg(long, env = "SAMPLERATE")]
    samplerate: Option<String>,
    #[arg(long, env = "OUT", default_value = "out/check-capture")]
    out: PathBuf,
}

/// Reads "rail", "switch", or a list such as "vdd=rail,vled=switch".
fn probed_rails(text: &str) -> Result<Vec<Pin>> {
    let mut rails = Vec::new();
    for entry in text.split(',') {
        let (pins, place) = match entry.split_once('=') {
            Some((pin, place)) => (vec![pin_named(pin)?], place),
            None => (RAILS.to_vec(), entry),
        };
        ensure!(RAILS.contains(&pins[0]), "only vdd and vled are rails");
        match place.trim().to_lowercase().as_str() {
            "rail" | "rails" => rails.extend(pins),
            "switch" | "switches" => {}
            _ => bail!("{place:?} is neither rail nor switch"),
        }
    }
    Ok(rails)
}

fn report(capture: &Capture, limits: &Limits, rails: &[Pin]) -> Report {
    let as_probed = |limit: &Limit| match rails.contains(&limit.from.pin) {
        true => limit.at_the_rail(),
        false => *limit,
    };
    let rows: Vec<Limit> = limits.rows.iter().map(as_probed).collect();
    let is_probed = capture.columns.each_ref().map(Option::is_some);
    let conditions = Conditions {
        is_wired: is_probed,
        pwm_is_the_light: capture.light_is_the_pwm,
        vdd_is_shared: false,
    };
    Report::under(&capture.waveform, &rows, &conditions).sampled(
        &capture.waveform,
        is_probed,
        capture.sample_period,
        capture.pwm.period(),
        capture.clock_phase,
    )
}

/// Says what was taken for what.
fn setting(capture: &Capture, rails: &[Pin]) -> Result<String> {
    let mut text = String::new();
    for (pin, column) in Pin::ALL.into_iter().zip(&capture.columns) {
        let source = column
            .as_ref()
            .map_or("no channel, so not checked".into(), |column| {
                let notes = [
                    (column.is_inverted, ", inverted"),
                    (rails.contains(&pin), ", at the rail"),
                    (
                        RAILS.contains(&pin) && !rails.contains(&pin),
                        ", at the switch",
                    ),
                    (capture.steady_level(pin) == Some(true), ", on throughout"),
                    (capture.steady_level(pin) == Some(false), ", off throughout"),
                ];
                let notes: String = notes
                    .iter()
                    .filter(|(applies, _)| *applies)
                    .map(|(_, note)| *note)
                    .collect();
                format!("{:?}{notes}", column.name)
            });
        writeln!(text, "{:<7}{source}", pin.name())?;
    }
    writeln!(
        text,
        "{:.3} ms, with a sample every {} µs{}",
        in_ms(capture.waveform.end - capture.waveform.start),
        capture.sample_period as f64 / 1e3,
        match capture.sample_period_is_inferred {
            true => " as far as the times show; SAMPLERATE= states it",
            false => "",
        }
    )?;
    Ok(text)
}

/// Returns the table with its conclusion, and whether the capture passes.
fn judgement(capture: &Capture, limits: &Limits, report: &Report) -> Result<(String, bool)> {
    let (mut text, mut broken, mut close) =
        (format!("{report}"), report.broken(), report.too_close());
    match capture.pwm.findings(limits.pwm, capture.pwm_resolution) {
        Some(findings) => {
            writeln!(text)?;
            for (name, allowed, measured, verdict) in findings {
                let word = if limits.pwm.is_some() {
                    verdict.word()
                } else {
                    "not checked"
                };
                writeln!(text, "{name:<19}{allowed:<19}{measured:<29}{word}")?;
                let name = name.split(',').next().unwrap_or_default().to_owned();
                match verdict {
                    Verdict::Kept => {}
                    Verdict::TooClose => close.push(name),
                    Verdict::Broken => broken.push(name),
                }
            }
        }
        None => writeln!(
            text,
            "No PWM toggles, so its frequency and duty were not checked."
        )?,
    }
    writeln!(text)?;
    if !close.is_empty() {
        writeln!(
            text,
            "Too close to the limit for these samples to tell: {}",
            close.join(", ")
        )?;
    }
    let (dead, has_measured) = (dead_probes(capture), report.has_judged_any());
    if !dead.is_empty() {
        writeln!(
            text,
            "FAILED: never on in a whole power cycle: {}; check the probe, or leave it out",
            dead.join(", ")
        )?;
    }
    if !broken.is_empty() {
        writeln!(text, "FAILED: broken limits: {}", broken.join(", "))?;
    } else if !has_measured {
        writeln!(
            text,
            "FAILED: no interval could be measured and judged; check CHANNELS=, and capture a \
             whole power cycle at 100 kHz or more"
        )?;
    } else if dead.is_empty() {
        let seen = report
            .rows
            .iter()
            .filter(|row| !row.intervals.is_empty())
            .count();
        writeln!(
            text,
            "No limit that was measured is broken: {seen} of {} were.",
            report.rows.len()
        )?;
    }
    Ok((text, broken.is_empty() && dead.is_empty() && has_measured))
}

/// Returns the pins that stay off while the signal or the light comes and goes.
fn dead_probes(capture: &Capture) -> Vec<&'static str> {
    let waveform = &capture.waveform;
    let has_cycle = [Pin::Lvds, Pin::BlEn]
        .iter()
        .any(|pin| !waveform.spans(pin.rise(), pin.fall()).is_empty());
    let is_dead = |pin: &Pin| has_cycle && capture.steady_level(*pin) == Some(false);
    Pin::ALL
        .into_iter()
        .filter(is_dead)
        .map(Pin::name)
        .collect()
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let path = arguments
        .capture
        .as_deref()
        .context("name a VCD or CSV file with CAPTURE=")?;
    let panel = arguments
        .panel
        .clone()
        .context("say which panel was captured, as in PANEL=B101XTN01.1")?;
    let delays = datasheet::parse_delays(&arguments.delays).context("DELAYS")?;
    let limits = datasheet::limits_for(&[panel], None).with_delays(delays);
    let rails = probed_rails(&arguments.probed).context("PROBED")?;
    let options = Options {
        channels: &Channels::parse(&arguments.channels).context("CHANNELS")?,
        rails: &rails,
        hertz: arguments
            .samplerate
            .as_deref()
            .map(units::hertz)
            .transpose()
            .context("SAMPLERATE")?,
    };
    let out = &arguments.out;
    fs::create_dir_all(out).with_context(|| format!("cannot make OUT={out:?}"))?;
    let results = RESULTS.map(|name| out.join(name));
    let is_the_input = |file: &PathBuf| {
        fs::canonicalize(file)
            .is_ok_and(|file| fs::canonicalize(path).is_ok_and(|path| path == file))
    };
    // An earlier run's results must not pass for this one's.
    for file in results
        .iter()
        .filter(|file| file.exists() && !is_the_input(file))
    {
        fs::remove_file(file).with_context(|| format!("cannot replace {file:?}"))?;
    }
    let capture = capture::read(path, &options)?;

    let broken_at_rails = report(&capture, &limits, &RAILS).broken().len();
    let report = report(&capture, &limits, &rails);
    let title = format!(
        "{} in {:?}",
        limits.name,
        path.file_name().unwrap_or_default()
    );
    let (table, passes) = judgement(&capture, &limits, &report)?;
    let mut text = format!("{title}\n\n{}\n{table}", setting(&capture, &rails)?);
    if broken_at_rails < report.broken().len() {
        text += "If the probes were on the rails, and not on their switches, add PROBED=rail.\n";
    }
    if !report.unpowered_inputs.is_empty() {
        text += "If a channel is low when its pin is on, invert it, as in CHANNELS='vdd=!D0'.\n";
    }
    print!("{text}");

    let drawing = draw::waveforms(&[draw::Subject {
        title: &title,
        waveform: &capture.waveform,
        report: &report,
    }]);
    let edges = capture.waveform.to_vcd(&report.unprobed)?;
    for (file, content) in results
        .iter()
        .zip([text.into_bytes(), drawing.into_bytes(), edges])
    {
        if !is_the_input(file) {
            fs::write(file, content).with_context(|| format!("cannot write {file:?}"))?;
        }
    }
    println!("The results are in {out:?}.");
    Ok(passes)
}
