//! `hcurve clusters`.

use std::num::NonZeroUsize;

use anyhow::Result;
use hcurve::{Curve, CurveKind};
use rayon::prelude::*;

use super::print::print;
use crate::args::curve_parser;

#[derive(clap::Args)]
pub struct Args {
    /// The dimensions
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "2,3,4")]
    dims: Vec<usize>,
    /// The sides of the queries, in cells [default: 2 to 15]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    sides: Vec<u64>,
    /// The curves
    #[arg(long, value_delimiter = ',', default_value = "z,hilbert,h", ignore_case = true, value_parser = curve_parser())]
    curve: Vec<CurveKind>,
    /// Bits an axis
    #[arg(long, value_name = "N", default_value = "10")]
    bits: u32,
    /// Random queries for each figure
    #[arg(long, value_name = "N", default_value = "10000")]
    queries: usize,
    /// The seed of their places
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
}

pub fn run(args: &Args, threads: Option<NonZeroUsize>) -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build_global()?;
    let sides = if args.sides.is_empty() { (2..=15).collect() } else { args.sides.clone() };
    // The header waits for the first row, so that a mistake in the options prints nothing.
    let mut text = format!("dims side{}\n", String::from_iter(args.curve.iter().map(|kind| format!(" {kind:>9}"))));
    for &dims in &args.dims {
        for &side in &sides {
            let mean =
                |&kind: &CurveKind| Curve::new(kind, dims, args.bits)?.mean_clusters(side, args.queries, args.seed);
            let means = args.curve.par_iter().map(mean).collect::<Result<Vec<f64>, _>>()?;
            text +=
                &format!("{dims:4} {side:4}{}\n", String::from_iter(means.iter().map(|mean| format!(" {mean:9.2}"))));
            print(&std::mem::take(&mut text))?;
        }
    }
    Ok(())
}
