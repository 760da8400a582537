// SPDX-License-Identifier: GPL-2.0

//! What a boot produced.

use super::{
    host::Host,
    qemu::{self, kernel_message, Ending},
    recording::Recording,
    scenario::Scenario,
    wiring::Wiring,
};
use crate::{
    datasheet::{Limits, LVDS_ON},
    waveform::{check::Report, draw, Waveform},
};
use anyhow::{Context, Result};
use std::{collections::HashSet, fs, path::Path};

pub struct Outcome {
    pub ending: Ending,
    pub console: String,
    pub screen: Option<Vec<u8>>,
    pub code_run: HashSet<u64>,
    pub recording: Recording,
    pub waveform: Waveform,
    pub report: Report,
    pub title: String,
    pub host: Option<&'static Host>,
    pub wiring: Wiring,
    pub limits: Limits,
}

pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// Red, green and blue, row by row.
    pub pixels: Vec<[u8; 3]>,
}

/// How the kernel begins a report of its own trouble.
const WARNINGS: [&str; 10] = [
    "WARNING:",
    "BUG:",
    "Internal error:",
    "Unable to handle",
    "Kernel panic",
    "INFO: ",
    "kernel BUG",
    "CFI failure",
    "rust_kernel: panicked",
    "------------[ cut here",
];

impl Outcome {
    pub fn collect(
        work: &Path,
        ending: Ending,
        console: String,
        scenario: &Scenario,
        wiring: Wiring,
        limits: Limits,
    ) -> Result<Self> {
        let recording = Recording::parse(&String::from_utf8_lossy(&fs::read(
            work.join(qemu::RECORDING),
        )?));
        let waveform = recording.waveform(&wiring.wires);
        let label = wiring.label.as_ref().map_or(String::new(), |label| {
            format!(" \"{}\"", label.escape_debug())
        });
        let behind = scenario
            .host
            .map_or(String::new(), |host| format!(" behind {}", host.name));
        Ok(Self {
            title: format!(
                "{}{label} with {}{behind}",
                limits.name,
                scenario.driver.name()
            ),
            host: scenario.host,
            report: Report::new(
                &waveform,
                &limits,
                wiring.vdd_is_shared,
                wiring.vled_is_switched,
            ),
            screen: fs::read(work.join(qemu::SCREEN)).ok(),
            code_run: qemu::code_run(work),
            ending,
            console,
            recording,
            waveform,
            wiring,
            limits,
        })
    }

    /// Returns the screenshot.
    pub fn picture(&self) -> Result<Picture> {
        let png = self.screen.as_deref().context("no screenshot")?;
        let mut reader = png::Decoder::new(png).read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size()];
        let frame = reader.next_frame(&mut bytes)?;
        let pixels = bytes.chunks(frame.color_type.samples());
        Ok(Picture {
            width: frame.width.try_into()?,
            height: frame.height.try_into()?,
            pixels: pixels
                .filter_map(|pixel| pixel.first_chunk().copied())
                .collect(),
        })
    }

    /// Returns a file that the guest sent, or nothing.
    pub fn file(&self, name: &str) -> &str {
        self.recording.files.get(name).map_or("", String::as_str)
    }

    /// Returns the values of a key in a file of `key: value` lines.
    pub fn values(&self, file: &str, key: &str) -> Vec<&str> {
        values(self.file(file), key)
    }

    /// Returns the format that the host's registers held when it last started the signal.
    pub fn programmed_format(&self) -> Option<&'static str> {
        let register = self.file("format").trim().parse().ok()?;
        let has_sent = !self.waveform.times(LVDS_ON).is_empty();
        Some(self.host.filter(|_| has_sent)?.format(register))
    }

    /// Returns what the panel needs instead, if that format gives it wrong colours.
    fn needed_format(&self) -> Option<String> {
        let (found, state) = (self.programmed_format()?, |key| {
            self.values("state.txt", key).concat()
        });
        let needed = if found.contains("parallel") {
            let default = if state("bpc") == "8" { 24 } else { 18 };
            vec![format!(
                "{}-bit parallel",
                self.wiring.parallel_bits.unwrap_or(default)
            )]
        } else if self.wiring.needs_vesa_24 {
            vec!["vesa-24".into()]
        } else if state("bpc") == "8" {
            vec![state("bus_format")]
        } else {
            vec!["jeida-18".into(), "jeida-24".into()]
        };
        (!needed.iter().any(|format| format == found)).then(|| needed.join(" or "))
    }

    pub fn colour_fault(&self) -> Option<String> {
        let (found, needed) = (self.programmed_format()?, self.needed_format()?);
        Some(format!(
            "wrong colours: the host sends {found}, and the panel needs {needed}"
        ))
    }

    pub fn kernel_warnings(&self) -> Vec<&str> {
        let warns = |line: &&str| match kernel_message(line) {
            Some(message) => WARNINGS.iter().any(|start| message.starts_with(start)),
            None => line.starts_with("unreferenced object"),
        };
        self.console.lines().filter(warns).collect()
    }

    /// Returns what was logged about the panel's device, without the prefix.
    pub fn panel_messages(&self) -> Vec<&str> {
        // A script that runs dmesg repeats lines, time stamp and all.
        let mut seen = HashSet::new();
        let lines = self.console.lines().filter(|line| seen.insert(*line));
        let prefix = format!(" {}: ", self.wiring.device());
        let messages = lines
            .filter_map(kernel_message)
            .filter_map(|message| message.split_once(&prefix));
        messages
            .filter(|(driver, _)| driver.starts_with("panel") && !driver.contains(' '))
            .map(|(_, text)| text)
            .collect()
    }

    /// Returns what the guest's programs printed.
    pub fn guest_output(&self) -> String {
        let is_output =
            |line: &&str| kernel_message(line).is_none() && !line.starts_with("guest: ");
        self.console
            .lines()
            .filter(is_output)
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// Returns those of its lines that have none of `expected` in them, and are no deferred probe's.
    pub fn stray_lines(&self, expected: &[&str]) -> Vec<String> {
        let is_stray = |line: &&str| {
            !line.trim().is_empty()
                && !line.starts_with("deferred: ")
                && !expected.iter().any(|part| line.contains(part))
        };
        self.guest_output()
            .lines()
            .filter(is_stray)
            .map(str::to_owned)
            .collect()
    }

    /// Returns why the run counts as failed, apart from its pins.
    pub fn troubles(&self) -> Vec<String> {
        let mut troubles: Vec<String> = self
            .kernel_warnings()
            .iter()
            .map(|line| format!("kernel warning: {line}"))
            .collect();
        match self.ending {
            Ending::Finished(0) | Ending::ShutDown => {}
            Ending::Finished(status) => {
                let reason = self
                    .console
                    .lines()
                    .rev()
                    .find_map(|line| line.split_once("scenario failed: "));
                troubles.push(format!(
                    "the scenario exited with status {status}{}",
                    reason.map_or(String::new(), |(_, why)| format!(": {why}"))
                ));
            }
            Ending::Panicked => troubles.push("the kernel panicked".into()),
            Ending::Hung => troubles
                .push("the guest hung and was stopped; if it was only slow, raise TIMEOUT=".into()),
        }
        troubles
    }

    pub fn save(&self, directory: &Path) -> Result<()> {
        let write = || -> Result<()> {
            fs::create_dir_all(directory)?;
            fs::write(directory.join("console.log"), &self.console)?;
            for name in ["modes.txt", "state.txt"] {
                fs::write(directory.join(name), self.file(name))?;
            }
            let screen = directory.join(qemu::SCREEN);
            match &self.screen {
                Some(png) => fs::write(screen, png)?,
                None if screen.exists() => fs::remove_file(screen)?,
                None => {}
            }
            fs::write(directory.join("pins.vcd"), self.waveform.to_vcd(&[])?)?;
            Ok(fs::write(
                directory.join("waveform.svg"),
                draw::waveforms(&[self.drawing()]),
            )?)
        };
        write().with_context(|| format!("cannot write the results to {directory:?}"))
    }

    pub fn drawing(&self) -> draw::Subject<'_> {
        draw::Subject {
            title: &self.title,
            waveform: &self.waveform,
            report: &self.report,
        }
    }
}

/// Returns the values of a key in `key: value` lines.
pub fn values<'a>(text: &'a str, key: &str) -> Vec<&'a str> {
    text.lines()
        .filter_map(|line| line.strip_prefix(key)?.strip_prefix(": "))
        .collect()
}
