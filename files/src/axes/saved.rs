//! Grids that were saved, as JSON or in an earlier output.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use hcurve::Grid;

use crate::base::format::Format;
use crate::base::session;
use crate::error::Error;
use crate::job::{Command, Job, axis_names};
use crate::metadata::keys;
use crate::options::{KEY_COLUMN, Options};
use crate::read::Table;

/// The most bytes that are read as a saved grid. No grid is nearly so large, and the limit keeps a data file that was
/// named by mistake from being read whole.
const MOST_JSON: u64 = 256 << 20;

/// Reads the grid from a Parquet file, an Arrow file or a folder that hcurve wrote, or from the JSON file that
/// [`Options::save_grid`] saved.
///
/// Pass the result as [`Options::grid`] to give new rows keys that can be compared with the earlier ones.
///
/// # Errors
/// Fails if the file cannot be read or holds no grid.
pub fn saved_grid(path: impl AsRef<Path>) -> Result<Grid, Error> {
    let path = path.as_ref();
    // No row is read, so no risk to one matters.
    session::run(&Options { force: true, ..Options::default() }, &mut (), || {
        let Saved { grid, is_outline, .. } = load(path)?;
        ensure!(
            !is_outline,
            "{} does not hold its grid; name the file that the grid came from, or pass `save_grid` when you write it",
            path.display()
        );
        Ok(grid)
    })
}

/// A grid, and where it was found.
pub struct Saved {
    /// The grid.
    pub grid: Grid,
    /// Whether it has only the names and the types of the true grid's axes.
    pub is_outline: bool,
    /// The output that it is from. None for JSON.
    pub table: Option<Table>,
    /// The column that holds keys on this grid, if there is one.
    pub key_column: Option<String>,
}

/// Reads a JSON file or an earlier output.
pub fn load(path: &Path) -> Result<Saved> {
    let name = || path.display().to_string();
    let format = if path.is_dir() { Some(Format::Parquet) } else { Format::of(path) };
    match format {
        Some(Format::Parquet | Format::IpcFile | Format::IpcStream) => {
            let table = Table::open(Job::new(Command::Query, &[path.into()], None, &Options::default())?)?;
            ensure!(
                table.same_grid,
                "{}: the files in this folder do not share one grid; sort them together in one run, or name one of \
                 them",
                name()
            );
            let entry = table.grid_entry()?;
            let entry =
                entry.with_context(|| format!("{} has no saved grid; name a file that hcurve wrote", name()))?;
            let whole = table.grid()?;
            let is_stored = |column: &String| whole.is_some() && table.schema.index_of(column).is_ok();
            let (key_column, is_outline) = (keys::marked_column(&table.schema).filter(is_stored), whole.is_none());
            Ok(Saved { grid: whole.map_or_else(|| entry.grid(), Ok)?, is_outline, key_column, table: Some(table) })
        }
        Some(_) => bail!(
            "{}: a CSV or TSV file cannot hold a grid; save the grid with `save_grid` when you make the keys, and \
             name that file",
            name()
        ),
        None => {
            let mut json = Vec::new();
            std::fs::File::open(path)
                .and_then(|file| file.take(MOST_JSON).read_to_end(&mut json))
                .with_context(name)?;
            let (json, ..) = encoding_rs::UTF_8.decode(&json);
            let grid = Grid::from_json(&json).with_context(name)?;
            let noted = serde_json::from_str::<serde_json::Value>(&json)?.get("key_column").cloned();
            let key_column = noted.map_or(Ok(Some(KEY_COLUMN.into())), serde_json::from_value)?;
            Ok(Saved { grid, is_outline: false, table: None, key_column })
        }
    }
}

/// A grid whose axes have names, with `names` in their place. An output's grid must name its own columns.
pub fn renamed(grid: Grid, names: &[String]) -> Result<Grid> {
    if axis_names(&grid).is_none_or(|own| own == names) {
        return Ok(grid);
    }
    let mut json: serde_json::Value = serde_json::from_str(&grid.to_json())?;
    names.iter().enumerate().for_each(|(axis, name)| json["axes"][axis]["name"] = name.as_str().into());
    Ok(Grid::from_json(&json.to_string())?)
}
