// SPDX-License-Identifier: GPL-2.0

//! The text of a capture's report: what was taken for what, the verdicts, and what to try next.

use super::{
    events::duration,
    options::{Options, RAILS},
    seen::Seen,
    trace::Profile,
    Capture,
};
use crate::waveform::{
    check::{Report, Row},
    in_ms, Pin,
};

/// What every datasheet that says so takes for low and for high.
const LED_INPUT_VOLTS: (f32, f32) = (0.5, 2.5);

impl Capture {
    fn describe(&self, seen: &Seen) -> String {
        let (pin, reading) = (seen.reading.pin, &seen.reading);
        let steady = (!self.waveform.moves(pin)).then_some(self.waveform.initial[pin as usize]);
        let volts = reading.levels.map(|levels| match levels.is_reached {
            true => format!(
                ", {:.2} to {:.2} V",
                (100.0 * levels.low).round() / 100.0 + 0.0,
                levels.high
            ),
            false => ", under 0.8 V".into(),
        });
        let notes = [
            (reading.is_inverted, ", inverted"),
            (reading.is_rail, ", at the rail"),
            (RAILS.contains(&pin) && !reading.is_rail, ", at the switch"),
            (steady == Some(true), ", on throughout"),
            (steady == Some(false), ", off throughout"),
        ];
        let notes: String = notes
            .iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, note)| *note)
            .collect();
        format!(
            "{:?}{}{notes}",
            seen.probe.channel.name,
            volts.unwrap_or_default()
        )
    }

    fn setting(&self) -> Vec<String> {
        let line = |pin: Pin| {
            let source = match &self.pins[pin as usize] {
                Some(seen) => self.describe(seen),
                None if pin == Pin::BlEn && self.light_is_the_pwm => "the PWM's channel".into(),
                None => "no channel, so not checked".into(),
            };
            format!("{:<7}{source}", pin.name())
        };
        let slowest = self
            .pins
            .iter()
            .flatten()
            .map(|seen| seen.sampled)
            .max_by_key(|sampled| sampled.period);
        let rate = slowest.map(|sampled| {
            format!(
                "{:.3} ms, with a sample every {} µs{}",
                in_ms(self.waveform.end - self.waveform.start),
                sampled.period as f64 / 1e3,
                if sampled.is_certain {
                    ""
                } else {
                    " as far as the times show; SAMPLERATE= states it"
                }
            )
        });
        Pin::ALL.into_iter().map(line).chain(rate).collect()
    }

    /// Returns each limit that was not checked, and why.
    fn unchecked(&self, report: &Report, options: &Options) -> Vec<(String, String)> {
        let (mut unchecked, limits) = (report.unchecked(), &options.limits);
        let why_not = |pin: Pin, other: &str| match self.pins[pin as usize] {
            Some(_) => format!("{} {other}", pin.name()),
            None => format!("{} has no channel", pin.name()),
        };
        for (pin, range) in RAILS.into_iter().zip([limits.vdd_mv, limits.vled_mv]) {
            let seen = self.pins[pin as usize].as_ref();
            let (name, profile) = (
                pin.name(),
                seen.and_then(|seen| seen.trace.profile.as_ref()),
            );
            let level = [format!("{name} level"), format!("{name} dip")];
            let ramps = limits.ramps.iter().filter(|limit| limit.from.pin == pin);
            let ramps = ramps.map(|limit| Row::new(*limit, Vec::new()).name());
            let (names, why): (Vec<String>, _) =
                match (profile, seen.and_then(|seen| seen.reading.levels)) {
                    (Some(Profile { volts: None, .. }), _) => {
                        (level.into(), "is never seen at rest")
                    }
                    (Some(_), _) => continue,
                    (None, levels) => (
                        ramps
                            .chain(level.into_iter().filter(|_| range.is_some()))
                            .collect(),
                        levels.map_or("is not in volts", |_| {
                            "was taken for a switch's input; PROBED=rail says otherwise"
                        }),
                    ),
                };
            unchecked.extend(names.into_iter().map(|name| (name, why_not(pin, why))));
        }
        let open = report
            .findings
            .iter()
            .filter(|finding| finding.verdict.is_none());
        unchecked.extend(
            open.map(|finding| (finding.name.clone(), "no datasheet gives a limit".into())),
        );
        if limits.pwm.is_some()
            && !report
                .findings
                .iter()
                .any(|finding| finding.name.starts_with("pwm"))
        {
            let names = ["pwm frequency", "pwm duty"];
            unchecked.extend(names.map(|name| (name.into(), why_not(Pin::Pwm, "does not toggle"))));
        }
        unchecked
    }

    fn hints(&self, report: &Report, options: &Options) -> Vec<String> {
        let mut hints = Vec::new();
        let at_rails = self.sequence(options, |_| true).broken().len();
        let as_probed = self
            .sequence(options, |pin| self.is_rail(pin, options))
            .broken()
            .len();
        if at_rails < as_probed {
            hints.push(
                "If the probes were on the rails, and not on their switches, add PROBED=rail."
                    .into(),
            );
        }
        if !report.unpowered_inputs.is_empty() {
            hints.push(
                "If a channel is low when its pin is on, invert it, as in CHANNELS='vdd=!D0'."
                    .into(),
            );
        }
        if self
            .pins
            .iter()
            .flatten()
            .any(|seen| seen.reading.levels.is_some_and(|levels| !levels.is_reached))
        {
            hints.push("If a channel does switch, check its probe's ratio, or give its volts, as in LEVELS=lvds=1.0:1.4.".into());
        }
        for seen in [Pin::Pwm, Pin::BlEn]
            .iter()
            .filter_map(|pin| self.pins[*pin as usize].as_ref())
        {
            let levels = seen
                .reading
                .levels
                .filter(|levels| levels.is_reached && !seen.reading.is_inverted);
            if levels.is_some_and(|levels| {
                levels.low > LED_INPUT_VOLTS.0 || levels.high < LED_INPUT_VOLTS.1
            }) {
                let (name, (low, high)) = (seen.reading.pin.name(), LED_INPUT_VOLTS);
                hints.push(format!("At the panel's own pin, {name} must be under {low} V when low and over {high} V when high."));
            }
        }
        let pwm = self.pins[Pin::Pwm as usize].as_ref();
        let is_in_doubt = |seen: &&Seen| {
            let (pwm, period) = (&seen.trace.pwm, seen.sampled.period);
            let is_blamed =
                seen.sampled.is_certain && report.broken().iter().any(|name| name.contains("pwm"));
            (pwm.toggles() || is_blamed) && pwm.is_undersampled(options.limits.pwm, period)
        };
        if let Some(seen) = pwm.filter(is_in_doubt) {
            let period = duration(seen.sampled.period);
            hints.push(format!("A sample every {period} is too slow to be sure of the PWM; take 100 or more in each of its periods."));
        }
        if !report.conclusion().passes && report.broken().is_empty() && report.dead.is_empty() {
            hints.push(
                "Check CHANNELS=, and capture a whole power cycle at 100 kHz or more.".into(),
            );
        }
        hints
    }

    pub fn summary(&self, title: &str, report: &Report, options: &Options) -> String {
        let indented = |heading: &str, lines: Vec<String>| match lines.is_empty() {
            true => Vec::new(),
            false => [heading.into()]
                .into_iter()
                .chain(lines.iter().map(|line| format!("  {line}")))
                .collect(),
        };
        let mut reasons: Vec<(String, Vec<String>)> = Vec::new();
        for (name, why) in self.unchecked(report, options) {
            match reasons.iter_mut().find(|(known, _)| *known == why) {
                Some((_, names)) => names.push(name),
                None => reasons.push((why, vec![name])),
            }
        }
        let unchecked = reasons
            .iter()
            .map(|(why, names)| format!("{} ({why})", names.join(", ")));
        let events = self
            .pins
            .iter()
            .flatten()
            .flat_map(|seen| seen.trace.events.lines());
        let paragraphs = [
            vec![title.into()],
            self.setting(),
            vec![report.to_string().trim_end().into()],
            indented("Seen, and not judged:", events.collect()),
            indented("Not checked:", unchecked.collect()),
            [report.conclusion().lines, self.hints(report, options)].concat(),
        ];
        let paragraphs = paragraphs.iter().filter(|lines| !lines.is_empty());
        paragraphs
            .map(|lines| lines.join("\n") + "\n")
            .collect::<Vec<_>>()
            .join("\n")
    }
}
