// SPDX-License-Identifier: GPL-2.0

//! The modes that are offered, and whether one from elsewhere may light the panel.
//!
//! Both depend on the transmitter's clocks, so they wait for the display.

use super::{fit, links, mode::Source, Config, Preferred};
use crate::{
    abstractions::mode::Mode,
    datasheet::timing::{OutOfRange, Range, TimingLimits},
    firmware::{
        clock::{self, Clocks, DSI_PIXEL_BITS, LVDS_CYCLE_BITS},
        edid::Edid,
        host::{Dsi, Host},
        property,
    },
    transmitter::{Clock, PixelSource},
    warnings::Warnings,
};
use kernel::{fmt, prelude::*};

/// A mode, and the pixel clock that the panel gets for it if that can be known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Signal {
    pub(crate) mode: Mode,
    pub(crate) sent_khz: Option<u32>,
    /// Where the mode is from, as the log and the state file say it.
    pub(crate) source: &'static str,
}

/// The modes for the connector, each of which the transmitter sends as it stands.
pub(crate) struct Offer {
    pub(crate) preferred: Signal,
    pub(crate) datasheet_modes: KVec<Mode>,
    /// The clocks at which the EDID's own modes are offered.
    edid_clocks_khz: KVec<u32>,
}

impl Offer {
    /// Logs why, if there is a timing but no clock for it.
    pub(crate) fn new(
        config: &Config,
        host: &Host,
        clocks: &dyn Clocks,
        warnings: &mut Warnings,
    ) -> Result<Option<Self>> {
        let Some(wanted) = &config.preferred else {
            return Ok(None);
        };
        let Some(mode) = fit_preferred(config, wanted, host, clocks, warnings) else {
            return Ok(None);
        };
        let mut offer = Self {
            preferred: Signal {
                mode,
                sent_khz: clock::made(host, clocks, mode.clock_khz).map(|made| made.khz),
                source: wanted.source_name(),
            },
            datasheet_modes: KVec::new(),
            edid_clocks_khz: KVec::new(),
        };
        let edid = config.edid.iter().filter(|_| wanted.source == Source::Edid);
        for khz in edid.flat_map(Edid::clocks_khz) {
            if fit::can_make(host, clocks, khz) {
                offer.edid_clocks_khz.push(khz, GFP_KERNEL)?;
            }
        }
        // A board that gives its own timing may be unable to make any other.
        let is_boards = matches!(wanted.source, Source::Board(_));
        if let Some(model) = config.model.filter(|_| !is_boards) {
            for &khz in Iterator::chain([model.mode.clock_khz].iter(), model.other_clocks_khz) {
                if let Some(mode) = fit::fitted(host, clocks, &model.mode_at(khz), &model.limits) {
                    offer.datasheet_modes.push(mode, GFP_KERNEL)?;
                }
            }
        }
        Ok(Some(offer))
    }

    /// Returns whether a mode that the DRM core found in the EDID is to be offered.
    pub(crate) fn accepts_edid_mode(&self, config: &Config, mode: &Mode) -> bool {
        mode.same_resolution(&self.preferred.mode)
            && config.limits().check(mode).is_ok()
            && self.edid_clocks_khz.contains(&mode.clock_khz)
    }
}

/// Returns the limits to fit an unknown panel's mode into, unless it is too fast for the
/// transmitter: slowing it down would hide a missing link.
fn limits_of_unknown(host: &Host, clocks: &dyn Clocks, khz: u32) -> Option<TimingLimits> {
    let range = host.range_khz();
    // Left to itself, the transmitter would send this.
    let sent = clock::made(host, clocks, khz).map_or(range.min, |made| made.khz);
    let most = khz.saturating_add(khz / 4).max(sent).max(range.min);
    (khz <= range.max).then_some(TimingLimits {
        clock_khz: Range::new(khz.saturating_sub(khz / 4), most),
        ..TimingLimits::PLAUSIBLE
    })
}

fn fit_preferred(
    config: &Config,
    wanted: &Preferred,
    host: &Host,
    clocks: &dyn Clocks,
    warnings: &mut Warnings,
) -> Option<Mode> {
    let khz = wanted.mode.clock_khz;
    let fit_behind = |host: &Host| {
        let limits = match config.model {
            Some(model) => model.limits,
            None => limits_of_unknown(host, clocks, khz)?,
        };
        fit::fitted(host, clocks, &wanted.mode, &limits)
    };
    let fitted = fit_behind(host);
    let is_near = |mode: &Mode| mode.clock_khz.abs_diff(khz) <= khz / 100;
    if config.model.is_some() && fitted.is_some() {
        return fitted;
    }
    if fitted.as_ref().is_some_and(is_near) {
        if khz > links::SINGLE_LINK_KHZ && !host.is_dual_link && !host.ignores_dual_flag {
            warnings.add(fmt!(
                "{} kHz is too fast for one LVDS link; {}",
                khz,
                links::how_to_have_two(host)
            ));
        }
        return fitted;
    }

    let distance = |mode: Option<Mode>| mode.map_or(u32::MAX, |mode| mode.clock_khz.abs_diff(khz));
    let is_better = |&lanes: &u32| {
        let dsi = host.dsi.map(|dsi| Dsi { lanes, ..dsi });
        distance(fit_behind(&Host { dsi, ..*host })) < distance(fitted)
    };
    let more_lanes = host.dsi.map_or(5, |dsi| dsi.lanes.saturating_add(1))..=4;
    let shortfall = Shortfall {
        host,
        khz,
        sent_khz: clock::made(host, clocks, khz).map(|made| made.khz),
        better_lanes: more_lanes.rev().find(is_better),
    };
    match (config.model, fitted) {
        (Some(model), _) => warnings.error(fmt!(
            "no mode: {} takes {} kHz, and no such clock can be made: {}; to light it outside its \
             datasheet, use \"lvds-edid-panel\" with a panel-timing and no ddc-i2c-bus",
            model.name,
            model.limits.clock_khz,
            shortfall
        )),
        (None, Some(mode)) => warnings.add(fmt!(
            "using {} kHz, which the panel is not known to take: {}; if it does take that, say so \
             in a panel-timing, with no ddc-i2c-bus",
            mode.clock_khz,
            shortfall
        )),
        (None, None) => warnings.error(fmt!(
            "no mode: {}; if the panel takes another clock, say so in a panel-timing, with no \
             ddc-i2c-bus",
            shortfall
        )),
    }
    fitted
}

/// Why a clock cannot be made, and what would make it.
struct Shortfall<'a> {
    host: &'a Host,
    khz: u32,
    sent_khz: Option<u32>,
    /// A number of DSI lanes that would do.
    better_lanes: Option<u32>,
}

impl fmt::Display for Shortfall<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (host, khz, range) = (self.host, self.khz, self.host.range_khz());
        f.write_str(host.name())?;
        if let Some(dsi) = host.dsi {
            f.write_fmt(fmt!(" with {} of 4 DSI lanes", dsi.lanes))?;
        }
        match self.sent_khz.filter(|_| range.contains(khz)) {
            Some(sent) if sent == khz => {
                f.write_fmt(fmt!(" misses {} kHz, and needs it to the hertz", khz))?
            }
            Some(sent) => f.write_fmt(fmt!(" sends {} kHz for {}", sent, khz))?,
            None => f.write_fmt(fmt!(
                " takes {} kHz on {}, not {}",
                range,
                if host.is_dual_link {
                    "two links"
                } else {
                    "one link"
                },
                khz
            ))?,
        }

        if let Some(lanes) = self.better_lanes {
            return f.write_fmt(fmt!("; wire {} lanes, and list them in data-lanes", lanes));
        }
        if khz > range.max && !host.is_dual_link {
            let remedy = links::how_to_have_two(host);
            return f.write_fmt(fmt!("; if the panel has two links, {}", remedy));
        }
        let hz = khz.saturating_mul(1000);
        let (name, hz) = match (host.clock, host.dsi) {
            _ if !range.contains(khz) => return Ok(()),
            (
                Clock::Fixed(_),
                Some(Dsi {
                    lanes,
                    host: Some(entry),
                }),
            ) => {
                let name = entry.lane_rate_property.unwrap_or_default();
                let lane_hz = hz.checked_div(lanes).unwrap_or(0);
                return f.write_fmt(fmt!(
                    "; set {} to <{}>, or remove it",
                    property::text(name.to_bytes()),
                    lane_hz.saturating_mul(DSI_PIXEL_BITS)
                ));
            }
            (Clock::Pixel(name) | Clock::NearestFraction([_, name]), _) => (name, hz),
            (Clock::Serial(name, _), _) => {
                (name, (hz / host.links()).saturating_mul(LVDS_CYCLE_BITS))
            }
            (Clock::Unknown | Clock::Fixed(_) | Clock::DsiDivider(_), _) => return Ok(()),
        };
        f.write_fmt(fmt!(
            "; give the PLL behind the \"{}\" clock a multiple of {} Hz with assigned-clock-rates",
            property::text(name.to_bytes()),
            hz
        ))
    }
}

/// Why a mode must not light the panel.
pub(crate) enum Illegal {
    Miswired,
    NotProgressive,
    /// The panel's width and height.
    Resolution(u16, u16),
    Figure(OutOfRange),
    /// The transmitter would run at another rate than the pixels come.
    OutOfStep,
}

impl fmt::Display for Illegal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Miswired => f.write_str("no mode can be right; see the earlier error"),
            Self::NotProgressive => f.write_str("it is interlaced or double-scanned"),
            Self::Resolution(width, height) => {
                f.write_fmt(fmt!("the panel shows only {}x{}", width, height))
            }
            Self::Figure(figure) => f.write_fmt(fmt!("{}", figure)),
            Self::OutOfStep => f.write_str("the transmitter cannot make its clock"),
        }
    }
}

/// Returns what the transmitter sends for a mode that need not be one of ours.
pub(crate) fn sent_for(host: &Host, clocks: &dyn Clocks, mode: &Mode) -> Signal {
    let made = clock::made(host, clocks, mode.clock_khz);
    let mut sent = *mode;
    if let Some(made) = made.filter(|made| !made.is_as_asked) {
        sent.clock_khz = made.khz;
        // A bridge sends each line as it comes, so a faster clock makes it longer.
        if host.dsi.is_some() {
            let total = u32::from(mode.h.total()).saturating_mul(made.khz);
            sent.h = fit::with_total(mode.h, total.checked_div(mode.clock_khz).unwrap_or(0));
        }
    }
    Signal {
        mode: sent,
        sent_khz: made.map(|made| made.khz),
        source: "user",
    }
}

/// Holds a mode, as it is sent, to the transmitter's limits and to a known model's.
pub(crate) fn check(
    config: &Config,
    host: &Host,
    clocks: &dyn Clocks,
    mode: &Mode,
) -> Result<(), Illegal> {
    if config.is_miswired {
        return Err(Illegal::Miswired);
    }
    let sent = sent_for(host, clocks, mode).mode;
    if let Some(model) = config.model {
        if !sent.same_resolution(&model.mode) {
            return Err(Illegal::Resolution(
                model.mode.h.active,
                model.mode.v.active,
            ));
        }
        model.limits.check(&sent).map_err(Illegal::Figure)?;
    }
    if !host.range_khz().contains(sent.clock_khz) {
        return Err(Illegal::Figure(OutOfRange {
            what: "clock in kHz, for the transmitter,",
            value: sent.clock_khz,
            allowed: host.range_khz(),
        }));
    }
    match host.clock {
        Clock::Serial(_, PixelSource::Sibling | PixelSource::RetuningSibling)
            if !fit::can_make(host, clocks, mode.clock_khz) =>
        {
            Err(Illegal::OutOfStep)
        }
        _ => Ok(()),
    }
}
