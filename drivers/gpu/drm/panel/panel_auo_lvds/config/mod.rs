// SPDX-License-Identifier: GPL-2.0

//! The one configuration that the descriptor, the device tree and the EDID come to.
//!
//! Deciding reaches the rails through a closure, and no other device, so KUnit can try any board.
//! It refuses only what could harm the panel, and each warning says what to write for it to go.

mod backlight;
mod delays;
pub(crate) mod duty;
mod fit;
mod format;
mod host;
mod lags;
mod links;
mod mode;
pub(crate) mod signal;
mod supplies;

pub(crate) use lags::Lags;
pub(crate) use mode::{without_monitor, Preferred};
pub(crate) use supplies::{check_rails, Refusal, SetRails, VoltageLimits, Voltages};

use crate::{
    abstractions::{
        connector::{ClockEdge, DisplayInfo, ParallelFormat},
        mode::Mode,
    },
    datasheet::{
        self,
        model::{Electrical, Model, Sequence},
        models::UNKNOWN,
        timing::TimingLimits,
    },
    firmware::{
        edid::{Edid, Fault},
        property, Firmware,
    },
    warnings::Warnings,
};
use kernel::prelude::*;

/// Returns the electrical figures for a model, or those that are safe for an unknown panel.
pub(crate) fn electrical(model: Option<&'static Model>) -> &'static Electrical {
    model.map_or(&UNKNOWN, |model| &model.electrical)
}

fn limits(model: Option<&'static Model>) -> &'static TimingLimits {
    model.map_or(&TimingLimits::PLAUSIBLE, |model| &model.limits)
}

/// What came of asking for an EDID: `None` if there is nowhere to ask.
pub(crate) type EdidReading = Option<Result<Edid, Fault>>;

/// The transmitter is set up so that no mode can reach the panel right. The log says how.
struct Miswired;

pub(crate) struct Config {
    /// The panel that is fitted, or `None` if we have no datasheet for it.
    pub(crate) model: Option<&'static Model>,
    pub(crate) edid: Option<Edid>,
    /// Before it is fitted to the transmitter. Without one the panel offers no mode, and so stays
    /// off, until its EDID is replaced.
    pub(crate) preferred: Option<Preferred>,
    /// Whether the format or the links are why there is none.
    pub(crate) is_miswired: bool,
    pub(crate) info: DisplayInfo,
    pub(crate) parallel_format: Option<ParallelFormat>,
    pub(crate) clock_edge: Option<ClockEdge>,
    pub(crate) sync_edge: Option<ClockEdge>,
    pub(crate) mirrors_data: bool,
    pub(crate) sequence: Sequence,
    pub(crate) dynamic_contrast: bool,
}

impl Config {
    /// Settles everything, and warns of whatever it sets aside.
    pub(crate) fn decide(
        firmware: &Firmware,
        set_rails: SetRails<'_>,
        reading: &EdidReading,
        warnings: &mut Warnings,
    ) -> Result<Self, Refusal> {
        let edid = reading.as_ref().and_then(|reading| reading.as_ref().ok());
        let edid_mode = mode::of_edid(reading, warnings);
        let model = identify(firmware, edid.zip(edid_mode), warnings);
        let electrical = electrical(model);

        check_rails(firmware, set_rails, model, warnings)?;
        let sequence = delays::sequence(firmware, model, warnings);
        supplies::check_startup(firmware, sequence.vdd_to_signal, warnings);
        if firmware.shares_backlight {
            warnings.add(fmt!(
                "backlight is shared with another panel, which can darken this one and drive its \
                 inputs; keeping VDD on, past the limit of {} ms without a signal, so give each \
                 its own",
                sequence.vdd_to_signal.max / 1000
            ));
        }
        if let Some(light) = &firmware.pwm {
            backlight::check(light, electrical, firmware, warnings);
        }
        let timing = mode::checked_timing(firmware, model, warnings);
        let preferred = mode::prefer(firmware, model, timing, edid.zip(edid_mode), warnings);
        let has_mode = preferred.is_some();
        let (info, colours) =
            format::display_info(firmware, model, edid, timing, has_mode, warnings);
        let links = links::check(&firmware.host, model, warnings);
        let is_miswired = colours.and(links).is_err();
        let preferred = preferred.filter(|_| !is_miswired);
        if preferred.is_some() {
            host::check(firmware, &sequence, warnings);
        }
        Ok(Self {
            model,
            edid: edid.copied(),
            preferred,
            is_miswired,
            info,
            parallel_format: host::parallel_format(&firmware.host, info.bpc, warnings),
            clock_edge: timing.and_then(|timing| timing.clock_edge),
            sync_edge: timing.and_then(|timing| timing.sync_edge),
            mirrors_data: format::mirrors_data(firmware, model, warnings),
            sequence,
            dynamic_contrast: wants_dcr(firmware, model, warnings),
        })
    }

    /// Returns whether anything will drive the panel's inputs.
    pub(crate) fn will_be_driven(&self, firmware: &Firmware) -> bool {
        self.preferred.is_some() || firmware.shares_backlight
    }

    pub(crate) fn model_name(&self) -> &'static str {
        self.model.map_or("unknown", |model| model.name)
    }

    pub(crate) fn limits(&self) -> &'static TimingLimits {
        limits(self.model)
    }
}

/// Returns the model that the EDID identifies, or else the one that the compatible names.
fn identify(
    firmware: &Firmware,
    edid: Option<(&Edid, Mode)>,
    warnings: &mut Warnings,
) -> Option<&'static Model> {
    let fitted = edid
        .filter(|(edid, _)| !edid.declares_displayport())
        .and_then(|(edid, mode)| datasheet::by_edid(edid.vendor(), edid.product(), &mode));
    match (firmware.named, fitted) {
        (Some(named), Some(fitted)) if named.name != fitted.name => {
            warnings.add(fmt!(
            "the compatible names {}, but the EDID is {}'s; keeping the delays of both, so set \
             compatible to \"{}\"",
            named.name,
            fitted.name,
            property::text(fitted.compatibles.first().map_or(&[], |name| name.to_bytes()))
        ))
        }
        _ => {}
    }
    fitted.or(firmware.named)
}

fn wants_dcr(firmware: &Firmware, model: Option<&Model>, warnings: &mut Warnings) -> bool {
    let is_possible = firmware.has_dcr_pin && model.is_some_and(|model| model.has_dcr);
    let is_wanted = firmware.settings.dynamic_contrast;
    if is_wanted && !is_possible {
        warnings.ignore(
            "auo,dynamic-contrast",
            "it needs dcr-gpios and a model with that input",
        );
    }
    is_wanted && is_possible
}
