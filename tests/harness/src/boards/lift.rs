// SPDX-License-Identifier: GPL-2.0

//! Writing a board's panel and its suppliers as source for the emulated board.
//!
//! Values are copied as bytes, so nothing in the user's tree can be taken for source.

use super::{
    node::{self, copy},
    transmitter::{self, Transmitter},
};
use crate::{
    machine::{recording::Wires, tree::Node},
    waveform::Pin,
};
use anyhow::{ensure, Context, Result};
use std::collections::HashSet;

/// The lines of `gpio1` that are recorded and are not the signal's or the PWM's.
const FREE_LINES: [usize; 14] = [0, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// What an LED backlight's own supply pin can take; anything else feeds a converter.
const VLED_MICROVOLTS: std::ops::RangeInclusive<u32> = 5_500_000..=21_000_000;

/// The panel's properties that are given counterparts on the emulated board.
const REWIRED: &str = "power-supply vled-supply vedid-supply backlight ddc-i2c-bus enable-gpios \
    enable-gpio reset-gpios reset-gpio dcr-gpios dcr-gpio led-enable-gpios led-enable-gpio";
const REGULATOR: &str = "regulator-always-on regulator-boot-on startup-delay-us off-on-delay-us \
    regulator-enable-ramp-delay";
const BACKLIGHT: &str = "brightness-levels default-brightness-level num-interpolated-steps \
    post-pwm-on-delay-ms pwm-off-delay-ms default-on";

const CLEARED_BOARD: &str = "/delete-node/ &reg_vdd; /delete-node/ &reg_vled;
    /delete-node/ &backlight; /delete-node/ &pwm;
    &panel { /delete-property/ power-supply; /delete-property/ vled-supply;
    /delete-property/ backlight; };\n";

#[derive(Clone)]
pub struct Lifted {
    pub dts: String,
    pub compatibles: Vec<String>,
    /// The board's own, if the emulator has it.
    pub transmitter: Option<Transmitter>,
    pub wires: Wires,
    /// What differs from the real board.
    pub stand_ins: Vec<String>,
    /// Whether the real panel has a bus for its EDID.
    pub has_ddc: bool,
}

struct Regulator<'a> {
    node: &'a Node,
    line: Option<usize>,
    microvolts: Option<u32>,
    /// Its index among the lifted ones.
    input: Option<usize>,
}

struct Lifter<'a> {
    root: &'a Node,
    /// The source of the nodes besides the panel's.
    nodes: String,
    /// What each of the free lines stands for: a controller and a number, or a regulator.
    lines: Vec<String>,
    regulators: Vec<Regulator<'a>>,
    stand_ins: Vec<String>,
}

fn describe(node: &Node) -> String {
    let kind = node.strings("compatible").into_iter().next();
    let kind = kind.map_or(String::new(), |kind| format!(" ({})", kind.escape_debug()));
    format!("{}{kind}", node.path.escape_debug())
}

impl<'a> Lifter<'a> {
    fn line_for(&mut self, what: String) -> Result<usize> {
        if !self.lines.contains(&what) {
            self.lines.push(what.clone());
        }
        let index = self.lines.iter().position(|found| *found == what);
        let line = index.and_then(|index| FREE_LINES.get(index));
        line.copied()
            .context("the panel has more switches than can be recorded")
    }

    /// Returns the line and the flags for each entry of the first of `names` that `node` has.
    fn gpios(&mut self, node: &Node, names: &[&str]) -> Result<Vec<(usize, u32)>> {
        let Some(name) = names.iter().find(|name| node.has_gpio(name)) else {
            return Ok(Vec::new());
        };
        let entries = self.root.gpios(node, name);
        ensure!(
            !entries.is_empty(),
            "{name} of {:?} points nowhere",
            node.path
        );
        let lift = |(controller, line, flags): (&Node, Vec<u32>, u32)| {
            let what = format!("GPIO {line:?} of {}", controller.path.escape_debug());
            Ok((self.line_for(what)?, flags))
        };
        entries.into_iter().map(lift).collect()
    }

    /// Returns the source of `<name>-gpios`, and its first line.
    fn named_gpio(&mut self, node: &Node, name: &str) -> Result<(String, Option<usize>)> {
        let names = [format!("{name}-gpios"), format!("{name}-gpio")];
        let lines = self.gpios(node, &[&names[0], &names[1]])?;
        // gpiolib sees to a polarity, and the checker wants none. The driver asks for a reset's.
        let entry = |(line, flags): &(usize, u32)| {
            format!("<&gpio1 {line} {}>", flags & u32::from(name == "reset"))
        };
        let entries: Vec<String> = lines.iter().map(entry).collect();
        let first = lines.first().map(|(line, _)| *line);
        let source = first.map(|_| format!("{name}-gpios = {}; ", entries.join(", ")));
        Ok((source.unwrap_or_default(), first))
    }

    fn own_gpio(&mut self, node: &Node) -> Result<Option<usize>> {
        let lines = self.gpios(node, &["gpios", "gpio"])?;
        Ok(lines.first().map(|(line, _)| *line))
    }

    fn supplier(&mut self, node: &Node, property: &str) -> Result<Option<&'a Node>> {
        if !node.has(property) {
            return Ok(None);
        }
        let supplier = self.root.follow(node, property);
        let supplier =
            supplier.with_context(|| format!("{property} of {:?} points nowhere", node.path))?;
        if !supplier.is_enabled() {
            let what = describe(supplier);
            self.stand_ins
                .push(format!("{what} is disabled, and was enabled"));
        }
        Ok(Some(supplier))
    }

    /// Lifts a regulator and its inputs. One with a range of voltages is taken to be at `usual`.
    fn regulator(&mut self, node: &'a Node, usual: u32, depth: usize) -> Result<usize> {
        ensure!(
            depth < 16,
            "the regulators above {:?} form a loop",
            node.path
        );
        let mut lifted = self.regulators.iter();
        if let Some(index) = lifted.position(|found| found.node.path == node.path) {
            return Ok(index);
        }
        let input = self.supplier(node, "vin-supply")?;
        let input = input
            .map(|input| self.regulator(input, usual, depth + 1))
            .transpose()?;

        let bound = |name| node.cell(name, 0);
        let range = bound("regulator-min-microvolt").zip(bound("regulator-max-microvolt"));
        let microvolts = range.map(|(least, most)| usual.min(most).max(least));
        let line = if node.is_compatible("regulator-fixed") {
            self.own_gpio(node)?
        } else {
            let at = microvolts.map_or(String::new(), |uv| format!(", at {} mV", uv / 1000));
            let what = describe(node);
            self.stand_ins
                .push(format!("{what}: a fixed regulator with a switch{at}"));
            Some(self.line_for(node.path.escape_debug().to_string())?)
        };

        let index = self.regulators.len();
        let mut body = copy(node, REGULATOR);
        body.extend(line.map(|line| format!("gpios = <&gpio1 {line} 0>; enable-active-high; ")));
        body.extend(input.map(|input| format!("vin-supply = <&rail{input}>; ")));
        body.extend(microvolts.map(|uv| {
            format!("regulator-min-microvolt = <{uv}>; regulator-max-microvolt = <{uv}>; ")
        }));
        self.nodes += &format!(
            "rail{index}: regulator-{index} {{ compatible = \"regulator-fixed\"; \
            regulator-name = \"rail{index}\"; {body}}};\n"
        );
        self.regulators.push(Regulator {
            node,
            line,
            microvolts,
            input,
        });
        Ok(index)
    }

    /// Returns the source of `<name>-supply`, and its regulator.
    fn supply(&mut self, node: &Node, name: &str, usual: u32) -> Result<(String, Option<usize>)> {
        let regulator = self.supplier(node, &format!("{name}-supply"))?;
        let index = regulator
            .map(|node| self.regulator(node, usual, 0))
            .transpose()?;
        let source = index.map(|index| format!("{name}-supply = <&rail{index}>; "));
        Ok((source.unwrap_or_default(), index))
    }

    fn chain(&self, first: Option<usize>) -> impl Iterator<Item = &Regulator<'a>> {
        let at = |index: Option<usize>| self.regulators.get(index?);
        std::iter::successors(at(first), move |regulator| at(regulator.input))
    }

    /// Returns the switches on the way to a rail, less those that the regulator core never opens.
    fn switches(&self, rail: Option<usize>) -> Vec<usize> {
        let is_on_at_boot = |regulator: &Regulator| regulator.node.has("regulator-boot-on");
        let held_from = |(index, regulator): (usize, &Regulator)| {
            // The core switches the input of a boot-on regulator on for good, if it is off.
            let input = self.chain(regulator.input).next();
            match regulator.node.has("regulator-always-on") {
                true => Some(index),
                false if is_on_at_boot(regulator) && !input.is_some_and(is_on_at_boot) => {
                    regulator.input
                }
                false => None,
            }
        };
        let held = self.regulators.iter().enumerate().map(held_from);
        let held: HashSet<usize> = held
            .flat_map(|first| self.chain(first))
            .filter_map(|regulator| regulator.line)
            .collect();
        let lines = self.chain(rail).filter_map(|regulator| regulator.line);
        lines.filter(|line| !held.contains(line)).collect()
    }

    fn pwm(&mut self, light: &Node) -> String {
        let provider = self.root.follow(light, "pwms");
        let count = provider
            .and_then(|pwm| pwm.cell("#pwm-cells", 0))
            .unwrap_or(0) as usize;
        let cell = |index: usize| light.cell("pwms", index).filter(|_| index <= count);
        let period = cell(count.clamp(1, 2)).filter(|&period| period >= 100);
        let is_inverted = cell(3).is_some_and(|flags| flags & 1 == 1);
        let levels = light.cells("brightness-levels");
        let has_inverter = is_inverted != (levels.first() > levels.last());
        self.stand_ins.push(format!(
            "{}: a line that is high while the PWM runs{}{}",
            provider.map_or("The PWM".into(), describe),
            if has_inverter {
                ", behind an inverter"
            } else {
                ""
            },
            if period.is_none() { ", at 1 kHz" } else { "" }
        ));
        let (cells, flags) = match count {
            3.. => (3, format!(" {}", u8::from(is_inverted))),
            _ => (2, String::new()),
        };
        self.nodes += &format!(
            "pwm: pwm {{ compatible = \"rig,pwm\"; #pwm-cells = <{cells}>; gpios = <&gpio1 3 0>; {} }};\n",
            if has_inverter { "rig,inverter;" } else { "" }
        );
        let period = period.unwrap_or(1_000_000);
        format!("compatible = \"pwm-backlight\"; pwms = <&pwm 0 {period}{flags}>; ")
    }

    /// Lifts the backlight, notes its pins, and returns its supply.
    fn backlight(&mut self, light: &Node, wires: &mut Wires) -> Result<Option<usize>> {
        let (mut body, mut rail) = (copy(light, BACKLIGHT), None);
        let enable = if light.is_compatible("pwm-backlight") {
            let ((enable, line), supply) = (
                self.named_gpio(light, "enable")?,
                self.supply(light, "power", 12_000_000)?,
            );
            body += &[self.pwm(light), enable, supply.0].concat();
            wires.lines[Pin::Pwm as usize] = vec![Pin::Pwm as usize];
            rail = supply.1;
            line
        } else {
            if !light.is_compatible("gpio-backlight") {
                let what = describe(light);
                self.stand_ins
                    .push(format!("{what}: a backlight that is on or off"));
            }
            let line = match self.own_gpio(light)? {
                Some(line) => line,
                None => self.line_for(light.path.escape_debug().to_string())?,
            };
            body += &format!("compatible = \"gpio-backlight\"; gpios = <&gpio1 {line} 0>; ");
            Some(line)
        };
        wires.lines[Pin::BlEn as usize].extend(enable);
        self.nodes += &format!("backlight: backlight {{ {body}}};\n");
        Ok(rail)
    }

    /// Returns the switches of a backlight's own supply, if that is VLED.
    fn vled_on_backlight(&mut self, rail: Option<usize>, vdd: &[usize]) -> Vec<usize> {
        let switches = self.switches(rail);
        if switches.iter().all(|line| vdd.contains(line)) {
            return Vec::new();
        }
        let microvolts = self.chain(rail).find_map(|regulator| regulator.microvolts);
        if microvolts.is_some_and(|uv| VLED_MICROVOLTS.contains(&uv)) {
            return switches;
        }
        let note = "The backlight's supply does not have VLED's voltage, so it is not checked";
        self.stand_ins.push(note.into());
        Vec::new()
    }
}

/// Lifts `panel`, under the given compatibles.
pub fn lift(root: &Node, panel: &Node, compatibles: &[String]) -> Result<Lifted> {
    let mut lifter = Lifter {
        root,
        nodes: String::new(),
        lines: Vec::new(),
        regulators: Vec::new(),
        stand_ins: vec![
            "Every GPIO: a line of the emulated SoC, active high unless it is a reset".into(),
            "Other devices on the panel's rails: none".into(),
        ],
    };
    let mut wires = Wires {
        lines: Default::default(),
        pwm_toggles: false,
    };
    let mut body = node::compatible(compatibles);

    let (vdd, vled, vedid) = (
        lifter.supply(panel, "power", 3_300_000)?,
        lifter.supply(panel, "vled", 12_000_000)?,
        lifter.supply(panel, "vedid", 3_300_000)?,
    );
    let (enable, reset, dcr) = (
        lifter.named_gpio(panel, "enable")?,
        lifter.named_gpio(panel, "reset")?,
        lifter.named_gpio(panel, "dcr")?,
    );
    body += &[vdd.0, vled.0, vedid.0, enable.0, reset.0, dcr.0].concat();
    let mut light_rail = None;
    if let Some(light) = lifter.supplier(panel, "backlight")? {
        light_rail = lifter.backlight(light, &mut wires)?;
        body += "backlight = <&backlight>; ";
    }
    let (led_enable, line) = lifter.named_gpio(panel, "led-enable")?;
    body += &led_enable;
    // Beside it, a pin of the backlight's is not the panel's input.
    if let Some(line) = line {
        wires.lines[Pin::BlEn as usize] = vec![line];
    }
    if panel.has("ddc-i2c-bus") {
        let note = "The EDID's bus: an EEPROM with the content of EDID=, or no bus without that";
        lifter.stand_ins.push(note.into());
    }

    let vdd = [lifter.switches(vdd.1), enable.1.into_iter().collect()].concat();
    wires.lines[Pin::Vled as usize] = match vled.1 {
        Some(_) => lifter.switches(vled.1),
        None => lifter.vled_on_backlight(light_rail, &vdd),
    };
    wires.lines[Pin::Vdd as usize] = vdd;
    wires.lines[Pin::Lvds as usize] = vec![Pin::Lvds as usize];
    let mut emptied = Vec::new();
    body += &node::properties(panel, REWIRED, &mut emptied);
    body += &node::children(root, panel, &mut emptied);
    if !emptied.is_empty() {
        let names = emptied.join(", ");
        lifter
            .stand_ins
            .push(format!("{names}: the same names, pointing nowhere"));
    }
    let lines = lifter.lines.iter().zip(FREE_LINES);
    lifter
        .stand_ins
        .extend(lines.map(|(what, line)| format!("{what}: <&gpio1 {line}>")));
    Ok(Lifted {
        dts: format!(
            "{CLEARED_BOARD}{}/ {{\n{}}};\n&panel {{ {body} }};\n",
            node::links(root, panel),
            lifter.nodes,
        ),
        compatibles: compatibles.to_vec(),
        transmitter: transmitter::lift(root, panel, compatibles),
        wires,
        stand_ins: lifter.stand_ins,
        has_ddc: panel.has("ddc-i2c-bus"),
    })
}
