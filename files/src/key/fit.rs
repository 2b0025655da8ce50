//! Fits a grid to a table.

use anyhow::{Context, Result, ensure};
use hcurve::{Grid, GridFit, GridOptions};

use super::axes::{Axes, views};
use super::literals;
use crate::base::parallel;
use crate::read::{Chunk, Table};

/// The grid that the options and the values of the axes give.
pub fn fit(table: &Table, axes: &Axes) -> Result<Grid> {
    let asked = &table.settings.options;
    let empty = axes.empty_arrays();
    let (empty, dims) = (views(&empty)?, axes.all.len());
    ensure!(
        asked.scale.len() <= 1 || asked.scale.len() == dims,
        "`scale` needs one value, or one for each of the {dims} axes"
    );
    let mut options = GridOptions::new(dims).curve(asked.curve.unwrap_or_default());
    options = options.bits(asked.bits.unwrap_or(Grid::default_bits(dims)));
    for (index, (axis, bounds)) in axes.all.iter().zip(literals::bounds(&asked.bounds, dims)?).enumerate() {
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
    if fit.needs_rows() {
        let (blank, shared) = (fit.clone(), axes.clone());
        let job = move |chunk: Chunk| {
            let mut part = blank.clone();
            part.update(&views(&shared.arrays(&chunk)?)?).map_err(|error| chunk.locate(shared.explain(error)))?;
            Ok(part)
        };
        let chunks = axes.scan(table, "fitting")?;
        for part in parallel::map(chunks, table.settings.budget.in_flight_bytes(), Chunk::weight, job) {
            fit.merge(&part?)?;
        }
    }
    fit.finish().map_err(|error| axes.explain(error))
}
