//! `hcurve ranges`.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use hcurve::{Curve, CurveKind, Grid};
use hcurve_files::Query;

use super::print::print;
use crate::args::{curve_parser, items};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A file or folder that hcurve wrote, or a --save-grid file: the box is then one of values, and the result an SQL predicate
    #[arg(value_name = "FILE", conflicts_with_all = ["grid", "bits", "curve"])]
    file: Option<PathBuf>,
    /// The same as FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bits", "curve"])]
    grid: Option<PathBuf>,
    /// The box's low corner, inclusive; with a grid, an empty item leaves that side open
    #[arg(long, value_name = "X,Y", required = true, allow_hyphen_values = true)]
    min: Vec<String>,
    /// The box's high corner, inclusive
    #[arg(long, value_name = "X,Y", required = true, allow_hyphen_values = true)]
    max: Vec<String>,
    /// The most ranges; they then also cover cells outside the box [default: exact for cells, 32 for SQL]
    #[arg(long, value_name = "N")]
    max_ranges: Option<NonZeroUsize>,
    /// Bits an axis [default: the most that keep keys below 2^63]
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
    /// The curve [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser())]
    curve: Option<CurveKind>,
    /// The key column in the predicate [default: the one that the metadata names, or hkey]
    #[arg(long, value_name = "NAME")]
    key_column: Option<String>,
    /// Leave the box's own filter out of the predicate
    #[arg(long)]
    keys_only: bool,
    /// Select the shapes whose centres are in the box, not all that reach into it; for points it saves reading them
    #[arg(long)]
    centres: bool,
}

pub fn run(args: Args, terminal: &mut Terminal) -> Result<()> {
    let (min, max) = (items(&args.min), items(&args.max));
    ensure!(min.len() == max.len(), "--min has {} values and --max has {}", min.len(), max.len());
    match args.file.as_ref().or(args.grid.as_ref()) {
        Some(path) => {
            let mut query = Query::default();
            (query.min, query.max) = (min, max);
            query.max_ranges = args.max_ranges;
            query.key_column = args.key_column;
            query.keys_only = args.keys_only;
            query.centres = args.centres;
            print(&(hcurve_files::predicate(path, &query, terminal)? + "\n"))
        }
        None => print(&String::from_iter(
            of_cells(&args, &min, &max)?.iter().map(|r| format!("{},{}\n", r.start(), r.end())),
        )),
    }
}

fn of_cells(args: &Args, min: &[String], max: &[String]) -> Result<Vec<RangeInclusive<u128>>> {
    let cell = |text: &String| {
        text.parse::<u64>()
            .ok()
            .with_context(|| format!("{text:?} is not a cell; for a box of values, name the FILE with the grid"))
    };
    let corner = |corner: &[String]| corner.iter().map(cell).collect::<Result<Vec<_>>>();
    let curve =
        Curve::new(args.curve.unwrap_or_default(), min.len(), args.bits.unwrap_or(Grid::default_bits(min.len())))?;
    ensure!(curve.key_bits() <= 128, "ranges need keys of at most 128 bits, and these have {}", curve.key_bits());
    curve.ranges(&corner(min)?, &corner(max)?, args.max_ranges.map_or(usize::MAX, usize::from)).map_err(|error| {
        match error {
            hcurve::Error::InvalidArgument { reason, .. } => anyhow::anyhow!("--max-ranges {reason}"),
            other => other.into(),
        }
    })
}
