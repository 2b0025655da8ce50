//! What to tell a user whose grid does not suit the data. The Python package says the same of data in memory.

use hcurve::{Crowding, Grid, Report, Value, ValueType};

use crate::base::words::count;

/// Tells of values that lay outside the grid, if any did.
pub fn clamped(report: &Report) -> Option<String> {
    let values = (report.clamped > 0).then(|| count(report.clamped, "value"))?;
    Some(format!("{values} outside the grid's bounds went to the nearest edge cell"))
}

/// Tells of values that were finer than the type of their axis, if any were.
pub fn rounded(report: &Report, grid: &Grid) -> Option<String> {
    let axis = report.rounded_axis?;
    let (values, name, fitted) = (count(report.rounded, "value"), name(grid, axis), grid.axes()[axis].value_type());
    let is_time = matches!(fitted, ValueType::Timestamp(_) | ValueType::Duration(_));
    let finer = if is_time { "times of the finer unit" } else { "floats" };
    Some(format!(
        "fractions were dropped from {values}, since {name} was fitted to {fitted} values; to keep them, fit a new \
         grid to {finer}"
    ))
}

/// Tells that the grid is too coarse, if it is.
pub fn crowded(crowding: &Crowding) -> Option<String> {
    let (points, cells) = crowding.is_crowded().then(|| (crowding.points(), count(crowding.cells(), "cell")))?;
    Some(format!(
        "most points share a cell, and so a key: the {points} distinct points that were checked fall in only {cells}; \
         try `scale=rank`, `bounds` or more `bits`"
    ))
}

/// Tells of the axes that outliers have stretched, if there are any. Each comes with the range of its other values.
pub fn outliers(grid: &Grid, stretched: Vec<(usize, [Value; 2])>) -> Option<String> {
    let faults = Vec::from_iter(stretched.into_iter().map(|(axis, bulk)| {
        let ([lo, hi], [least, greatest]) =
            (<[Value; 2]>::from(grid.axes()[axis].bounds()).map(short), bulk.map(short));
        format!("{} runs from {lo} to {hi}, but most of its values lie from {least} to {greatest}", name(grid, axis))
    }));
    let cure = "make placeholder values such as -9999 null, or pass `bounds` or `scale=rank`";
    (!faults.is_empty()).then(|| format!("outliers spoil the order: {}; {cure}", faults.join("; ")))
}

fn name(grid: &Grid, axis: usize) -> String {
    grid.axes()[axis].name().map_or_else(|| format!("axis {axis}"), |name| format!("{name:?}"))
}

/// A value, without the digits that a float of 32 bits gains as a double.
fn short(value: Value) -> String {
    match value {
        Value::Float(float) if f64::from(float as f32) == float => format!("{:?}", float as f32),
        other => other.to_string(),
    }
}
