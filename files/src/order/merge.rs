//! Merges runs by cutting them into slabs of key space, which are then sorted in parallel.
//!
//! Rows are ordered by key, then by run. Of the runs' current blocks, the one that ends first is
//! complete as soon as the others are cut at its last row. A slab is several such blocks together
//! with those cuts, so memory is one block a run and the slabs under way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, RecordBatch};
use arrow_schema::SchemaRef;

use super::run::Run;
use super::{gather, narrow};
use crate::base::budget::Budget;
use crate::base::{parallel, sizes};

/// The rows of all runs in key order; ties go to the earlier run.
pub fn merge(
    runs: Vec<Run>,
    schema: SchemaRef,
    key: usize,
    budget: Budget,
) -> Result<impl Iterator<Item = Result<RecordBatch>>> {
    let mut slabs = Slabs { current: vec![None; runs.len()], runs, ends: BinaryHeap::new(), key, budget };
    (0..slabs.runs.len()).try_for_each(|run| slabs.advance(run))?;
    let slabs = std::iter::from_fn(move || slabs.next().transpose());
    Ok(parallel::map(
        slabs,
        budget.in_flight_bytes(),
        |slab| slab.weight,
        move |Slab { pieces, .. }| {
            let join = |column: usize| narrow::join(&pieces, column, schema.field(column).data_type());
            let order = hcurve::arrow::argsort(&join(key)?)?;
            // Each column is reordered while it is still in the cache from being joined.
            let columns = (0..schema.fields().len()).map(|column| gather::column(&join(column)?, &order));
            Ok(RecordBatch::try_new(schema.clone(), columns.collect::<Result<_>>()?)?)
        },
    ))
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

/// The rows between two keys, run by run.
struct Slab {
    pieces: Vec<RecordBatch>,
    weight: usize,
}

struct Slabs {
    runs: Vec<Run>,
    /// What is left of each run's current block.
    current: Vec<Option<RecordBatch>>,
    /// The last key of each current block, with its run.
    ends: BinaryHeap<Reverse<(Key, usize)>>,
    key: usize,
    budget: Budget,
}

impl Slabs {
    fn advance(&mut self, run: usize) -> Result<()> {
        self.current[run] = self.runs[run].blocks.next().transpose()?;
        if let Some(block) = &self.current[run] {
            self.ends.push(Reverse((Key::at(block.column(self.key), block.num_rows() - 1), run)));
        }
        Ok(())
    }

    fn weight(&self, run: usize, rows: &RecordBatch) -> usize {
        sizes::weight(rows) + rows.num_rows() * self.runs[run].widening
    }

    fn next(&mut self) -> Result<Option<Slab>> {
        let (mut pieces, mut weight, mut end) = (Vec::new(), 0, None);
        while weight < self.budget.chunk_bytes() / 2
            && let Some(Reverse((key, run))) = self.ends.pop()
        {
            let block = self.current[run].take().expect("a run with an end has a block");
            weight += self.weight(run, &block);
            pieces.push((run, block));
            end = Some((key, run));
            self.advance(run)?;
        }
        let Some(end) = end else { return Ok(None) };
        for (run, block) in self.current.iter_mut().enumerate() {
            let Some(block) = block else { continue };
            // A block's last row is never before `end`, or the block would have been taken whole.
            let rows = sizes::first_where(block.num_rows(), |row| (Key::at(block.column(self.key), row), run) >= end);
            if rows > 0 {
                pieces.push((run, block.slice(0, rows)));
                *block = block.slice(rows, block.num_rows() - rows);
            }
        }
        pieces.sort_by_key(|&(run, _)| run);
        let weight = pieces.iter().map(|(run, piece)| self.weight(*run, piece)).sum();
        Ok(Some(Slab { pieces: pieces.into_iter().map(|(_, piece)| piece).collect(), weight }))
    }
}
