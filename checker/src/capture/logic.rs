// SPDX-License-Identifier: GPL-2.0

//! From a logic signal's changes to when its pin is on.

use super::{
    events::Events,
    glitches::Filter,
    pwm::{Pwm, LONGEST_PWM_PHASE},
    trace::Trace,
};
use crate::waveform::{Moment, Pin, Shape, MS};
use std::{cmp::Reverse, collections::BinaryHeap};

/// The longest period that any of the panels takes.
const SLOWEST_PWM: i64 = 10 * MS;
/// A clock that is sampled too slowly beats, at a far lower rate than its own.
const LONGEST_CLOCK_PHASE: i64 = 20 * MS;
/// A slow rail can cross the analyser's threshold many times.
const LONGEST_CHATTER: i64 = MS;
/// Fewer changes than this are pulses, and no running signal.
const FEWEST_TOGGLES: usize = 6;
/// What recurs in a running signal does so at least once in a frame, which is shorter than this.
const LONGEST_FRAME: i64 = 40 * MS;
const MOST_PHASES_KEPT: usize = 64;
/// A pulse that is so many phases away from a PWM is no part of it.
const STRAY: i64 = 8;

/// Changes that follow each other closely.
struct Cluster {
    /// The first few, and the last three.
    head: Vec<Moment>,
    tail: [Moment; 3],
    count: usize,
    /// The longest phases, each with its start.
    phases: BinaryHeap<Reverse<(i64, i64)>>,
}

impl Cluster {
    fn add(&mut self, change: Moment) {
        if self.count < FEWEST_TOGGLES {
            self.head.push(change);
        }
        let last = self.tail[2].time;
        let phase = Reverse((change.time - last, last));
        if self.phases.len() < MOST_PHASES_KEPT {
            self.phases.push(phase);
        } else if let Some(mut shortest) =
            self.phases.peek_mut().filter(|shortest| phase < **shortest)
        {
            *shortest = phase;
        }
        (self.tail, self.count) = ([self.tail[1], self.tail[2], change], self.count + 1);
    }
}

pub struct Logic {
    pin: Pin,
    filter: Filter,
    longest_gap: i64,
    start: i64,
    initial: bool,
    /// After the changes that have passed the filter.
    level: bool,
    cluster: Option<Cluster>,
    /// With each burst as one high level. A level can repeat the one before.
    levels: Vec<(Option<Moment>, bool)>,
    /// The bursts alone. One that has no time began before the capture.
    bursts: Vec<(Option<Moment>, bool)>,
    pub pwm: Pwm,
}

impl Logic {
    pub fn new(pin: Pin, is_rail: bool, glitch: i64, level: bool, start: i64) -> Self {
        Self {
            pin,
            filter: Filter::new(pin, glitch),
            longest_gap: match pin {
                Pin::Pwm => LONGEST_PWM_PHASE,
                Pin::Lvds => LONGEST_CLOCK_PHASE,
                _ if is_rail => LONGEST_CHATTER,
                _ => glitch + 1,
            },
            start,
            initial: level,
            level,
            cluster: None,
            levels: Vec::new(),
            bursts: Vec::new(),
            pwm: Pwm::default(),
        }
    }

    pub fn edges(&self) -> usize {
        self.levels.len()
    }

    pub fn toggle(&mut self, change: Moment, events: &mut Events) {
        self.filter.toggle(change, events);
        self.take_passed(events);
    }

    fn take_passed(&mut self, events: &mut Events) {
        let mut passed = std::mem::take(&mut self.filter.passed);
        for change in passed.drain(..) {
            let is_apart =
                |cluster: &Cluster| change.time - cluster.tail[2].time >= self.longest_gap;
            if self.cluster.as_ref().is_some_and(is_apart) {
                self.close(None, events);
            }
            let cluster = self.cluster.get_or_insert_with(|| Cluster {
                head: Vec::new(),
                tail: [change; 3],
                count: 0,
                phases: BinaryHeap::new(),
            });
            cluster.add(change);
            self.level = !self.level;
            if self.pin == Pin::Pwm {
                self.pwm.change(change.time, self.level);
            }
        }
        self.filter.passed = passed;
    }

    /// Turns the cluster into levels. `end` is given if the capture ends before the next change.
    fn close(&mut self, end: Option<i64>, events: &mut Events) {
        let Some(cluster) = self.cluster.take() else {
            return;
        };
        let (first, last, after) = (cluster.head[0], cluster.tail[2], self.level);
        let (before, length) = (after != (cluster.count % 2 == 1), last.time - first.time);
        let can_run = matches!(self.pin, Pin::Lvds | Pin::Pwm);
        let is_near = |gap: i64| self.pin == Pin::Pwm && cluster.count > 1 && gap <= SLOWEST_PWM;
        let is_cut = (
            is_near(first.time - self.start),
            end.is_some_and(|end| is_near(end - last.time)),
        );
        if can_run && cluster.count >= FEWEST_TOGGLES && length >= LONGEST_CHATTER {
            self.add_burst(cluster, before, end, events);
        } else if is_cut.0 || is_cut.1 {
            // These few are all that the capture has of a PWM.
            let stop = Moment {
                after: SLOWEST_PWM,
                ..last
            };
            self.levels.push(((!is_cut.0).then_some(first), true));
            self.levels
                .extend((!is_cut.1).then_some((Some(stop), after)));
        } else if can_run && (cluster.count < 3 || length >= LONGEST_CHATTER) {
            let levels = [!before, before].into_iter().cycle();
            self.levels
                .extend(cluster.head.into_iter().map(Some).zip(levels));
        } else if before == after {
            // One that comes back to where it was has dipped, which must not be hidden.
            self.levels
                .extend([(Some(first), !before), (Some(last), after)]);
        } else {
            if cluster.count > 1 {
                events.add(first.time, self.pin, "rings", length);
            }
            let before = first.before + length;
            self.levels.push((Some(Moment { before, ..last }), after));
        }
    }

    fn add_burst(&mut self, cluster: Cluster, before: bool, end: Option<i64>, events: &mut Events) {
        let Cluster {
            head,
            tail,
            count,
            phases,
        } = cluster;
        let (mut first, mut last, after) = (head[0], tail[2], self.level);
        // A phase that comes only once or twice is a pause, and says nothing of the ends.
        let phases = phases.into_sorted_vec();
        let rank = ((last.time - first.time) / LONGEST_FRAME).max(2) as usize;
        let Reverse((phase, _)) = phases[rank.min(phases.len() - 2).min(count / 3)];
        let is_stray =
            |from: Moment, to: Moment| self.pin == Pin::Pwm && to.time - from.time > STRAY * phase;
        let (starts_astray, ends_astray) = (
            !before && is_stray(head[1], head[2]),
            !after && is_stray(tail[0], tail[1]),
        );
        if self.pin == Pin::Lvds {
            // Its short phases were taken for glitches.
            events.forget(self.pin, first.time - phase..last.time + phase);
            first.before += phase;
        }
        for Reverse((pause, time)) in phases {
            if pause > (STRAY * phase).max(MS) {
                events.add(time, self.pin, "pauses", pause);
            }
        }
        if starts_astray {
            self.levels
                .extend([(Some(head[0]), true), (Some(head[1]), false)]);
            first = head[2];
        }
        last = if ends_astray { tail[0] } else { last };
        // A stop in the last phase leaves no edge.
        last.after += phase;

        // A signal that reaches either end of the capture runs beyond it.
        let mut levels = vec![(
            Some(first).filter(|_| first.time - self.start > 2 * phase),
            true,
        )];
        if end.is_none_or(|end| end - last.time > 2 * phase) {
            levels.push((Some(last), false));
        }
        self.bursts.extend(&levels);
        self.levels.extend(
            levels
                .into_iter()
                .map(|(time, level)| (time, level || after)),
        );
        if ends_astray {
            self.levels
                .extend([(Some(tail[1]), true), (Some(tail[2]), false)]);
        }
    }

    pub fn finish(mut self, end: i64, events: &mut Events) -> Trace {
        self.filter.finish(events);
        self.take_passed(events);
        self.close(Some(end), events);
        self.pwm.end_window();
        // A clock can stop high. A PWM that does is at its full duty.
        let (mut level, levels) = match self.pin == Pin::Lvds && !self.bursts.is_empty() {
            true => (false, self.bursts),
            false => (self.initial, self.levels),
        };
        level |= matches!(levels.first(), Some((None, true)));
        let mut trace = Trace {
            initial: level,
            pwm: self.pwm,
            ..Trace::default()
        };
        for (moment, next) in levels
            .into_iter()
            .filter_map(|(moment, next)| Some((moment?, next)))
        {
            if std::mem::replace(&mut level, next) != next {
                trace.edges.push(Shape {
                    begins: moment,
                    ends: moment,
                });
            }
        }
        trace
    }
}
