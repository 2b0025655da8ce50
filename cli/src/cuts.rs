//! Chooses where the row groups of sorted rows end.
//!
//! A group that ends just after the curve has entered a new large cube has a box that spans both
//! cubes. So each group ends, within a tolerance of its size, where the curve leaves the largest cube.

use anyhow::Result;
use arrow_array::{Array, ArrayRef};
use hcurve::Curve;

/// Cuts one sequence of rows, from its start.
pub struct Cutter {
    curve: Curve,
    tolerance: f64,
    /// How many more rows the groups so far have than even groups would.
    surplus: isize,
}

impl Cutter {
    /// A group may differ from its size by the share `tolerance`.
    pub fn new(curve: &Curve, tolerance: f64) -> Self {
        Self { curve: curve.clone(), tolerance, surplus: 0 }
    }

    fn slack(&self, size: usize) -> usize {
        (size as f64 * self.tolerance) as usize
    }

    /// The rows to have at hand for a cut, unless fewer are left.
    pub fn lookahead(&self, size: usize) -> usize {
        size.saturating_add(self.slack(size)).saturating_add(1)
    }

    /// The rows of the next group, given the keys of the rows at hand.
    pub fn cut_arrays(&mut self, keys: &[ArrayRef], size: usize) -> Result<usize> {
        let rows: usize = keys.iter().map(|keys| keys.len()).sum();
        if self.slack(size) == 0 || rows == 0 {
            return Ok(size.min(rows));
        }
        let keys = arrow_select::concat::concat(&keys.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        let cells = hcurve::arrow::decode(&self.curve, &keys.slice(0, rows.min(self.lookahead(size))))?;
        Ok(self.cut(&cells.iter().map(|cells| &cells.values()[..]).collect::<Vec<_>>(), size))
    }

    /// The rows of the next group, given `cells[axis][row]` of the rows at hand.
    pub fn cut(&mut self, cells: &[&[u64]], size: usize) -> usize {
        let (rows, slack) = (cells[0].len(), self.slack(size));
        if rows < self.lookahead(size) {
            return rows;
        }
        let even = size.saturating_add_signed(-self.surplus);
        let level = |end: usize| cells.iter().fold(0, |bits, cells| bits | cells[end - 1] ^ cells[end]).leading_zeros();
        let ends = size.max(even) - slack..=size.min(even) + slack;
        let end = ends.min_by_key(|&end| (level(end), end.abs_diff(even))).unwrap_or(size);
        self.surplus += end as isize - size as isize;
        end
    }
}
