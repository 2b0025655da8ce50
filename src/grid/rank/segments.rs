//! Rank scaling of a block of doubles or 64-bit integers. It gives the cells of `Ranks::cell`, sooner.

use std::hint::select_unpredictable;

use super::guide::Guide;
use crate::Coord;
use crate::grid::block::{BLOCK, convert_all};
use crate::grid::linear::{Shares, Strays};

/// The stretch from one knot up to the next. The last knot's holds that knot alone.
pub(crate) trait Segment: Sized {
    type Value: Copy + Default + PartialOrd;
    /// No knot is greater.
    const GREATEST: Self::Value;

    fn new(knot: Self::Value, next: Option<Self::Value>) -> Self;

    /// Makes doubles, in the same order, of the values from `first` to `last`.
    fn to_double(first: Self::Value, last: Self::Value) -> impl Fn(Self::Value) -> f64;

    /// How far along the segment a value lies, in units of 2^-64. `None` if it lies outside, and in rare other cases.
    fn fraction(&self, value: Self::Value) -> Option<u64>;
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IntSegment {
    knot: i64,
    length: u64,
    shares: Shares,
}

impl Segment for IntSegment {
    type Value = i64;
    const GREATEST: i64 = i64::MAX;

    fn new(knot: i64, next: Option<i64>) -> Self {
        let length = next.map_or(1, |next| next.abs_diff(knot));
        Self { knot, length, shares: Shares::new(length) }
    }

    /// The offset becomes the mantissa of 2^52, since few vector units convert 64-bit integers.
    #[inline(always)]
    fn to_double(first: i64, last: i64) -> impl Fn(i64) -> f64 {
        const MANTISSA: u64 = (1 << 52) - 1;
        let shift = MANTISSA.leading_zeros().saturating_sub(last.abs_diff(first).leading_zeros());
        let power = ((MANTISSA + 1) as f64).to_bits();
        move |value| f64::from_bits(power | ((value.wrapping_sub(first) as u64 >> shift) & MANTISSA))
    }

    #[inline(always)]
    fn fraction(&self, value: i64) -> Option<u64> {
        let offset = value.wrapping_sub(self.knot) as u64;
        (offset < self.length).then(|| self.shares.fraction(offset))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FloatSegment {
    knot: f64,
    /// 0 in place of an overflow, so that no value counts as inside.
    length: f64,
}

impl Segment for FloatSegment {
    type Value = f64;
    const GREATEST: f64 = f64::INFINITY;

    fn new(knot: f64, next: Option<f64>) -> Self {
        let length = next.unwrap_or(knot.next_up()) - knot;
        Self { knot, length: if length.is_finite() { length } else { 0.0 } }
    }

    #[inline(always)]
    fn to_double(_: f64, _: f64) -> impl Fn(f64) -> f64 {
        |value| value
    }

    /// Shifts the mantissa, which is quicker than a cast. A part below 2^-64 gives 1 and not 0, but the same cell.
    #[inline(always)]
    fn fraction(&self, value: f64) -> Option<u64> {
        const EXPONENT_OF_A_HALF: u64 = 1022;
        let part = ((value - self.knot) / self.length).to_bits();
        // This fails from 1 up, for a NaN, and with the sign set.
        let shift = EXPONENT_OF_A_HALF.checked_sub(part >> 52)?;
        Some(((part << 11) | (1 << 63)) >> shift.min(63))
    }
}

/// A segment and the cells that it spans.
#[derive(Clone, Debug, PartialEq)]
struct Line<S> {
    segment: S,
    first_cell: u64,
    width: u64,
}

/// All segments of an axis.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segments<S: Segment> {
    guide: Guide,
    /// With a window of padding, so that a search need not stop at the end.
    knots: Vec<S::Value>,
    lines: Vec<Line<S>>,
}

impl<S: Segment> Segments<S> {
    pub(super) fn new(mut knots: Vec<S::Value>, cells: &[u64]) -> Option<Self> {
        let to_double = S::to_double(knots[0], knots[knots.len() - 1]);
        let doubles: Vec<f64> = knots.iter().map(|&knot| to_double(knot)).collect();
        let guide = Guide::new(&doubles, cells, to_double(S::Value::default()))?;
        let line = |knot: usize| Line {
            segment: S::new(knots[knot], knots.get(knot + 1).copied()),
            first_cell: cells[knot],
            width: cells.get(knot + 1).map_or(0, |next| next - cells[knot]),
        };
        let lines = (0..knots.len()).map(line).collect();
        knots.resize(knots.len() + guide.window, S::GREATEST);
        Some(Self { guide, knots, lines })
    }

    /// The cells of a block. The few values that the guide does not lead to their segment go to `exact`, which gives
    /// the cell and whether the value was clamped, or `None` for a NaN.
    #[inline(always)]
    pub fn cells<C: Coord>(
        &self,
        values: &[S::Value],
        cells: &mut [C],
        exact: impl Fn(S::Value) -> Option<(u64, bool)>,
    ) -> Strays {
        let to_double = S::to_double(self.knots[0], self.knots[self.lines.len() - 1]);
        let places = &mut [0u32; BLOCK][..values.len()];
        convert_all(
            values,
            places,
            #[inline(always)]
            |value| (self.guide.place(to_double(value)).into(), 0),
        );
        match self.guide.window {
            2 => self.search(2, values, places, cells, exact),
            window => self.search(window, values, places, cells, exact),
        }
    }

    #[inline(always)]
    fn search<C: Coord>(
        &self,
        window: usize,
        values: &[S::Value],
        places: &[u32],
        cells: &mut [C],
        exact: impl Fn(S::Value) -> Option<(u64, bool)>,
    ) -> Strays {
        let (starts, knots, lines) = (self.guide.starts(), self.knots.as_slice(), self.lines.as_slice());
        let mut strays = Strays::default();
        for ((slot, &value), &place) in cells.iter_mut().zip(values).zip(places) {
            let (mut knot, mut half) = (usize::from(starts[place as usize]), window / 2);
            while half > 0 {
                knot = select_unpredictable(knots[knot + half] <= value, knot + half, knot);
                half /= 2;
            }
            let cell = match lines.get(knot).and_then(|line| Some((line, line.segment.fraction(value)?))) {
                Some((line, fraction)) => line.first_cell + cells_along(fraction, line.width),
                None => count_stray(&exact, value, &mut strays),
            };
            *slot = C::from_wide(cell.into());
        }
        strays
    }
}

#[cold]
#[inline(never)]
fn count_stray<T>(exact: &impl Fn(T) -> Option<(u64, bool)>, value: T, strays: &mut Strays) -> u64 {
    let found = exact(value);
    let (cell, clamped) = found.unwrap_or_default();
    strays.has_nan |= found.is_none();
    strays.clamped += u64::from(clamped);
    cell
}

/// The cells that a `fraction` of 2^64 makes of `width`.
#[inline(always)]
pub(super) fn cells_along(fraction: u64, width: u64) -> u64 {
    ((u128::from(fraction) * u128::from(width)) >> 64) as u64
}
