//! [`Ranks`]: the knots of an axis, and the cells between them.
//!
//! [`Ranks::cell`] and [`Ranks::text_cell`] are part of the saved format. The choice of knots is not.

use std::cmp::Ordering;

use super::search::Segments;
use super::segment::{FloatSegment, IntSegment, cells_along};
use super::words::{Words, shared_bytes, word};
use crate::ValueType;
use crate::grid::convert::{Mark, ordinal_float};
use crate::grid::linear::TickLine;
use crate::word::ones;

/// The number of even steps between knots.
const STEPS: usize = 256;

/// Rising values, and the cell of each.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ranks {
    pub knots: Vec<Mark>,
    pub cells: Vec<u64>,
    /// The knots' ordinals, packed for the search.
    ordinals: Vec<i128>,
    /// From each knot to the next: the bytes that the two share, if they are text, and the line between them.
    /// Floats need none.
    lines: Vec<(usize, TickLine)>,
    pub shortcut: Shortcut,
}

/// A quick way to the knot of a value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shortcut {
    Floats(Segments<FloatSegment>),
    Ints(Segments<IntSegment>),
    Text(Words),
    /// For knots past 64 bits, or tens of thousands of them.
    None,
}

impl Shortcut {
    fn new(value_type: ValueType, knots: &[Mark], cells: &[u64]) -> Option<Self> {
        let ordinals = knots.iter().map(Mark::ordinal);
        Some(match value_type {
            ValueType::Text => Self::Text(Words::new(knots)),
            _ if value_type.is_float() => Self::Floats(Segments::new(ordinals.map(ordinal_float).collect(), cells)?),
            _ => Self::Ints(Segments::new(ordinals.map(|knot| knot.try_into().ok()).collect::<Option<_>>()?, cells)?),
        })
    }
}

impl Ranks {
    /// `knots` rise strictly, `cells` never fall, and there are as many of each: at least one.
    pub fn new(value_type: ValueType, knots: Vec<Mark>, cells: Vec<u64>) -> Self {
        let line = |pair: &[Mark]| match pair {
            [Mark::Text(lo), Mark::Text(hi)] => {
                let shared = shared_bytes(lo, hi);
                (shared, TickLine::new(word(lo, shared).into(), word(hi, shared).into()))
            }
            _ => (0, TickLine::new(pair[0].ordinal(), pair[1].ordinal())),
        };
        let ordinals = knots.iter().map(Mark::ordinal).collect();
        let lines = if value_type.is_float() { Vec::new() } else { knots.windows(2).map(line).collect() };
        let shortcut = Shortcut::new(value_type, &knots, &cells).unwrap_or(Shortcut::None);
        Self { knots, cells, ordinals, lines, shortcut }
    }

    /// Picks knots from a sorted sample of `count` values, at least one, and gives each the cell of its middle rank.
    pub fn fit<T: Ord>(
        value_type: ValueType,
        count: usize,
        at: impl Fn(usize) -> T,
        bits: u32,
        mark: fn(T) -> Mark,
    ) -> Self {
        // The place of each knot in the sample.
        let firsts = (0..count).filter(|&place| place == 0 || at(place - 1) != at(place));
        let mut places = Vec::from_iter(firsts.take(STEPS + 2));
        let complete = places.len() <= STEPS + 1;
        if !complete {
            // Closer knots near the ends keep an outlier from squeezing a whole step into one cell.
            let near_ends = (0..).map(|i| 1 << i).take_while(|&i| i < count / STEPS).flat_map(|i| [i, count - 1 - i]);
            places = (0..=STEPS).map(|i| i * (count - 1) / STEPS).chain(near_ends).collect();
            places.sort();
        }
        let mut knots = Vec::from_iter(places.into_iter().map(|place| (at(place), place)));
        knots.dedup_by(|a, b| a.0 == b.0);
        let cell = |(knot, place): &(T, usize)| {
            let is_equal = |&other: &usize| at(other) == *knot;
            let (before, after) = ((0..*place).rev().take_while(is_equal), (place + 1..count).take_while(is_equal));
            let twice_rank = 2 * place + 1 + after.count() - before.count();
            (((twice_rank as u128) << bits) / (2 * count as u128)) as u64
        };
        let mut cells: Vec<u64> = knots.iter().map(cell).collect();
        if complete {
            separate(&mut cells, ones(bits) as u64);
        }
        Self::new(value_type, knots.into_iter().map(|(knot, _)| mark(knot)).collect(), cells)
    }

    /// The cell of an ordinal from the first knot to the last.
    #[inline]
    pub fn cell(&self, ordinal: i128, value_type: ValueType) -> u64 {
        let knot = self.ordinals.partition_point(|&knot| knot <= ordinal) - 1;
        self.past(knot, || {
            if !value_type.is_float() {
                return self.lines[knot].1.fraction(ordinal);
            }
            let [lo, hi, value] = [self.ordinals[knot], self.ordinals[knot + 1], ordinal].map(ordinal_float);
            let zoom = if (hi - lo).is_finite() { 1.0 } else { 0.5 };
            ((value * zoom - lo * zoom) / (hi * zoom - lo * zoom) * (1u128 << 64) as f64) as u64
        })
    }

    /// The cell of a string; or, as the error, on which side of the knots it lies.
    #[inline(always)]
    pub fn text_cell(&self, text: &[u8]) -> Result<u64, Ordering> {
        let Shortcut::Text(words) = &self.shortcut else { return Err(Ordering::Greater) };
        let knot = words.count_up_to(&self.knots, text).checked_sub(1).ok_or(Ordering::Less)?;
        if knot + 1 == self.knots.len() && text != self.knots[knot].text() {
            return Err(Ordering::Greater);
        }
        Ok(self.past(knot, || self.lines[knot].1.fraction(word(text, self.lines[knot].0).into())))
    }

    /// The cell that lies a `fraction` of 2^64 of the way from a knot to the next.
    #[inline(always)]
    fn past(&self, knot: usize, fraction: impl FnOnce() -> u64) -> u64 {
        let Some(next) = self.cells.get(knot + 1) else { return self.cells[knot] };
        self.cells[knot] + cells_along(fraction(), next - self.cells[knot])
    }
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
