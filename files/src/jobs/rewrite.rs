//! The calls that write rows with new keys.

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use hcurve::Grid;

use crate::base::file::SharedFile;
use crate::base::observer::Observer;
use crate::base::{parallel, session};
use crate::error::{Error, ErrorKind};
use crate::key::{Keyer, Purpose};
use crate::options::Options;
use crate::order;
use crate::read::{Chunk, Input, Settings};
use crate::write::{Cutter, GridFile, Layout, Output};

/// What a call wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The rows.
    pub rows: u64,
    /// The grid of their keys.
    pub grid: Grid,
}

/// The order in which rows are written.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Input,
    Curve,
}

/// Writes the rows of `inputs` in curve order, with their keys. Ties keep their order, and null keys come last.
///
/// The extension of `output` names its format. It may be one of the inputs.
///
/// # Errors
/// See [`ErrorKind`]. A failure leaves any earlier output as it was.
pub fn sort(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    rewrite_files(&Input::paths(inputs), output.as_ref(), Order::Curve, options, observer)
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
    rewrite_files(&Input::paths(inputs), output.as_ref(), Order::Input, options, observer)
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
    let temp_dir = Settings::new(options, None).temp_dir;
    let temporary =
        || tempfile::tempfile_in(&temp_dir).with_context(|| format!("cannot write in {}", temp_dir.display()));
    let spooled = temporary().and_then(|file| spool(batches, file, observer)).map_err(Error::from_chain)?;
    session::run(options, observer, || {
        let (inputs, sorted) = ([Input::Batches(spooled.into())], temporary()?);
        let grid_file = GridFile::create(options, &inputs, Path::new(""))?;
        rewrite(&inputs, Output::batches(sorted.try_clone()?, options)?, grid_file, Order::Curve, options)?;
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
    inputs: &[Input],
    path: &Path,
    order: Order,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Summary, Error> {
    session::run(options, observer, || {
        rewrite(inputs, Output::create(path, options)?, GridFile::create(options, inputs, path)?, order, options)
    })
}

fn rewrite(inputs: &[Input], output: Output, grid_file: GridFile, order: Order, options: &Options) -> Result<Summary> {
    let purpose = if output.is_text() { Purpose::WriteText } else { Purpose::WriteTyped };
    let (table, keyer) =
        Keyer::open(inputs, Settings::new(options, output.directory()), purpose, order == Order::Curve)?;
    let (budget, shared) = (table.settings.budget, keyer.clone());
    let with_keys = move |chunk| shared.apply(chunk);
    let layout = Layout { schema: keyer.schema.clone(), key: Some(keyer.key), sorted: None };
    let written = match order {
        Order::Input => {
            let chunks = table.scan(&table.all_columns(), "encoding")?;
            output.write(&table, layout, parallel::map(chunks, budget.in_flight_bytes(), Chunk::weight, with_keys))
        }
        Order::Curve => {
            let chunks = table.scan(&table.all_columns(), "reading")?;
            let batches =
                order::sort(chunks, with_keys, keyer.key, options.group_rows(), budget, &table.settings.temp_dir)?;
            let mut progress = session::progress("writing", Some(keyer.rows()));
            let batches = batches.inspect(move |batch| progress.add(batch.as_ref().map_or(0, RecordBatch::num_rows)));
            let cutter = Cutter::new(keyer.grid.curve(), options.row_group_tolerance);
            output.write(&table, Layout { sorted: Some(cutter), ..layout }, batches)
        }
    };
    match written.map_err(Error::from_chain) {
        Ok(()) => keyer.report(),
        // A reader that has seen enough is no failure, and the keys that it saw need their grid.
        Err(error) if error.kind() == ErrorKind::PipeClosed => {
            return grid_file.save(&keyer.grid).and(Err(error.into()));
        }
        Err(error) => return Err(error.into()),
    }
    grid_file.save(&keyer.grid)?;
    Ok(Summary { rows: keyer.rows(), grid: keyer.grid.clone() })
}
