// SPDX-License-Identifier: GPL-2.0

//! The `check-capture` command.

#![forbid(unsafe_code)]

use anyhow::{bail, ensure, Context, Result};
use check_capture::{
    capture::{
        self,
        channels::{by_pin, Channels},
        levels, Options, RAILS,
    },
    datasheet,
    formats::units,
    waveform::{draw, Pin},
};
use clap::{CommandFactory, Parser};
use std::{
    ffi::OsString,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

const RESULTS: [&str; 3] = ["report.txt", "waveform.svg", "edges.vcd"];

/// Checks a scope's or a logic analyser's capture of an LVDS panel's pins against the power sequence
/// in its datasheet.
#[derive(Parser)]
#[command(
    version,
    after_help = "The pins are vdd, lvds, vled, pwm and bl_en. Each option can also be written as for \
make, such as PROBED=rail.

The exit status is 0 for a pass, 1 for a failure, and 2 if the capture could not be read.

Example:
  check-capture scope.csv --panel B101XTN01.1 --channels vdd=CH1,lvds=CH2,pwm=CH3,bl_en=CH4"
)]
struct Arguments {
    /// A CSV or VCD file, a sigrok session, or a folder with a CSV file for each channel
    capture: Option<PathBuf>,
    /// The name on the panel's label, its compatible, or lvds-edid-panel for any other
    #[arg(short, long)]
    panel: Option<String>,
    /// Each pin's channel, by name or by column: vdd=CH1,lvds=#3; vdd=!D0 inverts
    #[arg(short, long, value_name = "PIN=CHANNEL,...")]
    channels: Option<String>,
    /// Where vdd and vled were probed: rail, switch, or vdd=rail,vled=switch [default: switch, or
    /// what the volts show]
    #[arg(long, value_name = "PLACE")]
    probed: Option<String>,
    /// A pin's low and high voltage: lvds=1.0:1.4 [default: what the samples show]
    #[arg(long, value_name = "PIN=LOW:HIGH,...")]
    levels: Option<String>,
    /// The delays in the panel's device-tree node: prepare=40,enable=500,disable=400,unprepare=1500
    #[arg(long, value_name = "NAME=MS,...")]
    delays: Option<String>,
    /// Such as 24MHz, if the file does not state it
    #[arg(long, value_name = "RATE")]
    samplerate: Option<String>,
    /// The longest pulse that is only reported [default: 10us, and 2us on the PWM]
    #[arg(long, value_name = "TIME")]
    glitch: Option<String>,
    /// How far off the instrument's clock may be
    #[arg(long, value_name = "PPM", default_value = "200")]
    crystal: String,
    /// Where report.txt, waveform.svg and edges.vcd go
    #[arg(
        short,
        long,
        value_name = "FOLDER",
        default_value = "out/check-capture"
    )]
    out: PathBuf,
    /// Prints only the conclusion
    #[arg(short, long)]
    quiet: bool,
}

/// Turns PROBED=rail into --probed=rail, so that the report's advice suits both ways of calling.
fn with_flags(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let command = Arguments::command();
    let (mut flags, mut capture) = (Vec::new(), Vec::new());
    for argument in arguments {
        let is_known = |(name, _): &(&str, &str)| {
            command
                .get_arguments()
                .any(|known| known.get_id().as_str().to_uppercase() == *name)
        };
        match argument
            .to_str()
            .and_then(|text| text.split_once('='))
            .filter(is_known)
        {
            Some(("CAPTURE", path)) => capture = vec!["--".into(), path.into()],
            Some((name, value)) => flags.push(format!("--{}={value}", name.to_lowercase()).into()),
            None => flags.push(argument),
        }
    }
    [flags, capture].concat()
}

/// Reads "rail", "switch", or a list such as "vdd=rail,vled=switch".
fn probed_rails(text: &str) -> Result<[Option<bool>; 5]> {
    let places = match text.contains('=') {
        true => by_pin(text, "vdd=rail")?,
        false => {
            Pin::ALL.map(|pin| Some(text).filter(|_| RAILS.contains(&pin) && !text.is_empty()))
        }
    };
    let mut is_rail = [None; 5];
    for (pin, place) in Pin::ALL.into_iter().zip(places) {
        let Some(place) = place else { continue };
        ensure!(RAILS.contains(&pin), "only vdd and vled are rails");
        is_rail[pin as usize] = match place.trim().to_lowercase().as_str() {
            "rail" | "rails" => Some(true),
            "switch" | "switches" => Some(false),
            _ => bail!("{place:?} is neither rail nor switch"),
        };
    }
    Ok(is_rail)
}

fn given_levels(text: &str) -> Result<[Option<(f32, f32)>; 5]> {
    let mut given = [None; 5];
    for (levels, text) in given.iter_mut().zip(by_pin(text, "vdd=0:3.3")?) {
        *levels = text.map(levels::parse).transpose()?;
    }
    Ok(given)
}

impl Arguments {
    fn options(&self) -> Result<Options> {
        let text = |given: &Option<String>| given.clone().unwrap_or_default();
        let panel = self
            .panel
            .as_deref()
            .context("say which panel was captured, as in PANEL=B101XTN01.1")?;
        let delays = datasheet::parse_delays(&text(&self.delays)).context("DELAYS")?;
        let ppm = self
            .crystal
            .trim_end_matches("ppm")
            .trim()
            .parse()
            .ok()
            .filter(|ppm| *ppm <= 100_000);
        Ok(Options {
            limits: datasheet::limits_by_label(panel)?.with_delays(delays),
            channels: Channels::parse(&text(&self.channels)).context("CHANNELS")?,
            is_rail: probed_rails(&text(&self.probed)).context("PROBED")?,
            levels: given_levels(&text(&self.levels)).context("LEVELS")?,
            hertz: self
                .samplerate
                .as_deref()
                .map(units::hertz)
                .transpose()
                .context("SAMPLERATE")?,
            glitch: self
                .glitch
                .as_deref()
                .map(units::span)
                .transpose()
                .context("GLITCH")?,
            crystal_ppm: ppm.with_context(|| {
                format!(
                    "CRYSTAL: {:?} is not a whole number of ppm up to 100000",
                    self.crystal
                )
            })?,
        })
    }
}

/// Returns where the results go, with those of an earlier run removed. The capture itself is spared.
fn clear_results(out: &Path, capture: &Path) -> Result<[Option<PathBuf>; 3]> {
    fs::create_dir_all(out).with_context(|| format!("cannot make OUT={out:?}"))?;
    let capture = fs::canonicalize(capture).ok();
    let is_free = |file: &PathBuf| capture.is_none() || fs::canonicalize(file).ok() != capture;
    let results = RESULTS.map(|name| Some(out.join(name)).filter(is_free));
    for file in results.iter().flatten().filter(|file| file.exists()) {
        fs::remove_file(file).with_context(|| format!("cannot replace {file:?}"))?;
    }
    Ok(results)
}

fn run(arguments: &Arguments) -> Result<bool> {
    let path = arguments
        .capture
        .as_deref()
        .context("name a capture, as in CAPTURE=scope.csv; see --help")?;
    let (options, out) = (arguments.options()?, &arguments.out);
    let results = clear_results(out, path)?;
    let capture = capture::read(path, &options)?;

    let report = capture.report(&options);
    let title = format!(
        "{} in {:?}",
        options.limits.name,
        path.file_name().unwrap_or_default()
    );
    let (text, conclusion) = (
        capture.summary(&title, &report, &options),
        report.conclusion(),
    );
    let drawing = draw::waveforms(&[draw::Subject {
        title: &title,
        waveform: &capture.waveform,
        report: &report,
    }]);
    let mut without = report.unprobed.clone();
    without.extend(report.pwm_is_the_light.then_some(Pin::BlEn));
    let edges = capture.waveform.to_vcd(&without)?;
    for (file, content) in results
        .iter()
        .zip([text.as_bytes(), drawing.as_bytes(), &edges])
    {
        if let Some(file) = file {
            fs::write(file, content).with_context(|| format!("cannot write {file:?}"))?;
        }
    }
    // A reader that has gone, such as head, changes no verdict.
    let _ = match arguments.quiet {
        true => writeln!(io::stdout(), "{}", conclusion.lines.join("\n")),
        false => writeln!(io::stdout(), "{text}The results are in {out:?}."),
    };
    Ok(conclusion.passes)
}

fn main() -> ExitCode {
    match run(&Arguments::parse_from(with_flags(std::env::args_os()))) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
