//! Linear scaling. The formulas are part of the saved format: see docs/grid.md.

use bytemuck::Pod;

use super::block::{convert_all, read_ahead};
use crate::Coord;
use crate::word::ones;

const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// What a block held besides values inside the bounds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Strays {
    pub clamped: u64,
    pub has_nan: bool,
}

/// Equal cells between two doubles. Only IEEE subtraction and multiplication are used, never fused, so every
/// processor agrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FloatLine {
    lo: f64,
    hi: f64,
    /// A power of two that keeps `hi - lo` and `factor` finite and normal. It is 1 for all but extreme spans.
    zoom: f64,
    /// Cells a unit, after the zoom.
    factor: f64,
    last: u64,
}

impl FloatLine {
    pub fn new(lo: f64, hi: f64, bits: u32) -> Self {
        let zoom = match hi - lo {
            span if span > power_of_two(900) => power_of_two(-200),
            span if span > 0.0 && span < power_of_two(-900) => power_of_two(200),
            _ => 1.0,
        };
        let factor = if lo < hi { power_of_two(bits as i32) / (hi * zoom - lo * zoom) } else { 0.0 };
        Self { lo, hi, zoom, factor, last: ones(bits) as u64 }
    }

    /// The cell of a value within the bounds.
    #[inline(always)]
    pub fn cell(&self, value: f64) -> u64 {
        (self.position(value) as u64).min(self.last)
    }

    #[inline(always)]
    fn position(&self, value: f64) -> f64 {
        (value * self.zoom - self.lo * self.zoom) * self.factor
    }

    /// The cells of a block, for up to 50 bits; otherwise `None`. NaN gets cell 0.
    #[inline(always)]
    pub fn cells<C: Coord>(self, values: &[f64], cells: &mut [C]) -> Option<Strays> {
        if self.lo == self.hi && values.iter().fold(true, |all, &value| all & (value == self.lo)) {
            cells.fill(C::default());
            return Some(Strays::default());
        } else if self.last >> 50 != 0 || self.factor == 0.0 {
            return None;
        } else if self.zoom == 1.0 && self.cells_inside(values, cells) {
            return Some(Strays::default());
        }
        let last = self.last as f64;
        let (mut inside, mut nans) = (0, 0);
        for (cell, &value) in cells.iter_mut().zip(values) {
            // The upper bound itself is within a rounding of 2^bits, so whatever lies beyond is past `last`.
            let position = self.position(value);
            let position = if position > 0.0 { position } else { 0.0 };
            let position = if position < last { position } else { last };
            *cell = C::from_wide(floor(position).into());
            inside += u64::from((value >= self.lo) & (value <= self.hi));
            nans += u64::from(value.is_nan());
        }
        Some(Strays { clamped: values.len() as u64 - inside - nans, has_nan: nans != 0 })
    }

    /// The usual block, at half the cost: no zoom, and no value to clamp. Returns whether it was one.
    #[inline(always)]
    fn cells_inside<C: Coord>(self, values: &[f64], cells: &mut [C]) -> bool {
        // As integers, a position's bits rise with it, and are greater still for a negative one or NaN.
        let greatest = self.position(self.hi).min(self.last as f64 + 1.0).to_bits() - 1;
        let signs = convert_all(
            values,
            cells,
            #[inline(always)]
            |value| {
                let position = (value - self.lo) * self.factor;
                (floor(position), position.to_bits() | greatest.wrapping_sub(position.to_bits()))
            },
        );
        signs >> 63 == 0
    }
}

/// A type of float that values come in.
pub(super) trait Float: Pod + PartialOrd + Into<f64> {
    /// The least and the greatest such float between two doubles.
    fn within(lo: f64, hi: f64) -> [Self; 2];
}

impl Float for f64 {
    #[inline(always)]
    fn within(lo: f64, hi: f64) -> [Self; 2] {
        [lo, hi]
    }
}

impl Float for f32 {
    fn within(lo: f64, hi: f64) -> [Self; 2] {
        let (low, high) = (lo as f32, hi as f32);
        [
            if f64::from(low) < lo { low.next_up() } else { low },
            if f64::from(high) > hi { high.next_down() } else { high },
        ]
    }
}

/// Scales row-major values that need no zoom and no clamping. The lines of the axes repeat across the lanes, so the
/// values need not be taken apart first.
#[derive(Clone, Copy)]
pub(super) struct Lines<T, const LANES: usize> {
    least: [T; LANES],
    greatest: [T; LANES],
    lo: [f64; LANES],
    factor: [f64; LANES],
    last: f64,
}

impl<T: Float, const LANES: usize> Lines<T, LANES> {
    /// `None` unless the lines have up to 50 bits and no zoom, and whole rows fill the lanes.
    #[inline(always)]
    pub fn new(lines: impl ExactSizeIterator<Item = FloatLine>) -> Option<Self> {
        let ([least, greatest], [lo, factor]) = ([[T::zeroed(); LANES]; 2], [[0.0; LANES]; 2]);
        let (mut all, dims) = (Self { least, greatest, lo, factor, last: 0.0 }, lines.len());
        for (axis, line) in lines.enumerate() {
            if line.zoom != 1.0 || line.last >> 50 != 0 || !LANES.is_multiple_of(dims) {
                return None;
            }
            let [least, greatest] = T::within(line.lo, line.hi);
            // With this sign, a zero of either sign has the position +0.
            let lo = if line.lo == 0.0 { -0.0 } else { line.lo };
            all.last = line.last as f64;
            for row in 0..LANES / dims {
                let lane = row * dims + axis;
                (all.least[lane], all.greatest[lane], all.lo[lane], all.factor[lane]) =
                    (least, greatest, lo, line.factor);
            }
        }
        Some(all)
    }

    /// Writes the cells of some values, and returns whether all lay within their bounds. If not, the cells are wrong.
    #[inline(always)]
    pub fn cells<C: Coord>(&self, values: &[T], cells: &mut [C]) -> bool {
        let ((groups, rest), (outputs, rest_cells)) = (values.as_chunks::<LANES>(), cells.as_chunks_mut::<LANES>());
        let mut inside = [u32::MAX; LANES];
        for (output, group) in outputs.iter_mut().zip(groups) {
            read_ahead(group);
            // Copies in and out tell the compiler that the two slices do not overlap.
            let (group, mut cells) = (*group, [C::default(); LANES]);
            for lane in 0..LANES {
                cells[lane] = self.cell(lane, group[lane]);
            }
            for lane in 0..LANES {
                inside[lane] &= if self.holds(lane, group[lane]) { u32::MAX } else { 0 };
            }
            *output = cells;
        }
        let mut all = inside.iter().fold(u32::MAX, |all, lane| all & lane) != 0;
        for (lane, (cell, &value)) in rest_cells.iter_mut().zip(rest).enumerate() {
            *cell = self.cell(lane, value);
            all &= self.holds(lane, value);
        }
        all
    }

    #[inline(always)]
    fn cell<C: Coord>(&self, lane: usize, value: T) -> C {
        let position = (value.into() - self.lo[lane]) * self.factor[lane];
        C::from_wide(floor(if position < self.last { position } else { self.last }).into())
    }

    #[inline(always)]
    fn holds(&self, lane: usize, value: T) -> bool {
        (value >= self.least[lane]) & (value <= self.greatest[lane])
    }
}

/// Rounds down a double from 0 to 2^50, in operations that every vector unit has.
#[inline(always)]
fn floor(value: f64) -> u64 {
    /// Adding this to a small double leaves the nearest integer in the low bits.
    const TO_INTEGER: f64 = (3u64 << 51) as f64;
    // With its last bit set the value has the same floor and is not whole, so the rounding meets no tie.
    (f64::from_bits(value.to_bits() | 1) - 0.5 + TO_INTEGER).to_bits() ^ TO_INTEGER.to_bits()
}

/// 2^128 over a number of offsets, rounded up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shares(u128);

impl Shares {
    /// For the offsets from 0 to `last`.
    pub fn new(last: u64) -> Self {
        Self((u128::MAX / (u128::from(last) + 1)).wrapping_add(1))
    }

    /// Where the share of an offset starts, in units of 2^-64.
    #[inline(always)]
    pub fn fraction(self, offset: u64) -> u64 {
        (u128::from(offset).wrapping_mul(self.0) >> 64) as u64
    }
}

/// Equal shares for the integers from `lo` to `hi`, without a division or a float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TickLine {
    lo: i128,
    hi: i128,
    /// Low bits dropped from an offset so that it fits 64 bits.
    shift: u32,
    shares: Shares,
}

impl TickLine {
    pub fn new(lo: i128, hi: i128) -> Self {
        let span = hi.abs_diff(lo);
        let shift = 64u32.saturating_sub(span.leading_zeros());
        Self { lo, hi, shift, shares: Shares::new((span >> shift) as u64) }
    }

    /// How far along the line a value within the bounds lies, in units of 2^-64.
    #[inline(always)]
    pub fn fraction(&self, value: i128) -> u64 {
        self.shares.fraction((value.wrapping_sub(self.lo) as u128 >> self.shift) as u64)
    }

    /// The cells of a block of any integers.
    #[inline(never)]
    pub fn wide_cells<C: Coord>(self, values: &[i128], bits: u32, cells: &mut [C]) -> Strays {
        let mut clamped = 0;
        for (cell, &value) in cells.iter_mut().zip(values) {
            let fraction = if value.wrapping_sub(self.lo) as u128 <= self.hi.abs_diff(self.lo) {
                self.fraction(value)
            } else {
                clamped += 1;
                if value < self.lo { 0 } else { u64::MAX }
            };
            *cell = C::from_wide((fraction >> (64 - bits)).into());
        }
        Strays { clamped, has_nan: false }
    }

    /// The cells of a block, if the bounds fit `i64`.
    #[inline(always)]
    pub fn cells<C: Coord>(self, values: &[i64], bits: u32, cells: &mut [C]) -> Option<Strays> {
        let (lo, hi) = (i64::try_from(self.lo).ok()?, i64::try_from(self.hi).ok()?);
        let mut clamped = 0;
        for (cell, &value) in cells.iter_mut().zip(values) {
            let offset = value.wrapping_sub(lo) as u64;
            let fraction = if offset <= hi.abs_diff(lo) {
                self.shares.fraction(offset)
            } else {
                clamped += 1;
                if value < lo { 0 } else { u64::MAX }
            };
            *cell = C::from_wide((fraction >> (64 - bits)).into());
        }
        Some(Strays { clamped, has_nan: false })
    }
}
