//! Rank scaling: knots at the quantiles of a sample, and straight lines between them.
//!
//! [`Ranks::cell`] and [`Ranks::text_cell`] are part of the saved format. The choice of knots is not.

use super::convert::{Mark, ordinal_float};
use super::linear::{Strays, TickLine};
use crate::word::ones;
use crate::{Coord, ValueType};

/// The number of even steps between knots.
const STEPS: usize = 256;

/// Rising values, and the cell of each.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ranks {
    pub knots: Vec<Mark>,
    pub cells: Vec<u64>,
    /// The knots' ordinals, packed for the search.
    ordinals: Vec<i128>,
    /// The same in half the space, if they fit.
    narrow: Option<Vec<i64>>,
    /// From each knot to the next: the bytes that the two share, if they are text, and the line between them.
    lines: Vec<(usize, TickLine)>,
}

impl Ranks {
    /// `knots` rise strictly, `cells` never fall, and there are as many of each: at least one.
    pub fn new(knots: Vec<Mark>, cells: Vec<u64>) -> Self {
        let line = |pair: &[Mark]| match pair {
            [Mark::Text(lo), Mark::Text(hi)] => {
                let shared = lo.iter().zip(hi).take_while(|(a, b)| a == b).count();
                (shared, TickLine::new(text_ordinal(lo, shared), text_ordinal(hi, shared)))
            }
            _ => (0, TickLine::new(pair[0].ordinal(), pair[1].ordinal())),
        };
        let (ordinals, lines) = (knots.iter().map(Mark::ordinal).collect(), knots.windows(2).map(line).collect());
        let narrow = knots.iter().map(|knot| knot.ordinal().try_into().ok()).collect();
        Self { knots, cells, ordinals, narrow, lines }
    }

    /// Picks knots from a sorted sample that is not empty, and gives each the cell of its middle rank.
    pub fn fit(sample: &[&Mark], bits: u32) -> Self {
        let count = sample.len();
        let mut knots = sample.to_vec();
        knots.dedup();
        let complete = knots.len() <= STEPS + 1;
        if !complete {
            // Closer knots near the ends keep an outlier from squeezing a whole step into one cell.
            let near_ends = (0..).map(|i| 1 << i).take_while(|&i| i < count / STEPS).flat_map(|i| [i, count - 1 - i]);
            knots = (0..=STEPS).map(|i| i * (count - 1) / STEPS).chain(near_ends).map(|i| sample[i]).collect();
            knots.sort_unstable();
            knots.dedup();
        }
        let cell = |knot: &&Mark| {
            let twice_rank = sample.partition_point(|mark| mark < knot) + sample.partition_point(|mark| mark <= knot);
            (((twice_rank as u128) << bits) / (2 * count as u128)) as u64
        };
        let mut cells: Vec<u64> = knots.iter().map(cell).collect();
        if complete {
            separate(&mut cells, ones(bits) as u64);
        }
        Self::new(knots.into_iter().cloned().collect(), cells)
    }

    /// The cell of an ordinal from the first knot to the last.
    #[inline]
    pub fn cell(&self, ordinal: i128, value_type: ValueType) -> u64 {
        self.cell_past(self.ordinals.partition_point(|&knot| knot <= ordinal) - 1, ordinal, value_type)
    }

    /// The cells of a block, if all its values lie from the first knot to the last. Several searches advance
    /// together, since each step of one waits for a load.
    #[inline(always)]
    pub fn cells_inside<T: Copy, C: Coord>(
        &self,
        values: &[T],
        ordinal: impl Fn(T) -> i64,
        value_type: ValueType,
        cells: &mut [C],
    ) -> Option<Strays> {
        const SEARCHES: usize = 8;
        let knots = self.narrow.as_deref()?;
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        for (cells, values) in cells.chunks_mut(SEARCHES).zip(values.chunks(SEARCHES)) {
            let ordinals: [i64; SEARCHES] =
                std::array::from_fn(|i| values.get(i).map_or(first, |&value| ordinal(value)));
            let (mut found, mut left) = ([0; SEARCHES], knots.len());
            while left > 1 {
                let half = left / 2;
                for (at, &ordinal) in found.iter_mut().zip(&ordinals) {
                    *at = std::hint::select_unpredictable(knots[*at + half] <= ordinal, *at + half, *at);
                }
                left -= half;
            }
            for (cell, (knot, ordinal)) in cells.iter_mut().zip(found.into_iter().zip(ordinals)) {
                if ordinal < first || ordinal > last {
                    return None;
                }
                *cell = C::from_wide(self.cell_past(knot, ordinal.into(), value_type).into());
            }
        }
        Some(Strays::default())
    }

    #[inline(always)]
    fn cell_past(&self, knot: usize, ordinal: i128, value_type: ValueType) -> u64 {
        self.past(
            knot,
            #[inline(always)]
            |_, line| {
                if !value_type.is_float() {
                    return line.fraction(ordinal);
                }
                let [lo, hi, value] = [self.ordinals[knot], self.ordinals[knot + 1], ordinal].map(ordinal_float);
                let zoom = if (hi - lo).is_finite() { 1.0 } else { 0.5 };
                ((value * zoom - lo * zoom) / (hi * zoom - lo * zoom) * (1u128 << 64) as f64) as u64
            },
        )
    }

    /// The cell of a string from the first knot to the last.
    pub fn text_cell(&self, text: &[u8]) -> u64 {
        let knot = self.knots.partition_point(|knot| knot.text() <= text) - 1;
        self.past(knot, |shared, line| line.fraction(text_ordinal(text, shared)))
    }

    /// The cell that lies a `fraction` of 2^64 of the way from a knot to the next.
    #[inline(always)]
    fn past(&self, knot: usize, fraction: impl FnOnce(usize, &TickLine) -> u64) -> u64 {
        let Some((shared, line)) = self.lines.get(knot) else { return self.cells[knot] };
        let width = self.cells[knot + 1] - self.cells[knot];
        self.cells[knot] + ((u128::from(fraction(*shared, line)) * u128::from(width)) >> 64) as u64
    }
}

/// The eight bytes after the first `skip`, padded with zeros, as a number.
fn text_ordinal(text: &[u8], skip: usize) -> i128 {
    (skip..skip + 8).fold(0u64, |word, i| word << 8 | u64::from(text.get(i).copied().unwrap_or(0))).into()
}

/// Moves knots that share a cell apart, if there are cells enough.
fn separate(cells: &mut [u64], last: u64) {
    let Some(spare) = last.checked_sub(cells.len() as u64 - 1) else { return };
    let mut skipped = 0;
    for (cell, index) in cells.iter_mut().zip(0..) {
        skipped = cell.saturating_sub(index).clamp(skipped, spare);
        *cell = index + skipped;
    }
}
