//! `hcurve ranges`.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use hcurve::{Curve, CurveKind, Grid};
use hcurve_files::Query;

use crate::args::{at_least_one, curve_parser, items};
use crate::terminal::Terminal;

/// Print an SQL condition, or the ranges of keys, for the rows inside a box
///
/// Example: hcurve ranges sorted.parquet --min 12,47 --max 13,48
///
/// A box is a range of values on each axis, and the axes are the columns that the file was ordered by: here lon from 12
/// to 13 and lat from 47 to 48. The command prints a predicate, which is a condition for a WHERE clause. The predicate
/// compares those columns with the box. If the file has a key column, it also limits the keys to a few ranges, which
/// lets a reader skip more.
///
/// Example: hcurve ranges --bits 5 --min 3,3 --max 8,10
///
/// Without FILE, the corners are the numbers of cells in a grid, here one of 32 by 32 cells. The command prints a line
/// "first,last" for each range of keys in the box.
#[derive(clap::Args)]
pub struct Args {
    /// A file or folder that hcurve wrote, or a grid that --save-grid wrote
    #[arg(value_name = "FILE", conflicts_with_all = ["grid", "bits", "curve"])]
    file: Option<PathBuf>,
    /// Another way to name FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bits", "curve"])]
    grid: Option<PathBuf>,
    /// The smallest value on each axis that is inside the box
    ///
    /// With FILE, an empty item sets no limit: "12," limits only the first of two axes.
    #[arg(long, value_name = "X,Y", required = true, allow_hyphen_values = true)]
    min: Vec<String>,
    /// The largest value on each axis that is inside the box
    #[arg(long, value_name = "X,Y", required = true, allow_hyphen_values = true)]
    max: Vec<String>,
    /// Print at most this many ranges of keys [default: 32 with FILE, and no limit without it]
    ///
    /// Fewer ranges still cover the whole box, but they also cover some cells outside it.
    #[arg(long, value_name = "N", value_parser = at_least_one)]
    max_ranges: Option<NonZeroUsize>,
    /// The number of bits for each axis, if there is no FILE [default: 63 divided by the number of axes]
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
    /// The curve of the keys, if there is no FILE [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    curve: Option<CurveKind>,
    /// The name of the key column in the predicate [default: the one that the file's metadata names, or hkey]
    #[arg(long, value_name = "NAME")]
    key_column: Option<String>,
    /// Put only the ranges of keys in the predicate, so that it may also select rows outside the box
    #[arg(long)]
    keys_only: bool,
    /// For geometry, select the shapes whose centres are in the box
    ///
    /// By default the predicate selects every shape that reaches into the box, and hcurve reads the file's geometry to
    /// work that out. For points both select the same rows, and this flag saves the reading.
    #[arg(long)]
    centres: bool,
    /// Accept a risk that an error has named
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args, terminal: &mut Terminal) -> Result<()> {
    let (min, max) = (items(&args.min), items(&args.max));
    ensure!(
        min.len() == max.len(),
        "--min has {} values and --max has {}, but each needs one value for every axis",
        min.len(),
        max.len()
    );
    let text = match args.file.as_ref().or(args.grid.as_ref()) {
        Some(path) => {
            let mut query = Query::default();
            (query.min, query.max) = (min, max);
            query.max_ranges = args.max_ranges;
            query.key_column = args.key_column;
            query.keys_only = args.keys_only;
            query.centres = args.centres;
            query.force = args.force;
            hcurve_files::predicate(path, &query, terminal)? + "\n"
        }
        None => of_cells(&args, &min, &max)?.iter().map(|keys| format!("{},{}\n", keys.start(), keys.end())).collect(),
    };
    terminal.print(&text)
}

fn of_cells(args: &Args, min: &[String], max: &[String]) -> Result<Vec<RangeInclusive<u128>>> {
    let cell = |text: &String| {
        text.parse::<u64>().ok().with_context(|| {
            format!(
                "{text:?} is not a cell number, which is a whole number from 0 up; for a box in your data's own \
                 values, name the FILE that hcurve wrote"
            )
        })
    };
    let corner = |corner: &[String]| corner.iter().map(cell).collect::<Result<Vec<_>>>();
    let curve =
        Curve::new(args.curve.unwrap_or_default(), min.len(), args.bits.unwrap_or(Grid::default_bits(min.len())))?;
    ensure!(
        curve.key_bits() <= 128,
        "ranges need keys of at most 128 bits, and these keys have {} bits; pass fewer --bits",
        curve.key_bits()
    );
    curve.ranges(&corner(min)?, &corner(max)?, args.max_ranges.map_or(usize::MAX, usize::from)).map_err(|error| {
        match error {
            hcurve::Error::InvalidArgument { reason, .. } => anyhow::anyhow!("--max-ranges {reason}"),
            other => other.into(),
        }
    })
}
