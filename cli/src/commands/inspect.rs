//! `hcurve inspect`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use hcurve_files::internal::count;
use hcurve_files::{InspectOptions, LayoutReads, Options};

use super::print::print;
use crate::args::{CutArgs, GridArgs, ReadArgs, share};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub struct Args {
    /// A CSV, TSV, Parquet or Arrow file; - for standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// The side of a query box, as a share of each axis
    #[arg(long, value_name = "SHARE", default_value = "0.02", value_parser = share::<100>)]
    box_size: f64,
    /// The number of queries, each centred on a row
    #[arg(long, value_name = "N", default_value = "2000")]
    queries: NonZeroUsize,
    /// Rows in a group [default: the file's own groups; if it has one or none, a hundredth of its rows]
    #[arg(long, value_name = "ROWS")]
    row_group_size: Option<NonZeroUsize>,
    #[command(flatten)]
    cut: CutArgs,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    args.grid.apply(&mut options)?;
    args.read.apply(&mut options);
    options.row_group_size = args.row_group_size;
    options.row_group_tolerance = args.cut.row_group_tolerance;
    let mut queries = InspectOptions::default();
    queries.box_size = args.box_size;
    queries.queries = args.queries;
    let found = hcurve_files::inspect(&[&args.input], &options, &queries, terminal)?;
    terminal.clear();

    let name = if args.input.as_os_str() == "-" { "standard input".into() } else { args.input.to_string_lossy() };
    let axes = found.axes.iter().map(|name| name.escape_debug().to_string()).collect::<Vec<_>>().join(", ");
    let mut text = format!("{name}: {}, axes {axes}", count(found.rows, "row"));
    if found.one_in > 1 {
        text += &format!(" (estimated from one row in {})", found.one_in);
    }
    let supposed = if found.own_groups { "" } else { "supposing " };
    let (per_group, percent) = (count(found.group_rows as u64, "row"), (args.box_size * 1e6).round() / 1e4);
    text += &format!("\nMean row groups read by a box of {percent}% of each axis, {supposed}{per_group} a group:\n\n");
    text += "order     groups  by min/max  also by key range\n";
    for LayoutReads { order, groups, by_box, by_keys, .. } in &found.layouts {
        text += &format!("{order:8} {groups:7} {by_box:11.2} {by_keys:18.2}\n");
    }
    print(&text)
}
