//! `hcurve encode`.

use std::path::PathBuf;

use anyhow::Result;

use crate::args::{GridArgs, KeyArgs, ReadArgs, WriteArgs};
use crate::grids::GridFile;
use crate::input::Chunk;
use crate::keys::Keyer;
use crate::output::{Layout, Output};
use crate::parallel;

#[derive(clap::Args)]
pub struct Args {
    /// A CSV, TSV, Parquet or Arrow file; - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let inputs = std::slice::from_ref(&args.input);
    let (output, grid_file) = (Output::create(&args.write)?, GridFile::create(&args.grid, inputs, &args.write.output)?);
    let (table, keyer) = Keyer::open(inputs, (&args.grid, &args.read, &args.keys), &output, false)?;
    let (chunks, shared) = (table.scan(&table.all_columns(), "encoding")?, keyer.clone());
    let batches = parallel::map(chunks, args.read.memory.in_flight(), Chunk::weight, move |chunk| shared.apply(chunk));
    output.write(&table, Layout { schema: keyer.schema.clone(), key: Some(keyer.key), sorted: None }, batches)?;
    keyer.report();
    grid_file.save(&keyer.grid)
}
