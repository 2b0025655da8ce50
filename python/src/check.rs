//! The check of a fitted grid against its points, and the warning if they do not suit each other.

use std::ops::RangeInclusive;

use hcurve::{Column, Crowding, Error, Grid, Outliers, Value};

/// The check for crowding looks at one row in this many, within [`CROWDING_ROWS`].
const CROWDING_ONE_IN: usize = 128;
const CROWDING_ROWS: RangeInclusive<usize> = 256..=16_384;

/// What is wrong, if most points share a cell.
pub fn crowding(grid: &Grid, columns: &[Column]) -> Result<Option<String>, Error> {
    let rows = columns.first().map_or(0, Column::len) / CROWDING_ONE_IN;
    let found = Crowding::find(grid, columns, rows.clamp(*CROWDING_ROWS.start(), *CROWDING_ROWS.end()))?;
    Ok(found.map(|found| {
        let (points, cells) = (found.points(), found.cells());
        format!(
            "most points share a cell, and so a key: the {points} distinct points of a sample fall in only {cells} \
             of the cells"
        )
    }))
}

/// Those of `axes` that outliers have stretched.
pub fn stretched(grid: &Grid, axes: &[usize], columns: &[Column]) -> Result<Vec<(usize, [Value; 2])>, Error> {
    Outliers::new(grid, axes.iter().copied()).find(columns)
}

/// What is wrong with each of `axes` that outliers have stretched.
pub fn outliers(grid: &Grid, axes: &[usize], columns: &[Column]) -> Result<Vec<String>, Error> {
    let describe = |(index, bulk): (usize, [Value; 2])| {
        let axis = &grid.axes()[index];
        let name = axis.name().map(|name| format!(" ('{name}')")).unwrap_or_default();
        let ([lo, hi], [least, greatest]) = (<[Value; 2]>::from(axis.bounds()).map(short), bulk.map(short));
        format!("axis {index}{name} runs from {lo} to {hi}, but most of its values lie from {least} to {greatest}")
    };
    Ok(stretched(grid, axes, columns)?.into_iter().map(describe).collect())
}

/// One warning for all that [`crowding`] and [`outliers`] found, with the cure.
pub fn warning(crowding: Option<String>, outliers: Vec<String>) -> Option<String> {
    if outliers.is_empty() {
        return crowding.map(|crowding| format!("{crowding}; try scale='rank', bounds or more bits"));
    }
    let faults: Vec<String> = outliers.into_iter().chain(crowding).collect();
    Some(format!(
        "outliers spoil the order: {}; drop placeholder values such as -9999 or make them NaN, or pass bounds or \
         scale='rank'",
        faults.join("; ")
    ))
}

/// A float with no more digits than a `float32` has.
fn short(value: Value) -> String {
    match value {
        Value::Float(float) if (float as f32).is_normal() => format!("{:?}", float as f32),
        other => other.to_string(),
    }
}
