//! The core's [`Cutter`](layout::Cutter), which chooses where the row groups of sorted rows end, on Arrow keys.

use anyhow::Result;
use arrow_array::Array;
use arrow_select::interleave::interleave;
use hcurve::{Curve, layout};

/// Cuts one sequence of rows, from its start.
#[derive(Clone)]
pub struct Cutter {
    curve: Curve,
    cutter: layout::Cutter,
}

impl Cutter {
    /// A group may differ from its size by the share `tolerance`, which is at most a half.
    pub fn new(curve: &Curve, tolerance: f64) -> Result<Self> {
        Ok(Self { curve: curve.clone(), cutter: layout::Cutter::new(curve, tolerance)? })
    }

    /// The rows to have at hand for a cut, unless fewer are left.
    pub fn lookahead(&self, size: usize) -> usize {
        self.cutter.lookahead(size)
    }

    /// The rows of the next group, given the keys of the rows at hand.
    pub fn cut_arrays(&mut self, keys: &[&dyn Array], size: usize) -> Result<usize> {
        let mut starts = vec![0];
        keys.iter().for_each(|keys| starts.push(starts[starts.len() - 1] + keys.len()));
        let locate = |&row: &usize| {
            let array = starts.partition_point(|&start| start <= row) - 1;
            (array, row - starts[array])
        };
        self.cutter.cut(starts[keys.len()], size, |rows| {
            let keys = interleave(keys, &rows.iter().map(locate).collect::<Vec<_>>())?;
            Ok(hcurve::arrow::decode(&self.curve, &keys)?.iter().map(|cells| cells.values().to_vec()).collect())
        })
    }
}
