//! The predicate that selects a box's rows from an output.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::Grid;

use super::selection::{PredicateParts, Selection};
use super::sides::{Sides, corners};
use super::{antimeridian, sql};
use crate::axes::{Axes, Saved, literals, load};
use crate::base::observer::Observer;
use crate::base::session;
use crate::error::Error;
use crate::job::axis_names;
use crate::options::Options;

/// The cap on a predicate's ranges unless the query gives one.
const SQL_RANGES: usize = 32;

/// A box query, which is a range of values on each axis, and the options for its [`predicate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Query {
    /// The smallest value on each axis that is inside the box, as text such as `"12.5"` or `"2024-05-31"`. An empty
    /// string sets no lower limit on that axis.
    pub min: Vec<String>,
    /// The largest value on each axis that is inside the box, written like `min`. If a longitude here is below the one
    /// in `min`, the box crosses the antimeridian.
    pub max: Vec<String>,
    /// The largest number of key ranges in the predicate. The default is 32.
    pub max_ranges: Option<NonZeroUsize>,
    /// The name of the key column. The default is the one that the file's metadata names, or `hkey`.
    pub key_column: Option<String>,
    /// Whether the predicate has only the ranges of keys, and does not compare the columns with the box. It may then
    /// also select rows outside the box.
    pub keys_only: bool,
    /// Whether to select only the shapes whose centres are in the box. By default a shape is selected if its bounding
    /// box meets the box.
    pub centres: bool,
    /// Whether to accept a risk that the call would otherwise name in an error.
    pub force: bool,
}

/// Returns a condition for an SQL `WHERE` clause that selects the rows inside a box.
///
/// For `x` from 3 to 8, the condition has the form `(("hkey" BETWEEN ... AND ...) AND "x" >= 3 AND "x" <= 8)`.
///
/// `path` is a file or folder that hcurve wrote, or a grid that [`Options::save_grid`] saved.
///
/// The condition selects every row in the box. If the box sets no limit on an axis, that includes the rows that are
/// null on that axis.
///
/// For geometry, this call reads one column of the file, so the condition is valid only for the rows that the file has
/// now. If there is a `bbox` column, the call reads that to see whether a box in it crosses the antimeridian. Otherwise
/// it reads the shapes, to see how far their centres lie from the query's box.
///
/// # Errors
/// Fails if the file holds no grid, or if the box does not suit the grid's axes.
pub fn predicate(path: impl AsRef<Path>, query: &Query, observer: &mut dyn Observer) -> Result<String, Error> {
    let path = path.as_ref();
    session::run(&Options { force: query.force, ..Options::default() }, observer, || build(load(path)?, query))
}

fn build(Saved { grid, is_outline, table, key_column }: Saved, query: &Query) -> Result<String> {
    let sides = parse_box(&grid, query)?;
    let key_column = query.key_column.clone().or(key_column).filter(|_| !is_outline);
    ensure!(
        key_column.is_some() || !query.keys_only,
        "`keys_only` needs a key column and its grid, and the file has none; leave it out to filter on the columns"
    );
    let key_bits = grid.curve().key_bits();
    ensure!(
        key_column.is_none() || key_bits <= 128,
        "ranges need keys of at most 128 bits, and these keys have {key_bits} bits; write the keys again with fewer \
         `bits`"
    );

    let wanted = PredicateParts { keys: key_column.is_some(), filter: !query.keys_only, centres: query.centres };
    let table = match table.zip(axis_names(&grid)) {
        // A file may still have its keys after the columns of its axes were dropped.
        Some((table, names)) if query.keys_only => Axes::find(&table, &names).ok().map(|axes| (table, axes)),
        Some((table, names)) => Some(Axes::find(&table, &names).map(|axes| (table, axes))?),
        None => None,
    };
    let select = |sides: &Vec<Sides>| {
        let (low, high) = corners(sides);
        grid.cell_box(&low, &high)?;
        match &table {
            Some((table, axes)) => Selection::of_table(table, axes, &grid, sides, wanted),
            None => Selection::of_grid(&grid, sides, wanted),
        }
    };
    let selections =
        antimeridian::split(sides, &grid, table.as_ref()).iter().map(select).collect::<Result<Vec<_>>>()?;

    let mut terms = Vec::new();
    let is_limited = selections.iter().all(|selection| !selection.for_grid.iter().all(Sides::is_open));
    if let Some(key_column) = key_column.filter(|_| is_limited) {
        let ranges = key_ranges(&grid, &selections, query.max_ranges.map_or(SQL_RANGES, usize::from))?;
        let null_keys = selections.iter().any(|selection| selection.null_keys);
        terms.push(sql::key_ranges(&key_column, grid.curve(), &ranges, null_keys));
    }
    match &selections[..] {
        [only] => terms.extend(only.filter.clone()),
        [east, west] if east.filter == west.filter => terms.extend(east.filter.clone()),
        halves => terms.push(sql::any_of(&Vec::from_iter(halves.iter().map(|half| sql::all_of(&half.filter))))),
    }
    Ok(sql::all_of(&terms))
}

/// At most `most` ranges that hold the keys of all the selections.
fn key_ranges(grid: &Grid, selections: &[Selection], most: usize) -> Result<Vec<RangeInclusive<u128>>> {
    let mut all = Vec::new();
    for selection in selections {
        let (low, high) = corners(&selection.for_grid);
        all.extend(grid.ranges::<u128>(&low, &high, (most / selections.len()).max(1))?);
    }
    all.sort_by_key(|range| *range.start());
    let mut joined: Vec<RangeInclusive<u128>> = Vec::new();
    for range in all {
        let is_full = joined.len() == most;
        match joined.last_mut().filter(|last| is_full || range.start() <= last.end()) {
            Some(last) => *last = *last.start()..=*last.end().max(range.end()),
            None => joined.push(range),
        }
    }
    Ok(joined)
}

/// The sides on each axis.
fn parse_box(grid: &Grid, Query { min, max, .. }: &Query) -> Result<Vec<Sides>> {
    let (dims, listed) = (grid.curve().dims(), axis_names(grid).map(|names| format!(" ({})", names.join(","))));
    ensure!(
        min.len() == dims && max.len() == dims,
        "the grid has {dims} axes{}, but the box has {}; give `min` and `max` one value for every axis",
        listed.unwrap_or_default(),
        if min.len() == dims { max.len() } else { min.len() }
    );
    let sides = grid.axes().iter().zip(min.iter().zip(max)).map(|(axis, (min, max))| {
        let parse = |text: &str| (!text.is_empty()).then(|| literals::parse(text, Some(axis.value_type()))).transpose();
        Ok(Sides { low: parse(min)?, high: parse(max)? })
    });
    sides.collect()
}
