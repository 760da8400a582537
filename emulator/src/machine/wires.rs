// SPDX-License-Identifier: GPL-2.0

//! Following each of the panel's pins to the recorded line that the device tree gives it.

use crate::tree::Node;
use check_capture::waveform::Pin;
use std::ops::RangeInclusive;

/// How many lines of `gpio1` the rig records.
const RECORDED_LINES: usize = 16;
/// What an LED backlight's own supply pin can take; anything else feeds a converter.
const VLED_MICROVOLTS: RangeInclusive<u32> = 5_500_000..=21_000_000;
const LONGEST_CHAIN: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub struct Line {
    pub number: usize,
    pub is_active_low: bool,
}

impl Line {
    fn high(number: usize) -> Self {
        Self {
            number,
            is_active_low: false,
        }
    }

    /// For a line that goes to the panel as it is, whatever its flags say.
    fn raw(self) -> Self {
        Self::high(self.number)
    }
}

/// What decides a rail's voltage.
#[derive(Clone, Default)]
pub struct Rail {
    /// The switches in series.
    pub switches: Vec<Line>,
    /// The select pins of a `regulator-gpio`, from the lowest bit.
    pub selects: Vec<Line>,
    /// The microvolts that it may have, each with what the select pins are for that.
    pub states: Vec<(u32, u32)>,
}

#[derive(Clone, Default)]
pub struct Wires {
    /// The switches in series. With none, VDD is always on and any other pin is not wired.
    pub lines: [Vec<Line>; 5],
    /// Whether the PWM's line shows each period, and not just whether it runs.
    pub pwm_toggles: bool,
    /// The panel's other inputs, by their properties.
    pub inputs: Vec<(String, Line)>,
    /// Those of VDD, VLED and VEDID that the tree names.
    pub rails: Vec<(&'static str, Rail)>,
    /// Whether something besides the panel can keep VDD on.
    pub vdd_is_shared: bool,
    /// The properties whose lines are not recorded.
    pub unrecorded: Vec<String>,
}

struct Follower<'a> {
    root: &'a Node,
    unrecorded: Vec<String>,
}

fn is_always_on(regulator: &Node) -> bool {
    regulator.has("regulator-always-on")
}

/// Returns what can hold a rail on, through any regulators; one that is always on counts itself.
fn holders<'a>(root: &'a Node, rail: &'a Node, depth: usize) -> Vec<&'a Node> {
    let is_regulator = rail.has("regulator-name") || rail.is_compatible("regulator-fixed");
    if is_always_on(rail) || !is_regulator || depth > LONGEST_CHAIN {
        return vec![rail];
    }
    let uses_rail = |node: &&Node| {
        let mut supplies = node
            .properties
            .iter()
            .filter(|(name, _)| name.ends_with("-supply"));
        // The rig's EEPROM only watches its supply.
        node.is_enabled()
            && node.name() != "ddc"
            && supplies.any(|(_, value)| Some(&value[..]) == rail.value("phandle"))
    };
    let consumers = root.all().into_iter().filter(uses_rail);
    consumers
        .flat_map(|node| holders(root, node, depth + 1))
        .collect()
}

impl<'a> Follower<'a> {
    /// Returns the lines of the first of `names` that `node` has, with or without its last "s".
    fn lines(&mut self, node: &Node, names: &[&str]) -> Vec<Line> {
        let mut names = names
            .iter()
            .flat_map(|name| [name, name.trim_end_matches('s')]);
        let Some(name) = names.find(|name| node.has_gpio(name)) else {
            return Vec::new();
        };
        let gpio1 = self.root.labelled("gpio1").map(|node| &node.path);
        let mut lines = Vec::new();
        for (controller, cells, flags) in self.root.gpios(node, name) {
            let number = match cells[..] {
                [number] if Some(&controller.path) == gpio1 => Some(number),
                // The first line of the rig's controller drives another.
                [0] => controller.cell("out-gpios", 1),
                _ => None,
            };
            match number.filter(|&number| (number as usize) < RECORDED_LINES) {
                Some(number) => lines.push(Line {
                    number: number as usize,
                    is_active_low: flags & 1 == 1,
                }),
                None => (self.unrecorded).push(format!("{name} of {:?}", node.path)),
            }
        }
        lines
    }

    fn first(&mut self, node: &Node, names: &[&str]) -> Option<Line> {
        self.lines(node, names).first().copied()
    }

    fn chain(&self, first: Option<&'a Node>) -> Vec<&'a Node> {
        std::iter::successors(first, |node| self.root.follow(node, "vin-supply"))
            .take(LONGEST_CHAIN)
            .collect()
    }

    /// Returns the regulators on the way to a rail, less those that the core never switches off.
    fn switchable(&self, rail: Option<&'a Node>) -> Vec<&'a Node> {
        let is_on_at_boot = |node: &Node| node.has("regulator-boot-on");
        let held_from = |node: &'a Node| match is_always_on(node) {
            true => Some(node),
            // The core switches the input of a boot-on regulator on for good, if it is off.
            false => (self.root.follow(node, "vin-supply"))
                .filter(|input| is_on_at_boot(node) && !is_on_at_boot(input)),
        };
        let all = self.root.all().into_iter();
        let held: Vec<&Node> = all.flat_map(|node| self.chain(held_from(node))).collect();
        let mut chain = self.chain(rail);
        chain.retain(|node| !held.iter().any(|held| held.path == node.path));
        chain
    }

    fn switch(&mut self, regulator: &Node) -> Option<Line> {
        let name = match regulator.is_compatible("regulator-gpio") {
            true => "enable-gpios",
            false => "gpios",
        };
        // A regulator's polarity is in a property of its own.
        let own = self.first(regulator, &[name]).map(|line| Line {
            is_active_low: !regulator.has("enable-active-high"),
            ..line
        });
        self.first(regulator, &["out-gpios"]).or(own)
    }

    fn rail(&mut self, consumer: &Node, property: &str) -> Option<Rail> {
        let first = Some(self.root.follow(consumer, property)?);
        let regulators = self.switchable(first).into_iter();
        let mut rail = Rail {
            switches: regulators.filter_map(|node| self.switch(node)).collect(),
            ..Rail::default()
        };
        let range = |node: &Node| {
            let least = node.cell("regulator-min-microvolt", 0)?;
            Some(least..=node.cell("regulator-max-microvolt", 0)?)
        };
        let mut chain = self.chain(first).into_iter();
        match chain.find_map(|node| Some((node, range(node)?))) {
            Some((node, range)) if node.is_compatible("regulator-gpio") => {
                let states = node.cells("states");
                let states = states.chunks_exact(2).map(|state| (state[0], state[1]));
                rail.states = states.filter(|state| range.contains(&state.0)).collect();
                rail.selects = self.lines(node, &["gpios"]);
            }
            Some((_, range)) if range.start() == range.end() => {
                rail.states = vec![(*range.start(), 0)];
            }
            _ => {}
        }
        Some(rail)
    }

    /// Returns a backlight's own supply, if that is VLED.
    fn vled_of(&mut self, light: &Node, vdd: &[Line]) -> Option<Rail> {
        self.rail(light, "power-supply").filter(|rail| {
            matches!(rail.states[..], [(uv, _)] if VLED_MICROVOLTS.contains(&uv))
                && !rail.switches.iter().all(|line| vdd.contains(line))
        })
    }

    /// The stand-ins for other transmitters have a line that no property names.
    fn signal(&mut self) -> Line {
        let encoder = self.root.at("/encoder").filter(|node| node.is_enabled());
        let powerdown = encoder.and_then(|node| self.first(node, &["powerdown-gpios"]));
        powerdown.map_or(Line::high(Pin::Lvds as usize), |line| Line {
            is_active_low: !line.is_active_low,
            ..line
        })
    }
}

impl Wires {
    /// Returns those of a panel on the five lines from `first_line`.
    pub fn in_a_row(first_line: usize) -> Self {
        Self {
            lines: Pin::ALL.map(|pin| vec![Line::high(first_line + pin as usize)]),
            pwm_toggles: true,
            ..Self::default()
        }
    }

    /// Returns which pins the panel has. It has VDD even if nothing switches that.
    pub fn wired(&self) -> [bool; 5] {
        Pin::ALL.map(|pin| pin == Pin::Vdd || !self.lines[pin as usize].is_empty())
    }

    pub fn of(root: &Node, panel: &Node) -> Self {
        let unrecorded = Vec::new();
        let mut tree = Follower { root, unrecorded };
        let light = root.follow(panel, "backlight");
        let pwm = light.and_then(|light| root.follow(light, "pwms"));

        let mut enables = tree.lines(panel, &["enable-gpios"]).into_iter();
        let (vdd, enable) = (tree.rail(panel, "power-supply"), enables.next());
        let vdd_lines: Vec<Line> = (vdd.iter().flat_map(|rail| rail.switches.clone()))
            .chain(enable)
            .collect();
        let vled = (tree.rail(panel, "vled-supply")).or_else(|| tree.vled_of(light?, &vdd_lines));
        let vedid = tree.rail(panel, "vedid-supply");

        let names = ["enable-gpios", "gpios", "out-gpios"];
        let lights_pin = light.and_then(|light| tree.first(light, &names));
        // A pin that both nodes have is the backlight's.
        let own_pin = (tree.first(panel, &["led-enable-gpios"]))
            .filter(|pin| lights_pin.is_none_or(|other| other.number != pin.number));

        let mut inputs: Vec<(String, Line)> = enables
            .map(|line| (format!("enable-gpios, line {}", line.number), line.raw()))
            .collect();
        let reset = tree.first(panel, &["reset-gpios"]);
        inputs.extend(reset.map(|line| ("reset-gpios".into(), line.raw())));
        let dcr = tree.first(panel, &["dcr-gpios"]);
        inputs.extend(dcr.map(|line| ("dcr-gpios".into(), line)));

        let is_own = |node: &&Node| {
            [Some(panel), light]
                .iter()
                .flatten()
                .any(|own| own.path == node.path)
        };
        let mut regulators = tree
            .switchable(root.follow(panel, "power-supply"))
            .into_iter();
        let has_own_switch = regulators
            .any(|node| tree.switch(node).is_some() && holders(root, node, 0).iter().all(is_own));
        let mut lines = [
            vdd_lines,
            vec![tree.signal()],
            (vled.iter().flat_map(|rail| rail.switches.clone())).collect(),
            // An active-low line stands for an inverter, and is recorded behind that.
            Vec::from_iter(pwm.and_then(|pwm| tree.first(pwm, &["gpios"]).map(Line::raw))),
            Vec::from_iter(own_pin.or(lights_pin)),
        ];
        // With nothing else to switch, VLED is the light, and is held to the light's limits.
        if light.is_none() && own_pin.is_none() {
            lines.swap(Pin::Vled as usize, Pin::BlEn as usize);
        }
        let rails = [("vdd", vdd), ("vled", vled), ("vedid", vedid)].into_iter();
        tree.unrecorded.sort();
        tree.unrecorded.dedup();
        Self {
            lines,
            pwm_toggles: pwm.is_some_and(|pwm| pwm.is_compatible("pwm-gpio")),
            inputs,
            rails: rails
                .filter_map(|(name, rail)| Some((name, rail?)))
                .collect(),
            vdd_is_shared: enable.is_none() && !has_own_switch,
            unrecorded: tree.unrecorded,
        }
    }
}
