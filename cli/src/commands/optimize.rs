//! `hcurve optimize`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use hcurve::{CurveKind, Scale};
use hcurve_files::internal::{count, parse_size};
use hcurve_files::{Compression, OptimizeOptions, Optimized, Options};

use crate::allocator;
use crate::args::{at_least_one, curve_parser, items, scale_parser};
use crate::terminal::Terminal;

/// Keep a growing folder of Parquet files in tiles, in place
///
/// Example: hcurve optimize trips/ --columns lon,lat
///
/// Run it after each load. It tiles the new files together with a few older ones, and leaves the rest alone. Each
/// partition of the folder is handled on its own, and no column or value changes.
///
/// No row is ever missing from the folder, even if the command is killed. But a reader that runs while old files are
/// being swapped for new ones may see rows twice, or find that a file has gone.
#[derive(clap::Args)]
pub struct Args {
    /// A folder of Parquet files, which may have partitions such as day=2026-01-31
    folder: PathBuf,
    /// The columns that your queries filter by; a geometry column counts as x and y
    #[arg(long, short, value_name = "X,Y", required = true)]
    columns: Vec<String>,
    /// Say what would be rewritten, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Accept a risk that an error has named, such as that train.parquet is merged with test.parquet
    #[arg(long)]
    force: bool,

    /// How each axis is measured: rank gives every column its share of the cuts, and linear goes by distance [default:
    /// rank]
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = scale_parser(), help_heading = "Grid")]
    scale: Vec<Scale>,
    /// The least and greatest value of each axis, as in -180..180,-90..90 [default: those of the partition]
    #[arg(long, value_name = "MIN..MAX,...", allow_hyphen_values = true, help_heading = "Grid")]
    bounds: Vec<String>,
    /// Measure all axes in one unit, on a linear scale, so that tiles come out about square
    #[arg(long, help_heading = "Grid")]
    same_scale: bool,
    /// The curve that orders the rows inside each tile [default: h]
    #[arg(long, ignore_case = true, value_parser = curve_parser(), help_heading = "Grid")]
    curve: Option<CurveKind>,
    /// The number of bits for each axis [default: the most that keep keys below 2^63]
    #[arg(long, value_name = "N", help_heading = "Grid")]
    bits: Option<u32>,

    /// The number of rows in a row group of the new files [default: 122880]
    #[arg(long, value_name = "ROWS", value_parser = at_least_one, help_heading = "Output")]
    row_group_size: Option<NonZeroUsize>,
    /// The number of rows in a new file; files under half of this size are merged sooner [default: 10000000]
    #[arg(long, value_name = "ROWS", value_parser = at_least_one, help_heading = "Output")]
    file_rows: Option<NonZeroUsize>,
    /// The codec: none, snappy, gzip, brotli, lz4 or zstd, with any level as in zstd:15 [default: that of the old
    /// files]
    #[arg(long, value_name = "CODEC", help_heading = "Output")]
    compression: Option<Compression>,
    /// Give geometry a GeoParquet bbox column, by which readers skip row groups
    ///
    /// It is better to have your loader write that column. Until a load has it, some readers refuse the folder, and a
    /// filter on the column misses the rows of that load.
    #[arg(long, help_heading = "Output")]
    add_bbox: bool,

    /// Let the files differ in their columns and metadata: types widen, and a missing column is null
    #[arg(long, help_heading = "Input")]
    union_by_name: bool,
    /// The memory limit; the process takes at most 100MiB more than this
    #[arg(long, value_name = "SIZE", default_value = "512MiB", value_parser = parse_size, help_heading = "Input")]
    memory: usize,
    /// The folder for temporary files [default: the partition that is being rewritten]
    #[arg(long, value_name = "DIR", help_heading = "Input")]
    temp_dir: Option<PathBuf>,
}

/// With `is_quiet`, only a dry run prints its result.
pub fn run(args: Args, mut options: Options, terminal: &mut Terminal, is_quiet: bool) -> Result<()> {
    options.columns = items(&args.columns);
    options.scale = args.scale;
    options.bounds = items(&args.bounds).into();
    options.same_scale = args.same_scale;
    options.curve = args.curve;
    options.bits = args.bits;
    options.row_group_size = args.row_group_size;
    options.file_rows = args.file_rows;
    options.compression = args.compression;
    options.add_bbox = Some(args.add_bbox);
    options.union_by_name = args.union_by_name;
    options.force = args.force;
    options.memory = args.memory;
    options.temp_dir = args.temp_dir;
    allocator::keep_freed(&options);
    let mut how = OptimizeOptions::default();
    how.dry_run = args.dry_run;

    let done = hcurve_files::optimize(&args.folder, &options, &how, terminal)?;
    if is_quiet && !how.dry_run { Ok(()) } else { terminal.print(&summary(done, how.dry_run)) }
}

fn summary(done: Optimized, is_dry_run: bool) -> String {
    let files = |files: u64, rows: u64| format!("{} ({})", count(files, "file"), count(rows, "row"));
    let (rewritten, left) = (files(done.rewritten_files, done.rewritten_rows), files(done.left_files, done.left_rows));
    match (is_dry_run, done.new_files) {
        (true, _) => format!("would rewrite {rewritten}, and leave {left}\n"),
        (false, 0) => format!("rewrote {rewritten}, and left {left}\n"),
        (false, new_files) => format!("rewrote {rewritten} as {}, and left {left}\n", count(new_files, "file")),
    }
}
