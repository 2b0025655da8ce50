//! `hcurve sort`.

use std::path::PathBuf;

use anyhow::Result;

use crate::args::{CutArgs, GridArgs, KeyArgs, ReadArgs, WriteArgs};
use crate::cuts::Cutter;
use crate::grids::GridFile;
use crate::keys::Keyer;
use crate::output::{DEFAULT_ROWS, Layout, Output};
use crate::{report, sort};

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
    pub read: ReadArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let output = Output::create(&args.write)?;
    let grid_file = GridFile::create(&args.grid, &args.inputs, &args.write.output)?;
    let (table, keyer) = Keyer::open(&args.inputs, (&args.grid, &args.read, &args.keys), &output, true)?;

    let group_rows = args.write.row_group_size.map_or(DEFAULT_ROWS, usize::from);
    let (budget, temp_dir) = (table.options.budget, &table.options.temp_dir);
    let (chunks, shared) = (table.scan(&table.all_columns(), "reading")?, keyer.clone());
    let batches = sort::sort(chunks, move |chunk| shared.apply(chunk), keyer.key, group_rows, budget, temp_dir)?;
    let bar = report::progress("writing", Some(keyer.rows()));
    let batches = batches.inspect(move |batch| bar.inc(batch.as_ref().map_or(0, |batch| batch.num_rows() as u64)));

    let cutter = Cutter::new(keyer.grid.curve(), args.cut.row_group_tolerance);
    output.write(
        &table,
        Layout { schema: keyer.schema.clone(), key: Some(keyer.key), sorted: Some(cutter) },
        batches,
    )?;
    keyer.report();
    grid_file.save(&keyer.grid)
}
