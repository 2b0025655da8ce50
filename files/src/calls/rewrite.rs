//! The calls that write rows with new keys.

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::RecordBatchReader;
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use hcurve::Grid;

use super::{arrange, text_keys};
use crate::base::file::SharedFile;
use crate::base::format::owned;
use crate::base::observer::Observer;
use crate::base::session;
use crate::destination::{GridFile, Target};
use crate::error::{Error, ErrorKind};
use crate::job::{Command, Job, Order};
use crate::key::{Fitted, Keyer, fit_in_partitions};
use crate::metadata;
use crate::options::Options;
use crate::order::StarvedAxes;
use crate::paths::{Input, Output};
use crate::plan::Plan;
use crate::write::Writer;

/// What a call wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The rows.
    pub rows: u64,
    /// The grid of their keys.
    pub grid: Grid,
}

/// Writes the rows of `inputs` in curve order, with their keys. Ties keep their order, and null keys come last.
///
/// An input is a file, a folder or a glob pattern. The extension of `output` names its format, and a final slash makes
/// it a folder of Parquet files, which [`Options::partition_by`] splits into partitions. It may be one of the inputs.
///
/// # Errors
/// See [`ErrorKind`]. A failure leaves any earlier output as it was.
pub fn sort(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    rewrite_files(&owned(inputs), output.as_ref(), Order::Curve, options, observer)
}

/// Writes the rows of `inputs` in tiles: row groups whose boxes do not overlap, each in curve order. A box query reads
/// fewer rows from them than after a [`sort`].
///
/// There are no more groups than even ones would need, and none is more than a quarter over its size. By default there
/// is no key column, CSV columns get their types, and geometry that has no statistics gets a `bbox` column.
///
/// # Errors
/// As for [`sort`].
pub fn tile(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    rewrite_files(&owned(inputs), output.as_ref(), Order::Tiles, options, observer)
}

/// Writes the rows of `inputs` in the order that they have, with their keys, in constant memory.
///
/// # Errors
/// As for [`sort`].
pub fn encode(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    rewrite_files(&owned(inputs), output.as_ref(), Order::Input, options, observer)
}

/// [`sort`] for a stream of record batches. The result has a batch for each row group.
///
/// The stream and the result pass through temporary files, so that neither has to fit in memory.
///
/// # Errors
/// As for [`sort`], and any error of the stream.
pub fn sort_batches(
    batches: impl RecordBatchReader,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Box<dyn RecordBatchReader + Send>, Error> {
    let temp_dir = options.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
    let temporary =
        || tempfile::tempfile_in(&temp_dir).with_context(|| format!("cannot write in {}", temp_dir.display()));
    let spooled = temporary().and_then(|file| spool(batches, file, observer)).map_err(Error::from_chain)?;
    session::run(options, observer, || {
        let sorted = temporary()?;
        let (input, output) = (Input::batches(spooled), Output::batches(sorted.try_clone()?));
        let options = Options { file_rows: None, ..options.clone() };
        rewrite(Job::resolved(Command::Rewrite(Order::Curve), vec![input], Some(output), &options)?)?;
        Ok(Box::new(StreamReader::try_new(BufReader::new(SharedFile::new(Arc::new(sorted))?), None)?) as _)
    })
}

fn spool(batches: impl RecordBatchReader, file: File, observer: &mut dyn Observer) -> Result<File> {
    let mut writer = StreamWriter::try_new(BufWriter::new(&file), &batches.schema())?;
    for batch in batches {
        ensure!(!observer.is_cancelled(), Error::new(ErrorKind::Cancelled, "cancelled"));
        writer.write(&batch?)?;
    }
    writer.finish()?;
    writer.flush()?;
    drop(writer);
    Ok(file)
}

fn rewrite_files(
    inputs: &[PathBuf],
    output: &Path,
    order: Order,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    session::run(options, observer, || rewrite(Job::new(Command::Rewrite(order), inputs, Some(output), options)?))
}

/// The whole path of the engine. docs/development.md has a picture of it.
fn rewrite(job: Job) -> Result<Summary> {
    // 1. Open the outputs and make the plan. Whatever can be refused is refused here.
    let (target, grid_file) = (Target::open(&job)?, GridFile::create(&job, None)?);
    write_planned(&text_keys::plan(job)?, target, grid_file, |grid| grid)
}

/// The steps after the plan. `rescale` may put another grid in the place of the one that is fitted.
pub(super) fn write_planned(
    plan: &Plan,
    target: Target,
    grid_file: GridFile,
    rescale: impl FnOnce(Grid) -> Grid,
) -> Result<Summary> {
    let (table, order) = (&plan.table, plan.table.job.order());

    // 2. Fit the grid.
    let Fitted { grid, check, samples } = fit_in_partitions(table, &plan.keys, plan.tree.as_ref())?;
    let mut keyer = Keyer::new(plan, rescale(grid), check);

    // 3. Key the rows and put them in order. A sort has read all rows when this returns.
    let mut groups = match order {
        Order::Input => arrange::as_read(table, &keyer),
        Order::Curve => arrange::along_curve(table, &keyer),
        Order::Tiles => arrange::in_tiles(table, &keyer, samples),
    }?;
    if let Some(grid) = keyer.corrected_grid()? {
        drop(groups);
        keyer = Keyer::new(plan, grid, None);
        groups = arrange::along_curve(table, &keyer)?;
    }

    // 4. Write the row groups, and give the output its name.
    let schema = &metadata::with_grid(&plan.output.schema, &keyer.grid, plan.output.key, order)?;
    let has_null_keys = (order != Order::Input).then(|| keyer.nulls() > 0);
    let partitions = plan.tree.as_ref().map_or(&[][..], |tree| &tree.folders);
    let writer = Writer { table, plan: &plan.output, schema, has_null_keys, partitions };
    let mut starved = table.job.shares_cuts().then(|| StarvedAxes::new(&keyer.grid, keyer.key));
    let groups = groups.map(|group| {
        let group = group?;
        starved.iter_mut().try_for_each(|starved| starved.see(&group))?;
        Ok(group)
    });
    match writer.write(target, groups).map_err(Error::from_chain) {
        Ok(()) => {
            keyer.report();
            starved.inspect(|starved| starved.report(&keyer.axes.names()));
        }
        // A reader that has seen enough is no failure, and the keys that it saw need their grid.
        Err(error) if error.kind() == ErrorKind::PipeClosed => {
            return grid_file.save(&keyer.grid).and(Err(error.into()));
        }
        Err(error) => return Err(error.into()),
    }
    grid_file.save(&keyer.grid)?;
    Ok(Summary { rows: keyer.rows(), grid: keyer.grid.clone() })
}
