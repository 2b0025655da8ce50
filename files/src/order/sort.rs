//! A stable sort of rows by their key column, within a memory limit.
//!
//! Each chunk of the input is sorted on its own, while it is in cache, into a run of small blocks.
//! Runs stay in memory while they fit, and the others go to a file. The [merge] takes both kinds.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::blocks::Blocks;
use super::merge::{Run, merge};
use super::narrow::narrow;
use super::spill::SpillFile;
use crate::base::{parallel, session, sizes};
use crate::job::Job;
use crate::read::{Chunk, Table};

/// Sorts the batches of `schema` that `with_keys` makes of the table's chunks. It returns when all have been read.
///
/// The nulls of the column `key` come last. `all_rows` is the number of rows, if it is known.
pub fn sort<K: Fn(Chunk) -> Result<RecordBatch> + Send + Sync + 'static>(
    table: &Table,
    all_rows: Option<u64>,
    schema: SchemaRef,
    key: usize,
    with_keys: K,
) -> Result<impl Iterator<Item = Result<RecordBatch>> + use<K>> {
    let (job, budget, group_rows) = (&table.job, table.job.budget, table.job.options.group_rows());
    // The task owns the file, and after it the runs do, so its space is freed with the last of them.
    let (file, held) = (SpillFile::new(&job.temp_dir), AtomicUsize::new(0));
    let task = move |(run, chunk): (usize, Chunk)| {
        let batch = with_keys(chunk)?;
        let (rows, wide_bytes) = (batch.num_rows(), sizes::of_batch(&batch));
        let batch = narrow(&{ batch }, key)?;
        let widening = (wide_bytes - sizes::of_batch(&batch)) / rows;
        let runs = all_rows.map_or(0, |all| (all / rows as u64) as usize).max(run);
        let blocks = Blocks { bytes: budget.block_bytes(runs, batch.num_columns()), run }.sorted(&batch, key)?;
        drop(batch);

        let bytes: usize = blocks.iter().map(RecordBatch::get_array_memory_size).sum();
        let most = budget.unspilled_bytes((wide_bytes / rows).saturating_mul(group_rows));
        let add = |held: usize| Some(held + bytes).filter(|&held| held <= most);
        let blocks = blocks.into_iter().map(Ok);
        match held.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add) {
            Ok(_) => Ok(Run { blocks: Box::new(blocks), largest_block: 0, widening }),
            Err(_) => Ok(Run { widening, ..file.write(blocks)? }),
        }
    };
    let chunks = table.scan(&table.all_columns(), "reading")?.enumerate().map(|(index, chunk)| Ok((index, chunk?)));
    let runs = parallel::map(chunks, budget.in_flight_bytes(), |(_, chunk)| chunk.weight(), task);
    let mut runs = runs.collect::<Result<Vec<Run>>>()?;
    while runs.len() > 2 && runs.iter().map(|run| run.largest_block).sum::<usize>() > budget.merge_bytes() {
        runs = merge_neighbours(runs, job, &schema, key)?;
    }
    merge(runs, schema, key, budget)
}

/// One pass that makes fewer, longer runs. Only neighbours merge, which keeps the sort stable.
fn merge_neighbours(runs: Vec<Run>, job: &Job, schema: &SchemaRef, key: usize) -> Result<Vec<Run>> {
    let (file, mut progress) = (SpillFile::new(&job.temp_dir), session::progress("merging", None));
    let (mut runs, mut merged, most) = (runs.into_iter().peekable(), Vec::new(), job.budget.merge_bytes());
    let bytes = job.budget.block_bytes(usize::MAX, schema.fields().len());
    while runs.peek().is_some() {
        let (mut some, mut open_bytes) = (Vec::new(), 0);
        while let Some(run) = runs.next_if(|run| some.len() < 2 || open_bytes + run.largest_block <= most) {
            open_bytes += run.largest_block;
            some.push(run);
        }
        let mut run = merged.len();
        let blocks = merge(some, schema.clone(), key, job.budget)?.map(|batch| {
            let batch = batch?;
            progress.add(batch.num_rows());
            Blocks { bytes, run: std::mem::take(&mut run) }.in_order(&batch)
        });
        merged.push(file.write(parallel::flatten(blocks))?);
    }
    Ok(merged)
}
