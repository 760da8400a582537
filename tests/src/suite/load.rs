// SPDX-License-Identifier: GPL-2.0

//! VDD's two upper limits, beside other tasks and slow hosts.

use crate::{
    runner::Test,
    support::{
        case::{case, group, Case},
        expect::powered_up,
        snippets::{script, IN_USE, LED_ENABLE, SKIPPED, UPPER_LIMITS},
    },
};

/// Defines a function that expects the script's scheduling policy: 0 is normal, and 1 is FIFO.
const POLICY: &str = "policy() { read -r stat </proc/$$/stat; wanted=$1; set -- $stat
    expect $wanted ${41} 'the policy'; }";

fn other_tasks() -> Vec<Case> {
    let beside = |name: &str, start: &str, stop: &str| {
        case(name)
            .panel("auo,b133xw02")
            .script(&format!(
                "blank; sleep 0.6; {start}\nunblank; blank; {stop}"
            ))
            .check(powered_up(2))
            .reports_misses(0)
    };
    let no_hog = "echo 0 0 >$RIG/hog";
    vec![
        beside("real-time-task", "echo 60000 3000 >$RIG/hog", no_hog),
        beside(
            "real-time-task-that-hardly-sleeps",
            "echo 60000 400 >$RIG/hog",
            no_hog,
        ),
        beside(
            "real-time-task-and-a-slow-rail",
            "echo 60000 3000 >$RIG/hog",
            no_hog,
        )
        .dts("&reg_vdd { startup-delay-us = <70000>; };")
        .node("enable-gpios = <&gpio1 10 0>;"),
        beside(
            "ordinary-tasks",
            "for _ in $(seq 16); do while [ ! -e /tmp/stop ]; do :; done & done",
            ": >/tmp/stop; wait",
        ),
    ]
}

fn hosts() -> Vec<Case> {
    vec![
        // As when another output in the same commit takes its time.
        case("slow-host")
            .manual_host()
            .script(
                "host get prepare; usleep 60000; host signal-on enable; expect_lit
                host disable signal-off; usleep 70000; host unprepare; host_cycle",
            )
            .breaks(UPPER_LIMITS)
            .reports_misses(2),
        case("priority-is-given-back")
            .manual_host()
            .script(&format!(
            "{POLICY}; host get; policy 0; host prepare; policy 1; host signal-on enable; policy 0
                host disable; policy 1; host signal-off unprepare; policy 0
                host prepare; policy 1; usleep 100000; policy 0; host unprepare"
        )),
        case("encoder-that-locks-late")
            .dts(r#"&encoder { compatible = "onnn,fin3385", "lvds-encoder"; };"#)
            .takes("lvds+ to bl_en+", 210.0, 211.0),
    ]
}

fn everything_at_once(name: &str, also: &str) -> Case {
    case(format!("everything-at-once-with-{name}"))
        .panel("auo,b116xw03-v0")
        .dts(LED_ENABLE)
        .kernel_arguments("suspend.pm_test_delay=0")
        .script(&format!("ALSO='{also}'\n{}", script("everything-at-once")))
        .tolerates(&[IN_USE, SKIPPED])
}

pub fn tests() -> Vec<Test> {
    let mixed = vec![
        everything_at_once("mode-sets", "set_mode try_to_remove"),
        everything_at_once("unbinds", "rebind_panel rebind_backlight"),
    ];
    group(
        "load",
        [other_tasks(), hosts(), mixed].into_iter().flatten(),
    )
}
