//! Rank scaling of a block of doubles or 64-bit integers. It gives the cells of `Ranks::cell`, sooner.
//!
//! A block takes three short passes: to each value's place in the [`Guide`], to its knot, and to its cell. In one long
//! pass, each value's loads would wait for each other, and few values would be under way at a time.

use std::hint::select_unpredictable;

use super::guide::Guide;
use super::segment::{Segment, Span, unrolled};
use crate::Coord;
use crate::grid::block::{BLOCK, convert_all};
use crate::grid::linear::Strays;

/// All segments of an axis.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segments<S: Segment> {
    guide: Guide,
    /// The last is repeated for the length of a window, so that a search need not stop at the end.
    knots: Vec<S::Value>,
    /// One for each of those.
    segments: Vec<S>,
}

impl<S: Segment> Segments<S> {
    pub(super) fn new(mut knots: Vec<S::Value>, cells: &[u64]) -> Option<Self> {
        let last = knots.len() - 1;
        let to_double = S::to_double(knots[0], knots[last]);
        let doubles: Vec<f64> = knots.iter().map(|&knot| to_double(knot)).collect();
        let guide = Guide::new(&doubles, cells, to_double(S::Value::default()))?;
        let segment = |knot: usize| {
            let width = cells.get(knot + 1).map_or(0, |next| next - cells[knot]);
            S::new(knots[knot], knots.get(knot + 1).copied(), Span { first: cells[knot], width })
        };
        let segments: Vec<S> = (0..last + guide.window).map(|knot| segment(knot.min(last))).collect();
        knots.resize(segments.len(), knots[last]);
        Some(Self { guide, knots, segments })
    }

    /// The cells of a block.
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
        let to_double = S::to_double(self.knots[0], self.knots[self.knots.len() - 1]);
        let found = &mut [0u32; BLOCK][..values.len()];
        convert_all(
            values,
            found,
            #[inline(always)]
            |value| (self.guide.place(to_double(value)), 0),
        );
        match self.guide.window {
            2 => self.search::<true>(values, found),
            _ => self.search::<false>(values, found),
        }

        let mut strays = Strays::default();
        S::cells(&self.segments, found, values, cells, |value| {
            let cell = exact(value);
            strays.has_nan |= cell.is_none();
            let (cell, clamped) = cell.unwrap_or_default();
            strays.clamped += u64::from(clamped);
            cell
        });
        strays
    }

    /// Replaces each value's place in the guide with its knot, as a rule.
    #[inline(never)]
    fn search<const ONE_STEP: bool>(&self, values: &[S::Value], found: &mut [u32]) {
        let (starts, knots, nexts) = (self.guide.starts.as_slice(), self.knots.as_slice(), &self.knots[1..]);
        let window = if ONE_STEP { 2 } else { self.guide.window };
        unrolled(
            values.len(),
            #[inline(always)]
            |rows| {
                for (place, &value) in found[rows.clone()].iter_mut().zip(&values[rows]) {
                    let (mut knot, mut half) = (usize::from(starts[*place as usize]), window / 2);
                    while half > 1 {
                        knot = select_unpredictable(knots[knot + half] <= value, knot + half, knot);
                        half /= 2;
                    }
                    *place = knot as u32 + u32::from(nexts[knot] <= value);
                }
            },
        );
    }
}
