//! Scales a grid that was fitted to some rows of a table as if it had seen the other rows too.
//!
//! Take one day's rows of a table that spans years. Alone, they fill the axis of time, and tiles are cut along it as
//! often as along any other. Among the rest they have a thin slice of that axis, and are cut along the others.

use super::axis::Map;
use super::convert::Mark;
use super::rank::Ranks;
use super::{Axis, Grid, same_scale};
use crate::Value;

/// Some of the other rows, on one axis: their number, and their least and greatest value.
type Stretch = (u64, [Value; 2]);

impl Grid {
    /// For `hcurve-files` alone, and no part of the API.
    ///
    /// This grid was fitted to `rows` rows, and `others[axis]` describes the rest of the table. A linear axis gets
    /// bounds that hold all rows, and a ranked axis gets an estimate of the ranks among all rows.
    #[doc(hidden)]
    #[must_use]
    pub fn among(&self, rows: u64, others: &[Vec<Stretch>], has_same_scale: bool) -> Self {
        let mut axes: Vec<Axis> = self.axes.iter().zip(others).map(|(axis, others)| axis.among(rows, others)).collect();
        if has_same_scale {
            same_scale::widen(&mut axes);
        }
        // A floor would go by this grid's own rows, and so undo the scaling.
        Self { has_floor: self.has_floor && others.iter().all(Vec::is_empty), ..Self::new(self.curve.clone(), axes) }
    }
}

impl Axis {
    fn among(&self, rows: u64, others: &[Stretch]) -> Self {
        let compares =
            |value: &Value| self.value_type.accepts(value.value_type()) && !value.to_f64().is_some_and(f64::is_nan);
        let others = others.iter().filter(|(_, ends)| ends.iter().all(compares));
        let others =
            Vec::from_iter(others.map(|(rows, ends)| (*rows, ends.each_ref().map(|end| self.value_type.mark(end)))));
        let axis = match &self.map {
            Map::Identity => return self.clone(),
            Map::Floats(_) | Map::Ticks(_) => {
                let marks = || others.iter().flat_map(|(_, ends)| ends).filter(|mark| self.value_type.is_finite(mark));
                let [least, greatest] = &self.ends;
                let ends = [marks().fold(least, Ord::min), marks().fold(greatest, Ord::max)];
                Self::linear(self.value_type, self.bits, ends.map(Mark::clone))
            }
            Map::Ranks(ranks) => {
                let (knots, cells) = (thinned(&ranks.knots), thinned(&ranks.cells));
                let cells = if others.is_empty() { cells } else { self.cells_among(&cells, rows, &others) };
                Self::ranked(self.value_type, self.bits, Ranks::new(self.value_type, knots, cells))
            }
        };
        Self { name: self.name.clone(), ..axis }
    }

    /// New cells for the knots that have the cells `knots`: for each, the share of all rows that lie below it.
    ///
    /// Between its two ends, a stretch of other rows is supposed to be spread as the grid's own rows are, and those are
    /// spread evenly over the present cells.
    fn cells_among(&self, knots: &[u64], rows: u64, others: &[(u64, [Mark; 2])]) -> Vec<u64> {
        let last = self.last_cell() as f64;
        let stretches = others.iter().map(|(rows, ends)| (*rows, ends.each_ref().map(|end| self.mark_cell(end))));
        let (mut rows_below, mut all_rows) = (vec![0.0; knots.len()], 0.0);
        for (rows, [low, high]) in stretches.chain([(rows, [0, self.last_cell()])]) {
            let width = high.saturating_sub(low) as f64 + 1.0;
            for (below, &cell) in rows_below.iter_mut().zip(knots) {
                *below += rows as f64 * ((cell as f64 + 0.5 - low as f64) / width).clamp(0.0, 1.0);
            }
            all_rows += rows as f64;
        }
        rows_below.iter().map(|below| ((below / all_rows * last) as u64).min(self.last_cell())).collect()
    }
}

/// One knot in four, and all of the few that lie close together at each end to hold off outliers.
///
/// Each knot is held against every row group of the table, and tiles come out no worse with fewer.
fn thinned<T: Clone>(knots: &[T]) -> Vec<T> {
    const AT_EACH_END: usize = 6;
    let is_kept = |place: &usize| place.is_multiple_of(4) || *place < AT_EACH_END || place + AT_EACH_END >= knots.len();
    (0..knots.len()).filter(is_kept).map(|place| knots[place].clone()).collect()
}
