//! The predicate that selects a box's rows from an output.

use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::Value;

use super::sql;
use crate::base::observer::Observer;
use crate::base::session::{self, note};
use crate::error::Error;
use crate::key::{Axes, Saved, Source, axis_names, literals, load};
use crate::options::{KEY_COLUMN, Options};

/// The cap on a predicate's ranges unless the query gives one.
const SQL_RANGES: usize = 32;

/// A box of values, and how to write its [`predicate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Query {
    /// The low corner, inclusive, with each value as text. An empty one leaves that side open.
    pub min: Vec<String>,
    /// The high corner, likewise.
    pub max: Vec<String>,
    /// The most ranges of keys. By default, 32.
    pub max_ranges: Option<NonZeroUsize>,
    /// The key column. By default the one that the metadata names, or `hkey`.
    pub key_column: Option<String>,
    /// Whether to leave the box's own filter out.
    pub keys_only: bool,
}

/// An SQL predicate for the rows of a box. `path` is an output, or a saved grid.
///
/// # Errors
/// If the file holds no grid, or the box does not suit it.
pub fn predicate(path: impl AsRef<Path>, query: &Query, observer: &mut dyn Observer) -> Result<String, Error> {
    let path = path.as_ref();
    session::run(&Options::default(), observer, || build(load(path)?, query))
}

fn build(Saved { grid, table, key_column }: Saved, query: &Query) -> Result<String> {
    let (min, max, key_bits) = (&query.min, &query.max, grid.curve().key_bits());
    ensure!(min.len() == max.len(), "`min` has {} values and `max` has {}", min.len(), max.len());
    ensure!(key_bits <= 128, "ranges need keys of at most 128 bits, and these have {key_bits}");
    let names = axis_names(&grid);
    let (dims, listed) = (grid.curve().dims(), names.as_ref().map(|names| format!(" ({})", names.join(","))));
    ensure!(min.len() == dims, "the grid has {dims} axes{}, but the box has {}", listed.unwrap_or_default(), min.len());
    let corner = |corner: &[String]| -> Result<Vec<Option<Value>>> {
        let sides = corner.iter().zip(grid.axes());
        sides
            .map(|(text, axis)| (!text.is_empty()).then(|| literals::parse(text, Some(axis.value_type()))).transpose())
            .collect()
    };
    let (lo, hi) = (corner(min)?, corner(max)?);
    let ranges = grid.ranges::<u128>(&lo, &hi, query.max_ranges.map_or(SQL_RANGES, usize::from))?;

    let key_column = query.key_column.as_deref().or(key_column.as_deref());
    let mut terms = vec![sql::key_ranges(key_column.unwrap_or(KEY_COLUMN), grid.curve(), &ranges)];
    let Some(names) = names.filter(|_| !query.keys_only) else {
        if !query.keys_only {
            note("the grid does not name its axes, so add the box's own filter to this predicate");
        }
        return Ok(terms.remove(0));
    };
    let axes = table.map(|table| Axes::find(&table, &names)).transpose()?;
    let mut centres = false;
    for (index, name) in names.into_iter().enumerate() {
        let axis = axes.as_ref().map(|axes| &axes.all[index]);
        // With the grid alone, `geometry.x` could be a centre, a struct's field or a column's whole name.
        if axis.map_or(name.contains('.'), |axis| matches!(axis.source, Source::Centre(_))) {
            centres = true;
            continue;
        }
        let column = sql::column(&axis.map_or(vec![name], |axis| axis.path.clone()));
        for (side, text, operator) in [(&lo[index], &min[index], ">="), (&hi[index], &max[index], "<=")] {
            let literal = side.as_ref().map(|side| sql::literal(side, text, axis.and_then(|axis| axis.data_type())));
            terms.extend(literal.map(|literal| format!("{column} {operator} {literal}")));
        }
    }
    if centres && axes.is_none() {
        note("the grid alone does not tell what an axis with a dot in its name is, so add its filter yourself");
    } else if centres {
        note(
            "add the filter on the geometry yourself; keys are those of centres, so widen the box for shapes that reach into it",
        );
    }
    Ok(if terms.len() == 1 { terms.remove(0) } else { format!("({})", terms.join(" AND ")) })
}
