// SPDX-License-Identifier: GPL-2.0

//! Which of a capture's channels is which pin.

use crate::waveform::Pin;
use anyhow::{bail, ensure, Context, Result};

#[derive(Clone)]
pub struct Column {
    pub index: usize,
    pub name: String,
    pub is_inverted: bool,
}

/// What the user has said of each pin: its channel's name, and whether that is inverted.
#[derive(Clone, Default)]
pub struct Channels([Option<(String, bool)>; 5]);

/// Reduces a name to what every export keeps of it. Saleae's "Channel 0" is sigrok's "D0".
fn key(name: &str) -> String {
    let key: String = name
        .to_lowercase()
        .chars()
        .filter(|&c| c.is_alphanumeric() || "!~/#".contains(c))
        .collect();
    let number = ["channel", "d"]
        .iter()
        .find_map(|prefix| key.strip_prefix(prefix));
    let number = number.filter(|rest| rest.parse::<u8>().is_ok());
    number.unwrap_or(&key).to_owned()
}

pub fn pin_named(name: &str) -> Result<Pin> {
    let found = Pin::ALL
        .into_iter()
        .find(|pin| key(pin.name()) == key(name));
    found.with_context(|| {
        format!(
            "{name:?} is not one of {}",
            Pin::ALL.map(Pin::name).join(", ")
        )
    })
}

/// Returns whether the user has given the PWM's channel for the enable pin too.
pub fn light_is_the_pwm(columns: &[Option<Column>; 5]) -> bool {
    let index = |pin: Pin| columns[pin as usize].as_ref().map(|column| column.index);
    index(Pin::Pwm).is_some() && index(Pin::Pwm) == index(Pin::BlEn)
}

impl Channels {
    /// Reads a list such as "vdd=!D0,lvds=D1".
    pub fn parse(text: &str) -> Result<Self> {
        let mut channels = Self::default();
        for entry in text.split(',').filter(|entry| !entry.trim().is_empty()) {
            let (pin, channel) = entry
                .split_once('=')
                .with_context(|| format!("{entry:?} is not of the form vdd=D0"))?;
            let (pin, channel) = (pin_named(pin)?, channel.trim());
            let name = channel.trim_start_matches(['!', '~']);
            let earlier = channels.0[pin as usize].replace((name.into(), name != channel));
            ensure!(earlier.is_none(), "{} is given twice", pin.name());
        }
        Ok(channels)
    }

    fn find(&self, pin: Pin, names: &[String]) -> Result<Option<Column>> {
        let given = self.0[pin as usize].as_ref();
        let wanted = given.map_or(pin.name(), |(name, _)| name);
        let like = |is_like: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..names.len())
                .filter(|&index| is_like(&names[index]))
                .collect()
        };
        let mut found = like(&|name| name == wanted && !name.is_empty());
        if found.is_empty() {
            found = like(&|name| key(name) == key(wanted) && !key(name).is_empty());
        }
        match found[..] {
            [] if given.is_none() => Ok(None),
            [] => bail!(
                "there is no channel {wanted:?} for {}, only {:?}",
                pin.name(),
                listed(names)
            ),
            [index] => Ok(Some(Column {
                index,
                name: names[index].clone(),
                is_inverted: given.is_some_and(|(_, is_inverted)| *is_inverted),
            })),
            _ => bail!("several channels are called {wanted:?}; export only the digital one"),
        }
    }

    /// Returns each pin's column among `names`, in which an empty one is no channel.
    pub fn find_in(&self, names: &[String]) -> Result<[Option<Column>; 5]> {
        let mut columns: [Option<Column>; 5] = Default::default();
        for pin in Pin::ALL {
            columns[pin as usize] = self.find(pin, names)?;
        }
        ensure!(
            columns.iter().any(Option::is_some),
            "none of the channels {:?} has a pin's name; map them, as in CHANNELS=vdd=D0,lvds=D1",
            listed(names)
        );
        let mut used: Vec<usize> = columns
            .iter()
            .flatten()
            .map(|column| column.index)
            .collect();
        let count = used.len() - usize::from(light_is_the_pwm(&columns));
        used.sort_unstable();
        used.dedup();
        ensure!(
            used.len() == count,
            "CHANNELS= gives one channel to two pins; only pwm and bl_en can share"
        );
        Ok(columns)
    }
}

fn listed(names: &[String]) -> Vec<&String> {
    names
        .iter()
        .filter(|name| !name.is_empty())
        .take(32)
        .collect()
}
