//! `hcurve inspect`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use hcurve_files::internal::{count, parse_side};
use hcurve_files::{InspectOptions, Inspection, LayoutReads, Observer, Options};

use crate::args::{CutArgs, GridArgs, ReadArgs, at_least_one};
use crate::terminal::Terminal;

/// Estimate how much of a file queries read now, and would read after tile or sort
///
/// Example: hcurve inspect places.csv --columns lon,lat
///
/// inspect tries many box queries, each of which asks for a small range of lon and of lat. A reader of Parquet skips
/// every row group (a block of rows) whose minimum and maximum values lie outside the box. inspect counts the groups
/// and the rows that are left to read: in the file's present order, after hcurve tile, and after hcurve sort along each
/// curve. It does not change the file.
#[derive(clap::Args)]
pub struct Args {
    /// The CSV, TSV, Parquet or Arrow file to inspect, a folder of such files, or - for standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// The size of each query box, as a share of each axis; 0.02 is 2% of the axis
    ///
    /// Give one share for all axes, or one for each. The word "all" sets no limit on an axis, so 0.02,all measures a
    /// filter on the first column alone.
    #[arg(long, value_name = "SHARES", default_value = "0.02", value_delimiter = ',', value_parser = parse_side)]
    box_size: Vec<f64>,
    /// The number of queries to try; each is a box around one row of the file
    #[arg(long, value_name = "N", default_value = "2000", value_parser = at_least_one)]
    queries: NonZeroUsize,
    /// The number of rows in each row group
    ///
    /// By default the figures are for the row groups that sort and tile write, or for the file's own if those are
    /// smaller.
    #[arg(long, value_name = "ROWS", value_parser = at_least_one)]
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
    queries.box_size = args.box_size.clone();
    queries.queries = args.queries;
    let found = hcurve_files::inspect(&[&args.input], &options, &queries, terminal)?;

    let name = if args.input.as_os_str() == "-" { "standard input".into() } else { args.input.to_string_lossy() };
    let axes = found.axes.iter().map(|name| name.escape_debug().to_string()).collect::<Vec<_>>().join(", ");
    let mut text = format!("{name}: {}, axes {axes}", count(found.rows, "row"));
    if found.one_in > 1 {
        text += &format!(" (estimated from one row in {})", found.one_in);
    }
    let query = describe(&args.box_size, &found.axes);
    text += &format!("\nMean rows read by {query}:\n\n{}", rows_table(&found.layouts));
    let supposed = if found.own_groups { "" } else { "supposing " };
    let per_group = count(found.group_rows as u64, "row");
    text += &format!("\nMean row groups read by {query}, {supposed}{per_group} a group:\n\n");
    // Scripts read these columns by position, and the three curves as the last lines.
    text += "order     groups  by min/max  also by key range\n";
    for LayoutReads { order, groups, by_box, by_keys, .. } in &found.layouts {
        text += &format!("{order:8} {groups:7} {by_box:11.2} {by_keys:18.2}\n");
    }
    terminal.print(&text)?;
    found.missing.iter().for_each(|lack| terminal.note(&format!("missing: {lack}")));
    if let Some(better) = &found.advice {
        terminal.note(&advice(better, &found));
    }
    Ok(())
}

/// The query in words.
fn describe(sides: &[f64], axes: &[String]) -> String {
    let part = |side: f64| if side.is_finite() { format!("{}%", (side * 1e6).round() / 1e4) } else { "all".into() };
    let parts: Vec<String> = match sides {
        [side] => vec![format!("{} of each axis", part(*side))],
        _ => sides.iter().zip(axes).map(|(&side, axis)| format!("{} of {}", part(side), axis.escape_debug())).collect(),
    };
    format!("a box of {}", parts.join(", "))
}

fn rows_table(layouts: &[LayoutReads]) -> String {
    let names: String = layouts.iter().map(|layout| format!(" {:>9}", layout.order)).collect();
    let rows: String = layouts.iter().map(|layout| format!(" {:9.0}", layout.rows)).collect();
    format!("layout{names}\nrows  {rows}\n")
}

fn advice(better: &LayoutReads, found: &Inspection) -> String {
    let command = match better.order.as_str() {
        "tiles" => "tile".into(),
        curve => format!("sort --curve {curve}"),
    };
    let scale = better.scale.map(|scale| format!(" --scale {scale}")).unwrap_or_default();
    let size = found.row_group_size.map(|size| format!(" --row-group-size {size}")).unwrap_or_default();
    format!(
        "advice: after hcurve {command}{scale}{size}, such a query would read {:.0} rows, not {:.0}",
        better.rows, found.layouts[0].rows
    )
}
