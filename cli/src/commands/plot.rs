//! `hcurve plot`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use hcurve::Curve;

use crate::args::{CutArgs, GridArgs, ReadArgs};
use crate::grids::{GridFile, Purpose, Setup};
use crate::output::Destination;
use crate::plot;
use crate::sample::Sample;

#[derive(clap::Args)]
#[command(after_help = "Without FILE, draws --curve with --bits (by default 4 in 2-D and 2 in 3-D).\n\
    With FILE, draws its row groups; --curve adds a second panel, with the groups that a sort would give.")]
pub struct Args {
    /// A file whose row groups to draw, over its first two axes
    #[arg(value_name = "FILE")]
    input: Option<PathBuf>,
    /// The SVG file to write; - for standard output
    #[arg(long, short, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// The dimensions of the curve: 2 or 3 [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=3), conflicts_with = "input")]
    dims: Option<u8>,
    /// Rows in a group [default: the file's own groups; if it has one or none, a hundredth of its rows]
    #[arg(long, value_name = "ROWS", requires = "input")]
    row_group_size: Option<NonZeroUsize>,
    #[command(flatten)]
    cut: CutArgs,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let destination = Destination::create(&args.output)?;
    let is_svg = args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    ensure!(is_svg || destination.directory().is_none(), "plot writes SVG, so end the output's name in .svg");
    let Some(input) = &args.input else {
        let GridArgs { columns, scale, bounds, grid, save_grid, curve, bits, .. } = &args.grid;
        let about_data =
            !(columns.is_empty() && scale.is_empty() && bounds.is_empty()) || grid.is_some() || save_grid.is_some();
        ensure!(!about_data, "options about columns and grids need the FILE to draw");
        let dims = usize::from(args.dims.unwrap_or(2));
        let curve = Curve::new(curve.unwrap_or_default(), dims, bits.unwrap_or(if dims == 2 { 4 } else { 2 }))?;
        return destination.deliver(&plot::curve(&curve)?);
    };
    let inputs = std::slice::from_ref(input);
    let grid_file = GridFile::create(&args.grid, inputs, &args.output)?;
    let setup = Setup::new(inputs, (&args.grid, &args.read), (Purpose::Examine, std::env::temp_dir()), |_, axes| {
        ensure!(axes.all.len() >= 2, "a plot needs at least two axes");
        Ok(())
    })?;
    let (sample, asked) = (Sample::read(&setup)?, args.row_group_size.map(usize::from));
    let name =
        input.file_name().filter(|&name| name != "-").map_or("standard input".into(), |name| name.to_string_lossy());
    let mut panels = vec![(name.into_owned(), sample.present(asked)?)];
    if let Some(kind) = args.grid.curve {
        let sorted = sample.sorted(kind, asked.unwrap_or(sample.usual_group_size()), args.cut.row_group_tolerance)?;
        panels.push((format!("sorted along {}", plot::name(kind)), sorted));
    }
    let names: Vec<String> = setup.axes.all.iter().map(|axis| axis.name()).collect();
    destination.deliver(&plot::row_groups(&setup.grid, &names, &panels))?;
    grid_file.save(&setup.grid)
}
