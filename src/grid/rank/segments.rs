//! Rank scaling of a block of doubles or 64-bit integers. It gives the cells of `Ranks::cell`, sooner.

use std::hint::select_unpredictable;

use super::guide::Guide;
use crate::Coord;
use crate::grid::block::{BLOCK, convert_all};
use crate::grid::linear::{Shares, Strays};

/// The stretch from one knot up to the next. The last knot's holds that knot alone.
pub(crate) trait Segment: Sized {
    type Value: Copy + Default + PartialOrd;

    fn new(knot: Self::Value, next: Option<Self::Value>) -> Self;

    /// Makes doubles, in the same order, of the values from `first` to `last`.
    fn to_double(first: Self::Value, last: Self::Value) -> impl Fn(Self::Value) -> f64;

    fn knot(&self) -> Self::Value;

    /// The part of the segment before a value, in a form that is quick to get. `None` if the value lies outside, and
    /// in rare other cases. 0 stands for none of it.
    fn part(&self, value: Self::Value) -> Option<u64>;

    /// Such a part in units of 2^-64.
    fn fraction(part: u64) -> u64;
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IntSegment {
    knot: i64,
    length: u64,
    shares: Shares,
}

impl Segment for IntSegment {
    type Value = i64;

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
    fn knot(&self) -> i64 {
        self.knot
    }

    #[inline(always)]
    fn part(&self, value: i64) -> Option<u64> {
        let offset = value.wrapping_sub(self.knot) as u64;
        (offset < self.length).then(|| self.shares.fraction(offset))
    }

    #[inline(always)]
    fn fraction(part: u64) -> u64 {
        part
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

    fn new(knot: f64, next: Option<f64>) -> Self {
        let length = next.unwrap_or(knot.next_up()) - knot;
        Self { knot, length: if length.is_finite() { length } else { 0.0 } }
    }

    #[inline(always)]
    fn to_double(_: f64, _: f64) -> impl Fn(f64) -> f64 {
        |value| value
    }

    #[inline(always)]
    fn knot(&self) -> f64 {
        self.knot
    }

    /// The bits of a double from 0 up to 1. Those of a NaN or a negative one are greater.
    #[inline(always)]
    fn part(&self, value: f64) -> Option<u64> {
        Some(((value - self.knot) / self.length).to_bits()).filter(|&part| part < 1f64.to_bits())
    }

    /// Shifts the mantissa, since few vector units have the cast.
    #[inline(always)]
    fn fraction(part: u64) -> u64 {
        const EXPONENT_OF_A_HALF: u64 = 1022;
        let (mantissa, shift) = ((part << 11) | (1 << 63), EXPONENT_OF_A_HALF - (part >> 52));
        if shift < 64 { mantissa >> shift } else { 0 }
    }
}

/// The cells that a segment spans.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Span {
    first: u64,
    width: u64,
}

/// All segments of an axis.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segments<S: Segment> {
    guide: Guide,
    /// The first and the last knot.
    ends: [S::Value; 2],
    /// The last is repeated for the length of a window, so that a search need not stop at the end.
    lines: Vec<(S, Span)>,
}

/// Where the values of a block lie.
struct Found {
    /// Each value's place in the guide, until its [`Segment::part`] replaces that.
    parts: [u64; BLOCK],
    spans: [Span; BLOCK],
}

impl<S: Segment> Segments<S> {
    pub(super) fn new(knots: Vec<S::Value>, cells: &[u64]) -> Option<Self> {
        let last = knots.len() - 1;
        let to_double = S::to_double(knots[0], knots[last]);
        let doubles: Vec<f64> = knots.iter().map(|&knot| to_double(knot)).collect();
        let guide = Guide::new(&doubles, cells, to_double(S::Value::default()))?;
        let line = |knot: usize| {
            let width = cells.get(knot + 1).map_or(0, |next| next - cells[knot]);
            (S::new(knots[knot], knots.get(knot + 1).copied()), Span { first: cells[knot], width })
        };
        let lines = (0..last + guide.window).map(|knot| line(knot.min(last))).collect();
        Some(Self { guide, ends: [knots[0], knots[last]], lines })
    }

    /// The cells of a block, in three passes, of which the first and the last vectorise.
    ///
    /// The few values that the guide does not lead to their segment go to `exact`, which gives the cell and whether the
    /// value was clamped, or `None` for a NaN.
    #[inline(always)]
    pub fn cells<C: Coord>(
        &self,
        values: &[S::Value],
        cells: &mut [C],
        exact: impl Fn(S::Value) -> Option<(u64, bool)>,
    ) -> Strays {
        let to_double = S::to_double(self.ends[0], self.ends[1]);
        let mut found = Found { parts: [0; BLOCK], spans: [Span::default(); BLOCK] };
        convert_all(
            values,
            &mut found.parts[..values.len()],
            #[inline(always)]
            |value| (self.guide.place(to_double(value)), 0),
        );

        let (mut strays, mut next) = (Strays::default(), 0);
        while let Some(row) = match self.guide.window {
            2 => self.search::<true>(values, next, &mut found),
            _ => self.search::<false>(values, next, &mut found),
        } {
            let cell = exact(values[row]);
            strays.has_nan |= cell.is_none();
            let (first, clamped) = cell.unwrap_or_default();
            strays.clamped += u64::from(clamped);
            (found.parts[row], found.spans[row], next) = (0, Span { first, width: 0 }, row + 1);
        }

        for ((cell, &part), span) in cells.iter_mut().zip(&found.parts).zip(&found.spans) {
            let along = if C::WIDTH <= u32::BITS { few_cells_along } else { cells_along };
            *cell = C::from_wide((span.first + along(S::fraction(part), span.width)).into());
        }
        strays
    }

    /// Finds the segments of the values from row `first` on. It stops at a row whose segment it misses, and returns it.
    /// Out of line and with no call inside, the loop keeps all that it needs in registers.
    #[inline(never)]
    fn search<const ONE_STEP: bool>(&self, values: &[S::Value], first: usize, found: &mut Found) -> Option<usize> {
        let (starts, lines) = (self.guide.starts(), self.lines.as_slice());
        let window = if ONE_STEP { 2 } else { self.guide.window };
        for (row, &value) in (first..BLOCK).zip(&values[first..]) {
            let Some(&start) = usize::try_from(found.parts[row]).ok().and_then(|place| starts.get(place)) else {
                return Some(row);
            };
            let (mut knot, mut half) = (usize::from(start), window / 2);
            while half > 1 {
                knot = select_unpredictable(lines[knot + half].0.knot() <= value, knot + half, knot);
                half /= 2;
            }
            let (late, early) = (&lines[knot + 1], &lines[knot]);
            let (segment, span) = select_unpredictable(late.0.knot() <= value, late, early);
            let Some(part) = segment.part(value) else { return Some(row) };
            (found.parts[row], found.spans[row]) = (part, *span);
        }
        None
    }
}

/// The cells that a `fraction` of 2^64 makes of `width`.
#[inline(always)]
pub(super) fn cells_along(fraction: u64, width: u64) -> u64 {
    ((u128::from(fraction) * u128::from(width)) >> 64) as u64
}

/// The same for a width below 2^32, in products that vector units have.
#[inline(always)]
fn few_cells_along(fraction: u64, width: u64) -> u64 {
    let times_width = |half: u64| u64::from(half as u32) * u64::from(width as u32);
    (times_width(fraction >> 32) + (times_width(fraction) >> 32)) >> 32
}
