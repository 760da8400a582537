// SPDX-License-Identifier: GPL-2.0

//! What the Makefile's targets do, apart from the tests.

pub mod demo;
pub mod doc;
pub mod lint;
