// SPDX-License-Identifier: GPL-2.0

//! A test that boots a board.
//!
//! Unless it says otherwise, it passes only if the scenario succeeds, the kernel does not warn,
//! some limit is measured and none is broken, the driver logs nothing but the mode that is sent, and
//! the guest prints nothing.

mod judge;

use super::{
    expect::same,
    snippets::{self, MANUAL_HOST, UPPER_LIMITS},
};
use crate::runner::{Context, Test};
use anyhow::{ensure, Context as _, Result};
use check_capture::{
    datasheet::{Timing, GENERIC_COMPATIBLE, LIGHT, PWM_ON},
    waveform::{check, in_ms, Pin},
};
use emulator::machine::{
    host::Host,
    levels::Verdict,
    needs::Need,
    outcome::Outcome,
    scenario::{Eeprom, Scenario, REPLACEMENT_EDID},
    signal::Signal,
    Machine,
};
use std::{path::Path, sync::Arc};

type Check = Arc<dyn Fn(&Outcome) -> Result<()> + Send + Sync>;

type Advice = Arc<dyn Fn(Case) -> Case + Send + Sync>;

/// Each upper limit of VDD, and how the driver begins to say that it has missed it.
pub const MISSES: [(&str, &str); 2] = [
    ("vdd+ to lvds+", "missed a limit: the signal came"),
    ("lvds- to vdd-", "missed a limit: VDD fell"),
];

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub scenario: Scenario,
    /// Each is the parts of one message, which must come exactly once.
    messages: Vec<Vec<String>>,
    tolerated: Vec<&'static str>,
    /// Parts of the lines that the guest's programs may print.
    printed: Vec<&'static str>,
    /// Limits that the board, or the script, breaks whatever the driver does.
    excused: Vec<&'static str>,
    excused_elsewhere: Vec<&'static str>,
    is_meant_to_measure: bool,
    /// Each is a part of one fault of the signal, which must be found.
    signal_faults: Vec<&'static str>,
    checks: Vec<Check>,
    advice: Vec<Advice>,
}

/// Starts a case that takes the default panel through two power cycles.
pub fn case(name: impl Into<String>) -> Case {
    let scenario = Scenario {
        script: "cycle; cycle".into(),
        ..Scenario::default()
    };
    Case {
        name: name.into(),
        scenario,
        messages: Vec::new(),
        tolerated: Vec::new(),
        printed: Vec::new(),
        excused: Vec::new(),
        excused_elsewhere: Vec::new(),
        is_meant_to_measure: true,
        signal_faults: Vec::new(),
        checks: Vec::new(),
        advice: Vec::new(),
    }
}

impl Case {
    pub fn with(mut self, change: impl FnOnce(&mut Scenario)) -> Self {
        change(&mut self.scenario);
        self
    }

    pub fn panel(self, compatible: &str) -> Self {
        self.with(|scenario| scenario.compatible = compatible.into())
    }

    /// Names no model, but `lvds-edid-panel`.
    pub fn generic(self) -> Self {
        self.panel(GENERIC_COMPATIBLE)
    }

    pub fn dts(self, source: &str) -> Self {
        self.with(|scenario| scenario.dts += &format!("\n{source}\n"))
    }

    /// Adds to the panel's node.
    pub fn node(self, content: &str) -> Self {
        self.dts(&format!("&panel {{ {content} }};"))
    }

    /// Puts a transmitter, by its name for `HOST=`, in the encoder's place.
    pub fn behind(self, host: &str) -> Self {
        let host = Host::named(host).expect("the host is known");
        self.with(|scenario| scenario.host = host)
    }

    /// Has the script make the display's calls, with `host` from `lib.sh`.
    pub fn manual_host(self) -> Self {
        self.dts(MANUAL_HOST)
    }

    pub fn edid(self, bytes: Vec<u8>) -> Self {
        self.with(|scenario| scenario.eeprom = Some(Eeprom::Emulated(bytes)))
    }

    pub fn rig_edid(self, bytes: Vec<u8>) -> Self {
        self.with(|scenario| scenario.eeprom = Some(Eeprom::Rig(bytes)))
    }

    pub fn script(self, script: &str) -> Self {
        self.with(|scenario| scenario.script = script.into())
    }

    pub fn script_file(self, name: &str) -> Self {
        self.script(&snippets::script(name))
    }

    /// Leaves loading the module to the script.
    pub fn unloaded(self) -> Self {
        self.with(|scenario| scenario.load = false)
    }

    /// Starts the script that is set so far with a display that misses the EDID's pulse.
    pub fn with_a_late_display(self) -> Self {
        let start = "echo 0 >/sys/bus/platform/drivers_autoprobe; insmod /panel_auo_lvds.ko; bind
            usleep 100000; expect_off; bind lvds-codec encoder; bind $DISPLAY_DRIVER $DISPLAY_DEVICE
            await has_display";
        self.unloaded()
            .with(|scenario| scenario.script = format!("{start}\n{}", scenario.script))
    }

    /// Has the outcome hold `modes.txt` and a screenshot.
    pub fn saves_display(self) -> Self {
        self.with(|scenario| scenario.saves_display = true)
    }

    pub fn kernel_arguments(self, arguments: &str) -> Self {
        self.with(|scenario| scenario.kernel_arguments = arguments.into())
    }

    pub fn needs(self, need: Need) -> Self {
        self.with(|scenario| scenario.needs.push(need))
    }

    /// Expects exactly one line of the driver's that has all these parts.
    pub fn logs(mut self, parts: &[&str]) -> Self {
        self.messages
            .push(parts.iter().map(|part| part.to_string()).collect());
        self
    }

    /// Lets the driver log lines that have one of these in them.
    pub fn tolerates(mut self, parts: &[&'static str]) -> Self {
        self.tolerated.extend(parts);
        self
    }

    /// Lets the guest's programs print such lines.
    pub fn prints(mut self, parts: &[&'static str]) -> Self {
        self.printed.extend(parts);
        self
    }

    /// For a case in which the panel goes through no part of its sequence.
    pub fn measures_nothing(mut self) -> Self {
        self.is_meant_to_measure = false;
        self
    }

    /// Lets these limits be broken. On the default kernel each has to be, so that no excuse outlives
    /// its reason. Other kernels' drivers differ in which they break.
    pub fn excuses(mut self, limits: &[&'static str]) -> Self {
        self.excused.extend(limits);
        self
    }

    /// Lets other kernels than the default break these limits, as by a display that comes later.
    pub fn excuses_elsewhere(mut self, limits: &[&'static str]) -> Self {
        self.excused_elsewhere.extend(limits);
        self
    }

    /// For a VDD that is held on from the probe, and so may be on for long before the signal.
    pub fn holds_vdd(self) -> Self {
        self.tolerates(&["keeping VDD on"])
            .excuses_elsewhere(UPPER_LIMITS)
    }

    /// Expects these limits to be broken, and no others.
    pub fn breaks(self, limits: &'static [&'static str]) -> Self {
        self.excuses(limits).check(move |outcome| {
            let broken = outcome.report.broken();
            same(broken.join(", "), limits.join(", "), "what is broken")
        })
    }

    /// Expects the signal to have these faults, and no others.
    pub fn breaks_signal(mut self, parts: &[&'static str]) -> Self {
        self.signal_faults.extend(parts);
        self
    }

    /// Expects the panel to show one signal, with this clock and horizontal total, and the state
    /// file to give that clock or else to say that it cannot know.
    pub fn shows(self, khz: u32, h_total: u32) -> Self {
        self.check(move |outcome| {
            let figures = |signal: &Signal| (signal.khz(), signal.raster.totals.0);
            let shown: Vec<_> = outcome.signal.shown.iter().map(figures).collect();
            same(shown, vec![(khz, h_total)], "what was shown")?;
            let said = outcome.values("state.txt", "sent_clock_khz").concat();
            let can_know = !["sn65dsi83", "stm-lvds", "tc358775"]
                .iter()
                .any(|host| outcome.title.ends_with(host));
            let wanted = if can_know {
                khz.to_string()
            } else {
                "unknown".into()
            };
            same(said, wanted, "sent_clock_khz")
        })
    }

    pub fn check(mut self, check: impl Fn(&Outcome) -> Result<()> + Send + Sync + 'static) -> Self {
        self.checks.push(Arc::new(check));
        self
    }

    /// Expects a row of the table of levels.
    pub fn level(self, name: &'static str, seen: &'static str, verdict: Verdict) -> Self {
        self.check(move |outcome| {
            let row = outcome.levels.row(name).context(name)?;
            same((row.seen.as_str(), row.verdict), (seen, verdict), name)
        })
    }

    /// Expects the log and the state file to have each miss of VDD's upper limits that the pins
    /// show, with its time, and expects this many in all.
    pub fn reports_misses(self, count: usize) -> Self {
        self.state("missed_limits", &count.to_string())
            .check(move |outcome| {
                let mut found = 0;
                for (limit, words) in MISSES {
                    let row = outcome.report.rows.iter().find(|row| row.name() == limit);
                    let missed: Vec<f64> = (row.context(limit)?.intervals.iter())
                        .filter(|interval| interval.verdict == check::Verdict::Broken)
                        .map(|interval| in_ms(interval.to - interval.from))
                        .collect();
                    let time =
                        |line: &&str| line.strip_prefix(words)?.split(' ').nth(3)?.parse().ok();
                    let logged: Vec<f64> =
                        outcome.panel_messages().iter().filter_map(time).collect();
                    let agree = missed.iter().zip(&logged).all(|(a, b)| (a - b).abs() < 3.0);
                    ensure!(
                        agree && missed.len() == logged.len(),
                        "{limit} took {missed:?} ms, and the log has {logged:?}"
                    );
                    found += missed.len();
                }
                same(found, count, "the number of misses")
            })
    }

    /// Expects the enable pin to rise this often.
    pub fn lights(self, times: usize) -> Self {
        self.check(move |outcome| same(outcome.waveform.times(LIGHT).len(), times, "the times lit"))
    }

    /// Boots once more with the message's advice taken, and expects light, silence and every limit.
    pub fn followed(mut self, advice: impl Fn(Case) -> Case + Send + Sync + 'static) -> Self {
        self.advice.push(Arc::new(advice));
        self
    }

    /// The same, for advice that comes to a piece of the device tree.
    pub fn mended_by(self, dts: &str) -> Self {
        let dts = dts.to_owned();
        self.followed(move |case| case.dts(&dts))
    }

    /// Expects the driver to bind, offer no mode, and leave the signal off.
    pub fn without_modes(self) -> Self {
        self.without_modes_for(&["no mode", "drm.edid_firmware", "panel-timing"])
    }

    /// The same, with a message that gives another reason.
    pub fn without_modes_for(self, parts: &[&str]) -> Self {
        self.logs(parts)
            .measures_nothing()
            .state("sent_clock_khz", "none")
            .script("expect 0 $(modetest -M $DRM_DRIVER -c | grep -c '^  #') modes; expect_off")
            .state("mode", "none")
            .check(|outcome| {
                same(
                    outcome.waveform.moves(Pin::Lvds),
                    false,
                    "the signal's moving",
                )
            })
    }

    /// Has the kernel load an EDID in the place of the panel's.
    pub fn edid_firmware(self, bytes: Vec<u8>) -> Self {
        self.with(|scenario| scenario.replacement_edid = Some(bytes))
            .kernel_arguments(&format!("drm.edid_firmware={REPLACEMENT_EDID}"))
            .needs(Need::Option("DRM_LOAD_EDID_FIRMWARE"))
    }

    fn has(self, file: &'static str, key: &'static str, value: &str) -> Self {
        let value = value.to_owned();
        self.check(move |outcome| same(outcome.values(file, key), vec![&value], key))
    }

    /// Expects a line in the driver's debugfs file.
    pub fn state(self, key: &'static str, value: &str) -> Self {
        self.has("state.txt", key, value)
    }

    /// Expects a line in the rig's view of the connector.
    pub fn connector(self, key: &'static str, value: &str) -> Self {
        self.has("connector.txt", key, value)
    }

    /// Expects one preferred mode, from `source`, and other modes with just these clocks.
    pub fn modes(
        self,
        preferred: Timing,
        source: &str,
        other_khz: &'static [&'static str],
    ) -> Self {
        self.connector("preferred", &format!("{} --", preferred.figures()))
            .state("mode_source", source)
            .check(move |outcome| {
                let clocks: Vec<&str> = outcome
                    .values("connector.txt", "other")
                    .iter()
                    .filter_map(|mode| mode.split(' ').next())
                    .collect();
                same(&clocks[..], other_khz, "the other modes' clocks")
            })
    }

    /// Expects a message that makes the probe fail, with no pin moved.
    pub fn refused(self, parts: &[&str]) -> Self {
        self.logs(parts)
            .measures_nothing()
            .tolerates(&["probe with driver"])
            .script("expect '' \"$(holder)\" \"the panel's driver\"")
            .check(|outcome| same(outcome.waveform.edges.len(), 0, "the number of edges"))
    }

    /// Expects every time measured for the limit called `name` to be in a range of milliseconds.
    pub fn takes(self, name: &'static str, least: f64, most: f64) -> Self {
        self.check(move |outcome| {
            let row = outcome.report.rows.iter().find(|row| row.name() == name);
            let (shortest, longest) = row
                .and_then(|row| row.extremes())
                .with_context(|| format!("{name} was not seen"))?;
            let (shortest, longest) = (in_ms(shortest), in_ms(longest));
            ensure!(
                least <= shortest && longest <= most,
                "{name} took {shortest} to {longest} ms, not {least} to {most}"
            );
            Ok(())
        })
    }

    pub fn run_on(&self, machine: &Machine, out: &Path) -> Result<Outcome> {
        let outcome = machine.boot(&self.scenario)?;
        outcome.save(out)?;
        self.judge(&outcome, &machine.kernel)
            .with_context(|| format!("see {}", out.display()))?;
        Ok(outcome)
    }

    /// Returns the same board with each piece of advice taken.
    pub fn advised(&self) -> Vec<Case> {
        let same_board = case("")
            .with(|scenario| *scenario = self.scenario.clone())
            .script(&snippets::script("any-board"))
            .check(|outcome| {
                let starts = outcome.waveform.times(PWM_ON);
                same(starts.len(), 2, "the number of times lit")
            });
        let taken = self.advice.iter().map(|advice| advice(same_board.clone()));
        taken.collect()
    }

    /// Returns one case that makes the changes of both to the board, and expects all that they do.
    /// It follows no advice.
    pub fn and(mut self, other: Case) -> Result<Case> {
        let (ours, theirs) = (&mut self.scenario, other.scenario);
        let two_cycles = case("").scenario.script;
        if ours.script == two_cycles {
            ours.script.clone_from(&theirs.script);
        }
        ensure!(
            ours.compatible == theirs.compatible
                && theirs.host.is_none()
                && theirs.eeprom.is_none()
                && theirs.replacement_edid.is_none()
                && theirs.load
                && [&ours.script, &two_cycles].contains(&&theirs.script)
                && [&self.excused, &other.excused]
                    .iter()
                    .all(|limits| limits.is_empty()),
            "{} needs a boot of its own, or to come first",
            other.name
        );
        ours.dts += &theirs.dts;
        ours.kernel_arguments += &format!(" {}", theirs.kernel_arguments);
        ours.needs.extend(theirs.needs);
        self.messages.extend(other.messages);
        self.tolerated.extend(other.tolerated);
        self.checks.extend(other.checks);
        self.advice.clear();
        Ok(self)
    }

    pub fn run(&self, context: &Context) -> Result<Outcome> {
        let machine = context.machine()?;
        let outcome = self.run_on(machine, &context.out)?;
        for (index, advised) in self.advised().iter().enumerate() {
            advised
                .run_on(machine, &context.out.join(format!("advice-{index}")))
                .context("with the advice followed")?;
        }
        Ok(outcome)
    }
}

impl From<Case> for Test {
    fn from(case: Case) -> Self {
        Test::new(case.name.clone(), move |context| {
            case.run(context).map(drop)
        })
    }
}

/// Puts the names of cases under `group`.
pub fn named_under(group: &str, cases: impl IntoIterator<Item = Case>) -> Vec<Case> {
    let rename = |case: Case| Case {
        name: format!("{group}/{}", case.name),
        ..case
    };
    cases.into_iter().map(rename).collect()
}

/// The same, and makes a test of each.
pub fn group(group: &str, cases: impl IntoIterator<Item = Case>) -> Vec<Test> {
    named_under(group, cases)
        .into_iter()
        .map(Test::from)
        .collect()
}
