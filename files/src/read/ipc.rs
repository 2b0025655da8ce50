//! Reads Arrow IPC, in the file and the stream format.

use std::collections::HashMap;
use std::io::BufReader;

use anyhow::Result;
use arrow_array::RecordBatchReader;
use arrow_ipc::CompressionType;
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::SchemaRef;
use parquet::file::reader::Length;

use super::chunk::RawChunk;
use crate::base::file::SharedFile;

/// The first bytes of the file format.
const FILE_MAGIC: &[u8] = b"ARROW1";
/// The first bytes of every message, and so of the stream format.
pub const MESSAGE_MAGIC: &[u8] = &[0xff; 4];

/// What an IPC file says about itself.
pub struct IpcFile {
    /// The schema, with its metadata.
    pub schema: SchemaRef,
    /// Metadata in the footer, apart from the schema's.
    pub footer_metadata: HashMap<String, String>,
    /// The codec of the first record batch.
    pub compression: Option<CompressionType>,
    /// Rows of each record batch.
    pub group_rows: Vec<usize>,
    /// Uncompressed bytes of the largest record batch or dictionary.
    pub largest_batch: usize,
}

impl IpcFile {
    /// Reads the schema and the header of each record batch.
    pub fn open(file: &SharedFile) -> Result<Self> {
        let is_file = file.bytes(0, FILE_MAGIC.len())? == FILE_MAGIC;
        let (schema, footer_metadata) = if is_file {
            let reader = FileReader::try_new(file.clone(), None)?;
            (reader.schema(), reader.custom_metadata().clone())
        } else {
            (StreamReader::try_new(file.clone(), None)?.schema(), HashMap::new())
        };
        let mut found = Self { schema, footer_metadata, compression: None, group_rows: Vec::new(), largest_batch: 0 };
        if is_file {
            let end = file.len().saturating_sub(10);
            let len = length_at(file, end)?;
            let footer = file.bytes(end.saturating_sub(len as u64), len)?;
            let footer = arrow_ipc::root_as_footer(&footer).map_err(|error| anyhow::anyhow!("{error}"))?;
            for block in [footer.dictionaries(), footer.recordBatches()].into_iter().flatten().flatten() {
                found.read_message(file, block.offset() as u64)?;
            }
        } else {
            let mut position = 0;
            while position < file.len()
                && let Some(end) = found.read_message(file, position)?
            {
                position = end;
            }
        }
        Ok(found)
    }

    /// Notes the message at `position`. Returns where it ends, or None at the end-of-stream mark.
    fn read_message(&mut self, file: &SharedFile, mut position: u64) -> Result<Option<u64>> {
        if file.bytes(position, 4)? == MESSAGE_MAGIC {
            position += 4;
        }
        let len = length_at(file, position)?;
        if len == 0 {
            return Ok(None);
        }
        let header = file.bytes(position + 4, len)?;
        let message = arrow_ipc::root_as_message(&header).map_err(|error| anyhow::anyhow!("{error}"))?;
        let end = (position + 4 + len as u64).saturating_add(message.bodyLength() as u64);
        anyhow::ensure!(end <= file.len(), "a record batch lies past the end of the file");
        if let Some(batch) = message.header_as_record_batch() {
            self.compression = self.compression.or(batch.compression().map(|compression| compression.codec()));
            self.group_rows.push(batch.length().max(0) as usize);
        }
        if let Some(batch) = message.header_as_record_batch().or_else(|| message.header_as_dictionary_batch()?.data()) {
            self.largest_batch = self.largest_batch.max(uncompressed_bytes(file, position + 4 + len as u64, batch)?);
        }
        Ok(Some(end))
    }
}

/// A compressed buffer starts with its full length, or with -1 if it was left as it was.
fn uncompressed_bytes(file: &SharedFile, body: u64, batch: arrow_ipc::RecordBatch) -> Result<usize> {
    let mut total = 0usize;
    for buffer in batch.buffers().into_iter().flatten() {
        let mut bytes = buffer.length();
        if batch.compression().is_some() && bytes >= 8 {
            let start = file.bytes(body.saturating_add_signed(buffer.offset()), 8)?;
            bytes = bytes.max(i64::from_le_bytes(start[..].try_into()?));
        }
        total = total.saturating_add(bytes.max(0) as usize);
    }
    Ok(total)
}

fn length_at(file: &SharedFile, position: u64) -> Result<usize> {
    Ok(u32::from_le_bytes(file.bytes(position, 4)?[..].try_into()?) as usize)
}

/// Reads `columns`, which are in ascending order, one record batch at a time.
pub fn scan(file: SharedFile, columns: Vec<usize>) -> Result<impl Iterator<Item = Result<RawChunk>>> {
    let reader: Box<dyn RecordBatchReader> = if file.bytes(0, FILE_MAGIC.len())? == FILE_MAGIC {
        Box::new(FileReader::try_new(file, Some(columns))?)
    } else {
        Box::new(StreamReader::try_new(BufReader::new(file), Some(columns))?)
    };
    Ok(reader.map(|batch| Ok(RawChunk { columns: batch?.columns().to_vec(), lines: Vec::new() })))
}
