//! `hcurve sort`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use hcurve_files::Options;

use crate::allocator;
use crate::args::{CutArgs, GridArgs, KeyArgs, ReadArgs, WriteArgs, at_least_one, items};
use crate::terminal::Terminal;

/// Sort the rows along the curve, and add a column with their keys
///
/// Example: hcurve sort places.csv -o sorted.parquet --columns lon,lat
///
/// This gives each row a key from its lon and lat, stores the key in the column hkey, and sorts by it. Rows that are
/// close in lon and lat mostly end up close in the file, so a query for an area reads only a part of it. Rows with
/// equal keys keep their order. A row with a null in one of the columns gets a null key and comes last.
///
/// Choose sort if you want the keys, or one order from the first row to the last. If you only want small queries to
/// read less, hcurve tile usually does better.
#[derive(clap::Args)]
pub struct Args {
    /// The CSV, TSV, Parquet or Arrow files to read as one table, or - for standard input
    ///
    /// An input can also be a folder, or a pattern in quotes such as 'new/*.csv'.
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
    /// Leave the key column out of the output
    #[arg(long, conflicts_with = "key_column", help_heading = "Output")]
    no_key: bool,
    /// The number of rows in each Parquet file, if the output is a folder [default: 10000000]
    #[arg(long, value_name = "ROWS", value_parser = at_least_one, help_heading = "Output")]
    file_rows: Option<NonZeroUsize>,
    /// Write a folder for each value of these columns, such as year=2024/
    ///
    /// The output must be a folder, as in -o trips/. Each of these folders, called a partition, is ordered on its own.
    /// The values are stored in the folders' names, and not in the files.
    #[arg(long, value_name = "COLUMNS", help_heading = "Output")]
    partition_by: Vec<String>,
    /// Add the rows to those that the output has
    ///
    /// The output is then an input too, and all its rows are written again. A folder keeps its partition columns.
    #[arg(long, help_heading = "Output")]
    append: bool,
    /// Replace an output folder even if it has rows that are not among the inputs, which deletes those rows
    #[arg(long, conflicts_with = "append", help_heading = "Output")]
    overwrite: bool,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    /// Returns the inputs and the output.
    pub fn apply(self, options: &mut Options) -> Result<(Vec<PathBuf>, PathBuf)> {
        self.grid.apply(options)?;
        self.keys.apply(options);
        self.read.apply(options);
        allocator::keep_freed(options);
        options.row_group_tolerance = self.cut.row_group_tolerance;
        options.no_key = self.no_key;
        options.file_rows = self.file_rows;
        options.partition_by = items(&self.partition_by);
        (options.append, options.overwrite) = (self.append, self.overwrite);
        Ok((self.inputs, self.write.apply(options)))
    }
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    let (inputs, output) = args.apply(&mut options)?;
    hcurve_files::sort(&inputs, output, &options, terminal)?;
    Ok(())
}
