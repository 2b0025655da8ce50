//! Chooses where the row groups of sorted rows end.
//!
//! A group that ends just after the curve has entered a new large cube has a box that spans both
//! cubes. So each group ends, within a tolerance of its size, where its box and the next one's have
//! the least volume together. That is nearly always where the curve leaves a large cube.

use anyhow::Result;
use arrow_array::Array;
use arrow_select::interleave::interleave;
use hcurve::Curve;

/// Rows of a group from which its box is judged.
const PROBES: usize = 1024;

/// `cells[axis][row]`.
pub type Cells = Vec<Vec<u64>>;

/// Cuts one sequence of rows, from its start.
pub struct Cutter {
    curve: Curve,
    tolerance: f64,
    /// How many more rows the groups so far have than even groups would. Bounding it keeps their number.
    surplus: isize,
}

impl Cutter {
    /// A group may differ from its size by the share `tolerance`, which is at most a half.
    pub fn new(curve: &Curve, tolerance: f64) -> Self {
        Self { curve: curve.clone(), tolerance, surplus: 0 }
    }

    fn slack(&self, size: usize) -> usize {
        (size as f64 * self.tolerance) as usize
    }

    /// The rows to have at hand for a cut, unless fewer are left.
    pub fn lookahead(&self, size: usize) -> usize {
        if self.slack(size) == 0 { size } else { size.saturating_mul(2).saturating_add(self.slack(size)) }
    }

    /// The rows of the next group, given the keys of the rows at hand.
    pub fn cut_arrays(&mut self, keys: &[&dyn Array], size: usize) -> Result<usize> {
        let mut starts = vec![0];
        keys.iter().for_each(|keys| starts.push(starts[starts.len() - 1] + keys.len()));
        let locate = |&row: &usize| {
            let array = starts.partition_point(|&start| start <= row) - 1;
            (array, row - starts[array])
        };
        let curve = self.curve.clone();
        self.cut(starts[keys.len()], size, |rows| {
            let keys = interleave(keys, &rows.iter().map(locate).collect::<Vec<_>>())?;
            Ok(hcurve::arrow::decode(&curve, &keys)?.iter().map(|cells| cells.values().to_vec()).collect())
        })
    }

    /// The rows of the next group, out of `rows` at hand, whose cells `cells_of` looks up.
    pub fn cut(&mut self, rows: usize, size: usize, cells_of: impl Fn(&[usize]) -> Result<Cells>) -> Result<usize> {
        let slack = self.slack(size);
        if slack == 0 || rows <= size.saturating_add(slack) {
            return Ok(rows.min(size.saturating_add(slack)));
        }
        let even = size.saturating_add_signed(-self.surplus.clamp(-(slack as isize), slack as isize));
        let (first, last) = (size.max(even) - slack, size.min(even) + slack);

        // The best gap between two probes,
        let stride = (size / PROBES).max(1);
        let probes: Vec<usize> = (0..rows.min(even + size)).step_by(stride).collect();
        let cells = cells_of(&probes)?;
        let before = self.volumes(&cells, 0..probes.len());
        let after = self.volumes(&cells, (0..probes.len()).rev());
        let volume = |gap: usize| before[gap - 1] + after[probes.len() - 1 - gap];
        let gaps = first.div_ceil(stride)..=last.div_ceil(stride).min(probes.len() - 1);
        let off = |gap: usize| (gap * stride).abs_diff(even);
        let gap = gaps.min_by(|&a, &b| volume(a).total_cmp(&volume(b)).then(off(a).cmp(&off(b))));
        let (first, last) = gap.map_or((first, last), |gap| (first.max(probes[gap - 1] + 1), last.min(probes[gap])));

        // and within it, the step that leaves the largest cube.
        let cells = cells_of(&Vec::from_iter(first - 1..=last))?;
        let changed = |step: usize| cells.iter().fold(0, |bits, cells| bits | (cells[step] ^ cells[step + 1]));
        let end = (first..=last).min_by_key(|&end| (changed(end - first).leading_zeros(), end.abs_diff(even)));
        let end = end.expect("a gap has a step");
        self.surplus = end as isize - even as isize;
        Ok(end)
    }

    /// For each of `rows`, the share of the grid taken by the box around the rows up to it.
    fn volumes(&self, cells: &Cells, rows: impl ExactSizeIterator<Item = usize> + Clone) -> Vec<f64> {
        let (mut volumes, side) = (vec![1.0; rows.len()], f64::from(self.curve.bits()).exp2());
        for cells in cells {
            let (mut lo, mut hi) = (u64::MAX, 0);
            for (volume, row) in volumes.iter_mut().zip(rows.clone()) {
                (lo, hi) = (lo.min(cells[row]), hi.max(cells[row]));
                *volume *= ((hi - lo) as f64 + 1.0) / side;
            }
        }
        volumes
    }
}
