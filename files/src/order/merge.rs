//! Merges runs in steps. Each step takes one range of keys from all runs, and the steps are sorted in parallel.
//!
//! Rows are ordered by key, then by run. Of the runs' current blocks, the one that ends first is
//! complete as soon as the others are cut at its last row. A step is several such blocks together
//! with those cuts, so memory is one block a run and the steps under way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, RecordBatch};
use arrow_schema::SchemaRef;

use super::{gather, narrow};
use crate::base::budget::Budget;
use crate::base::{parallel, sizes};

/// Rows in key order.
pub struct Run {
    /// The rows, a few at a time.
    pub blocks: Box<dyn Iterator<Item = Result<RecordBatch>> + Send>,
    /// The memory that reading it takes, if it is on disk.
    pub largest_block: usize,
    /// The bytes that each row gains when its [narrow] columns are widened.
    pub widening: usize,
}

/// The rows of all runs in key order; ties go to the earlier run.
pub fn merge(
    runs: Vec<Run>,
    schema: SchemaRef,
    key: usize,
    budget: Budget,
) -> Result<impl Iterator<Item = Result<RecordBatch>>> {
    let mut steps = Merger { current: runs.iter().map(|_| None).collect(), runs, ends: BinaryHeap::new(), key, budget };
    (0..steps.runs.len()).try_for_each(|run| steps.advance(run))?;
    let steps = std::iter::from_fn(move || steps.next().transpose());
    let sort_step = move |parts: Vec<BlockPart>| {
        let join = |column: usize| {
            let parts = Vec::from_iter(parts.iter().map(|part| (part.block.column(column), part.rows.clone())));
            narrow::join(&parts, schema.field(column).data_type())
        };
        let keys = join(key)?;
        let order = hcurve::arrow::argsort(&keys)?;
        // Each column is reordered while it is still in the cache from being joined.
        let joined = |column: usize| if column == key { Ok(keys.clone()) } else { join(column) };
        let columns = (0..schema.fields().len()).map(|column| gather::column(&joined(column)?, &order));
        Ok(RecordBatch::try_new(schema.clone(), columns.collect::<Result<_>>()?)?)
    };
    Ok(parallel::map(steps, budget.in_flight_bytes(), |parts| parts.iter().map(BlockPart::weight).sum(), sort_step))
}

/// A key of either width, with null last.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Integer(i64),
    Bytes(Vec<u8>),
    Null,
}

impl Key {
    fn at(keys: &dyn Array, row: usize) -> Self {
        match keys.as_primitive_opt::<Int64Type>() {
            _ if keys.is_null(row) => Self::Null,
            Some(keys) => Self::Integer(keys.value(row)),
            None => Self::Bytes(keys.as_fixed_size_binary().value(row).into()),
        }
    }
}

/// Some rows of a block. Every step has a part of nearly every run, so the one thread that makes steps leaves the
/// arrays whole.
struct BlockPart {
    run: usize,
    block: Arc<RecordBatch>,
    rows: Range<usize>,
    /// The mean weight of the block's rows, once they are widened.
    row_weight: usize,
}

impl BlockPart {
    fn weight(&self) -> usize {
        self.rows.len() * self.row_weight
    }

    /// Splits off the rows that come before `end`, a key and its run.
    fn take_before(&mut self, key: usize, end: &(Key, usize)) -> Option<Self> {
        let (keys, Range { start, end: stop }) = (self.block.column(key), self.rows.clone());
        let count = match (keys.as_primitive_opt::<Int64Type>().filter(|keys| keys.null_count() == 0), end) {
            (Some(keys), &(Key::Integer(last), run)) => {
                keys.values()[start..stop].partition_point(|&key| (key, self.run) < (last, run))
            }
            _ => sizes::first_where(stop - start, |row| (Key::at(keys, start + row), self.run) >= *end),
        };
        self.rows.start += count;
        (count > 0).then(|| Self { block: self.block.clone(), rows: start..start + count, ..*self })
    }
}

struct Merger {
    runs: Vec<Run>,
    /// What is left of each run's current block.
    current: Vec<Option<BlockPart>>,
    /// The last key of each current block, with its run.
    ends: BinaryHeap<Reverse<(Key, usize)>>,
    key: usize,
    budget: Budget,
}

impl Merger {
    fn advance(&mut self, run: usize) -> Result<()> {
        self.current[run] = self.runs[run].blocks.next().transpose()?.map(|block| {
            let rows = block.num_rows();
            self.ends.push(Reverse((Key::at(block.column(self.key), rows - 1), run)));
            let row_weight = sizes::weight(&block).div_ceil(rows) + self.runs[run].widening;
            BlockPart { run, block: block.into(), rows: 0..rows, row_weight }
        });
        Ok(())
    }

    /// The next step: the rows between two keys, run by run.
    fn next(&mut self) -> Result<Option<Vec<BlockPart>>> {
        let (mut parts, mut weight, mut end) = (Vec::new(), 0, None);
        while weight < self.budget.chunk_bytes() / 2
            && let Some(Reverse((key, run))) = self.ends.pop()
        {
            let rest = self.current[run].take().expect("a run with an end has a block");
            weight += rest.weight();
            parts.push(rest);
            end = Some((key, run));
            self.advance(run)?;
        }
        let Some(end) = end else { return Ok(None) };
        // A block's last row is never before `end`, or the block would have been taken whole.
        parts.extend(self.current.iter_mut().flatten().filter_map(|rest| rest.take_before(self.key, &end)));
        parts.sort_by_key(|part| part.run);
        Ok(Some(parts))
    }
}
