//! [`Cutter`]: chooses where the groups of sorted rows end.

use std::ops::RangeInclusive;

use crate::{Curve, Error};

/// Rows of a group from which its box is judged.
const PROBES: usize = 1024;

/// Chooses where the groups of sorted rows end, so that their boxes are small.
///
/// Suppose that a group ends just after the curve has entered a new large cube. Its box then spans both cubes, although
/// it has few rows in the second. A cutter therefore lets each group be a little shorter or longer than asked. It ends
/// the group where its box and the next group's box have the least volume together, which is nearly always where the
/// curve leaves a large cube. It never makes more groups than equal sizes would.
///
/// One cutter serves one sequence of rows in key order, from its start. For rows that are all in memory,
/// [`Layout::sorted`](super::Layout::sorted) runs it for you.
#[derive(Clone, Debug)]
pub struct Cutter {
    curve: Curve,
    tolerance: f64,
    /// How many more rows the groups so far have than even groups would. Bounding it keeps their number.
    surplus: isize,
}

impl Cutter {
    /// Creates a cutter. `tolerance` is the share by which a group may differ from the size asked for, so 0.25 allows
    /// 75% to 125% of that size.
    ///
    /// # Errors
    /// Returns [`Error::InvalidArgument`] unless `tolerance` is from 0 to 0.5.
    pub fn new(curve: &Curve, tolerance: f64) -> Result<Self, Error> {
        if !(0.0..=0.5).contains(&tolerance) {
            let reason = format!("must be from 0 to 0.5, not {tolerance}");
            return Err(Error::InvalidArgument { name: "tolerance", reason });
        }
        Ok(Self { curve: curve.clone(), tolerance, surplus: 0 })
    }

    /// Returns how many rows you should have ready before you call [`cut`](Self::cut) for a group of about `size` rows.
    /// Near the end of the data, have all the remaining rows ready.
    pub fn lookahead(&self, size: usize) -> usize {
        if self.slack(size) == 0 { size } else { size.saturating_mul(2).saturating_add(self.slack(size)) }
    }

    /// Returns the length of the next group, which is about `size`. `rows` is the number of rows that you have ready.
    ///
    /// The cutter looks at only some of those rows. It passes their indices to `cells_of`, counted from the start of
    /// the group. `cells_of` must return their cells, as one vector for each axis.
    ///
    /// # Errors
    /// Returns the errors of `cells_of`. It also fails if `cells_of` returns the wrong number of cells, or if `size` is
    /// 0.
    pub fn cut<E: From<Error>>(
        &mut self,
        rows: usize,
        size: usize,
        mut cells_of: impl FnMut(&[usize]) -> Result<Vec<Vec<u64>>, E>,
    ) -> Result<usize, E> {
        check_size(size)?;
        let slack = self.slack(size);
        if slack == 0 || rows <= size.saturating_add(slack) {
            return Ok(rows.min(size.saturating_add(slack)));
        }
        let mut cells_of = |rows: &[usize]| -> Result<_, E> {
            let cells = cells_of(rows)?;
            self.curve.check_columns(cells.iter().map(Vec::len), rows.len())?;
            Ok(cells)
        };
        let even = size.saturating_add_signed(-self.surplus.clamp(-(slack as isize), slack as isize));
        let (first, last) = (size.max(even) - slack, size.min(even) + slack);

        // The best gap between two probes,
        let stride = (size / PROBES).max(1);
        let probes: Vec<usize> = (0..rows.min(even.saturating_add(size))).step_by(stride).collect();
        let cells = cells_of(&probes)?;
        let before = self.volumes(&cells, 0..probes.len());
        let after = self.volumes(&cells, (0..probes.len()).rev());
        let volume = |gap: usize| before[gap - 1] + after[probes.len() - 1 - gap];
        let gaps = first.div_ceil(stride)..=last.div_ceil(stride).min(probes.len() - 1);
        let off = |gap: usize| (gap * stride).abs_diff(even);
        let gap = gaps.min_by(|&a, &b| volume(a).total_cmp(&volume(b)).then(off(a).cmp(&off(b))));
        let (first, last) = gap.map_or((first, last), |gap| (first.max(probes[gap - 1] + 1), last.min(probes[gap])));

        // and within it, the step that leaves the largest cube.
        let end = largest_step(&cells_of(&Vec::from_iter(first - 1..=last))?, first..=last, even);
        self.surplus = end as isize - even as isize;
        Ok(end)
    }

    fn slack(&self, size: usize) -> usize {
        (size as f64 * self.tolerance) as usize
    }

    /// For each of `rows`, the share of the grid taken by the box around the rows up to it.
    fn volumes(&self, cells: &[Vec<u64>], rows: impl ExactSizeIterator<Item = usize> + Clone) -> Vec<f64> {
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

/// Of `ends`, the one at which the highest bit of a cell changes, and among those the nearest to `even`. The `cells`
/// start one row before the first end.
fn largest_step(cells: &[Vec<u64>], ends: RangeInclusive<usize>, even: usize) -> usize {
    let first = *ends.start();
    let changed = |step: usize| cells.iter().fold(0, |bits, cells| bits | (cells[step] ^ cells[step + 1]));
    ends.min_by_key(|&end| (changed(end - first).leading_zeros(), end.abs_diff(even))).expect("a gap has a step")
}

/// Checks the rows asked for in a group.
pub(super) fn check_size(rows: usize) -> Result<(), Error> {
    match rows {
        0 => Err(Error::InvalidArgument { name: "rows", reason: "of a group must be at least 1".into() }),
        _ => Ok(()),
    }
}
