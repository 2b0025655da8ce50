//! `hcurve decode`.

use std::path::PathBuf;

use anyhow::Result;
use hcurve::CurveKind;
use hcurve_files::{DecodeOptions, Options};

use crate::args::{ReadArgs, TypeArgs, WriteArgs, curve_parser, items};
use crate::terminal::Terminal;

/// Turn a column of keys back into coordinates
///
/// Example: hcurve decode sorted.parquet -o decoded.csv
///
/// A key names one cell of a grid, which hcurve laid over the columns (the axes) that the key was made from. decode
/// adds a column for each axis, with the value at the centre of that cell. So the result is close to the original
/// value, but seldom equal to it.
///
/// Parquet and Arrow files that hcurve wrote hold their grid. For CSV, pass --grid. With no grid at all, pass --dims,
/// and decode writes the number of the cell on each axis.
#[derive(clap::Args)]
pub struct Args {
    /// The file with the key column, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Take the grid from an earlier output, or from a file that --save-grid wrote [default: the input's own grid]
    #[arg(long, value_name = "FILE")]
    grid: Option<PathBuf>,
    /// Write the number of the cell on each axis, instead of the value at its centre
    #[arg(long)]
    cells: bool,
    /// The names of the new columns [default: the names of the grid's axes, or x,y,z]
    ///
    /// If the input already has a column lon, the new one is named lon_decoded.
    #[arg(long, short, value_name = "X,Y")]
    columns: Vec<String>,
    /// The number of axes in each key; needed only if there is no grid and no --columns
    #[arg(long, value_name = "N")]
    dims: Option<usize>,
    /// The number of bits for each axis, if there is no grid [default: 63 divided by the number of axes]
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
    /// The curve that the keys were made with, if there is no grid [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    curve: Option<CurveKind>,
    /// The column that holds the keys [default: the one that the file's metadata names, or hkey]
    #[arg(long, value_name = "NAME")]
    key_column: Option<String>,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    types: TypeArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    options.grid = args.grid.map(hcurve_files::saved_grid).transpose()?;
    options.columns = items(&args.columns);
    args.types.apply(&mut options);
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
