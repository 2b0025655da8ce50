//! `hcurve encode`.

use std::path::PathBuf;

use anyhow::Result;
use hcurve_files::Options;

use crate::args::{GridArgs, KeyArgs, ReadArgs, WriteArgs};
use crate::terminal::Terminal;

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
