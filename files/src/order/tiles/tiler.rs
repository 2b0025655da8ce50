//! The cuts of one partition: the leaf of each row, and the groups and files that the leaves make.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use hcurve::layout::{RowSample, Tiles};
use hcurve::{Column, Grid};

use super::quotas::{self, Quota, capacity};
use crate::key::TileSample;

/// With this many rows of the sample in each leaf, the leaves come out within a fifth of their size.
const SAMPLE_ROWS_A_LEAF: usize = 256;

/// The trees of one partition, and the rows that each of their leaves has got. Tasks share it.
pub struct Tiler {
    /// The tree of the rows that have a value on every axis, and that of the others if there are any.
    whole: Tree,
    partial: Option<Tree>,
    /// The rows of a tile.
    size: usize,
    /// For each leaf of both trees, and last for any rows that neither takes.
    counts: Mutex<Vec<usize>>,
}

struct Tree {
    cuts: Tiles,
    /// How many tiles the tree's own stand for. It is more than 1 only if the sample is too small for a tree of all.
    tiles_a_leaf: usize,
}

impl Tree {
    fn fit(grid: &Grid, sample: &RowSample, tiles: usize) -> Result<Self> {
        let tiles_a_leaf =
            if sample.one_in() == 1 { 1 } else { tiles.div_ceil((sample.len() / SAMPLE_ROWS_A_LEAF).max(1)) };
        Ok(Self { cuts: Tiles::fit(grid, &sample.columns(), tiles / tiles_a_leaf)?, tiles_a_leaf })
    }

    /// The tiles of each leaf.
    fn planned(&self) -> impl Iterator<Item = usize> {
        self.cuts.leaves().iter().map(|tiles| tiles * self.tiles_a_leaf)
    }
}

impl Tiler {
    /// Fits trees for tiles of `size` rows.
    pub fn fit(grid: &Grid, sample: &TileSample, size: usize) -> Result<Self> {
        let (rows, nulls) = (sample.whole.rows() as usize, sample.whole.nulls() as usize);
        // Rows with a null get groups of their own, unless the others need them all.
        let spare = rows.div_ceil(size) - nulls.div_ceil(capacity(size));
        let tiles = spare.clamp((rows - nulls).div_ceil(capacity(size)), (rows - nulls).div_ceil(size));
        let whole = Tree::fit(grid, &sample.whole, tiles.max(1))?;
        let others = (!sample.partial.is_empty()).then(|| rows.div_ceil(size) - tiles).filter(|&tiles| tiles > 1);
        let partial = others.map(|tiles| Tree::fit(grid, &sample.partial, tiles)).transpose()?;
        let leaves = partial.iter().chain([&whole]).map(|tree| tree.cuts.leaves().len()).sum::<usize>();
        Ok(Self { counts: vec![0; leaves + 1].into(), whole, partial, size })
    }

    /// The number of leaves. Those of the rows with a null come last.
    pub fn leaves(&self) -> usize {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner).len()
    }

    /// The leaf of each row, given its axes. The rows count as seen.
    pub fn assign(&self, axes: &[Column]) -> Result<Vec<u32>> {
        let mut leaves = vec![0; axes.first().map_or(0, Column::len)];
        self.whole.cuts.assign_all(self.partial.as_ref().map(|tree| &tree.cuts), axes, &mut leaves)?;
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        leaves.iter().for_each(|&leaf| counts[leaf as usize] += 1);
        Ok(leaves)
    }

    /// The groups of all rows seen. With `file_rows`, each file of about that many rows is a subtree.
    pub fn quotas(&self, file_rows: Option<usize>) -> Vec<Quota> {
        let counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        let last_groups = counts[counts.len() - 1].div_ceil(capacity(self.size));
        let planned = self.whole.planned().chain(self.partial.iter().flat_map(Tree::planned)).chain([last_groups]);
        let mut leaves: Vec<Quota> =
            counts.iter().zip(planned).map(|(&rows, groups)| Quota { rows, groups, starts_file: false }).collect();
        for first_leaf in file_rows.map(|rows| self.files(rows, &counts)).unwrap_or_default() {
            leaves[first_leaf].starts_file = true;
        }
        quotas::fit(&leaves, self.size)
    }

    /// The first leaf of each file, given the rows of each leaf.
    ///
    /// A subtree that is a little too large for a file is left whole, if it is within the [`capacity`] and one of its
    /// parts would have under half of `file_rows`.
    fn files(&self, file_rows: usize, counts: &[usize]) -> Vec<usize> {
        let most_tiles = (file_rows / self.size / self.whole.tiles_a_leaf).max(1);
        let rows = |leaves: &Range<usize>| counts[leaves.clone()].iter().sum::<usize>();
        let mut parts = self.whole.cuts.subtrees(most_tiles).into_iter().peekable();
        let mut starts = Vec::new();
        for whole in self.whole.cuts.subtrees(capacity(most_tiles) + 1) {
            let own: Vec<Range<usize>> = std::iter::from_fn(|| parts.next_if(|part| part.end <= whole.end)).collect();
            match rows(&whole) <= capacity(file_rows) && own.iter().any(|part| 2 * rows(part) < file_rows) {
                true => starts.push(whole.start),
                false => starts.extend(own.iter().map(|part| part.start)),
            }
        }
        starts
    }
}
