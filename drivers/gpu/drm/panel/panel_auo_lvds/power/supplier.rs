// SPDX-License-Identifier: GPL-2.0

//! Saying which of the panel's suppliers cannot be had.

use super::rail::Rail;
use crate::{
    abstractions::driver::probe_error,
    firmware::{supply::Chain, Firmware},
};
use core::ffi::CStr;
use kernel::{
    device::{Bound, Device},
    prelude::*,
};

/// Fails the probe, or defers it, over the supplier that `property` points to.
pub(super) fn supplier_error(dev: &Device<Bound>, property: &str, error: Error) -> Error {
    let reason = if error == EPROBE_DEFER {
        "is not ready; check that its driver is loaded and its node enabled"
    } else if error == EBUSY {
        "is taken by another device; remove it from one of the two"
    } else {
        "cannot be used; check what it points to"
    };
    // The driver core passes over ENODEV in silence, and tries the next driver.
    let error = if error == ENODEV { EINVAL } else { error };
    probe_error(dev, error, fmt!("{} {}", property, reason))
}

/// Does the same for a GPIO, which may be the backlight's.
pub(super) fn pin_error(
    dev: &Device<Bound>,
    firmware: &Firmware,
    property: &str,
    error: Error,
) -> Error {
    if error != EBUSY || !firmware.wants_backlights_pin {
        return supplier_error(dev, property, error);
    }
    probe_error(
        dev,
        error,
        fmt!(
            "{} is taken by another device, the backlight; remove it from one of the two",
            property
        ),
    )
}

/// Gets the supply called `name`, whose property is `property`, if the panel has it.
pub(super) fn get_rail(
    dev: &Device<Bound>,
    name: &CStr,
    property: &str,
    chain: Option<&Chain>,
) -> Result<Option<Rail>> {
    let rail = chain
        .map(|chain| Rail::get(dev, None, name, chain))
        .transpose();
    rail.map_err(|error| supplier_error(dev, property, error))
}
