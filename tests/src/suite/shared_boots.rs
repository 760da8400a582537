// SPDX-License-Identifier: GPL-2.0

//! Cases that change different parts of the board, and so can share a boot.
//!
//! Each stays a test of its own. If a shared boot fails, its cases run alone, to show which is at fault.

use super::{device_tree, edid, levels, signal, supplies, vendors};
use crate::{
    runner::{Context, Test},
    support::case::Case,
};
use anyhow::{anyhow, Context as _, Result};
use emulator::machine::{needs::Unmet, outcome::Outcome};
use std::sync::{Arc, OnceLock};

/// Each row is one boot. Take care that no case gives another what that one is meant to find.
const BOOTS: &[&[&str]] = &[
    &[
        "device-tree/display-timings",
        "device-tree/label-and-size",
        "supplies/voltages-at-their-limits",
        "device-tree/pwm-too-fast",
    ],
    &[
        "device-tree/display-timings-without-native-mode",
        "device-tree/label-stays-text",
        "supplies/voltages-unknown",
        "vendors/two-resets",
    ],
    &[
        "device-tree/display-timings-too-fast",
        "device-tree/jeida-24",
        "supplies/rail-within-its-ramp",
        "device-tree/backlight-on-5v",
    ],
    &[
        "device-tree/rising-edge",
        "device-tree/rotation-0",
        "supplies/rail-that-stalls",
        "device-tree/delays-are-counted",
    ],
    &[
        "device-tree/low-enable-on-a-model",
        "device-tree/bad-settings",
        "supplies/vdd-1v8",
        "device-tree/pwm-too-slow",
    ],
    &[
        "device-tree/bad-flag-keeps-the-timing",
        "device-tree/vesa-24",
        "supplies/vled-5v",
        "vendors/unread",
    ],
    &[
        "device-tree/timing",
        "device-tree/rotation-90",
        "supplies/passive-regulators",
        "vendors/the-cores-properties",
    ],
    &[
        "device-tree/timing-with-ranges",
        "device-tree/rotation-180",
        "supplies/behind-a-pmic",
        "vendors/names-that-begin-like-the-cores",
    ],
    &[
        "device-tree/timing-too-fast",
        "vendors/bus-format-on-a-model",
        "vendors/delay-past-the-datasheets-limit",
        "vendors/vedid-without-a-bus",
    ],
    &[
        "device-tree/timing-too-short",
        "device-tree/rotation-270",
        "supplies/passive-behind-a-slow-switch",
        "signal/video/another-resolution",
    ],
    &[
        "device-tree/timing-of-another-panel",
        "signal/rockchip-names/on-a-model",
        "supplies/model-declared-for-5v",
    ],
    &[
        "device-tree/timing-incomplete",
        "vendors/data-mirror-on-a-model",
        "supplies/passive-with-a-delay",
        "signal/video/too-fast",
    ],
    &[
        "vendors/timing-with-an-address",
        "supplies/switch-behind-a-switch",
        "device-tree/vled-on-the-backlight",
    ],
    &[
        "vendors/unread-in-a-list-of-timings",
        "supplies/gpio-only",
        "vendors/absurd-delays",
    ],
    &[
        "vendors/native-mode-points-nowhere",
        "vendors/short-delays",
        "levels/vdd-that-is-right-already",
    ],
    &[
        "vendors/every-limit-at-once",
        "vendors/delays-on-a-model",
        "signal/video/interlaced",
    ],
    &["edid/own-timing-is-preferred", "levels/vdd-raised"],
    &[
        "edid/outside-the-limits",
        "levels/vdd-lowered",
        "signal/video/keeps-its-options",
    ],
    &[
        "edid/panel-timing-comes-first",
        "levels/vdd-short-of-the-middle",
    ],
    &[
        "edid/name-stays-text",
        "levels/vdd-set-further-up",
        "vendors/misplaced",
    ],
    &[
        "vendors/television-beside-a-model",
        "signal/video/the-panels-own",
    ],
    &["edid/zeros-named", "levels/percent"],
    &["edid/ones-named", "levels/table"],
    &["edid/checksum-named", "levels/period-that-does-not-divide"],
    &["edid/header-named", "levels/no-table"],
    &["edid/no-room-for-sync-named", "levels/dim-by-default"],
    &["edid/zero-size-named", "vendors/brightness-0"],
    &[
        "edid/no-timing-named",
        "vendors/select-pins-with-a-hole-and-a-taken-one",
    ],
    &[
        "vendors/interlaced-television",
        "supplies/reset-follows-vdd",
    ],
    &[
        "vendors/edid-of-another-size-on-a-model",
        "device-tree/no-enable-pin",
    ],
];

struct SharedBoot {
    cases: Vec<Case>,
    outcome: OnceLock<Result<Outcome>>,
}

/// Runs the cases in one boot, if there are any.
fn run_together(cases: Vec<Case>, context: &Context, folder: &str) -> Result<Option<Outcome>> {
    let mut cases = cases.into_iter();
    let Some(first) = cases.next() else {
        return Ok(None);
    };
    let all = cases.try_fold(first, Case::and)?;
    all.run_on(context.machine()?, &context.out.join(folder))
        .map(Some)
}

impl SharedBoot {
    fn boot(&self, context: &Context) -> Result<Outcome> {
        let outcome = run_together(self.cases.clone(), context, "shared")?;
        let advised = self.cases.iter().flat_map(Case::advised).collect();
        run_together(advised, context, "shared-advice").context("with the advice followed")?;
        outcome.context("the boot has no cases")
    }

    fn run(&self, case: &Case, context: &Context) -> Result<()> {
        let error = match self.outcome.get_or_init(|| self.boot(context)) {
            Ok(outcome) => return outcome.save(&context.out),
            Err(error) => error,
        };
        case.run(context)?;
        match error.is::<Unmet>() {
            true => Ok(()),
            false => Err(anyhow!(
                "it passes alone, but not in its shared boot: {error:#}"
            )),
        }
    }
}

pub fn tests() -> Vec<Test> {
    let suites = [
        device_tree::cases,
        supplies::cases,
        levels::cases,
        vendors::cases,
        signal::cases,
        edid::cases,
    ];
    let cases: Vec<Case> = suites.iter().flat_map(|cases| cases()).collect();
    let named = |name: &&str| {
        let found = cases.iter().find(|case| case.name == *name);
        found
            .unwrap_or_else(|| panic!("there is no case {name}"))
            .clone()
    };
    let share = |names: &&[&str]| {
        Arc::new(SharedBoot {
            cases: names.iter().map(named).collect(),
            outcome: OnceLock::new(),
        })
    };
    let boots: Vec<_> = BOOTS.iter().map(share).collect();

    let test = |case: Case| {
        let has_it =
            |boot: &&Arc<SharedBoot>| boot.cases.iter().any(|other| other.name == case.name);
        match boots.iter().find(has_it).cloned() {
            Some(boot) => Test::new(case.name.clone(), move |context| boot.run(&case, context)),
            None => case.into(),
        }
    };
    cases.into_iter().map(test).collect()
}
