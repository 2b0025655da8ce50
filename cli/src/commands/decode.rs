//! `hcurve decode`.

use std::path::PathBuf;

use anyhow::Result;
use hcurve::CurveKind;
use hcurve_files::{DecodeOptions, Options};

use crate::args::{ReadArgs, WriteArgs, curve_parser, items};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A file with a key column; - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The grid of the keys: a --save-grid file or an earlier output [default: the input's own]
    #[arg(long, value_name = "FILE")]
    grid: Option<PathBuf>,
    /// Write cells even though the grid is known
    #[arg(long)]
    cells: bool,
    /// Names of the new columns; one that is taken gets the suffix _decoded [default: the grid's, or x,y,z]
    #[arg(long, short, value_name = "X,Y")]
    columns: Vec<String>,
    /// The number of axes, if neither a grid nor --columns tells
    #[arg(long, value_name = "N")]
    dims: Option<usize>,
    /// Bits an axis, if there is no grid [default: the most that keep keys below 2^63]
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
    /// The curve, if there is no grid [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    curve: Option<CurveKind>,
    /// The column of the keys [default: the one that the metadata names, or hkey]
    #[arg(long, value_name = "NAME")]
    key_column: Option<String>,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    options.grid = args.grid.map(hcurve_files::saved_grid).transpose()?;
    options.columns = items(&args.columns);
    options.bits = args.bits;
    options.curve = args.curve;
    options.key_column = args.key_column;
    args.read.apply(&mut options);
    let output = args.write.apply(&mut options);
    let mut decoding = DecodeOptions::default();
    decoding.cells = args.cells;
    decoding.dims = args.dims;
    Ok(hcurve_files::decode(args.input, output, &options, &decoding, terminal)?)
}
