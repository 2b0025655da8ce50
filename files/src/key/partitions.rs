//! The first pass over a table that is tiled in partitions. It takes a sample of each partition.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;

use super::samples::TileSample;
use super::shared_fit::SharedFit;
use crate::axes::{Axes, views};
use crate::base::parallel;
use crate::plan::{RowsByPartition, TreePlan};
use crate::read::{Chunk, Table};

/// Shows the rows to any `fit`, and returns a sample of each partition. Together the samples take up to `bytes`.
pub fn survey(
    table: &Table,
    axes: &Axes,
    tree: &Arc<TreePlan>,
    fit: Option<Arc<SharedFit>>,
    bytes: usize,
) -> Result<Vec<TileSample>> {
    // The bytes are shared out by rows. A partition that is a single tile has no cuts to find, and gets none.
    let size = table.job.group_rows(tree.rows.iter().sum::<usize>() as u64);
    let rows_to_cut = |&rows: &usize| if rows > size { rows as u128 } else { 0 };
    let all_rows = tree.rows.iter().map(rows_to_cut).sum::<u128>().max(1);
    let new_sample = |rows| TileSample::new(axes.all.len(), (bytes as u128 * rows_to_cut(rows) / all_rows) as usize);
    let mut samples = tree.rows.iter().map(new_sample).collect::<Result<Vec<_>, _>>()?;

    // Values of the axes that were kept from an earlier pass do not tell their partitions.
    axes.keep(None);
    let columns = Vec::from_iter(BTreeSet::from_iter(axes.columns.iter().chain(&tree.columns).copied()));
    let chunks = table.scan(&columns, "fitting")?;
    let (axes, tree) = (axes.clone(), tree.clone());
    let task = move |chunk: Chunk| {
        let place = |column: usize| columns.partition_point(|&other| other < column);
        let numbers = tree.numbers(|column| chunk.batch.column(place(column)).clone())?;
        let batch = chunk.batch.project(&Vec::from_iter(axes.columns.iter().copied().map(place)))?;
        let chunk = Chunk { batch, ..chunk };
        let arrays = axes.arrays(&chunk)?;
        if let Some(fit) = &fit {
            fit.update(chunk.first_row, &views(&arrays)?).map_err(|error| chunk.locate(axes.explain(error)))?;
        }
        RowsByPartition::new(&arrays, numbers)
    };
    // The chunks come in order, so the rows of a partition get the same numbers however the table is cut into chunks.
    for by_partition in parallel::map(chunks, table.job.budget.in_flight_bytes(), Chunk::weight, task) {
        for (partition, arrays) in by_partition?.parts() {
            let sample = &mut samples[partition];
            sample.update(sample.whole.rows(), &views(&arrays)?)?;
        }
    }
    Ok(samples)
}
