// SPDX-License-Identifier: GPL-2.0

//! What the tests are built from.

pub mod card;
pub mod case;
pub mod claims;
pub mod clone;
pub mod demo;
pub mod expect;
pub mod mainline;
pub mod snippets;
pub mod synthetic;
