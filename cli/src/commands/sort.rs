//! `hcurve sort`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use hcurve_files::Options;

use crate::allocator;
use crate::args::{CutArgs, GridArgs, KeyArgs, ReadArgs, WriteArgs, items};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Args {
    /// CSV, TSV, Parquet or Arrow files, folders of them or quoted patterns; - for standard input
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
    /// Write no key column
    #[arg(long, conflicts_with = "key_column", help_heading = "Output")]
    no_key: bool,
    /// With -o FOLDER/, the rows of each Parquet file in it [default: 10000000]
    #[arg(long, value_name = "ROWS", help_heading = "Output")]
    file_rows: Option<NonZeroUsize>,
    /// With -o FOLDER/, write a folder for each value of these columns, as in year=2024/, and order each on its own
    #[arg(long, value_name = "COLUMNS", help_heading = "Output")]
    partition_by: Vec<String>,
    #[command(flatten)]
    read: ReadArgs,
}

/// What is read, and what is written.
pub struct Paths {
    pub inputs: Vec<PathBuf>,
    pub output: PathBuf,
}

impl Args {
    pub fn apply(self, options: &mut Options) -> Result<Paths> {
        self.grid.apply(options)?;
        self.keys.apply(options);
        self.read.apply(options);
        allocator::keep_freed(options);
        options.row_group_tolerance = self.cut.row_group_tolerance;
        options.no_key = self.no_key;
        options.file_rows = self.file_rows;
        options.partition_by = items(&self.partition_by);
        Ok(Paths { inputs: self.inputs, output: self.write.apply(options) })
    }
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    let Paths { inputs, output } = args.apply(&mut options)?;
    hcurve_files::sort(&inputs, output, &options, terminal)?;
    Ok(())
}
