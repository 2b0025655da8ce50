//! The call that keeps a growing table in tiles.
//!
//! [`growth`](crate::growth) chooses files, and the path of `tile` rewrites them. The files are then swapped in one of
//! two ways: here, in a plain folder; or by the caller, in the log of a Delta table.

mod folder;
mod logged;
mod retile;
mod tally;

use std::path::Path;

use anyhow::Context;

pub use self::logged::{AddedFile, LoggedPartition, LoggedSwap, optimize_logged};
pub use self::tally::Optimized;
use crate::base::observer::Observer;
use crate::base::session;
use crate::error::Error;
use crate::options::Options;

/// What [`optimize`] takes besides the usual [`Options`]. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// Whether to count what would be rewritten, and write nothing.
    pub dry_run: bool,
}

/// Puts the new rows of a folder of Parquet files into tiles, in place, and rewrites as few older files as it can.
///
/// Call it after each load. It works on each partition of the folder alone, and changes no column and no value.
/// [`Options::columns`] must name the axes. The scale is `rank` unless the options ask for another, so that a filter on
/// any one axis gains. The options for keys, saved grids and CSV have no bearing on it.
///
/// No row is ever missing from the folder. But a reader that runs while files are being swapped may see rows twice, or
/// find a file gone. If the process is killed, the next call finishes or undoes the swap.
///
/// # Errors
/// See [`ErrorKind`](crate::ErrorKind). A table of Delta Lake, Iceberg or the like is refused, and a refusal changes
/// nothing. After any other failure each partition has all its rows, in either the old files or the new ones.
pub fn optimize(
    folder: impl AsRef<Path>,
    options: &Options,
    how: &OptimizeOptions,
    observer: &mut dyn Observer,
) -> Result<Optimized, Error> {
    let root = folder.as_ref();
    session::run(options, observer, || {
        let options = retile::options(options)?;
        folder::optimize(root, &options, how.dry_run).with_context(|| format!("cannot optimize {}", root.display()))
    })
}
