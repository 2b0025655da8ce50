//! Runs on disk. The file has no name, so it vanishes however the command ends.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use arrow_array::RecordBatch;
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::Schema;

use super::merge::Run;
use crate::base::file::SharedFile;
use crate::base::{parallel, sizes};

/// Runs one after another, each an Arrow IPC stream.
pub struct SpillFile {
    directory: PathBuf,
    /// Created on the first write.
    file: Mutex<Option<Arc<File>>>,
}

impl SpillFile {
    /// A file in `directory`.
    pub fn new(directory: &Path) -> Self {
        Self { directory: directory.into(), file: Mutex::new(None) }
    }

    /// Appends a run.
    pub fn write(&self, blocks: impl Iterator<Item = Result<RecordBatch>>) -> Result<Run> {
        let failed = || {
            format!(
                "cannot write the rows that do not fit in memory to a temporary file in {} (`temp_dir` chooses \
                 another folder)",
                self.directory.display()
            )
        };
        self.append(blocks).with_context(failed)
    }

    fn append(&self, blocks: impl Iterator<Item = Result<RecordBatch>>) -> Result<Run> {
        let mut locked = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &*locked {
            Some(file) => file,
            None => locked.insert(Arc::new(tempfile::tempfile_in(&self.directory)?)),
        };
        let start = (&**file).stream_position()?;
        let mut blocks = blocks.peekable();
        let schema = match blocks.peek() {
            Some(Ok(block)) => Schema::new(block.schema_ref().fields().clone()),
            _ => Schema::empty(),
        };
        let mut writer = StreamWriter::try_new(BufWriter::with_capacity(256 << 10, &**file), &schema)?;
        let mut largest_block = 0;
        for block in blocks {
            let block = block?;
            largest_block = largest_block.max(sizes::of_batch(&block) + 512 * block.num_columns());
            writer.write(&block)?;
        }
        writer.finish()?;
        writer.flush()?;

        let file = BufReader::with_capacity(1024, SharedFile::new(file.clone())?.at(start));
        let reader = std::iter::once_with(|| Ok(StreamReader::try_new(file, None)?));
        let blocks = parallel::flatten(reader).map(|block| anyhow::Ok(block??));
        let blocks = blocks.map(|block| block.context("cannot read sorted rows back from a temporary file"));
        Ok(Run { blocks: Box::new(blocks), largest_block, widening: 0 })
    }
}
