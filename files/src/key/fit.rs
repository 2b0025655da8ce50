//! The first pass over a table, which fits its grid and samples its points.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use hcurve::layout::RowSample;
use hcurve::{Column, Grid};

use super::samples::TileSample;
use super::shared_fit::{FitOutcome, SharedFit};
use super::{guess, partitions};
use crate::axes::{Axes, views};
use crate::base::parallel;
use crate::job::Order;
use crate::plan::{GridSource, KeyPlan, TreePlan};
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
    pub check: Option<SharedFit>,
    /// If the rows are to be tiled, some of the points of each partition. Without partitions there is one sample.
    pub samples: Vec<TileSample>,
}

/// Settles the grid of a plan. It reads the axes only if the grid or the tiles need them.
pub fn fit(table: &Table, keys: &KeyPlan) -> Result<Fitted> {
    fit_in_partitions(table, keys, None)
}

/// [`fit`] for an output that may be a `tree` of partitions. They all share the grid.
pub fn fit_in_partitions(table: &Table, keys: &KeyPlan, tree: Option<&Arc<TreePlan>>) -> Result<Fitted> {
    let (KeyPlan { axes, grid, .. }, order, mut samples) = (keys, table.job.order(), Vec::new());
    let read_axes = |fit: Option<Arc<SharedFit>>| {
        let bytes = (order == Order::Tiles).then(|| sample_bytes(table, axes.all.len()));
        match tree.zip(bytes) {
            Some((tree, bytes)) => partitions::survey(table, axes, tree, fit, bytes),
            None => {
                let sample = bytes.map(|bytes| TileSample::new(axes.all.len(), bytes)).transpose()?;
                Ok(Vec::from_iter(survey(table, axes, fit, sample, TileSample::update)?))
            }
        }
    };
    let (grid, check) = match grid {
        GridSource::Saved(grid) => {
            samples = read_axes(None)?;
            (grid.clone(), None)
        }
        GridSource::Fit { options, is_bounded } => {
            let empty = axes.empty_arrays();
            let empty = views(&empty)?;
            let fit = SharedFit::new(options, &empty)?.watching(&table.job, is_bounded)?;
            // A sort writes nothing until it has read all rows, so it can start again with another grid.
            let blank = fit.grid().ok().filter(|_| order == Order::Curve && fit.needs_rows());
            match blank.and_then(|blank| guess::grid(table, axes, options, &blank, is_bounded)) {
                Some(guessed) => (guessed, Some(fit)),
                // This job stores no key, so the sample of the tiles is enough for its grid. A fit of ranks to all rows
                // would take a quarter as long as the rest of the job.
                None if table.job.keeps_columns() => {
                    samples = read_axes(None)?;
                    let fitted = samples.iter().try_for_each(|sample| fit.update(0, &sample.whole.columns()));
                    let outcome = fitted.and_then(|()| fit.finish(&empty)).map_err(|error| axes.explain(error))?;
                    (complete(table, axes, outcome)?, None)
                }
                None => {
                    let fit = Arc::new(fit);
                    samples = read_axes(fit.needs_rows().then(|| fit.clone()))?;
                    (complete(table, axes, fit.finish(&empty).map_err(|error| axes.explain(error))?)?, None)
                }
            }
        }
    };
    axes.keep(None);
    Ok(Fitted { grid, check, samples })
}

/// The grid that a fit has come to. That takes one more pass if some axes need ranks.
pub fn complete(table: &Table, axes: &Axes, outcome: FitOutcome) -> Result<Grid> {
    match outcome {
        FitOutcome::Done(grid) => Ok(grid),
        FitOutcome::Again(fit) => {
            let fit = Arc::<SharedFit>::from(fit);
            survey(table, axes, Some(fit.clone()), None, RowSample::update)?;
            fit.grid().map_err(|error| axes.explain(error))
        }
    }
}

/// The size of the sample that tiles of this table need. It does not depend on the memory limit.
fn sample_bytes(table: &Table, dims: usize) -> usize {
    let tiles = table.rows().map_or(usize::MAX, |rows| rows as usize / table.job.group_rows(rows));
    let bytes = tiles.saturating_mul(SAMPLE_ROWS_A_TILE * size_of::<u64>() * (dims + 1));
    bytes.clamp(SAMPLE_BYTES.0, SAMPLE_BYTES.1)
}

/// Reads the axes of a table into an empty `sample`.
pub fn sample_points(table: &Table, axes: &Axes, sample: RowSample) -> Result<RowSample> {
    Ok(survey(table, axes, None, Some(sample), RowSample::update)?.expect("the pass gives the sample back"))
}

/// Shows the rows to a fit and to a sample, in one pass, or in none if neither needs them.
fn survey<S: Send + 'static>(
    table: &Table,
    axes: &Axes,
    fit: Option<Arc<SharedFit>>,
    sample: Option<S>,
    update: fn(&mut S, u64, &[Column]) -> Result<(), hcurve::Error>,
) -> Result<Option<S>> {
    if fit.is_none() && sample.is_none() {
        return Ok(None);
    }
    let (shared_axes, shared_sample) = (axes.clone(), Arc::new(Mutex::new(sample)));
    let task_sample = shared_sample.clone();
    let task = move |(first_row, chunk): (u64, Chunk)| {
        let arrays = shared_axes.arrays(&chunk)?;
        let (columns, explain) = (views(&arrays)?, |error| chunk.locate(shared_axes.explain(error)));
        fit.iter().try_for_each(|fit| fit.update(chunk.first_row, &columns)).map_err(explain)?;
        let mut sample = task_sample.lock().unwrap_or_else(PoisonError::into_inner);
        sample.iter_mut().try_for_each(|sample| update(sample, first_row, &columns)).map_err(explain)
    };
    let mut rows = 0;
    let chunks = axes.scan(table, "fitting")?.map(|chunk| {
        let (first_row, chunk) = (rows, chunk?);
        rows += chunk.batch.num_rows() as u64;
        Ok((first_row, chunk))
    });
    let limit = table.job.budget.in_flight_bytes();
    parallel::map(chunks, limit, |(_, chunk)| chunk.weight(), task).collect::<Result<()>>()?;
    Ok(shared_sample.lock().unwrap_or_else(PoisonError::into_inner).take())
}
