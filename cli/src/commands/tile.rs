//! `hcurve tile`.

use anyhow::Result;
use hcurve_files::Options;

use super::sort;
use crate::terminal::Terminal;

#[derive(clap::Args)]
#[group(id = "tile")]
#[command(mut_arg("key_column", |arg| arg.help("Add a key column of this name [default: none]")))]
#[command(mut_arg("row_group_tolerance", |arg| arg.hide(true)))]
pub struct Args {
    #[command(flatten)]
    shared: sort::Args,
    /// Add no bbox column to geometry that has no statistics
    #[arg(long, conflicts_with = "add_bbox", help_heading = "Output")]
    no_bbox: bool,
}

pub fn run(args: Args, mut options: Options, terminal: &mut Terminal) -> Result<()> {
    let sort::Paths { inputs, output } = args.shared.apply(&mut options)?;
    if args.no_bbox {
        options.add_bbox = Some(false);
    }
    hcurve_files::tile(&inputs, output, &options, terminal)?;
    Ok(())
}
