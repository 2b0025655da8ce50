//! `hcurve clusters`.

use std::num::NonZeroUsize;

use anyhow::Result;
use hcurve::{Curve, CurveKind};
use rayon::prelude::*;

use crate::args::curve_parser;
use crate::terminal::Terminal;

/// Compare the curves by how many ranges of keys a box needs
///
/// Example: hcurve clusters --dims 2 --sides 4,8
///
/// A curve passes through a box of cells in several separate runs, which are called clusters. Each cluster is one range
/// of keys to look up, so fewer is better. This command places cubes at random and prints the mean number of clusters
/// for each curve, like the table in Netay's paper on the H-curve. It reads no file.
#[derive(clap::Args)]
pub struct Args {
    /// The numbers of dimensions to try
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "2,3,4")]
    dims: Vec<usize>,
    /// The side lengths of the cubes, in cells [default: 2 to 15]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    sides: Vec<u64>,
    /// The curves to compare
    #[arg(long, value_delimiter = ',', default_value = "z,hilbert,h", ignore_case = true, value_parser = curve_parser())]
    curve: Vec<CurveKind>,
    /// The number of bits for each axis; with 10 bits, an axis has 1024 cells
    #[arg(long, value_name = "N", default_value = "10")]
    bits: u32,
    /// The number of random cubes behind each figure
    #[arg(long, value_name = "N", default_value = "10000")]
    queries: usize,
    /// The seed of the random numbers that place the cubes
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
}

pub fn run(args: &Args, threads: Option<NonZeroUsize>, terminal: &mut Terminal) -> Result<()> {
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
            terminal.print(&std::mem::take(&mut text))?;
        }
    }
    Ok(())
}
