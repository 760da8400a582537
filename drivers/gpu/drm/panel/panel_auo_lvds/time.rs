// SPDX-License-Identifier: GPL-2.0

//! Spans and instants, to the microsecond.
//!
//! The `kernel` crate's `Instant` can only be read from a real clock, and the sequencer's tests run
//! on a simulated one. All arithmetic here saturates.

use crate::abstractions::clock::{self, Micros};
use core::ops::{Add, Sub};
use kernel::{fmt, prelude::*};

/// A length of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span(u32);

/// Makes a span of microseconds.
pub(crate) const fn us(micros: u32) -> Span {
    Span(micros)
}

/// Makes a span of milliseconds.
pub(crate) const fn ms(millis: u32) -> Span {
    Span(millis.saturating_mul(1000))
}

impl Span {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const MAX: Self = Self(u32::MAX);

    pub(crate) const fn as_micros(self) -> u32 {
        self.0
    }

    /// Rounds down.
    pub(crate) const fn as_millis(self) -> u32 {
        self.0 / 1000
    }

    /// `+` for constants, in which Rust allows no operators of our own.
    pub(crate) const fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// `>=` for constants.
    pub(crate) const fn is_at_least(self, other: Self) -> bool {
        self.0 >= other.0
    }
}

impl Add for Span {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.plus(other)
    }
}

impl Sub for Span {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// Shows milliseconds, rounded down to a tenth.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_fmt(fmt!("{}.{} ms", self.0 / 1000, self.0 / 100 % 10))
    }
}

/// The least and the greatest time that may pass between two edges.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Window {
    pub(crate) min: Span,
    pub(crate) max: Span,
}

impl Window {
    pub(crate) const ANY: Self = Self::at_least(Span::ZERO);

    pub(crate) const fn new(min: Span, max: Span) -> Self {
        Self { min, max }
    }

    pub(crate) const fn at_least(min: Span) -> Self {
        Self::new(min, Span::MAX)
    }

    pub(crate) const fn at_most(max: Span) -> Self {
        Self::new(Span::ZERO, max)
    }

    pub(crate) fn contains(self, span: Span) -> bool {
        self.min <= span && span <= self.max
    }

    pub(crate) fn overlap(self, other: Self) -> Self {
        Self::new(self.min.max(other.min), self.max.min(other.max))
    }

    pub(crate) const fn is_ordered(self) -> bool {
        self.max.is_at_least(self.min)
    }
}

/// A moment on a clock that counts from boot, and runs on through a suspend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Instant(Micros);

impl Instant {
    pub(crate) const BOOT: Self = Self(0);

    pub(crate) fn now() -> Self {
        Self(clock::now())
    }

    pub(crate) fn from_micros(since_boot: Micros) -> Self {
        Self(since_boot)
    }

    pub(crate) fn as_micros(self) -> Micros {
        self.0
    }

    /// Returns how long after `earlier` this is, or zero if it is before.
    pub(crate) fn since(self, earlier: Self) -> Span {
        let micros = self.0.saturating_sub(earlier.0).max(0);
        micros.try_into().map_or(Span::MAX, Span)
    }
}

impl Add<Span> for Instant {
    type Output = Self;

    fn add(self, span: Span) -> Self {
        Self(self.0.saturating_add(span.0.into()))
    }
}

impl Sub<Span> for Instant {
    type Output = Self;

    fn sub(self, span: Span) -> Self {
        Self(self.0.saturating_sub(span.0.into()))
    }
}

/// Sleeps for at least `span`.
pub(crate) fn sleep(span: Span) {
    clock::sleep(span.0);
}
