// SPDX-License-Identifier: GPL-2.0

//! From one channel's changes to when its pin is on.

use crate::waveform::{Edge, Pin, Waveform, MS};

/// Longer than the low phase of any PWM, and shorter than any panel's off time.
pub const LONGEST_PWM_PHASE: i64 = 50 * MS;
/// A clock that is sampled too slowly beats, at a far lower rate than its own.
const LONGEST_CLOCK_PHASE: i64 = 20 * MS;
/// A slow rail can cross the analyser's threshold many times.
const LONGEST_CHATTER: i64 = MS;
/// So can a fast edge that rings.
const LONGEST_BOUNCE: i64 = MS / 100;
/// Fewer changes than this are a pulse, and no running signal.
const FEWEST_TOGGLES: usize = 4;

/// Changes that follow each other closely.
struct Cluster {
    /// The first few.
    times: Vec<i64>,
    last: i64,
    count: usize,
    longest_phase: i64,
}

pub struct Track {
    pub pin: Pin,
    longest_gap: i64,
    start: i64,
    initial: bool,
    level: bool,
    cluster: Option<Cluster>,
    /// With each burst as one high level. A level can repeat the one before.
    levels: Vec<(i64, bool)>,
    /// The bursts alone.
    bursts: Vec<(i64, bool)>,
    longest_phase: i64,
}

impl Track {
    pub fn new(pin: Pin, is_rail: bool, level: bool, start: i64) -> Self {
        Self {
            pin,
            longest_gap: match pin {
                Pin::Pwm => LONGEST_PWM_PHASE,
                Pin::Lvds => LONGEST_CLOCK_PHASE,
                _ if is_rail => LONGEST_CHATTER,
                _ => LONGEST_BOUNCE,
            },
            start,
            initial: level,
            level,
            cluster: None,
            levels: Vec::new(),
            bursts: Vec::new(),
            longest_phase: 0,
        }
    }

    pub fn level(&self) -> bool {
        self.level
    }

    pub fn len(&self) -> usize {
        self.levels.len()
    }

    pub fn toggle(&mut self, time: i64) {
        if self
            .cluster
            .as_ref()
            .is_some_and(|cluster| time - cluster.last >= self.longest_gap)
        {
            self.close(None);
        }
        let cluster = self.cluster.get_or_insert(Cluster {
            times: Vec::new(),
            last: time,
            count: 0,
            longest_phase: 0,
        });
        if cluster.count < FEWEST_TOGGLES {
            cluster.times.push(time);
        }
        cluster.longest_phase = cluster.longest_phase.max(time - cluster.last);
        (cluster.last, cluster.count) = (time, cluster.count + 1);
        self.level = !self.level;
    }

    /// Turns the cluster into levels. `end` is given if the capture ends before the next change.
    fn close(&mut self, end: Option<i64>) {
        let Some(Cluster {
            times,
            last,
            count,
            longest_phase,
        }) = self.cluster.take()
        else {
            return;
        };
        let (first, after) = (times[0], self.level);
        let before = after != (count % 2 == 1);
        if !matches!(self.pin, Pin::Lvds | Pin::Pwm)
            || (count >= FEWEST_TOGGLES && last - first < LONGEST_CHATTER)
        {
            // One that comes back to where it was has dipped, which must not be hidden.
            if before == after {
                self.levels.push((first, !before));
            }
            self.levels.push((last, after));
        } else if count < FEWEST_TOGGLES {
            let levels = [!before, before].into_iter().cycle();
            self.levels.extend(times.into_iter().zip(levels));
        } else {
            // A signal that reaches either end of the capture runs beyond it.
            let two_periods = 4 * (last - first) / (count as i64 - 1);
            let on = if first - self.start <= two_periods {
                i64::MIN
            } else {
                first
            };
            self.longest_phase = self.longest_phase.max(longest_phase);
            self.levels.push((on, true));
            self.bursts.push((on, true));
            if end.is_none_or(|end| end - last > two_periods) {
                self.levels.push((last, after));
                self.bursts.push((last, false));
            }
        }
    }

    /// Returns the longest phase within a burst, by which its ends are uncertain.
    pub fn add_to(mut self, waveform: &mut Waveform) -> i64 {
        self.close(Some(waveform.end));
        // A clock can stop high. A PWM that does is at its full duty.
        let (mut level, levels) = match self.pin == Pin::Lvds && !self.bursts.is_empty() {
            true => (false, self.bursts),
            false => (self.initial, self.levels),
        };
        level |= levels.first() == Some(&(i64::MIN, true));
        waveform.initial[self.pin as usize] = level;
        for (time, next) in levels {
            if std::mem::replace(&mut level, next) != next {
                waveform.edges.push((
                    time,
                    Edge {
                        pin: self.pin,
                        level,
                    },
                ));
            }
        }
        self.longest_phase
    }
}
