// SPDX-License-Identifier: GPL-2.0

//! Expectations that many tests share.

use anyhow::{ensure, Result};
use check_capture::{datasheet::VDD_ON, waveform::Pin};
use emulator::machine::{outcome::Outcome, qemu::Ending};

pub fn same<T: PartialEq + std::fmt::Debug>(found: T, wanted: T, what: &str) -> Result<()> {
    ensure!(found == wanted, "{what} is {found:?}, not {wanted:?}");
    Ok(())
}

pub fn says(output: &str, wanted: &str) -> Result<()> {
    ensure!(
        output.contains(wanted),
        "the output lacks {wanted:?}:\n{output}"
    );
    Ok(())
}

/// Checks what a sound build printed.
pub fn raises_no_alarm(output: &str) -> Result<()> {
    let has_any = |line: &str, words: &[&str]| words.iter().any(|word| line.contains(word));
    let alarms: Vec<&str> = output
        .lines()
        .filter(|line| has_any(line, &["error:", "warning:", "Failed"]))
        // Kbuild says so to every module, if the kernel was built with other tools.
        .filter(|line| !has_any(line, &["the compiler differs", "pahole version differs"]))
        .collect();
    ensure!(alarms.is_empty(), "the build said {alarms:#?}");
    Ok(())
}

pub fn every_limit_was_seen(outcome: &Outcome) -> Result<()> {
    ensure!(
        !outcome.report.rows.is_empty()
            && outcome
                .report
                .rows
                .iter()
                .all(|row| !row.intervals.is_empty()),
        "some limit was not seen:\n{}",
        outcome.report
    );
    Ok(())
}

pub fn powered_up(times: usize) -> impl Fn(&Outcome) -> Result<()> {
    move |outcome| {
        same(
            outcome.waveform.times(VDD_ON).len(),
            times,
            "the number of power-ups",
        )
    }
}

pub fn ends_unpowered(outcome: &Outcome) -> Result<()> {
    same(
        (
            outcome.ending,
            outcome.waveform.edges.last().map(|(_, edge)| edge.pin),
        ),
        (Ending::ShutDown, Some(Pin::Vdd)),
        "the ending and its last pin",
    )
}
