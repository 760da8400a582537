// SPDX-License-Identifier: GPL-2.0

//! Running other programs.

use anyhow::{bail, Context, Result};
use std::{
    fs::{self, File},
    path::Path,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

pub trait Run {
    /// Returns the standard output, or an error with what the program said.
    fn text(&mut self) -> Result<String>;

    /// Returns both outputs, or an error if the program failed.
    fn said(&mut self) -> Result<String>;

    /// Returns both outputs, or an error if the program succeeded.
    fn refusal(&mut self) -> Result<String>;

    /// Runs a long step with its output in `log`, and shows that it is alive.
    fn with_progress(&mut self, title: &str, log: &Path) -> Result<()> {
        self.with_percent(title, log, None)
    }

    /// Also shows how far it has got, if the number of `lines` that it will print is roughly known.
    fn with_percent(&mut self, title: &str, log: &Path, lines: Option<usize>) -> Result<()>;
}

fn capture(command: &mut Command, should_succeed: bool) -> Result<(String, String)> {
    let output = command
        .stdin(Stdio::null())
        .output()
        .with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
    if output.status.success() != should_succeed {
        let verdict = if should_succeed {
            "failed"
        } else {
            "should have failed"
        };
        bail!(
            "{:?} {verdict}:\n{}",
            command.get_program(),
            tail(&(stdout + &stderr), 150)
        );
    }
    Ok((stdout, stderr))
}

/// Returns the end of a long output.
pub fn tail(text: &str, count: usize) -> String {
    let lines: Vec<&str> = text.lines().collect();
    lines[lines.len().saturating_sub(count)..].join("\n")
}

impl Run for Command {
    fn text(&mut self) -> Result<String> {
        Ok(capture(self, true)?.0)
    }

    fn said(&mut self) -> Result<String> {
        capture(self, true).map(|(stdout, stderr)| stdout + &stderr)
    }

    fn refusal(&mut self) -> Result<String> {
        capture(self, false).map(|(stdout, stderr)| stdout + &stderr)
    }

    fn with_percent(&mut self, title: &str, log: &Path, lines: Option<usize>) -> Result<()> {
        eprintln!("==> {title}");
        let file = File::create(log).with_context(|| format!("cannot write {}", log.display()))?;
        let mut child = self
            .stdin(Stdio::null())
            .stdout(file.try_clone()?)
            .stderr(file)
            .spawn()
            .with_context(|| format!("cannot run {:?}", self.get_program()))?;
        let read_log = || String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into_owned();
        let (start, mut reported) = (Instant::now(), Instant::now());
        loop {
            match child.try_wait()? {
                Some(status) if status.success() => return Ok(()),
                Some(_) => bail!(
                    "{title} failed; the end of {}:\n{}",
                    log.display(),
                    tail(&read_log(), 30)
                ),
                None => thread::sleep(Duration::from_millis(50)),
            }
            if reported.elapsed() > Duration::from_secs(20) {
                reported = Instant::now();
                let log = read_log();
                let share = lines.map_or(String::new(), |lines| {
                    format!("{:3}%", (100 * log.lines().count() / lines).min(99))
                });
                eprintln!(
                    "    {:4} s {share} {}",
                    start.elapsed().as_secs(),
                    tail(&log, 1)
                );
            }
        }
    }
}

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Maps `items` on all cores, keeping their order.
pub fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    use rayon::prelude::*;
    items.par_iter().map(&work).collect()
}
