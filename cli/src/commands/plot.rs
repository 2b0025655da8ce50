//! `hcurve plot`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use hcurve::Curve;
use hcurve_files::Options;
use hcurve_files::internal::{Candidate, Destination, drawing};

use crate::args::{CutArgs, GridArgs, ReadArgs, at_least_one};
use crate::plot;
use crate::terminal::Terminal;

/// Draw a curve, or the row groups of a file, as an SVG picture
///
/// Example: hcurve plot -o curve.svg
///
/// Without FILE, plot draws the curve that --curve names. The default for --bits is then 4 in two dimensions and 2 in
/// three.
///
/// Example: hcurve plot places.csv --columns lon,lat --layouts all -o groups.svg
///
/// With FILE, plot draws the bounding box of each row group (a block of rows that a reader can skip). The less the
/// boxes overlap, the less a query reads.
#[derive(clap::Args)]
pub struct Args {
    /// The file or folder whose row groups to draw; the picture shows its first two axes
    #[arg(value_name = "FILE")]
    input: Option<PathBuf>,
    /// The SVG file to write, or - for standard output
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// The number of dimensions of the curve, if there is no FILE: 2 or 3 [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=3), conflicts_with = "input")]
    dims: Option<u8>,
    /// The number of rows in each row group
    ///
    /// By default hcurve uses the file's own row groups. If the file has only one, or is CSV, each group gets a
    /// hundredth of the rows.
    #[arg(long, value_name = "ROWS", requires = "input", value_parser = at_least_one)]
    row_group_size: Option<NonZeroUsize>,
    /// The orders of the rows to draw side by side: any of present, tiles, h, hilbert and z, or all
    ///
    /// "present" is the file as it is, "tiles" is the result of hcurve tile, and the name of a curve is the result of
    /// hcurve sort along that curve. The default is present, and also the curve that --curve names, if you pass it.
    #[arg(long, value_name = "NAMES", requires = "input", value_delimiter = ',', value_parser = layouts)]
    layouts: Vec<&'static [Candidate]>,
    #[command(flatten)]
    cut: CutArgs,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    let destination = Destination::create(&args.output, args.input.as_deref())?;
    let is_svg = args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    ensure!(is_svg || !destination.is_file(), "plot writes SVG, so end the output's name in .svg");
    let Some(input) = &args.input else {
        let GridArgs { columns, scale, bounds, grid, save_grid, curve, bits, .. } = &args.grid;
        let about_data =
            !(columns.is_empty() && scale.is_empty() && bounds.is_empty()) || grid.is_some() || save_grid.is_some();
        ensure!(
            !about_data,
            "the options about columns and grids are for drawing a file; name the FILE, or leave them out to draw a \
             curve"
        );
        let dims = usize::from(args.dims.unwrap_or(2));
        let curve = Curve::new(curve.unwrap_or_default(), dims, bits.unwrap_or(if dims == 2 { 4 } else { 2 }))?;
        return Ok(destination.deliver(&plot::curve(&curve)?)?);
    };
    args.grid.apply(&mut options)?;
    args.read.apply(&mut options);
    options.row_group_size = args.row_group_size;
    options.row_group_tolerance = args.cut.row_group_tolerance;
    let orders = match args.layouts.is_empty() {
        true => [Candidate::Present].into_iter().chain(options.curve.map(Candidate::Sorted)).collect(),
        false => args.layouts.concat(),
    };
    let drawing = drawing(input, &args.output, &orders, &options, terminal)?;
    terminal.clear();
    let name =
        input.file_name().filter(|&name| name != "-").map_or("standard input".into(), |name| name.to_string_lossy());
    Ok(destination.deliver(&plot::row_groups(&drawing, &name))?)
}

/// The panels that a name stands for.
fn layouts(name: &str) -> Result<&'static [Candidate], &'static str> {
    let named = Candidate::ALL.chunks(1).find(|order| order[0].to_string().eq_ignore_ascii_case(name));
    named.or((name == "all").then_some(&Candidate::ALL)).ok_or("expected present, tiles, h, hilbert, z or all")
}
