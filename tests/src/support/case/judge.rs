// SPDX-License-Identifier: GPL-2.0

//! Holding what a boot produced to what its case expects.

use super::{Case, MISSES};
use anyhow::{ensure, Result};
use emulator::{
    machine::{levels::Verdict, outcome::Outcome, scenario::is_probe_line},
    provision::{guest::Guest, kernel::Kernel, releases::DEFAULT_SERIES},
};

impl Case {
    fn judge_limits(&self, outcome: &Outcome, kernel: &Kernel) -> Result<()> {
        let (report, broken) = (&outcome.report, outcome.report.broken());
        let is_default = kernel.name == format!("{DEFAULT_SERIES}-arm");
        let is_excused = |limit: &String| {
            self.excused.contains(&limit.as_str())
                || (!is_default && self.excused_elsewhere.contains(&limit.as_str()))
        };
        ensure!(
            broken.iter().all(is_excused),
            "broken: {broken:?}\n{report}"
        );

        if is_default {
            let mut needless = self.excused.clone();
            needless.retain(|limit| !broken.iter().any(|name| name == limit));
            ensure!(needless.is_empty(), "excused, but not broken: {needless:?}");
        }
        let has_measured = report.rows.iter().any(|row| !row.intervals.is_empty());
        ensure!(
            has_measured || !self.is_meant_to_measure,
            "no limit was measured"
        );
        Ok(())
    }

    pub(super) fn judge(&self, outcome: &Outcome, kernel: &Kernel) -> Result<()> {
        let troubles = outcome.troubles();
        ensure!(troubles.is_empty(), "{}", troubles.join("\n"));
        let mut faults = outcome.signal_faults();
        for part in &self.signal_faults {
            let before = faults.len();
            faults.retain(|fault| !fault.contains(part));
            ensure!(
                faults.len() < before,
                "no fault has {part:?}, among {faults:#?}"
            );
        }
        faults.extend(outcome.levels.described(Verdict::Broken));
        ensure!(faults.is_empty(), "{}", faults.join("\n"));

        let mut logged = outcome.panel_messages();
        for parts in &self.messages {
            let before = logged.len();
            logged.retain(|message| !parts.iter().all(|part| message.contains(part)));
            ensure!(
                before - logged.len() == 1,
                "{} messages have {parts:?}, among {:#?}",
                before - logged.len(),
                outcome.panel_messages()
            );
        }
        // The driver may say that it has missed a limit only where that can be so.
        let is_true_miss = |message: &str| {
            (MISSES.iter())
                .any(|(limit, words)| message.starts_with(words) && self.excused.contains(limit))
        };
        logged.retain(|message| {
            !is_probe_line(message)
                && !is_true_miss(message)
                && !self.tolerated.iter().any(|part| message.contains(part))
        });
        ensure!(logged.is_empty(), "unexpected messages: {logged:#?}");
        self.checks.iter().try_for_each(|check| check(outcome))?;
        let stray = outcome.stray_lines(&self.printed);
        // A distribution's own programs print what they like.
        let is_ours = matches!(self.scenario.guest, Guest::Minimal) && self.scenario.card.is_none();
        ensure!(stray.is_empty() || !is_ours, "the guest printed {stray:#?}");
        self.judge_limits(outcome, kernel)
    }
}
