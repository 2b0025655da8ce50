//! `hcurve sort`.

use std::path::PathBuf;

use anyhow::Result;
use hcurve_files::Options;

use crate::args::{CutArgs, GridArgs, KeyArgs, ReadArgs, WriteArgs};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Args {
    /// CSV, TSV, Parquet or Arrow files with the same columns; - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    cut: CutArgs,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    args.grid.apply(&mut options)?;
    args.keys.apply(&mut options);
    args.read.apply(&mut options);
    options.row_group_tolerance = args.cut.row_group_tolerance;
    let output = args.write.apply(&mut options);
    hcurve_files::sort(&args.inputs, output, &options, terminal)?;
    Ok(())
}
