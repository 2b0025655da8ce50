//! One tree of tiles for each partition, and one order for the rows of them all.
//!
//! The leaves of all trees are numbered in a row. Each row is sorted by its leaf, and then by the start of its key.

use std::iter::repeat;
use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Int64Array};
use hcurve::{Curve, Grid};

use super::quotas::Quota;
use super::tiler::Tiler;
use crate::axes::views;
use crate::key::TileSample;
use crate::plan::by_partition;

/// The bits of a positive `Int64`.
const RANK_BITS: u32 = 63;

/// The trees of an output. One that has no partitions has a single tree. Tasks share it.
pub struct Forest {
    curve: Curve,
    tilers: Vec<Tiler>,
    /// The number of each tree's first leaf, and last that of all leaves.
    first_leaves: Vec<u32>,
}

impl Forest {
    /// Fits trees for tiles of `size` rows to the sample of each partition.
    pub fn fit(grid: &Grid, samples: Vec<TileSample>, size: usize) -> Result<Self> {
        let tilers = samples.into_iter().map(|sample| Tiler::fit(grid, &sample, size)).collect::<Result<Vec<_>>>()?;
        let mut first_leaves = vec![0];
        tilers.iter().for_each(|tiler| first_leaves.push(first_leaves[first_leaves.len() - 1] + tiler.leaves() as u32));
        Ok(Self { curve: grid.curve().clone(), tilers, first_leaves })
    }

    /// The numbers to sort rows by, given their axes, their keys, and their partitions if there are any.
    pub fn ranks(&self, axes: &[ArrayRef], keys: &ArrayRef, partitions: Option<Vec<u32>>) -> Result<ArrayRef> {
        let Some(partitions) = partitions else {
            return Ok(self.ranks_in(&self.tilers[0].assign(&views(axes)?)?, keys));
        };
        let (order, parts) = by_partition(axes, partitions)?;
        let (mut leaves, mut rows) = (vec![0; keys.len()], order.values().iter());
        for (partition, axes) in parts {
            for (leaf, &row) in self.tilers[partition].assign(&views(&axes)?)?.into_iter().zip(&mut rows) {
                leaves[row as usize] = self.first_leaves[partition] + leaf;
            }
        }
        Ok(self.ranks_in(&leaves, keys))
    }

    /// The rank of each row. A null key is stored as 0, so the rows with a null keep their order within a leaf.
    fn ranks_in(&self, leaves: &[u32], keys: &ArrayRef) -> ArrayRef {
        // The start of the key gets the bits that the leaves do not need.
        let (curve, kept_bits) = (&self.curve, RANK_BITS - (self.first_leaves[self.tilers.len()].ilog2() + 1));
        // `start` has the key's first bits at its top.
        let rank =
            |(&leaf, start): (&u32, u64)| (u64::from(leaf) << kept_bits | start >> (u64::BITS - kept_bits)) as i64;
        let ranks: Vec<i64> = match keys.as_primitive_opt::<Int64Type>() {
            Some(keys) => {
                let start = |&key: &i64| (key as u64) << (u64::BITS - curve.key_bits());
                leaves.iter().zip(keys.values().iter().map(start)).map(rank).collect()
            }
            None => {
                let padding = 8 * curve.key_bytes() as u32 - curve.key_bits();
                let start = |key: &[u8]| key.first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes) << padding);
                let keys = keys.as_fixed_size_binary().value_data().chunks(curve.key_bytes());
                leaves.iter().zip(keys.map(start)).map(rank).collect()
            }
        };
        Arc::new(Int64Array::from(ranks))
    }

    /// The [groups](Tiler::quotas) of all rows seen, each with the number of its partition.
    pub fn quotas(&self, file_rows: Option<usize>) -> Vec<(Quota, usize)> {
        let numbered = self.tilers.iter().enumerate();
        numbered.flat_map(|(number, tiler)| tiler.quotas(file_rows).into_iter().zip(repeat(number))).collect()
    }
}
