//! Takes a grid's bounds from Parquet's statistics, which saves a sort its first pass.
//!
//! Statistics may be loose, or wrong. So the rows are still shown to a fit as they are keyed, and if that gives another
//! grid, the sort starts again with it. The keys never depend on the statistics.

use hcurve::{Grid, GridOptions, Scale, Value};

use crate::axes::footers::{AxisRange, GroupStatistics};
use crate::axes::{Axes, AxisValues, views};
use crate::base::session;
use crate::read::{Reader, Table};

/// The grid that `options` give if the statistics are exact. `None` if they do not settle it.
///
/// `blank` is the grid of no rows, and `is_bounded` tells for each axis whether the options have its bounds.
pub fn grid(table: &Table, axes: &Axes, options: &GridOptions, blank: &Grid, is_bounded: &[bool]) -> Option<Grid> {
    let is_parquet = table.sources().all(|(source, _)| matches!(source.reader, Reader::Parquet));
    let has_values = axes.all.iter().all(|axis| matches!(axis.values, AxisValues::Stored(..)));
    if !is_parquet || !has_values || blank.axes().iter().any(|axis| axis.scale() == Scale::Rank) {
        return None;
    }
    let mut options = options.clone();
    // The `parquet` crate panics on some damaged statistics, which a sort can do without.
    let stated = session::catch_bugs(|| GroupStatistics::read(table, axes, blank)).ok()?;
    for (axis, ranges) in stated.ranges.iter().enumerate() {
        if !is_bounded[axis] && blank.axes()[axis].scale() == Scale::Linear {
            let [min, max] = ends(ranges)?;
            options = options.bounds(axis, min, max);
        }
    }
    Grid::fit(&views(&axes.empty_arrays()).ok()?, &options).ok()
}

/// The ends of all groups together, if each states finite ones.
fn ends(ranges: &[AxisRange]) -> Option<[Value; 2]> {
    let AxisRange::Between(ends) = ranges.iter().cloned().reduce(AxisRange::join)? else { return None };
    ends.iter().all(|end| end.to_f64().is_none_or(f64::is_finite)).then_some(ends)
}
