//! `hcurve encode`.

use std::path::PathBuf;

use anyhow::Result;
use hcurve_files::Options;

use crate::args::{GridArgs, KeyArgs, ReadArgs, WriteArgs};
use crate::terminal::Terminal;

/// Add a key column to a file, and leave its rows in their order
///
/// Example: hcurve encode places.csv -o keyed.csv --columns lon,lat
///
/// This adds the column hkey. Rows that are close in lon and lat mostly get close keys, so another tool, such as a
/// database, can sort or index by hkey. The memory that encode needs does not grow with the file.
#[derive(clap::Args)]
pub struct Args {
    /// The CSV, TSV, Parquet or Arrow file to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    args.grid.apply(&mut options)?;
    args.keys.apply(&mut options);
    args.read.apply(&mut options);
    let output = args.write.apply(&mut options);
    hcurve_files::encode(&[args.input], output, &options, terminal)?;
    Ok(())
}
