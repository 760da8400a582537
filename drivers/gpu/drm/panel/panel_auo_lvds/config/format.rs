// SPDX-License-Identifier: GPL-2.0

//! What the display driver is told besides the modes.

use super::host;
use crate::{
    abstractions::{
        connector::{BusFormat, DataEnable, DisplayInfo, Subpixels},
        LINUX_IS_MAINLINE,
    },
    datasheet::model::Model,
    firmware::{
        edid::Edid,
        settings::{mapping_name, Settings},
        timing::Timing,
        Firmware,
    },
    warnings::Warnings,
};
use kernel::prelude::*;

/// A guess at the format is only worth a warning if the panel `has_mode`.
pub(super) fn display_info(
    firmware: &Firmware,
    model: Option<&Model>,
    edid: Option<&Edid>,
    timing: Option<&Timing>,
    has_mode: bool,
    warnings: &mut Warnings,
) -> DisplayInfo {
    let settings = &firmware.settings;
    let panel_bpc = model.map(|model| model.bpc).or_else(|| edid?.bpc());
    let wanted = wanted_format(settings, panel_bpc, model.is_none() && has_mode, warnings);
    let bpc = match (wanted, panel_bpc.or(settings.bpc)) {
        (BusFormat::Jeida18, _) | (BusFormat::Jeida24, Some(6)) => 6,
        _ => 8,
    };
    if settings.bpc.is_some_and(|given| given != bpc) {
        warnings.ignore(
            "bpc",
            "the panel or its format has another depth; remove it",
        );
    }
    let bus_format = host::sendable(firmware, wanted, bpc, warnings);
    let (width, height) = model
        .map(|model| model.size_mm)
        .or(edid.map(Edid::size_mm))
        .unwrap_or((0, 0));
    DisplayInfo {
        size_mm: (
            settings.width_mm.unwrap_or(width),
            settings.height_mm.unwrap_or(height),
        ),
        bpc: if bus_format == BusFormat::Jeida18 {
            6
        } else {
            bpc
        },
        bus_format,
        data_enable: data_enable(timing, model, warnings),
        subpixels: model.map_or(Subpixels::Unknown, |model| model.subpixels),
    }
}

/// Goes by `data-mapping`, or else `bus-format`, or else the bits a colour.
fn wanted_format(
    settings: &Settings,
    panel_bpc: Option<u8>,
    may_be_wrong: bool,
    warnings: &mut Warnings,
) -> BusFormat {
    let given = settings.data_mapping.or(settings.bus_format);
    if settings.bus_format.is_some() && settings.bus_format != given {
        warnings.ignore("bus-format", "data-mapping says otherwise; remove one");
    }
    let bpc = panel_bpc
        .filter(|&bpc| bpc == 6)
        .or(settings.bpc)
        .or(panel_bpc);
    let (doubt, format) = match (given, bpc) {
        (Some(BusFormat::Vesa24), _) if panel_bpc == Some(6) => {
            let (property, value) = match settings.data_mapping {
                Some(_) => ("data-mapping", "\"jeida-18\""),
                None => ("bus-format", "<0x1010>"),
            };
            warnings.add(fmt!(
                "{} asks for vesa-24, which gives wrong colours on a 6-bit panel; set it to {}, \
                 which is used",
                property,
                value
            ));
            return BusFormat::Jeida18;
        }
        (Some(format), _) => return format,
        (None, Some(..8)) => return BusFormat::Jeida18,
        (None, Some(_)) => ("bit order", BusFormat::Vesa24),
        (None, None) => ("colour depth", BusFormat::Jeida18),
    };
    if may_be_wrong {
        warnings.add(fmt!(
            "the panel's {} is not known; using {}, so if the colours are right, set data-mapping \
             to \"{}\"",
            doubt,
            mapping_name(format),
            mapping_name(format)
        ));
    }
    format
}

pub(super) fn mirrors_data(
    firmware: &Firmware,
    model: Option<&Model>,
    warnings: &mut Warnings,
) -> bool {
    let is_asked = firmware.settings.data_mirror;
    let host = firmware.host.transmitter.filter(|_| LINUX_IS_MAINLINE);
    if is_asked && model.is_some() {
        warnings.ignore(
            "data-mirror",
            "this model takes the usual bit order; remove it",
        );
    } else if is_asked && host.is_some_and(|entry| !entry.can_mirror) {
        warnings.ignore(
            "data-mirror",
            "the transmitter's driver cannot do that; remove it",
        );
    }
    is_asked && model.is_none()
}

fn data_enable(
    timing: Option<&Timing>,
    model: Option<&Model>,
    warnings: &mut Warnings,
) -> DataEnable {
    if timing.is_none_or(|timing| timing.data_enable == DataEnable::High) {
        return DataEnable::High;
    }
    let (verb, level) = match model {
        Some(_) => ("ignoring", DataEnable::High),
        None => ("passing on", DataEnable::Low),
    };
    warnings.add(fmt!(
        "{} de-active = <0>: LVDS panels go by an active-high data enable; set it to <1>",
        verb
    ));
    level
}
