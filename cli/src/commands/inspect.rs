//! `hcurve inspect`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use hcurve::CurveKind;
use rayon::prelude::*;

use super::print;
use crate::args::{CutArgs, GridArgs, ReadArgs, share};
use crate::grids::{GridFile, Purpose, Setup};
use crate::report::count;
use crate::sample::{Arrangement, Sample, extent};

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
    pub read: ReadArgs,
}

/// The low and the high corner of a box of cells.
type Query = (Vec<u64>, Vec<u64>);

pub fn run(args: &Args) -> Result<()> {
    let inputs = std::slice::from_ref(&args.input);
    let grid_file = GridFile::create(&args.grid, inputs, Path::new("-"))?;
    let setup = Setup::new(inputs, (&args.grid, &args.read), (Purpose::Examine, std::env::temp_dir()), |_, _| Ok(()))?;
    let sample = Sample::read(&setup)?;
    let asked = args.row_group_size.map(usize::from);
    let size = asked.unwrap_or(sample.usual_group_size());
    let sorted = |kind| sample.sorted(kind, size, args.cut.row_group_tolerance);
    let queries = queries(&sorted(CurveKind::Z)?, args);

    let axes = setup.axes.all.iter().map(|axis| axis.name().escape_debug().to_string()).collect::<Vec<_>>().join(", ");
    let mut text = format!("{}: {}, axes {axes}", setup.table.name(), count(sample.rows, "row"));
    if sample.one_in > 1 {
        text += &format!(" (estimated from one row in {})", sample.one_in);
    }
    let supposed = if asked.is_none() && sample.has_groups() { "" } else { "supposing " };
    let (per_group, percent) = (count(size as u64, "row"), (args.box_size * 1e6).round() / 1e4);
    text += &format!("\nMean row groups read by a box of {percent}% of each axis, {supposed}{per_group} a group:\n\n");
    text += "order     groups  by min/max  also by key range\n";
    text += &line("present", &sample.present(asked)?, &queries)?;
    for kind in [CurveKind::H, CurveKind::Hilbert, CurveKind::Z] {
        text += &line(&kind.to_string(), &sorted(kind)?, &queries)?;
    }
    print(&text)?;
    grid_file.save(&setup.grid)
}

/// Boxes around rows spread evenly through a sorted order, so that they follow the data and not the file's order.
fn queries(sorted: &Arrangement, args: &Args) -> Vec<Query> {
    let extents: Vec<_> = sorted.cells.iter().map(|cells| extent(cells).into_inner()).collect();
    let points = sorted.cells[0].len();
    let queries = args.queries.get().min(points);
    let around = |point: usize| {
        let sides = sorted.cells.iter().zip(&extents).map(|(cells, &(lo, hi))| {
            let reach = ((hi - lo) as f64 * args.box_size / 2.0) as u64;
            (cells[point].saturating_sub(reach).max(lo), cells[point].saturating_add(reach).min(hi))
        });
        sides.unzip()
    };
    // Steps of the golden ratio never fall in with the ends of groups, as equal steps would.
    (0..queries)
        .map(|query| around(((query as f64 * 0.618_033_988_749_895).fract() * points as f64) as usize))
        .collect()
}

fn line(order: &str, arrangement: &Arrangement, queries: &[Query]) -> Result<String> {
    let reads = |(lo, hi): &Query| -> Result<[usize; 2]> {
        let mut reads = [0, 0];
        for group in &arrangement.groups {
            if (0..lo.len()).all(|axis| group.lo[axis] <= hi[axis] && lo[axis] <= group.hi[axis]) {
                reads[0] += 1;
                reads[1] += usize::from(arrangement.curve.intersects(group.keys.clone(), lo, hi)?);
            }
        }
        Ok(reads)
    };
    let total = queries.par_iter().map(reads).try_reduce(|| [0, 0], |a, b| Ok([a[0] + b[0], a[1] + b[1]]))?;
    let [by_box, by_keys] = total.map(|reads| reads as f64 / queries.len() as f64);
    Ok(format!("{order:8} {:7} {by_box:11.2} {by_keys:18.2}\n", arrangement.groups.len()))
}
