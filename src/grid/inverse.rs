//! From a cell back to values. It searches with the forward map, so the two cannot disagree.

use std::ops::RangeInclusive;

use super::axis::{Axis, Map};
use super::convert::{Mark, float_ordinal, ordinal_float};
use crate::{Value, ValueType};

impl Axis {
    /// Returns the range of the values that fall in `cell`, or `None` if no value of the axis's type does.
    ///
    /// The range lies within the [bounds](Self::bounds), although the first and the last cell also receive the values
    /// outside them. On an axis of text, the result is a pair of strings from the fitted data that enclose the cell.
    pub fn values(&self, cell: u64) -> Option<RangeInclusive<Value>> {
        let [lo, hi] = match &self.map {
            Map::Ranks(ranks) if self.value_type == ValueType::Text => {
                let knots = self.enclosing_knots(cell).map(|knot| ranks.knots[knot].clone());
                (ranks.cells[0]..=ranks.cells[ranks.cells.len() - 1]).contains(&cell).then_some(knots)?
            }
            _ => self.ordinals(cell)?.map(Mark::Ordinal),
        };
        Some(self.value_type.value(&lo)..=self.value_type.value(&hi))
    }

    /// Returns the value in the middle of `cell`, in the type of the axis.
    ///
    /// If no value falls in the cell, it returns the next value above the cell, or else the upper bound. On an axis of
    /// text, it returns the last string that the fit has kept whose cell is not past `cell`.
    pub fn centre(&self, cell: u64) -> Value {
        self.value_type.value(&self.centre_mark(cell))
    }

    /// Whether every centre of a text axis is UTF-8, but for a last character that was cut in two.
    #[cfg(feature = "arrow")]
    pub(crate) fn has_utf8_knots(&self) -> bool {
        let is_utf8 = |knot: &Mark| match std::str::from_utf8(knot.text()) {
            Ok(_) => true,
            Err(error) => error.error_len().is_none() && knot.text().len() == super::convert::TEXT_BYTES,
        };
        matches!(&self.map, Map::Ranks(ranks) if ranks.knots.iter().all(is_utf8))
    }

    pub(crate) fn centre_mark(&self, cell: u64) -> Mark {
        if let (Map::Ranks(ranks), ValueType::Text) = (&self.map, self.value_type) {
            return ranks.knots[ranks.cells.partition_point(|&knot| knot <= cell).saturating_sub(1)].clone();
        }
        if matches!(self.map, Map::Floats(_)) && self.cell(self.guess(cell, 0.5)).0 == cell {
            return Mark::Ordinal(self.guess(cell, 0.5));
        }
        Mark::Ordinal(match self.ordinals(cell) {
            Some([lo, hi]) if self.value_type.is_float() => {
                float_ordinal(ordinal_float(lo).midpoint(ordinal_float(hi)))
            }
            Some([lo, hi]) => lo.midpoint(hi),
            None => self.first_from(cell).unwrap_or(self.ends[1].ordinal()),
        })
    }

    /// The first and the last ordinal of a cell.
    fn ordinals(&self, cell: u64) -> Option<[i128; 2]> {
        let first = self.first_from(cell).filter(|&first| self.cell(first).0 == cell)?;
        let next = cell.checked_add(1).and_then(|next| self.first_from(next));
        Some([first, next.map_or(self.ends[1].ordinal(), |next| next - 1)])
    }

    /// The least ordinal within the bounds whose cell is `cell` or later.
    fn first_from(&self, cell: u64) -> Option<i128> {
        let reaches = |ordinal| self.cell(ordinal).0 >= cell;
        let [mut below, mut above] = self.ends.each_ref().map(Mark::ordinal);
        if reaches(below) {
            return Some(below);
        } else if !reaches(above) {
            return None;
        }
        // Doubling steps from the guess bracket the answer; once they overshoot, the midpoint takes over.
        let (mut probe, mut step) = (self.guess(cell, 0.0), 1i128);
        while above.abs_diff(below) > 1 {
            if probe <= below || probe >= above {
                probe = below.midpoint(above);
            }
            if reaches(probe) {
                (above, probe) = (probe, probe.saturating_sub(step));
            } else {
                (below, probe) = (probe, probe.saturating_add(step));
            }
            step = step.saturating_mul(2);
        }
        Some(above)
    }

    /// An ordinal within the bounds near the point that lies `offset` of the way through `cell`.
    fn guess(&self, cell: u64, offset: f64) -> i128 {
        let ([lo, hi], start, width) = match &self.map {
            Map::Ranks(ranks) => {
                let [a, b] = self.enclosing_knots(cell);
                ([&ranks.knots[a], &ranks.knots[b]], ranks.cells[a], (ranks.cells[b] - ranks.cells[a]).max(1) as f64)
            }
            _ => (self.ends.each_ref(), 0, self.last_cell() as f64 + 1.0),
        };
        let (lo, hi) = (lo.ordinal(), hi.ordinal());
        let part = ((cell.saturating_sub(start) as f64 + offset) / width).min(1.0);
        let guess = if self.value_type.is_float() {
            float_ordinal(ordinal_float(lo) * (1.0 - part) + ordinal_float(hi) * part)
        } else {
            lo.saturating_add_unsigned(((hi.abs_diff(lo) as f64 + 1.0) * part) as u128)
        };
        guess.clamp(lo, hi)
    }

    /// The last knot whose cell is before `cell` and the first whose cell is after it, or else the end knots.
    fn enclosing_knots(&self, cell: u64) -> [usize; 2] {
        let Map::Ranks(ranks) = &self.map else { return [0, 0] };
        let before = ranks.cells.partition_point(|&knot| knot < cell).saturating_sub(1);
        [before, ranks.cells.partition_point(|&knot| knot <= cell).min(ranks.cells.len() - 1)]
    }
}
