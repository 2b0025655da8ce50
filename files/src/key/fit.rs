//! The first pass over a table, which fits its grid and samples its points.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;
use hcurve::Grid;

use super::guess;
use super::samples::TileSample;
use super::shared_fit::SharedFit;
use crate::axes::{Axes, views};
use crate::base::parallel;
use crate::job::Order;
use crate::plan::{GridSource, KeyPlan, TreePlan, by_partition};
use crate::read::{Chunk, Table};

/// With half this many rows of a sample in each, tiles come out within a tenth of their size.
const SAMPLE_ROWS_A_TILE: usize = 2048;
/// The least and the most bytes of a sample. A table that fits in it is tiled exactly.
const SAMPLE_BYTES: (usize, usize) = (8 << 20, 32 << 20);

/// What the first pass gives.
pub struct Fitted {
    /// The grid of the keys.
    pub grid: Grid,
    /// If the grid is a [guess], the fit that must see all rows to check it.
    pub check: Option<Arc<SharedFit>>,
    /// If the rows are to be tiled, some of the points of each partition. Without partitions there is one sample.
    pub samples: Vec<TileSample>,
}

/// Settles the grid of a plan, which all partitions of a `tree` share. It reads the axes only if the grid or the tiles
/// need them.
pub fn fit(table: &Table, KeyPlan { axes, grid, .. }: &KeyPlan, tree: Option<&Arc<TreePlan>>) -> Result<Fitted> {
    let (order, dims) = (table.job.order(), axes.all.len());
    let tree = tree.filter(|_| order == Order::Tiles);
    let mut samples = if order == Order::Tiles { empty_samples(table, dims, tree)? } else { Vec::new() };
    let (grid, check) = match grid {
        GridSource::Saved(grid) => {
            read_axes(table, axes, tree, None, &mut samples)?;
            (grid.clone(), None)
        }
        GridSource::Fit { options, is_bounded } => {
            let fit = Arc::new(SharedFit::new(options, axes)?.watching(&table.job, is_bounded)?);
            // A sort writes nothing until it has read all rows, so it can start again with another grid.
            let blank = fit.grid().ok().filter(|_| order == Order::Curve && fit.needs_rows());
            match blank.and_then(|blank| guess::grid(table, axes, options, &blank, is_bounded)) {
                Some(guessed) => (guessed, Some(fit)),
                // This job stores no key, so the sample of the tiles is enough for its grid. A fit of ranks to all rows
                // would take a quarter as long as the rest of the job.
                None if table.job.keeps_columns() => {
                    read_axes(table, axes, tree, None, &mut samples)?;
                    fit.update(0, &samples[0].whole.columns()).map_err(|error| axes.explain(error))?;
                    (complete(table, axes, &fit)?, None)
                }
                None => {
                    read_axes(table, axes, tree, fit.needs_rows().then(|| fit.clone()), &mut samples)?;
                    (complete(table, axes, &fit)?, None)
                }
            }
        }
    };
    axes.keep(None);
    Ok(Fitted { grid, check, samples })
}

/// The grid of a `fit` that has seen all rows. That takes one more pass if some axes need ranks.
pub fn complete(table: &Table, axes: &Axes, fit: &SharedFit) -> Result<Grid> {
    let ranked = fit.with_ranks(axes).map_err(|error| axes.explain(error))?.map(Arc::new);
    read_axes(table, axes, None, ranked.clone(), &mut [])?;
    ranked.as_deref().unwrap_or(fit).grid().map_err(|error| axes.explain(error))
}

/// A sample for the tiles of each partition. Their sizes do not depend on the memory limit.
fn empty_samples(table: &Table, dims: usize, tree: Option<&Arc<TreePlan>>) -> Result<Vec<TileSample>> {
    let tiles = table.rows().map_or(usize::MAX, |rows| rows as usize / table.job.group_rows(rows));
    let bytes = tiles.saturating_mul(SAMPLE_ROWS_A_TILE * size_of::<u64>() * (dims + 1));
    let bytes = bytes.clamp(SAMPLE_BYTES.0, SAMPLE_BYTES.1);
    let Some(tree) = tree else { return Ok(vec![TileSample::new(dims, bytes)?]) };
    // The bytes are shared out by rows. A partition that is a single tile has no cuts to find, and gets none.
    let size = table.job.group_rows(tree.rows.iter().sum::<usize>() as u64);
    let rows_to_cut = |&rows: &usize| if rows > size { rows as u128 } else { 0 };
    let all_rows = tree.rows.iter().map(rows_to_cut).sum::<u128>().max(1);
    let share = |rows| (bytes as u128 * rows_to_cut(rows) / all_rows) as usize;
    tree.rows.iter().map(|rows| Ok(TileSample::new(dims, share(rows))?)).collect()
}

/// Shows the rows to a fit and to the sample of their partition, in one pass, or in none if nothing needs them.
pub fn read_axes(
    table: &Table,
    axes: &Axes,
    tree: Option<&Arc<TreePlan>>,
    fit: Option<Arc<SharedFit>>,
    samples: &mut [TileSample],
) -> Result<()> {
    if fit.is_none() && samples.is_empty() {
        return Ok(());
    }
    let columns = axes.columns.iter().chain(tree.into_iter().flat_map(|tree| &tree.columns));
    let columns = Vec::from_iter(BTreeSet::from_iter(columns.copied()));
    let chunks = match tree {
        // Values of the axes that were kept from an earlier pass do not tell their partitions.
        Some(_) => {
            axes.keep(None);
            Box::new(table.scan(&columns, "fitting")?)
        }
        None => axes.scan(table, "fitting")?,
    };
    let (axes, tree) = (axes.clone(), tree.cloned());
    let task = move |chunk: Chunk| {
        let place = |column: &usize| columns.partition_point(|other| other < column);
        let numbers = tree.as_ref().map(|tree| tree.numbers(|column| chunk.batch.column(place(&column)).clone()));
        let chunk = Chunk { batch: chunk.batch.project(&Vec::from_iter(axes.columns.iter().map(place)))?, ..chunk };
        let arrays = axes.arrays(&chunk)?;
        if let Some(fit) = &fit {
            fit.update(chunk.first_row, &views(&arrays)?).map_err(|error| chunk.locate(axes.explain(error)))?;
        }
        let Some(numbers) = numbers.transpose()? else { return Ok(vec![(0, arrays)]) };
        Ok(by_partition(&arrays, numbers)?.1)
    };
    // The chunks come in order, so the rows of a partition get the same numbers however the table is cut into chunks.
    for part in parallel::flatten(parallel::map(chunks, table.job.budget.in_flight_bytes(), Chunk::weight, task)) {
        let (partition, arrays) = part?;
        if let Some(sample) = samples.get_mut(partition) {
            sample.update(&views(&arrays)?)?;
        }
    }
    Ok(())
}
