//! The straight line from one knot to the next, for doubles and for 64-bit integers.

use std::ops::Range;

use crate::Coord;
use crate::grid::block::LANES;
use crate::grid::linear::Shares;

/// The cells that a segment spans.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    pub first: u64,
    pub width: u64,
}

/// The stretch from one knot up to the next. The last knot's holds that knot alone.
pub(crate) trait Segment: Sized {
    type Value: Copy + Default + PartialOrd;

    fn new(knot: Self::Value, next: Option<Self::Value>, span: Span) -> Self;

    /// Makes doubles, in the same order, of the values from `first` to `last`.
    fn to_double(first: Self::Value, last: Self::Value) -> impl Fn(Self::Value) -> f64;

    /// Writes the cell of each value on the segment that was `found` for it. `stray` gives the cells of the values that
    /// lie outside their segment, and of rare others.
    fn cells<C: Coord>(
        segments: &[Self],
        found: &[u32],
        values: &[Self::Value],
        cells: &mut [C],
        stray: impl FnMut(Self::Value) -> u64,
    );
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IntSegment {
    knot: i64,
    length: u64,
    shares: Shares,
    span: Span,
}

impl Segment for IntSegment {
    type Value = i64;

    fn new(knot: i64, next: Option<i64>, span: Span) -> Self {
        let length = next.map_or(1, |next| next.abs_diff(knot));
        Self { knot, length, shares: Shares::new(length), span }
    }

    /// The offset becomes the mantissa of 2^52, since few vector units convert 64-bit integers.
    #[inline(always)]
    fn to_double(first: i64, last: i64) -> impl Fn(i64) -> f64 {
        const MANTISSA: u64 = (1 << 52) - 1;
        let shift = MANTISSA.leading_zeros().saturating_sub(last.abs_diff(first).leading_zeros());
        let power = ((MANTISSA + 1) as f64).to_bits();
        move |value| f64::from_bits(power | ((value.wrapping_sub(first) as u64 >> shift) & MANTISSA))
    }

    /// The products have 128 bits, so this loop is scalar.
    #[inline(never)]
    fn cells<C: Coord>(
        segments: &[Self],
        found: &[u32],
        values: &[i64],
        cells: &mut [C],
        mut stray: impl FnMut(i64) -> u64,
    ) {
        unrolled(
            values.len(),
            #[inline(always)]
            |rows| {
                for ((cell, &segment), &value) in
                    cells[rows.clone()].iter_mut().zip(&found[rows.clone()]).zip(&values[rows])
                {
                    let Self { knot, length, shares, span } = &segments[segment as usize];
                    let offset = value.wrapping_sub(*knot) as u64;
                    let own = match offset < *length {
                        true => span.first + cells_along(shares.fraction(offset), span.width),
                        false => rarely(&mut stray, value),
                    };
                    *cell = C::from_wide(own.into());
                }
            },
        );
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FloatSegment {
    knot: f64,
    /// 0 in place of an overflow, so that no value counts as inside.
    length: f64,
    span: Span,
}

impl FloatSegment {
    /// The cell of a value, and whether it is right, in operations that vectorise.
    #[inline(always)]
    fn cell<C: Coord>(&self, value: f64) -> (C, bool) {
        const EXPONENT_OF_A_HALF: u64 = 1022;
        // The bits of a NaN or of a negative double are greater than those of 1.
        let part = ((value - self.knot) / self.length).to_bits();
        // Shifts the mantissa, since few vector units have the cast.
        let (mantissa, shift) = ((part << 11) | (1 << 63), EXPONENT_OF_A_HALF.wrapping_sub(part >> 52));
        let fraction = if shift < 64 { mantissa >> shift } else { 0 };
        let along = if C::WIDTH <= u32::BITS { few_cells_along } else { cells_along };
        (C::from_wide((self.span.first + along(fraction, self.span.width)).into()), part < 1f64.to_bits())
    }
}

impl Segment for FloatSegment {
    type Value = f64;

    fn new(knot: f64, next: Option<f64>, span: Span) -> Self {
        let length = next.unwrap_or(knot.next_up()) - knot;
        Self { knot, length: if length.is_finite() { length } else { 0.0 }, span }
    }

    #[inline(always)]
    fn to_double(_: f64, _: f64) -> impl Fn(f64) -> f64 {
        |value| value
    }

    /// Copies each value's segment first, so that the divisions run in vectors.
    #[inline(always)]
    fn cells<C: Coord>(
        segments: &[Self],
        found: &[u32],
        values: &[f64],
        cells: &mut [C],
        mut stray: impl FnMut(f64) -> u64,
    ) {
        let mut own = [Self::default(); 4 * LANES];
        for ((cells, found), values) in
            cells.chunks_mut(own.len()).zip(found.chunks(own.len())).zip(values.chunks(own.len()))
        {
            own.iter_mut().zip(found).for_each(|(own, &segment)| *own = segments[segment as usize]);
            let mut all_right = true;
            for ((cell, segment), &value) in cells.iter_mut().zip(&own).zip(values) {
                let is_right;
                (*cell, is_right) = segment.cell(value);
                all_right &= is_right;
            }
            if !all_right {
                for ((cell, segment), &value) in cells.iter_mut().zip(&own).zip(values) {
                    if !segment.cell::<C>(value).1 {
                        *cell = C::from_wide(rarely(&mut stray, value).into());
                    }
                }
            }
        }
    }
}

/// Calls `work` on all `rows`, in stretches of a constant length and a rest. The compiler unrolls no loop that can panic.
#[inline(always)]
pub(super) fn unrolled(rows: usize, mut work: impl FnMut(Range<usize>)) {
    const STRETCH: usize = 8;
    (0..rows / STRETCH).for_each(|turn| work(turn * STRETCH..turn * STRETCH + STRETCH));
    work(rows - rows % STRETCH..rows);
}

/// Keeps a call out of the way of the loop around it.
#[cold]
#[inline(never)]
fn rarely<T>(call: &mut impl FnMut(T) -> u64, value: T) -> u64 {
    call(value)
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
