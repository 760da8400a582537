// SPDX-License-Identifier: GPL-2.0

//! `make test-edids`: a table of EDIDs through the loaded module.

use super::edid_table::{self, Row};
use crate::support::snippets::{self, MANUAL_HOST};
use anyhow::{ensure, Result};
use check_capture::datasheet::{Timing, GENERIC_COMPATIBLE};
use emulator::{
    machine::{
        outcome::values,
        scenario::{self, Eeprom, Scenario},
        Machine,
    },
    process::in_parallel,
    setup::Setup,
};
use std::{
    collections::{BTreeMap, HashSet},
    fmt, fs,
    path::{Path, PathBuf},
};

const ROWS_A_BOOT: usize = 256;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, env = "TABLE")]
    table: PathBuf,
    #[arg(long, env = "OUT", default_value = "out/edids")]
    out: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Equal,
    Mended,
    Replaced,
    Refused,
    Wrong,
}

impl Verdict {
    fn describe(self) -> &'static str {
        match self {
            Self::Equal => "the preferred mode equals the row's timing",
            Self::Mended => {
                "the totals are the row's, the sync pulse is cut, and the driver says so"
            }
            Self::Replaced => "the datasheet's mode is used, and the driver says why",
            Self::Refused => "the panel stays unpowered, and the driver says why",
            Self::Wrong => "wrong without a word",
        }
    }
}

/// Each row's record, verdict and messages.
pub struct Tally(Vec<(String, Verdict, Vec<String>)>);

fn judge(row: &Row, answer: &str) -> (Verdict, Vec<String>) {
    let is_remark = |message: &&str| {
        !scenario::is_probe_line(message)
            && !message.starts_with("probe with driver")
            && !message.contains("no mode, so")
    };
    let mut messages: Vec<String> = values(answer, "log")
        .into_iter()
        .filter(is_remark)
        .map(str::to_owned)
        .collect();
    let is_explained = messages.iter().any(|message| {
        message.starts_with("cannot use the EDID") || message.starts_with("expected")
    });

    let preferred = values(answer, "preferred");
    let all = [preferred.clone(), values(answer, "other")].concat();
    let is_tidy = all.iter().collect::<HashSet<_>>().len() == all.len();
    let is = |mode: &str, timing: Timing| {
        let figures = mode.rsplit_once(' ').map(|(figures, _)| figures);
        is_tidy && figures == Some(&timing.figures())
    };
    let cut =
        |[active, front, sync, back]: [i32; 4]| [active, front, sync + back.min(0), back.max(0)];
    let mended = Timing::new(row.timing.khz, cut(row.timing.h), cut(row.timing.v));
    let says_mended = messages
        .iter()
        .any(|message| message.contains("back porch is negative"));
    // Where there is no pulse, any will do that keeps the totals.
    let has_totals = |mode: &str| {
        let figures: Vec<i32> = mode
            .split(' ')
            .map_while(|figure| figure.parse().ok())
            .collect();
        let keeps = |found: &[i32], given: [i32; 4]| match given[2] {
            0 => {
                found[0] == given[0]
                    && found[2] > 0
                    && found.iter().sum::<i32>() == given.iter().sum::<i32>()
            }
            _ => found == given,
        };
        figures.len() == 9
            && is_tidy
            && figures[0] == mended.khz
            && keeps(&figures[1..5], mended.h)
            && keeps(&figures[5..], mended.v)
    };
    let verdict = match preferred[..] {
        [mode] if is(mode, row.timing) => Verdict::Equal,
        [mode] if has_totals(mode) && says_mended => Verdict::Mended,
        [_] if is_tidy && is_explained => Verdict::Replaced,
        [] if is_explained && values(answer, "mode") == ["none"] => Verdict::Refused,
        _ => {
            messages.push(format!("wanted {}, found {all:?}", row.timing.figures()));
            Verdict::Wrong
        }
    };
    (verdict, messages)
}

pub fn run_rows(machine: &Machine, rows: &[Row], out: &Path) -> Result<Tally> {
    let batches: Vec<(usize, &[Row])> = rows.chunks(ROWS_A_BOOT).enumerate().collect();
    let judged = in_parallel(&batches, |&(index, batch)| {
        let outcome = machine.boot(&Scenario {
            compatible: GENERIC_COMPATIBLE.into(),
            dts: MANUAL_HOST.into(),
            eeprom: Some(Eeprom::Rig(vec![0; 128])),
            script: snippets::script("edid-table"),
            files: vec![(
                "edids".into(),
                batch.iter().flat_map(|row| row.edid.clone()).collect(),
            )],
            ..Scenario::default()
        })?;
        let out = out.join(format!("boot-{index}"));
        outcome.save(&out)?;
        let faults = [outcome.troubles(), outcome.report.broken()].concat();
        ensure!(faults.is_empty(), "{faults:?}; see {out:?}");

        let answers = format!("\n{}", outcome.file("rows"));
        let answers: Vec<&str> = answers.split("\nrow: ").skip(1).collect();
        ensure!(
            answers.len() == batch.len(),
            "{} of {} rows were answered; see {out:?}",
            answers.len(),
            batch.len()
        );
        let verdicts = batch
            .iter()
            .zip(answers)
            .map(|(row, answer)| (row.record.clone(), judge(row, answer)));
        Ok(verdicts
            .map(|(record, (verdict, messages))| (record, verdict, messages))
            .collect::<Vec<_>>())
    })?;
    Ok(Tally(judged.concat()))
}

impl Tally {
    fn count(&self, verdict: Verdict) -> usize {
        self.0
            .iter()
            .filter(|(_, found, _)| *found == verdict)
            .count()
    }

    pub fn equal(&self) -> usize {
        self.count(Verdict::Equal)
    }

    pub fn is_sound(&self) -> bool {
        self.count(Verdict::Wrong) == 0
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for verdict in [
            Verdict::Equal,
            Verdict::Mended,
            Verdict::Replaced,
            Verdict::Refused,
            Verdict::Wrong,
        ] {
            writeln!(f, "{:5}  {}", self.count(verdict), verdict.describe())?;
            // Messages that differ only in their figures are of one kind.
            let mut kinds: BTreeMap<String, (usize, String)> = BTreeMap::new();
            for (record, _, messages) in self.0.iter().filter(|(_, found, _)| *found == verdict) {
                for message in messages {
                    kinds
                        .entry(message.replace(|c: char| c.is_ascii_digit(), ""))
                        .or_insert((0, format!("{record}: {message}")))
                        .0 += 1;
                }
            }
            for (count, example) in kinds.values() {
                writeln!(f, "       {count:5} like {example}")?;
            }
        }
        Ok(())
    }
}

pub fn run(setup: &Setup, arguments: &Arguments) -> Result<bool> {
    let rows = edid_table::read(&arguments.table)?;
    let tally = run_rows(&setup.machine()?, &rows, &arguments.out)?;
    let lines = tally.0.iter().map(|(record, verdict, messages)| {
        format!(
            "{record}\t{}\t{}\n",
            verdict.describe(),
            messages.join(" / ")
        )
    });
    fs::write(arguments.out.join("rows.tsv"), lines.collect::<String>())?;
    let wrong = tally.count(Verdict::Wrong);
    println!("{tally}{} passed, {wrong} failed", rows.len() - wrong);
    Ok(tally.is_sound())
}
