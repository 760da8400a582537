// SPDX-License-Identifier: GPL-2.0

//! A simulated four-channel scope, in each maker's layout.

use crate::{
    command::{check, check_file, result, Context, Said, Variables},
    cycles::{Cycle, Pins, CYCLE},
};
use anyhow::{ensure, Context as _, Result};
use check_capture::waveform::Pin::{BlEn, Lvds, Pwm, Vdd, Vled};
use fastrand::Rng;
use std::{
    fs::{self, File},
    io::{BufWriter, Write},
};

/// In milliseconds.
const STEP: f64 = 0.02;
const NAMED: &str = "Time (s),vdd (V),lvds (V),pwm (V),bl_en (V)\n";

/// Seconds, and the volts of VDD, the signal, the PWM and the enable pin.
type Row = (f64, [f64; 4]);

/// Samples a second, with VDD's volts given by the time in milliseconds.
fn sampled(pins: &Pins, vdd: impl Fn(f64) -> f64) -> Vec<Row> {
    let mut rng = Rng::with_seed(1);
    let row = |index: u32| {
        let time = f64::from(index) * STEP;
        let logic = |pin| 3.3 * pins.share(pin, time + 1e-6, 1e-9);
        let noise = |volts: f64| volts + 0.04 * (rng.f64() + rng.f64() + rng.f64() - 1.5);
        (
            time / 1e3,
            [vdd(time), logic(Lvds), logic(Pwm), logic(BlEn)].map(noise),
        )
    };
    (0..50_000).map(row).collect()
}

fn ramped(pins: &Pins, ramp: f64) -> Vec<Row> {
    sampled(pins, |time| 3.3 * pins.share(Vdd, time, ramp))
}

fn legal() -> Pins {
    Pins::of(&[CYCLE]).toggling(Pwm, 1.0, 0.3)
}

fn table(header: &str, rows: &[Row], row: impl Fn(usize, f64, String) -> String) -> String {
    let line = |(index, (time, volts)): (usize, &Row)| {
        row(
            index,
            *time,
            volts.map(|volts| format!("{volts:.3}")).join(","),
        ) + "\r\n"
    };
    header.to_owned() + &rows.iter().enumerate().map(line).collect::<String>()
}

fn timed(header: &str, rows: &[Row]) -> String {
    table(header, rows, |_, time, volts| {
        format!("{:+.6E},{volts}", time - 0.1)
    })
}

/// A layout's name, its files, and what it calls its channels.
type Export = (&'static str, Vec<(String, String)>, &'static str);

fn exports(rows: &[Row]) -> Vec<Export> {
    let one = |maker, content: String, channels| (maker, vec![(String::new(), content)], channels);
    let apart = |name: &dyn Fn(usize) -> String,
                 header: &dyn Fn(usize) -> String,
                 row: &dyn Fn(usize, usize, String) -> String| {
        let file = |channel: usize| {
            let line = |(index, (time, volts)): (usize, &Row)| {
                row(
                    channel,
                    index,
                    format!("{time:.9},{:.4}", volts[channel - 1]),
                ) + "\r\n"
            };
            (
                name(channel),
                header(channel) + &rows.iter().enumerate().map(line).collect::<String>(),
            )
        };
        (1..=4)
            .map(file)
            .chain([
                ("screen.bmp".into(), "BM\0".into()),
                ("notes.txt".into(), "Board 3".into()),
            ])
            .collect()
    };
    let beside = |channel: usize, index: usize, sample: String| match index {
        0 => format!("Record Length,5.000000e+04,,{sample},"),
        1 => format!("Sample Interval,2.000000e-05,,{sample},"),
        2 => format!("Source,CH{channel},,{sample},"),
        3 => format!("Vertical Units,V,,{sample},"),
        _ => format!(",,,{sample},"),
    };
    let counted = |index: usize, _, volts: String| format!("{index},{volts},");
    let untimed = |_, _, volts: String| volts + ",";
    let in_mv: Vec<Row> = rows
        .iter()
        .map(|(time, volts)| (*time, volts.map(|volts| volts * 1e3)))
        .collect();
    let pico = "Time,Channel A,Channel B,Channel C,Channel D\n(ms),(mV),(mV),(mV),(mV)\n\n";
    let pico = table(pico, &in_mv, |_, time, volts| {
        format!("{:.5},{volts}", time * 1e3)
    });
    let side_by_side = |_, time: f64, volts: String| {
        volts
            .split(',')
            .map(|volts| format!("{time:.6},{volts}"))
            .collect::<Vec<_>>()
            .join(",,")
    };
    vec![
        one("Keysight", timed("x-axis,1,2,3,4\nsecond,Volt,Volt,Volt,Volt\n-1.0002E-01,,,,\n", rows), "1,2,3,4"),
        one("Rigol DS1000Z", table("X,CH1,CH2,CH3,CH4,Start,Increment,\nSequence,Volt,Volt,Volt,Volt,-1e-01,2e-05\n", rows, counted), "CH1,CH2,CH3,CH4"),
        one("Rigol DS1000", table("CH1,CH2,CH3,CH4,Start,Increment,\nVolt,Volt,Volt,Volt,0,2e-05\n", rows, untimed), "1,2,3,4"),
        one("Rigol DS1000B", timed(",CH1,CH2,CH3,CH4\nSecond,Volt,Volt,Volt,Volt\n", rows), "CH1,CH2,CH3,CH4"),
        one("Rigol MSO5000", table("CH1V,CH2V,CH3V,CH4V,t0 = -1e-01, tInc = 2e-05,\n", rows, untimed), "CH1,CH2,CH3,CH4"),
        one("Siglent", timed("Record Length,Analog:50000\nSample Rate,1000000000.0\nVertical Units,CH1:V,,,\nSource,CH1,CH2,CH3,CH4\nSecond,Value,Value,Value,Value\n", rows), "C1,C2,C3,C4"),
        one("Rohde & Schwarz", timed("in s,C1 in V,C2 in V,C3 in V,C4 in V\n", rows), "C1,C2,C3,C4"),
        one("PicoScope", pico.clone(), "A,B,C,D"),
        one("PicoScope in German", pico.replace(',', ";").replace('.', ",").replace("Time", "Zeit").replace("Channel", "Kanal"), "#2,#3,#4,Kanal D"),
        one("Saleae", timed("Time [s],Channel 0,Channel 1,Channel 2,Channel 3\n", rows), "0,1,2,3"),
        one("Tektronix DPO", timed("Model,DPO4104\n\nHorizontal Units,s,,,\nVertical Units,V,V,V,V\nVertical Scale,1,1,1,1\n,,,,\nLabel,,,,\nTIME,CH1,CH2,CH3,CH4\n", rows), "CH1,CH2,CH3,CH4"),
        one("Tektronix MSO", table("Model,MSO54\nTIME,CH1,,TIME,CH2,,TIME,CH3,,TIME,CH4\n", rows, side_by_side), "CH1,CH2,CH3,CH4"),
        ("Tektronix TDS", apart(&|n| format!("F0007CH{n}.CSV"), &|_| String::new(), &beside), "CH1,CH2,F0007CH3,4"),
        (
            "LeCroy",
            apart(
                &|n| format!("C{n}Trace00000.csv"),
                &|_| "LECROYWS3024,9,Waveform\nSegments,1,SegmentSize,50000\nSegment,TrigTime,TimeSinceSegment1\n#1,02-Feb-2026 09:30:00,0\nTime,Ampl\n".into(),
                &|_, _, sample| sample,
            ),
            "C1,C2,C3,C4",
        ),
    ]
}

impl Said {
    /// Expects the figure after a row's limits to be within 0.1 of `wanted`, and then this verdict.
    fn measures(self, start: &str, wanted: f64, verdict: &str) -> Result<Self> {
        let row = self.row(start);
        let words: Vec<&str> = row.split(' ').collect();
        let limit = words
            .iter()
            .rposition(|word| ["to", "≥", "≤"].contains(word));
        let found = limit.and_then(|limit| words.get(limit + 2)?.parse::<f64>().ok());
        let is_right =
            found.is_some_and(|found| (found - wanted).abs() < 0.1) && row.contains(verdict);
        ensure!(
            is_right,
            "{start} is not {wanted}, {verdict}:\n{}",
            self.text
        );
        Ok(self)
    }
}

#[test]
fn makers() -> Result<()> {
    let context = &Context::new()?;
    for (to_light, status, verdict) in [(240.0, 0, "ok"), (120.0, 1, "BROKEN")] {
        let pins = Pins::of(&[Cycle { to_light, ..CYCLE }]).toggling(Pwm, 1.0, 0.3);
        for (maker, files, channels) in exports(&ramped(&pins, 2.0)) {
            let work = tempfile::tempdir()?;
            let mut path = work.path().to_owned();
            for (name, content) in files {
                if name.is_empty() {
                    path.push("scope.csv");
                }
                fs::write(
                    if name.is_empty() {
                        path.clone()
                    } else {
                        path.join(name)
                    },
                    content,
                )?;
            }
            let mapped = ["vdd", "lvds", "pwm", "bl_en"]
                .into_iter()
                .zip(channels.split(','));
            let mapped: Vec<String> = mapped
                .map(|(pin, channel)| format!("{pin}={channel}"))
                .collect();
            let judge = || {
                check_file(context, &path, &[("CHANNELS", &mapped.join(","))])?
                    .ends(status, &["at the rail", "a sample every 20 µs\n"])?
                    .measures("vdd rise", 1.6, "ok")?
                    .measures("vdd+ to lvds+", 28.2, "ok")?
                    .measures("lvds+ to bl_en+", to_light, verdict)?
                    .measures("lvds- to vdd-", 20.2, "ok")?
                    .measures("vdd level", 3.3, "ok")?
                    .measures("pwm frequency", 1000.0, "ok")?
                    .measures("pwm duty", 30.0, "ok")
            };
            judge().context(maker)?;
        }
    }
    Ok(())
}

#[test]
fn ramps() -> Result<()> {
    let context = &Context::new()?;
    let pins = legal();
    let judge =
        |rows: Vec<Row>, variables: Variables| check(context, timed(NAMED, &rows), variables);
    let rising_in = |ramp: f64| {
        sampled(&pins, |time| {
            3.3 * pins.share(Vdd, time, if time < 700.0 { ramp } else { 2.0 })
        })
    };
    judge(rising_in(15.0), &[])?
        .ends(1, &["broken limits: vdd rise\n"])?
        .measures("vdd rise", 11.9, "BROKEN")?;
    let drawing = result(context, "waveform.svg")?;
    let points = drawing
        .split("points=\"")
        .nth(1)
        .and_then(|rest| rest.split('"').next());
    ensure!(
        points.is_some_and(|points| points.split(' ').count() > 80),
        "the ramp is not drawn: {points:?}"
    );
    // The signal comes after the switch, but before the rail's 90%.
    judge(rising_in(40.0), &[])?.ends(1, &["broken limits: vdd+ to lvds+, vdd rise\n"])?;
    judge(rising_in(0.3), &[])?.ends(1, &["broken limits: vdd rise\n"])?;

    // One that switches within a sample is taken for a switch's input, unless the user knows better.
    judge(ramped(&pins, 1e-9), &[])?.ends(
        0,
        &[
            "at the switch",
            "vdd level, vdd dip (vdd was taken for a switch's input",
        ],
    )?;
    judge(ramped(&pins, 1e-9), &[("PROBED", "rail")])?.ends(1, &["broken limits: vdd rise\n"])?;

    let decaying = |constant: f64| {
        sampled(&pins, |time| match time - 800.0 {
            since if since > 0.0 => 3.3 * (-since / constant).exp(),
            _ => 3.3 * pins.share(Vdd, time, 2.0),
        })
    };
    judge(decaying(2.0), &[])?.ends(0, &[])?;
    judge(decaying(20.0), &[])?.ends(1, &["broken limits: vdd fall\n"])?;
    // The capture ends before it is down to 10%.
    judge(decaying(150.0), &[])?.ends(1, &["or more", "broken limits: vdd fall\n"])?;

    // Something feeds the rail through the panel's inputs, so it never gets down there.
    let twice = Pins::of(&[CYCLE]).pulse(Vdd, 900.0, 500.0);
    let floor = |time: f64| if time > 700.0 { 0.8 } else { 0.0 };
    judge(
        sampled(&twice, |time| {
            (3.3 * twice.share(Vdd, time, 2.0)).max(floor(time))
        }),
        &[],
    )?
    .ends(1, &["vdd- to vdd+", "vdd fall"])
    .map(drop)
}

#[test]
fn levels() -> Result<()> {
    let context = &Context::new()?;
    let pins = legal();
    let judge =
        |rows: Vec<Row>, variables: Variables| check(context, timed(NAMED, &rows), variables);
    let at = |volts: f64| sampled(&pins, |time| volts * pins.share(Vdd, time, 2.0));
    judge(at(2.8), &[])?
        .ends(1, &["broken limits: vdd level\n"])?
        .measures("vdd level", 2.8, "BROKEN")?;
    judge(at(5.0), &[])?.ends(1, &["broken limits: vdd level\n"])?;
    judge(at(5.0), &[("PANEL", "lvds-edid-panel")])?.ends(
        1,
        &["vdd level, pwm frequency, pwm duty (no datasheet gives a limit)"],
    )?;
    judge(at(5.0), &[("LEVELS", "vdd=3.3")])?.ends(1, &["vdd peak"])?;

    let with = |volts: f64, length: f64| {
        let is_within = move |time: f64| (400.0..400.0 + length).contains(&time);
        sampled(&pins, |time| {
            if is_within(time) {
                volts
            } else {
                3.3 * pins.share(Vdd, time, 2.0)
            }
        })
    };
    judge(with(2.6, 1.0), &[])?.ends(
        1,
        &["broken limits: vdd dip\n", "at 300.000 ms, for 1.000 ms"],
    )?;
    judge(with(4.2, 1.0), &[])?.ends(1, &["broken limits: vdd peak\n"])?;
    judge(with(0.0, 1.0), &[])?.ends(1, &["lvds without vdd"])?;
    judge(with(3.15, 1.0), &[])?.ends(0, &[])?;
    for volts in [0.0, 2.6, 4.2] {
        judge(with(volts, 0.03), &[("GLITCH", "100us")])?
            .ends(0, &["vdd has a glitch at 300.0"])?;
    }

    // One leg of an LVDS pair, which rests at 1 V.
    let leg = |(time, [vdd, lvds, pwm, light]): Row| (time, [vdd, 1.0 + lvds / 8.0, pwm, light]);
    let rows: Vec<Row> = at(3.3).into_iter().map(leg).collect();
    judge(rows.clone(), &[])?.ends(1, &["on throughout"])?;
    judge(rows, &[("LEVELS", "lvds=1.0:1.4")])?
        .ends(0, &[])?
        .measures("lvds+ to bl_en+", 240.0, "ok")?;

    // An edge so slow that its noise crosses any one threshold many times.
    let slow = |(time, [vdd, lvds, pwm, light]): Row| {
        let noise = light - 3.3 * pins.share(BlEn, time * 1e3 + 1e-6, 1e-9);
        (
            time,
            [
                vdd,
                lvds,
                pwm,
                1.8 * pins.share(BlEn, time * 1e3, 10.0) + 3.0 * noise,
            ],
        )
    };
    let said = judge(at(3.3).into_iter().map(slow).collect(), &[])?.ends(0, &[])?;
    ensure!(
        said.row("lvds+ to bl_en+").ends_with(" 1 ok"),
        "{}",
        said.text
    );

    // VLED, with a battery's voltage, on the channel that has been VDD's.
    let vled = sampled(&pins, |time| 4.0 * pins.share(Vled, time, 2.0));
    check(context, timed(&NAMED.replace("vdd", "vled"), &vled), &[])?
        .ends(1, &["broken limits: vled level\n"])
        .map(drop)
}

/// What a real scope adds, and a real bench leaves out.
#[test]
fn imperfections() -> Result<()> {
    let context = &Context::new()?;
    let pins = legal();
    let judge = |rows: &[Row]| check(context, timed(NAMED, rows), &[]);
    let charging = |constant: f64, time: f64| match time {
        ..50.0 => 0.0,
        ..800.0 => 3.3 * (1.0 - (-(time - 50.0) / constant).exp()),
        _ => 3.3 * (800.0 - time).exp(),
    };
    // Eight bits, at 2 V a division, with 60 mV of noise.
    let coarse = |vdd: &dyn Fn(f64) -> f64| {
        let (mut rows, mut rng) = (sampled(&pins, vdd), Rng::with_seed(2));
        for (_, volts) in &mut rows {
            let noise: f64 = (0..12).map(|_| rng.f64() - 0.5).sum();
            volts[0] = ((volts[0] + 0.06 * noise) / 0.08).round() * 0.08;
        }
        rows
    };
    let but = |times: std::ops::Range<f64>, volts: f64| {
        coarse(&|time| {
            if times.contains(&time) {
                volts
            } else {
                charging(1.0, time)
            }
        })
    };
    judge(&but(0.0..0.0, 0.0))?.ends(0, &[])?;
    judge(&coarse(&|time| 1.05 * charging(3.0, time)))?.ends(0, &[])?;
    judge(&but(400.0..405.0, 2.7))?.ends(1, &["broken limits: vdd dip\n"])?;
    judge(&but(10.0..20.0, 1.2))?.ends(1, &["broken limits: vdd while off\n"])?;

    for gpio in [1.8, 2.5, 3.3] {
        let input = |time| gpio * f64::from((50.0..800.0).contains(&time));
        judge(&coarse(&input))?.ends(0, &["taken for a switch's input"])?;
    }

    // A close-up of the rise, which ends before the rail has settled.
    let close_up = |constant: f64, end: usize| {
        judge(&sampled(&pins, |time| charging(constant, time))[2300..end])
    };
    close_up(1.0, 3200)?
        .ends(0, &[])?
        .measures("vdd level", 3.3, "ok")?;
    close_up(4.0, 3100)?.ends(0, &["vdd level, vdd dip (vdd is never seen at rest)"])?;
    close_up(6.0, 3300)?.ends(1, &["broken limits: vdd rise\n"])?;

    // VLED sags to 10 V under the light's load, and stays there.
    let vled = sampled(&pins, |time| {
        pins.share(Vled, time, 2.0) * if time < 450.0 { 12.0 } else { 10.0 }
    });
    check(context, timed(&NAMED.replace("vdd", "vled"), &vled), &[])?
        .ends(0, &[])
        .map(drop)
}

fn streams(megabytes: usize) -> Result<()> {
    let context = &Context::new()?;
    let file = tempfile::NamedTempFile::new()?;
    let mut writer = BufWriter::new(File::create(&file)?);
    let cycle = table("", &ramped(&legal(), 2.0), |_, _, volts| volts);
    // The last 100 ms are repeated, for the off time.
    let rest: String = cycle
        .split_inclusive('\n')
        .skip(45_000)
        .collect::<String>()
        .repeat(4);
    let cycles = megabytes * 1_000_000 / (cycle.len() + rest.len()) + 1;
    writeln!(
        writer,
        "vdd,lvds,pwm,bl_en,Start,Increment\nVolt,Volt,Volt,Volt,0,2e-05"
    )?;
    for _ in 0..cycles {
        write!(writer, "{cycle}{rest}")?;
    }
    writer.flush()?;
    check_file(context, file.path(), &[])?
        .ends(0, &["read 100 MB, "])?
        .has_row("lvds+ to bl_en+", &format!("T3 ≥ 200 240.000 {cycles} ok"))
        .map(drop)
}

#[test]
fn larger_than_its_memory() -> Result<()> {
    streams(120)
}

#[test]
#[ignore = "takes minutes, so only `make test-all` runs it"]
fn a_gigabyte() -> Result<()> {
    streams(1000)
}
