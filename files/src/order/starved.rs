//! Finds axes that the row groups are hardly ever cut along, so that a filter on such an axis alone skips few of them.
//!
//! That happens to a column with a long tail. On a linear scale most of its rows lie in a few cells, and the cuts go to
//! the other axes. It is judged from the groups that are written, by the cells of a few keys of each.
//!
//! The warning is given only for a sort into Parquet. It is not given with `same_scale`, since a short axis is then
//! meant to get few cuts.

use anyhow::Result;
use hcurve::{Grid, Scale};

use super::group::{Group, cells};
use crate::base::session::warn;

/// The keys that are looked at in a group.
const KEYS_A_GROUP: usize = 64;
/// The most groups that are kept. Past that, every other one is let go.
const MOST_GROUPS: usize = 512;
/// An axis is starved if a filter on it reads at least this share of the groups,
const LEAST_SHARE: f64 = 0.75;
/// and at least this many times what it would if all axes were cut alike.
const LEAST_EXCESS: f64 = 2.5;

/// Watches the row groups of one output.
pub struct StarvedAxes<'a> {
    grid: &'a Grid,
    key: usize,
    groups: usize,
    /// One group in this many is kept.
    one_in: usize,
    /// `kept[group][axis]` has the cells of some rows.
    kept: Vec<Vec<Vec<u64>>>,
}

impl<'a> StarvedAxes<'a> {
    /// For groups that have keys of `grid` in their column `key`.
    pub fn new(grid: &'a Grid, key: usize) -> Self {
        Self { grid, key, groups: 0, one_in: 1, kept: Vec::new() }
    }

    /// Looks at the next group. Each partition is cut on its own, so only the first, which is the largest, is judged.
    pub fn see(&mut self, group: &Group) -> Result<()> {
        if group.partition > 0 {
            return Ok(());
        }
        if self.groups.is_multiple_of(self.one_in) {
            let rows = Vec::from_iter((0..group.rows()).step_by(group.rows().div_ceil(KEYS_A_GROUP).max(1)));
            let cells = cells(&group.batches, self.key, self.grid.curve(), &rows)?;
            self.kept.push(cells.iter().map(|cells| cells.iter().flatten().collect()).collect());
        }
        self.groups += 1;
        if self.kept.len() == MOST_GROUPS {
            self.kept = std::mem::take(&mut self.kept).into_iter().step_by(2).collect();
            self.one_in *= 2;
        }
        Ok(())
    }

    /// Warns of each starved axis. `names` are those of the axes.
    pub fn report(&self, names: &[String]) {
        let fair_share = (self.groups as f64).powf(-1.0 / names.len() as f64);
        for (axis, name) in
            names.iter().enumerate().filter(|&(axis, _)| self.grid.axes()[axis].scale() == Scale::Linear)
        {
            let Some([share, ties]) = self.shares(axis) else { continue };
            // No scale can separate equal values, so their share is allowed for.
            if share >= LEAST_SHARE && share >= LEAST_EXCESS * fair_share.max(ties) {
                warn(format!(
                    "column {name:?} has little effect on the order, so a filter on it alone reads about {:.0}% of \
                     the row groups; pass `scale=rank` to give every axis a fair share",
                    100.0 * share
                ));
            }
        }
    }

    /// For a filter on the cell of a random row: the share of the groups that it reads, and of the rows that it finds.
    fn shares(&self, axis: usize) -> Option<[f64; 2]> {
        let mut all: Vec<u64> = self.kept.iter().flat_map(|group| &group[axis]).copied().collect();
        all.sort_unstable();
        let covered = |group: &Vec<Vec<u64>>| {
            let (low, high) = (group[axis].iter().min()?, group[axis].iter().max()?);
            Some((all.partition_point(|cell| cell <= high) - all.partition_point(|cell| cell < low)) as f64)
        };
        let (rows, equal) = (all.len() as f64, all.chunk_by(u64::eq).map(|equal| equal.len().pow(2) as f64));
        let read = self.kept.iter().filter_map(covered).sum::<f64>() / self.kept.len() as f64;
        (rows > 0.0).then(|| [read / rows, equal.sum::<f64>() / rows.powi(2)])
    }
}
