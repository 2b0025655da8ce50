//! The calls that write rows with new keys.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::RecordBatchReader;
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use hcurve::{Grid, GridOptions, Scale};

use super::{arrange, text_keys};
use crate::axes::views;
use crate::base::file::SharedFile;
use crate::base::format::{Format, owned};
use crate::base::observer::Observer;
use crate::base::session::{self, note};
use crate::destination::{GridFile, Target};
use crate::error::{Error, ErrorKind};
use crate::job::{Command, Job, Order};
use crate::key::{Fitted, Keyer, complete, fit};
use crate::metadata;
use crate::options::Options;
use crate::order::StarvedAxes;
use crate::paths::{GRID_FILE, Input, Location, Output};
use crate::plan::Plan;
use crate::write::{Writer, write};

/// What a call wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The number of rows.
    pub rows: u64,
    /// The grid that the rows were ordered with.
    pub grid: Grid,
}

/// Sorts the rows of `inputs` by their keys, and writes them to `output` with a key column.
///
/// Rows with equal keys keep their order. A row with a null on an axis gets a null key and comes last.
///
/// Each input is a file, a folder or a glob pattern. The extension of `output` chooses its format, and a name that ends
/// in a slash, such as `sorted/`, is a folder of Parquet files. [`Options::partition_by`] splits that folder into
/// partitions. The output may be the only input. To add rows to it, set [`Options::append`].
///
/// # Errors
/// Fails if an option is wrong, if an input is damaged or does not suit the options, or if a file cannot be read or
/// written. [`Error::kind`] tells which. After a failure, any earlier output is as it was.
pub fn sort(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    rewrite_files(inputs, output, Order::Curve, options, observer)
}

/// Writes the rows of `inputs` to `output` in tiles, which are row groups whose bounding boxes do not overlap.
///
/// A small box query reads fewer rows from tiles than from the output of [`sort`]. Within a tile, the rows are in the
/// order of their keys. A tile has at most 1.25 times [`Options::row_group_size`] rows, and there are no more tiles
/// than groups of exactly that size would need.
///
/// The arguments are those of [`sort`], but two defaults differ. There is no key column, and geometry gets
/// a `bbox` column if readers could not skip row groups without one.
///
/// # Errors
/// Fails for the same reasons as [`sort`].
pub fn tile(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    rewrite_files(inputs, output, Order::Tiles, options, observer)
}

/// Adds a key column to the rows of `inputs`, and writes them to `output` in the order that they have. The memory that
/// this needs does not grow with the input.
///
/// # Errors
/// Fails for the same reasons as [`sort`].
pub fn encode(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    rewrite_files(inputs, output, Order::Input, options, observer)
}

/// Sorts a stream of Arrow record batches as [`sort`] sorts files. The result has one batch for each row group.
///
/// The stream and the result pass through temporary files, so that neither has to fit in memory.
///
/// # Errors
/// Fails for the same reasons as [`sort`], and if the stream gives an error.
pub fn sort_batches(
    batches: impl RecordBatchReader,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Box<dyn RecordBatchReader + Send>, Error> {
    let temp_dir = options.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
    let temporary = || {
        tempfile::tempfile_in(&temp_dir)
            .with_context(|| format!("cannot write a temporary file in {}", temp_dir.display()))
    };
    let spooled = temporary().and_then(|file| spool(batches, file, observer)).map_err(Error::from_chain)?;
    session::run(options, observer, || {
        let sorted = temporary()?;
        let input = Input::new("the record batches".into(), Location::Unnamed(spooled.into()));
        let output = Output::new("a temporary file", Location::Unnamed(sorted.try_clone()?.into()), Format::IpcStream);
        let options = Options { file_rows: None, append: false, ..options.clone() };
        rewrite(Job::resolved(Command::Rewrite(Order::Curve), vec![input], Some(output), &options)?)?;
        Ok(Box::new(StreamReader::try_new_buffered(SharedFile::new(Arc::new(sorted))?, None)?) as _)
    })
}

fn spool(batches: impl RecordBatchReader, file: File, observer: &mut dyn Observer) -> Result<File> {
    let mut writer = StreamWriter::try_new_buffered(file, &batches.schema())?;
    for batch in batches {
        ensure!(!observer.is_cancelled(), Error::new(ErrorKind::Cancelled, "cancelled"));
        writer.write(&batch?)?;
    }
    Ok(writer.into_inner()?.into_inner()?)
}

fn rewrite_files(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    order: Order,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    let (inputs, output) = (owned(inputs), output.as_ref());
    session::run(options, observer, || rewrite(Job::new(Command::Rewrite(order), &inputs, Some(output), options)?))
}

/// The whole path of the engine. docs/development.md has a picture of it.
fn rewrite(job: Job) -> Result<Summary> {
    // 1. Open the outputs and make the plan. Whatever can be refused is refused here.
    let (target, grid_file) = (Target::open(&job)?, GridFile::create(&job, None)?);
    let plan = text_keys::plan(job)?;
    let summary = write_planned(&plan, target, grid_file, |grid| plan.keys.widen(grid))?;
    if plan.output.key.is_some() && plan.keys.earlier.as_ref().is_some_and(|earlier| *earlier != summary.grid) {
        note("the output has a new grid that fits its rows, and so new keys; to keep a grid, name it with `grid`");
    }
    Ok(summary)
}

/// The steps after the plan. `rescale` may put another grid in the place of the one that is fitted.
pub(super) fn write_planned(
    plan: &Plan,
    target: Target,
    grid_file: GridFile,
    rescale: impl Fn(Grid) -> Grid,
) -> Result<Summary> {
    let (table, order) = (&plan.table, plan.table.job.order());

    // 2. Fit the grid.
    let Fitted { grid, check, samples } = fit(table, &plan.keys, plan.tree.as_ref())?;
    let mut keyer = Keyer::new(plan, rescale(grid), check.clone());

    // 3. Key the rows and put them in order. A sort has read all rows when this returns.
    let mut groups = match order {
        Order::Input => {
            let shared = keyer.clone();
            arrange::as_read(table, "encoding", move |chunk| shared.apply(chunk))
        }
        Order::Curve => arrange::along_curve(plan, &keyer),
        Order::Tiles => arrange::in_tiles(plan, &keyer, samples),
    }?;
    let exact = check.map(|check| complete(table, &plan.keys.axes, &check)).transpose()?.map(rescale);
    if let Some(exact) = exact.filter(|exact| exact.axes() != keyer.grid.axes()) {
        drop(groups);
        keyer = Keyer::new(plan, exact, None);
        groups = arrange::along_curve(plan, &keyer)?;
    }

    // 4. Write the row groups, and give the output its name.
    let outline = outline(plan, &keyer.grid)?;
    if outline.is_some() && plan.output.key.is_some() {
        if let Target::Files(_, Some(folder)) = &target {
            folder.store_grid(&keyer.grid.to_json())?;
            note(format!(
                "the grid has values of all rows, so it is stored apart in {GRID_FILE}; give Polars the folder as a \
                 pattern that ends in **/*.parquet"
            ));
        } else {
            note("the output does not hold its grid, whose ranks are values of other rows; keep the file that does");
        }
    }
    let schema = &metadata::with_grid(&plan.output.schema, &keyer.grid, outline.as_ref(), plan.output.key, order)?;
    let has_null_keys = (order != Order::Input).then(|| keyer.nulls() > 0);
    let partitions = plan.tree.as_ref().map_or(&[][..], |tree| &tree.folders);
    let writer = Writer { table, plan: &plan.output, schema, has_null_keys, partitions };
    let mut starved = table.job.may_starve_an_axis().then(|| StarvedAxes::new(&keyer.grid, keyer.key));
    let mut progress = (order != Order::Input).then(|| session::progress("writing", Some(keyer.rows())));
    let groups = groups.map(|group| {
        let group = group?;
        progress.iter_mut().for_each(|progress| progress.add(group.rows()));
        starved.iter_mut().try_for_each(|starved| starved.see(&group))?;
        Ok(group)
    });
    let written = write(&writer, target, groups).map_err(Error::from_chain);
    // A reader that has seen enough is no failure, and the keys that it saw need their grid.
    if written.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::PipeClosed) {
        grid_file.save(&keyer.grid, plan.output.key.map(|key| &**schema.field(key).name()))?;
    }
    written?;
    keyer.report(table.job.keeps_columns());
    starved.inspect(|starved| starved.report(&keyer.axes.names()));
    Ok(Summary { rows: keyer.rows(), grid: keyer.grid.clone() })
}

/// What the footers hold in place of `grid`, if it is of no further use or would show values of rows outside a file.
fn outline(Plan { table, keys, .. }: &Plan, grid: &Grid) -> Result<Option<Grid>> {
    let (job, curve) = (&table.job, grid.curve());
    let is_held = || metadata::keys::checksum(&grid.to_json()).is_some_and(|own| table.held_grids.contains(&own));
    let has_own_rows = || job.file_rows().is_none() && (job.options.grid.is_none() || is_held());
    let has_knots = grid.axes().iter().any(|axis| axis.scale() == Scale::Rank);
    if job.writes_text() || (!job.keeps_columns() && (!has_knots || has_own_rows())) {
        return Ok(None);
    }
    let options = GridOptions::new(curve.dims()).curve(curve.kind()).bits(curve.bits());
    let options = keys.axes.names().into_iter().enumerate().fold(options, |all, (axis, name)| all.name(axis, name));
    Ok(Some(Grid::fit(&views(&keys.axes.empty_arrays())?, &options)?))
}
