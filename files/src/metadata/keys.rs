//! What Parquet and IPC output say about their keys. The format is stored by users, so it never changes.

use anyhow::{Context, Result, ensure};
use arrow_schema::Schema;
use hcurve::Grid;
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

/// The value to store under [`KEY`].
pub fn to_text(grid: &Grid, key_column: &str, sorted: bool) -> Result<String> {
    let grid = RawValue::from_string(grid.to_json().trim().into())?;
    Ok(serde_json::to_string(&Stored { format: FORMAT, key_column: key_column.into(), sorted, grid })?)
}

/// What the metadata of `schema` says, if anything.
pub fn read(schema: &Schema) -> Result<Option<KeyColumn>> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    const DAMAGED: &str = "the file's hcurve metadata is damaged";
    let Some(text) = schema.metadata().get(KEY) else { return Ok(None) };
    let Version { format } = serde_json::from_str(text).context(DAMAGED)?;
    ensure!(
        format == FORMAT,
        "the file's hcurve metadata has format {format}, and this release reads {FORMAT}: upgrade"
    );
    let stored: Stored = serde_json::from_str(text).context(DAMAGED)?;
    Ok(Some(KeyColumn { name: stored.key_column, grid: Grid::from_json(stored.grid.get())? }))
}
