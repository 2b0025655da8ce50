//! Grids that were saved, as JSON or in an earlier output.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use hcurve::Grid;

use crate::base::format::Format;
use crate::base::session;
use crate::error::Error;
use crate::metadata::keys;
use crate::options::Options;
use crate::read::{Input, Settings, Table};

/// Far more than the largest grid, and less than a data file given by mistake could take.
const MOST_JSON: u64 = 256 << 20;

/// The grid of a Parquet or Arrow output, or of a file that [`Options::save_grid`] named.
///
/// # Errors
/// If the file cannot be read or holds no grid.
pub fn saved_grid(path: impl AsRef<Path>) -> Result<Grid, Error> {
    let path = path.as_ref();
    session::run(&Options::default(), &mut (), || Ok(load(path)?.grid))
}

/// A grid, and where it was found.
pub struct Saved {
    /// The grid.
    pub grid: Grid,
    /// The output that it is from. None for JSON.
    pub table: Option<Table>,
    /// The key column of that output.
    pub key_column: Option<String>,
}

/// Reads a JSON file or an earlier output.
pub fn load(path: &Path) -> Result<Saved> {
    let name = || path.display().to_string();
    match Format::of(path) {
        Some(Format::Parquet | Format::IpcFile | Format::IpcStream) => {
            let table = Table::open(&Input::paths(&[path]), Settings::new(&Options::default(), None))?;
            let keys = keys::read(&table.schema).with_context(name)?;
            let keys = keys.with_context(|| format!("{} has no saved grid: hcurve did not write it", name()))?;
            Ok(Saved { grid: keys.grid, table: Some(table), key_column: Some(keys.name) })
        }
        Some(_) => bail!("{}: a text table has no grid; use the file that `save_grid` wrote", name()),
        None => {
            let mut json = Vec::new();
            std::fs::File::open(path)
                .and_then(|file| file.take(MOST_JSON).read_to_end(&mut json))
                .with_context(name)?;
            let (json, ..) = encoding_rs::UTF_8.decode(&json);
            Ok(Saved { grid: Grid::from_json(&json).with_context(name)?, table: None, key_column: None })
        }
    }
}

/// The names of the axes, if all have one.
pub fn axis_names(grid: &Grid) -> Option<Vec<String>> {
    grid.axes().iter().map(|axis| axis.name().map(str::to_owned)).collect()
}
