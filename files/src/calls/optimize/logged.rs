//! `optimize` for a table whose files are listed in a log. The caller reads the log, and commits the swap to it.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_schema::SchemaRef;

use super::retile::{self, Retiling};
use super::tally::{Optimized, Tally};
use crate::base::file::SharedFile;
use crate::base::observer::Observer;
use crate::base::session;
use crate::destination::Numbering;
use crate::error::Error;
use crate::growth;
use crate::job::TableSchema;
use crate::metadata::delta;
use crate::options::Options;
use crate::read::ParquetFile;

/// The files that the log lists for one partition.
pub struct LoggedPartition {
    /// Where its new files go.
    pub folder: PathBuf,
    /// The files that may be rewritten.
    pub files: Vec<PathBuf>,
}

/// What the log must say of one partition from now on.
#[derive(Default)]
pub struct LoggedSwap {
    /// The files that go, by their places in the partition's list.
    pub removed: Vec<usize>,
    /// The files that come.
    pub added: Vec<AddedFile>,
}

/// A file that has been written.
pub struct AddedFile {
    /// Where it is.
    pub path: PathBuf,
    /// Its statistics, as the JSON that Delta's log holds.
    pub statistics: String,
}

/// Writes new files for each of `partitions`, and removes none. Without a `stem` it is a dry run.
///
/// The name of each new file starts with `stem`. By that the caller removes them, if this call or the commit fails.
/// The new files have the columns of `schema`, and their statistics have those at the `described` paths.
///
/// # Errors
/// As for [`optimize`](super::optimize).
pub fn optimize_logged(
    partitions: &[LoggedPartition],
    schema: &SchemaRef,
    described: &[Vec<String>],
    stem: Option<&str>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<(Optimized, Vec<LoggedSwap>), Error> {
    session::run(options, observer, || {
        // The log has the schema, and older files lack the columns that it gained later.
        let options = Options { union_by_name: true, ..retile::options(options)? };
        let schema = TableSchema::Logged(schema.clone());
        let (mut tally, mut swaps) = (Tally::default(), Vec::new());
        for (number, LoggedPartition { folder, files }) in partitions.iter().enumerate() {
            let (name, files) = (folder.display().to_string(), growth::survey(files, folder, &options)?);
            let partition = Retiling { name: &name, files: &files, folder, schema: &schema, options: &options };
            let (rewrite, mut swap) = (partition.plan()?, LoggedSwap::default());
            if let Some((rewrite, stem)) = rewrite.as_ref().zip(stem) {
                let (stem, ending) = (format!("{stem}-{number}"), ".parquet".into());
                let numbering = Numbering { folder: folder.clone(), stem, ending };
                partition.write(rewrite, numbering.clone())?;
                swap.removed = rewrite.taken.iter().map(|file| file.number).collect();
                swap.added = numbering.written().iter().map(|path| describe(path, described)).collect::<Result<_>>()?;
            }
            tally.add(&files, &rewrite.map(|rewrite| rewrite.taken).unwrap_or_default(), swap.added.len());
            swaps.push(swap);
        }
        Ok((tally.finish(), swaps))
    })
}

fn describe(path: &Path, described: &[Vec<String>]) -> Result<AddedFile> {
    let statistics = || {
        let file = ParquetFile::open(SharedFile::new(Arc::new(File::open(path)?))?)?;
        delta::statistics(&file.footer, &file.schema(), described)
    };
    Ok(AddedFile { path: path.into(), statistics: statistics().with_context(|| path.display().to_string())? })
}
