// SPDX-License-Identifier: GPL-2.0

//! Reading what the guest's recorder sent; `emulator/rig/recorder.c` has the format.

use super::wires::{Line, Wires};
use check_capture::waveform::{Edge, Pin, Waveform};
use std::collections::HashMap;

pub struct Write {
    pub time: i64,
    pub line: usize,
    pub level: bool,
    by_timer: bool,
}

/// What the rig's meter read while the signal ran; see `emulator/rig/meter.c`.
pub struct Reading {
    pub time: i64,
    pub hz: u32,
    pub timing: [u32; 3],
    /// Those that the host's file does not name are 0.
    pub control: [u32; 3],
}

/// What a PWM's controller was asked for, in nanoseconds.
pub struct PwmSetting {
    pub time: i64,
    pub period: u64,
    /// 0 while it is off.
    pub duty: u64,
    pub consumer: String,
}

#[derive(Default)]
pub struct Recording {
    pub pwm_settings: Vec<PwmSetting>,
    pub readings: Vec<Reading>,
    initial: Vec<Write>,
    pub writes: Vec<Write>,
    pub marks: Vec<(i64, String)>,
    pub files: HashMap<String, String>,
}

/// A file that is still arriving: its name, its length and what there is of it.
type Incoming = (String, usize, Vec<u8>);

impl Recording {
    pub fn parse(text: &str) -> Self {
        let (mut recording, mut incoming) = (Self::default(), None);
        for record in text.lines() {
            // The last record may be cut short.
            recording.add(record, &mut incoming);
        }
        recording
    }

    fn add(&mut self, record: &str, incoming: &mut Option<Incoming>) -> Option<()> {
        let mut fields = record.split(' ');
        let (kind, time) = (fields.next()?, fields.next()?.parse().ok()?);
        if kind == "M" {
            return self.add_message(time, &hex::decode(fields.next()?).ok()?, incoming);
        }
        if kind == "S" {
            let mut numbers = fields.map_while(|field| field.parse().ok());
            self.readings.push(Reading {
                time,
                hz: numbers.next()?,
                timing: [numbers.next()?, numbers.next()?, numbers.next()?],
                control: [(); 3].map(|()| numbers.next().unwrap_or(0)),
            });
            return Some(());
        }
        if kind == "W" {
            self.pwm_settings.push(PwmSetting {
                time,
                period: fields.next()?.parse().ok()?,
                duty: fields.next()?.parse().ok()?,
                consumer: fields.next()?.into(),
            });
            return Some(());
        }
        let write = Write {
            time,
            line: fields.next()?.parse().ok()?,
            level: fields.next()?.parse::<u8>().ok()? == 1,
            by_timer: kind == "T",
        };
        if kind == "I" {
            &mut self.initial
        } else {
            &mut self.writes
        }
        .push(write);
        Some(())
    }

    fn add_message(
        &mut self,
        time: i64,
        bytes: &[u8],
        incoming: &mut Option<Incoming>,
    ) -> Option<()> {
        let text = String::from_utf8_lossy(bytes);
        if let Some((_, _, content)) = incoming {
            content.extend(bytes);
        } else if let Some(name) = text.trim_end().strip_prefix("@@mark ") {
            self.marks.push((time, name.to_owned()));
        } else {
            let (length, name) = text.trim_end().strip_prefix("@@file ")?.split_once(' ')?;
            *incoming = Some((name.to_owned(), length.parse().ok()?, Vec::new()));
        }
        let (name, _, content) =
            incoming.take_if(|(_, length, content)| content.len() >= *length)?;
        self.files
            .insert(name, String::from_utf8_lossy(&content).into_owned());
        Some(())
    }

    pub fn mark(&self, name: &str) -> Option<i64> {
        self.marks
            .iter()
            .find(|(_, found)| found == name)
            .map(|(time, _)| *time)
    }

    /// Returns when a line was first driven high.
    pub fn first_raised(&self, line: usize) -> Option<i64> {
        let mut writes = self.writes.iter();
        writes
            .find(|write| write.line == line && write.level)
            .map(|write| write.time)
    }

    /// Returns whether a line is active once what was written by `time` has taken effect.
    pub fn is_active(&self, line: Line, time: i64) -> bool {
        let by_then = &self.writes[..self.writes.partition_point(|write| write.time <= time)];
        let mut records = self.initial.iter().chain(by_then);
        let last = records.rfind(|record| record.line == line.number);
        last.is_some_and(|record| record.level) != line.is_active_low
    }

    /// Returns a pin's first level, and its level after each write to one of its `lines`.
    fn writes_to(&self, pin: Pin, lines: &[Line], end: i64) -> (bool, Vec<Write>) {
        let first_level = |line: &Line| self.is_active(*line, i64::MIN);
        let mut levels: Vec<bool> = lines.iter().map(first_level).collect();
        let initial = lines.iter().all(first_level) && (pin == Pin::Vdd || !lines.is_empty());
        let writes = self.writes.iter().filter(|write| write.time <= end);
        let writes = writes.filter_map(|write| {
            let index = lines.iter().position(|line| line.number == write.line)?;
            levels[index] = write.level != lines[index].is_active_low;
            let level = !levels.contains(&false);
            Some(Write { level, ..*write })
        });
        (initial, writes.collect())
    }

    /// Returns a panel's pins.
    ///
    /// A script that sets the scene, as a bootloader would, marks where the waveform is to "start".
    pub fn waveform(&self, wires: &Wires) -> Waveform {
        let last_write = self
            .writes
            .last()
            .or(self.initial.last())
            .map_or(0, |write| write.time);
        let end = self.mark("end").unwrap_or(last_write);
        let start = self
            .mark("start")
            .or(self.initial.first().map(|write| write.time))
            .unwrap_or(0);

        let mut waveform = Waveform {
            start,
            end,
            ..Waveform::default()
        };
        for pin in Pin::ALL {
            let (mut level, writes) = self.writes_to(pin, &wires.lines[pin as usize], end);
            waveform.initial[pin as usize] = level;
            for (index, write) in writes.iter().enumerate() {
                // pwm-gpio's timer begins each low phase, however long a busy CPU then makes it.
                // A start from full duty writes a low level too, but a rise follows that at once.
                let goes_on =
                    write.by_timer || writes.get(index + 1).is_some_and(|next| next.level);
                let follows_high = index == 0 || writes[index - 1].level;
                let is_low_phase =
                    pin == Pin::Pwm && wires.pwm_toggles && !write.level && follows_high && goes_on;
                if write.level == level || is_low_phase {
                    continue;
                }
                level = write.level;
                match write.time < start {
                    true => waveform.initial[pin as usize] = level,
                    false => waveform.edges.push((write.time, Edge { pin, level })),
                }
            }
        }
        waveform.edges.sort_by_key(|(time, _)| *time);
        waveform
    }
}
