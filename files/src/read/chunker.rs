//! Evens out what the readers give into chunks.

use anyhow::{Context, Result, ensure};
use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use arrow_select::concat::concat_batches;

use super::chunk::{Chunk, RawChunk};
use super::reshape;
use super::source::Source;
use crate::base::budget::Budget;
use crate::base::{plain, sizes};

/// The most rows of a raw chunk that are made plain at a time. A dictionary's values can multiply in size.
const EXPANDED_ROWS: usize = 1024;

/// Joins small raw chunks and cuts large ones.
pub fn of<'a>(
    raw_chunks: impl Iterator<Item = Result<RawChunk>> + 'a,
    source: &'a Source,
    schema: SchemaRef,
    budget: Budget,
) -> impl Iterator<Item = Result<Chunk>> + 'a {
    let (mut raw_chunks, mut next_row) = (raw_chunks.fuse(), 0);
    // What is left of a raw chunk, and its step.
    let mut rest: Option<(usize, RawChunk)> = None;
    let mut next = move || {
        let (mut batches, mut lines, mut total, first_row) = (Vec::new(), Vec::new(), 0, next_row);
        while total < budget.chunk_bytes() / 2 {
            if rest.is_none() {
                rest = raw_chunks.next().transpose()?.map(|raw| (step(&raw, budget), raw));
            }
            let Some((step, mut raw)) = rest.take() else { break };
            let batch = front(&raw, step, &schema, budget)?;
            let (rows, all) = (batch.num_rows(), raw.columns[0].len());
            next_row += rows as u64;
            // The row limit is at least two chunks, so a row past it always comes alone.
            let fits = rows != 1 || sizes::of_batch(&batch) <= budget.row_bytes();
            ensure!(fits, "row {next_row}: {}", budget.row_too_large());
            lines.extend(raw.lines.drain(..rows.min(raw.lines.len())));
            if rows < all {
                raw.columns.iter_mut().for_each(|column| *column = column.slice(rows, all - rows));
                rest = Some((step, raw));
            }
            total += sizes::weight(&batch);
            batches.extend((rows > 0).then_some(batch));
        }
        let batch = match batches.len() {
            0 => return Ok(None),
            1 => batches.remove(0),
            _ => concat_batches(&schema, &batches)?,
        };
        Ok(Some(Chunk { batch, file: source.name.clone(), first_row, lines }))
    };
    std::iter::from_fn(move || next().context(source.name.clone()).transpose())
}

/// The rows of a raw chunk that are made plain at a time.
fn step(raw: &RawChunk, budget: Budget) -> usize {
    let shared = raw.columns.iter().filter(|column| !plain::is_plain(column.data_type()));
    let row_bytes = shared.map(|column| sizes::longest_value(&column.to_data())).reduce(|a, b| a + b);
    row_bytes.map_or(usize::MAX, |bytes| (budget.chunk_bytes() / bytes.max(1)).clamp(1, EXPANDED_ROWS))
}

/// As many first rows of the raw chunk as one chunk takes, up to `most`.
fn front(raw: &RawChunk, most: usize, schema: &SchemaRef, budget: Budget) -> Result<RecordBatch> {
    let columns = raw.columns.iter().zip(schema.fields()).map(|(column, field)| {
        let rows = column.slice(0, column.len().min(most));
        let rows = if plain::is_plain(rows.data_type()) { rows } else { plain::detach(&rows)? };
        reshape::conform_array(&rows, field).with_context(|| format!("column {:?}", field.name()))
    });
    let mut batch = RecordBatch::try_new(schema.clone(), columns.collect::<Result<_>>()?)?;
    if sizes::weight(&batch) > 2 * budget.chunk_bytes() {
        batch = batch.slice(0, sizes::rows_within(&batch, budget.chunk_bytes(), Budget::ROW_OVERHEAD));
    }
    Ok(batch)
}
