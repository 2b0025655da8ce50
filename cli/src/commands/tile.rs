//! `hcurve tile`.

use anyhow::Result;
use hcurve_files::Options;

use super::sort;
use crate::terminal::Terminal;

/// Arrange the rows in tiles, so that a query for a small area reads little of the file
///
/// Example: hcurve tile places.csv -o tiled.parquet --columns lon,lat
///
/// Parquet stores rows in blocks called row groups, and a reader skips each group whose minimum and maximum values rule
/// it out. Tiles are row groups that do not overlap: in the example, each one covers its own rectangle of lon and lat.
/// A query for a small area therefore reads only a few of them.
///
/// Unlike hcurve sort, tile adds no key column by default. It adds a bbox column to geometry that readers could not
/// otherwise skip.
#[derive(clap::Args)]
#[group(id = "tile")]
#[command(mut_arg("key_column", |arg| arg.help("Add a key column with this name [default: no key column]")))]
#[command(mut_arg("row_group_tolerance", |arg| arg.hide(true)))]
pub struct Args {
    #[command(flatten)]
    shared: sort::Args,
    /// Do not add a bbox column, even to geometry that readers cannot skip without one
    #[arg(long, conflicts_with = "add_bbox", help_heading = "Output")]
    no_bbox: bool,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    let (inputs, output) = args.shared.apply(&mut options)?;
    if args.no_bbox {
        options.add_bbox = Some(false);
    }
    hcurve_files::tile(&inputs, output, &options, terminal)?;
    Ok(())
}
