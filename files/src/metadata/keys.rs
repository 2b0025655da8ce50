//! What Parquet and IPC output say about their keys and their order. Users store these entries, so no format changes.
//!
//! Format 1 of each entry holds the grid. The knots of a rank axis are values of rows, so a file may hold them only if
//! they are from its own rows. Otherwise it has format 2, which holds an *outline*: a grid with the same curve, names
//! and types that was fitted to no rows.

use anyhow::{Context, Result, ensure};
use arrow_schema::{Metadata, Schema};
use hcurve::Grid;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::to_string;
use serde_json::value::RawValue;

use crate::job::Order;

/// The key in the file's metadata.
pub const KEY: &str = "hcurve";
/// The key in the metadata of an output whose order [`KEY`] cannot tell: it has no key column, or it is in tiles.
pub const LAYOUT: &str = "hcurve.layout";
const WITH_GRID: u64 = 1;
const WITH_OUTLINE: u64 = 2;

/// The error for a column that has the name of the keys, though no metadata marks it as keys. It holds the message.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UnmarkedKeys(pub String);

/// The value of [`KEY`] or of [`LAYOUT`]. Readers ignore members that they do not know.
#[derive(Clone, Serialize, Deserialize)]
pub struct GridEntry {
    format: u64,
    /// In [`KEY`], the column that holds the keys.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key_column: Option<String>,
    /// In [`KEY`], whether the rows are in key order.
    #[serde(skip_serializing_if = "Option::is_none")]
    sorted: Option<bool>,
    /// In [`LAYOUT`], `curve` for key order from end to end, or `tiles` for key order within each row group.
    #[serde(skip_serializing_if = "Option::is_none")]
    order: Option<String>,
    /// The library's saved grid, which names the curve and has a version of its own.
    grid: Box<RawValue>,
    /// In [`KEY`] beside an outline, the checksum of the grid that it stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    checksum: Option<String>,
}

/// The parts of a saved grid that can be had without the cost of reading its knots.
#[derive(Deserialize)]
struct GridSummary {
    axes: Vec<NamedAxis>,
    checksum: String,
}

#[derive(Deserialize)]
struct NamedAxis {
    name: Option<String>,
}

impl GridEntry {
    /// That of an output, whether or not it has a key column.
    pub fn of(schema: &Schema) -> Result<Option<Self>> {
        parse(schema.metadata(), if schema.metadata().contains_key(KEY) { KEY } else { LAYOUT }, WITH_OUTLINE)
    }

    /// Whether it holds only an outline.
    pub fn is_outline(&self) -> bool {
        self.format == WITH_OUTLINE
    }

    /// The grid, or its outline.
    pub fn grid(&self) -> Result<Grid> {
        Ok(Grid::from_json(self.grid.get())?)
    }

    /// The checksum of the grid itself. An outline has that only beside keys.
    pub fn checksum(&self) -> Option<String> {
        if self.is_outline() { self.checksum.clone() } else { checksum(self.grid.get()) }
    }

    /// The names of the axes, if all have one.
    pub fn names(&self) -> Option<Vec<String>> {
        serde_json::from_str::<GridSummary>(self.grid.get()).ok()?.axes.into_iter().map(|axis| axis.name).collect()
    }
}

/// The entries for rows in this `order`, whose keys are in the column `key` or in none.
///
/// If there is an `outline`, that is stored in place of the grid.
pub fn entries(grid: &Grid, outline: Option<&Grid>, key: Option<&String>, order: Order) -> Result<Metadata> {
    let format = if outline.is_some() { WITH_OUTLINE } else { WITH_GRID };
    let stored = RawValue::from_string(outline.unwrap_or(grid).to_json().trim().into())?;
    let bare = GridEntry { format, key_column: None, sorted: None, order: None, grid: stored, checksum: None };
    let mut entries = Metadata::default();
    if key.is_some() {
        let (sorted, checksum) = (Some(order == Order::Curve), outline.and_then(|_| checksum(&grid.to_json())));
        entries.insert(KEY, to_string(&GridEntry { key_column: key.cloned(), sorted, checksum, ..bare.clone() })?);
    }
    if order == Order::Tiles || key.is_none() {
        let order = if order == Order::Tiles { "tiles" } else { "curve" };
        entries.insert(LAYOUT, to_string(&GridEntry { order: Some(order.into()), ..bare })?);
    }
    Ok(entries)
}

/// The value of [`KEY`] for the same keys in another order, if `schema` has any.
pub fn unsorted(schema: &Schema) -> Result<Option<String>> {
    let entry = parse(schema.metadata(), KEY, WITH_OUTLINE)?;
    Ok(entry.map(|entry| to_string(&GridEntry { sorted: Some(false), ..entry })).transpose()?)
}

/// The checksum in the JSON of a saved grid.
pub fn checksum(grid: &str) -> Option<String> {
    Some(serde_json::from_str::<GridSummary>(grid).ok()?.checksum)
}

/// The names of the axes, if the metadata says that the rows are in tiles.
pub fn tiled_axes(schema: &Schema) -> Option<Vec<String>> {
    let entry: GridEntry = parse(schema.metadata(), LAYOUT, WITH_OUTLINE).ok()??;
    entry.names().filter(|_| entry.order.as_deref() == Some("tiles"))
}

/// The name of the column that the metadata marks as keys, without the cost of reading the grid.
pub fn marked_column(schema: &Schema) -> Option<String> {
    parse::<GridEntry>(schema.metadata(), KEY, WITH_OUTLINE).ok()??.key_column
}

/// Whether an entry of a file's metadata is one of the two that hold hcurve's grid.
pub fn is_ours(key: &str) -> bool {
    [KEY, LAYOUT].contains(&key)
}

/// The entry `key` of hcurve's, if there is one. Its format must be `latest` or an earlier one.
pub fn parse<T: DeserializeOwned>(metadata: &Metadata, key: &str, latest: u64) -> Result<Option<T>> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    let damaged = || format!("the file's {key} metadata is damaged");
    let Some(text) = metadata.get(key) else { return Ok(None) };
    let Version { format } = serde_json::from_str(text).with_context(damaged)?;
    ensure!(
        (1..=latest).contains(&format),
        "the file's {key} metadata has format {format}, and this release reads none after {latest}; upgrade hcurve"
    );
    serde_json::from_str(text).with_context(damaged)
}
