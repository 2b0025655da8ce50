//! The first pass over a table, which fits its grid and samples its points.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use hcurve::layout::RowSample;
use hcurve::{Grid, GridFit, GridOptions};

use super::axes::{Axes, views};
use super::shared_fit::SharedFit;
use super::{guess, literals};
use crate::base::parallel;
use crate::read::{Chunk, Table};

/// With half this many rows of a sample in each, tiles come out within a tenth of their size.
const SAMPLE_ROWS_A_TILE: usize = 2048;
/// The least and the most bytes of a sample. A table that fits in it is tiled exactly.
const SAMPLE_BYTES: (usize, usize) = (8 << 20, 32 << 20);

/// The grid that the options and the values of the axes give. Any `sample` sees the rows too.
///
/// A grid that comes with a fit is a [guess], and that fit must see all rows to check it.
pub fn fit(table: &Table, axes: &Axes, sample: &mut Option<RowSample>) -> Result<(Grid, Option<SharedFit>)> {
    let asked = &table.settings.options;
    let empty = axes.empty_arrays();
    let (empty, dims) = (views(&empty)?, axes.all.len());
    ensure!(
        asked.scale.len() <= 1 || asked.scale.len() == dims,
        "`scale` needs one value, or one for each of the {dims} axes"
    );
    let mut options = GridOptions::new(dims).curve(asked.curve.unwrap_or_default());
    options = options.bits(asked.bits.unwrap_or(Grid::default_bits(dims)));
    let all_bounds = literals::bounds(&asked.bounds, dims)?;
    let is_bounded: Vec<bool> = all_bounds.iter().map(Option::is_some).collect();
    for (index, (axis, bounds)) in axes.all.iter().zip(all_bounds).enumerate() {
        options = options.name(index, axis.name());
        if let Some(&scale) = asked.scale.get(index).or(asked.scale.first()) {
            options = options.axis_scale(index, scale);
        }
        if let Some([min, max]) = bounds {
            let parse = |text| {
                literals::parse(text, empty[index].value_type())
                    .with_context(|| format!("`bounds` of {:?}", axis.name()))
            };
            options = options.bounds(index, parse(min)?, parse(max)?);
        }
    }
    let mut fit = GridFit::new(&options).map_err(|error| axes.explain(error))?;
    fit.update(&empty).map_err(|error| axes.explain(error))?;
    let fit = SharedFit::new(fit);
    if table.settings.may_guess_bounds
        && fit.needs_rows()
        && let Ok(blank) = fit.grid()
        && let Some(grid) = guess::grid(table, axes, &options, &blank, &is_bounded)
    {
        return Ok((grid, Some(fit)));
    }
    let fit = Arc::new(fit);
    survey(table, axes, fit.needs_rows().then(|| fit.clone()), sample)?;
    Ok((fit.grid().map_err(|error| axes.explain(error))?, None))
}

/// An empty sample of the size that tiles of this table need. It does not depend on the memory limit.
pub fn new_sample(table: &Table, dims: usize) -> Result<RowSample> {
    let tiles = table.rows().map_or(usize::MAX, |rows| rows as usize / table.settings.options.group_rows());
    let bytes = tiles.saturating_mul(SAMPLE_ROWS_A_TILE * size_of::<u64>() * (dims + 1));
    Ok(RowSample::new(dims, bytes.clamp(SAMPLE_BYTES.0, SAMPLE_BYTES.1))?)
}

/// Shows the rows to a fit and to a sample, in one pass, or in none if neither needs them.
pub fn survey(table: &Table, axes: &Axes, fit: Option<Arc<SharedFit>>, sample: &mut Option<RowSample>) -> Result<()> {
    if fit.is_none() && sample.is_none() {
        return Ok(());
    }
    let (shared_axes, shared_sample) = (axes.clone(), Arc::new(Mutex::new(sample.take())));
    let job_sample = shared_sample.clone();
    let job = move |(first_row, chunk): (u64, Chunk)| {
        let arrays = shared_axes.arrays(&chunk)?;
        let (columns, explain) = (views(&arrays)?, |error| chunk.locate(shared_axes.explain(error)));
        fit.iter().try_for_each(|fit| fit.update(&columns)).map_err(explain)?;
        let mut sample = job_sample.lock().unwrap_or_else(PoisonError::into_inner);
        sample.iter_mut().try_for_each(|sample| sample.update(first_row, &columns)).map_err(explain)
    };
    let mut rows = 0;
    let chunks = axes.scan(table, "fitting")?.map(|chunk| {
        let (first_row, chunk) = (rows, chunk?);
        rows += chunk.batch.num_rows() as u64;
        Ok((first_row, chunk))
    });
    let limit = table.settings.budget.in_flight_bytes();
    parallel::map(chunks, limit, |(_, chunk)| chunk.weight(), job).collect::<Result<()>>()?;
    *sample = shared_sample.lock().unwrap_or_else(PoisonError::into_inner).take();
    Ok(())
}
