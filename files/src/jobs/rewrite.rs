//! The calls that write rows with new keys.

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::RecordBatchReader;
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use hcurve::Grid;

use super::arrange;
use crate::base::file::SharedFile;
use crate::base::observer::Observer;
use crate::base::session;
use crate::error::{Error, ErrorKind};
use crate::key::{Keyer, Opened, Order, Purpose, Request, Wanted};
use crate::options::{Options, refuse};
use crate::read::{Input, Settings};
use crate::write::{GridFile, Layout, Output};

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
/// it a folder of Parquet files. It may be one of the inputs.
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
    let options = Options { infer_types: options.infer_types.or(Some(true)), ..options.clone() };
    rewrite_files(&Input::paths(inputs), output.as_ref(), Order::Tiles, &options, observer)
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
        rewrite(&inputs, Output::batches(sorted.try_clone()?, options)?, Order::Curve, options)?;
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
        let output =
            if order == Order::Input { Output::create(path, options)? } else { Output::create_any(path, options)? };
        rewrite(inputs, output, order, options)
    })
}

fn rewrite(inputs: &[Input], output: Output, order: Order, options: &Options) -> Result<Summary> {
    ensure!(
        !(options.no_key && order == Order::Input),
        refuse("without keys there is nothing to encode; leave `no_key` out")
    );
    ensure!(options.add_bbox != Some(true) || !output.is_text(), refuse("`add_bbox` is for Parquet and Arrow output"));
    let grid_file = GridFile::create(options, inputs, output.path())?;
    let covering = match options.add_bbox {
        Some(true) => Wanted::Always,
        None if order == Order::Tiles && output.is_parquet() => Wanted::IfUseful,
        _ => Wanted::Never,
    };
    let has_key = if order == Order::Tiles { options.key_column.is_some() } else { !options.no_key };
    let mut settings = Settings { replaces_keys: true, samples_rows: order == Order::Tiles, ..output.read_settings() };
    settings.loses_positions |= order != Order::Input;
    settings.may_guess_bounds = order == Order::Curve;
    let purpose = if output.is_text() { Purpose::WriteText } else { Purpose::WriteTyped };
    let request = Request { order, has_key, covering };
    let Opened { table, mut keyer, sample } = Keyer::open(inputs, settings, purpose, &request)?;

    let mut groups = match order {
        Order::Input => arrange::as_read(&table, &keyer, &output),
        Order::Curve => arrange::along_curve(&table, &keyer, &output),
        Order::Tiles => arrange::in_tiles(&table, &keyer, sample.expect("it was asked for"), &output),
    }?;
    if let Some(corrected) = keyer.corrected(&table, &request)? {
        drop(groups);
        keyer = corrected;
        groups = arrange::along_curve(&table, &keyer, &output)?;
    }
    let has_null_keys = (order != Order::Input).then(|| keyer.nulls() > 0);
    let layout =
        Layout { schema: keyer.schema.clone(), key: keyer.written_key(), has_null_keys, sorted: order == Order::Curve };
    match output.write(&table, layout, groups).map_err(Error::from_chain) {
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
