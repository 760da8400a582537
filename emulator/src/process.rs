// SPDX-License-Identifier: GPL-2.0

//! Running other programs.

use anyhow::{bail, ensure, Context, Result};
use std::{
    fs::{self, File},
    panic::resume_unwind,
    path::Path,
    process::{Command, ExitCode, Stdio},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

const HEARTBEAT: Duration = Duration::from_secs(10);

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

/// Starts the cargo that has started us.
pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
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
        let file = File::create(log).with_context(|| format!("cannot write {}", log.display()))?;
        self.stdin(Stdio::null())
            .stdout(file.try_clone()?)
            .stderr(file);
        let read_log = || String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into_owned();
        let news = || {
            let log = read_log();
            let share = lines.map_or(String::new(), |lines| {
                format!("{:3}% ", (100 * log.lines().count() / lines).min(99))
            });
            share + log.lines().last().unwrap_or(title)
        };
        let status = step_with_news(title, news, || self.status())
            .with_context(|| format!("cannot run {:?}", self.get_program()))?;
        ensure!(
            status.success(),
            "{title} failed; the end of {}:\n{}",
            log.display(),
            tail(&read_log(), 30)
        );
        Ok(())
    }
}

/// Copies a file, keeping its holes, or a directory's content, keeping its links and times.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let mut cp = Command::new("cp");
    cp.arg("-aT").args([from, to]).text().map(drop)
}

/// Announces some work, and shows that it is alive until it is done.
pub fn step<T>(title: &str, work: impl FnOnce() -> T) -> T {
    step_with_news(title, || title.to_owned(), work)
}

fn step_with_news<T>(title: &str, news: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    eprintln!("==> {title}");
    let (start, (running, ended)) = (Instant::now(), mpsc::channel::<()>());
    thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                eprintln!("    {:4} s  {}", start.elapsed().as_secs(), news());
            }
        });
        let _running = running;
        work()
    })
}

/// Does two things at once. Unlike a pool's, these threads may wait for each other's locks.
pub fn both<A: Send, B>(
    first: impl FnOnce() -> Result<A> + Send,
    second: impl FnOnce() -> Result<B>,
) -> Result<(A, B)> {
    thread::scope(|scope| {
        let (first, second) = (scope.spawn(first), second());
        let first = first.join().unwrap_or_else(|panic| resume_unwind(panic));
        Ok((first?, second?))
    })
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

/// Ends a command that has passed, has failed, or could not be run.
pub fn exit_code(passed: Result<bool>) -> ExitCode {
    match passed {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
