//! What Parquet and IPC output say about their keys. The format is stored by users, so it never changes.

use std::fmt;

use anyhow::{Context, Result, ensure};
use arrow_schema::Schema;
use hcurve::Grid;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

/// The key in the file's metadata.
pub const KEY: &str = "hcurve";
const FORMAT: u64 = 1;

/// Format 1. Readers ignore members that they do not know.
#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    key_column: String,
    sorted: bool,
    /// The library's saved grid, which names the curve and has a version of its own.
    grid: Box<RawValue>,
}

/// The keys of a file.
pub struct KeyColumn {
    /// The column that holds them.
    pub name: String,
    /// What they were computed with.
    pub grid: Grid,
}

/// The error for a column that has the name of the keys, though no metadata marks it as keys. It holds the message.
#[derive(Debug)]
pub struct UnmarkedKeys(pub String);

impl fmt::Display for UnmarkedKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UnmarkedKeys {}

/// The value to store under [`KEY`].
pub fn to_text(grid: &Grid, key_column: &str, sorted: bool) -> Result<String> {
    let grid = RawValue::from_string(grid.to_json().trim().into())?;
    Ok(serde_json::to_string(&Stored { format: FORMAT, key_column: key_column.into(), sorted, grid })?)
}

/// What the metadata of `schema` says, if anything.
pub fn read(schema: &Schema) -> Result<Option<KeyColumn>> {
    let Some(stored) = parse::<Stored>(schema, KEY, FORMAT)? else { return Ok(None) };
    Ok(Some(KeyColumn { name: stored.key_column, grid: Grid::from_json(stored.grid.get())? }))
}

/// The key in the metadata of an output whose order [`KEY`] cannot tell: it has no key column, or it is in tiles.
pub const LAYOUT: &str = "hcurve.layout";
const LAYOUT_FORMAT: u64 = 1;

/// Format 1 of [`LAYOUT`]. Readers ignore members that they do not know.
#[derive(Serialize, Deserialize)]
struct StoredLayout {
    format: u64,
    /// `curve` for key order from end to end, or `tiles` for key order within each row group.
    order: String,
    grid: Box<RawValue>,
}

/// The value to store under [`LAYOUT`].
pub fn layout_text(grid: &Grid, order: &str) -> Result<String> {
    let grid = RawValue::from_string(grid.to_json().trim().into())?;
    Ok(serde_json::to_string(&StoredLayout { format: LAYOUT_FORMAT, order: order.into(), grid })?)
}

/// The grid of an output, whether or not it has a key column.
pub fn grid(schema: &Schema) -> Result<Option<Grid>> {
    if let Some(keys) = read(schema)? {
        return Ok(Some(keys.grid));
    }
    let layout = parse::<StoredLayout>(schema, LAYOUT, LAYOUT_FORMAT)?;
    Ok(layout.map(|layout| Grid::from_json(layout.grid.get())).transpose()?)
}

/// The names of the axes of an output's grid, without the cost of reading all of the grid.
pub fn axis_names(schema: &Schema) -> Option<Vec<String>> {
    #[derive(Deserialize)]
    struct Entry<'a> {
        #[serde(borrow)]
        grid: &'a RawValue,
    }
    let text = schema.metadata().get(KEY).or(schema.metadata().get(LAYOUT))?;
    names_in(serde_json::from_str::<Entry>(text).ok()?.grid.get())
}

fn names_in(grid: &str) -> Option<Vec<String>> {
    #[derive(Deserialize)]
    struct NamedAxes {
        axes: Vec<Named>,
    }
    #[derive(Deserialize)]
    struct Named {
        name: String,
    }
    Some(serde_json::from_str::<NamedAxes>(grid).ok()?.axes.into_iter().map(|axis| axis.name).collect())
}

/// The names of the axes, if the metadata says that the rows are in tiles.
pub fn tiled_axes(schema: &Schema) -> Option<Vec<String>> {
    let layout = parse::<StoredLayout>(schema, LAYOUT, LAYOUT_FORMAT).ok()??;
    names_in(layout.grid.get()).filter(|_| layout.order == "tiles")
}

/// What two files must share for their keys to compare, or their grids if they have no keys. Their order is no part of
/// it.
pub fn identity(schema: &Schema) -> Option<String> {
    match parse::<Stored>(schema, KEY, FORMAT) {
        Ok(Some(stored)) => Some(format!("{:?} {}", stored.key_column, stored.grid)),
        _ => schema.metadata().get(KEY).or(schema.metadata().get(LAYOUT)).cloned(),
    }
}

/// The name of the column that the metadata marks as keys, without the cost of reading the grid.
pub fn marked_column(schema: &Schema) -> Option<String> {
    Some(parse::<Stored>(schema, KEY, FORMAT).ok()??.key_column)
}

/// Whether an entry of a file's metadata is one of the two that hold hcurve's grid.
pub fn is_ours(key: &str) -> bool {
    [KEY, LAYOUT].contains(&key)
}

/// The entry `key` of hcurve's, if there is one. It must have the format `known`.
pub(super) fn parse<T: DeserializeOwned>(schema: &Schema, key: &str, known: u64) -> Result<Option<T>> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    let damaged = || format!("the file's {key} metadata is damaged");
    let Some(text) = schema.metadata().get(key) else { return Ok(None) };
    let Version { format } = serde_json::from_str(text).with_context(damaged)?;
    ensure!(
        format == known,
        "the file's {key} metadata has format {format}, and this release reads only format {known}; upgrade hcurve"
    );
    serde_json::from_str(text).with_context(damaged)
}
