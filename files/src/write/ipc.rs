//! Writes Arrow IPC, a record batch for each row group.

use std::collections::HashMap;
use std::io::BufWriter;

use anyhow::Result;
use arrow_array::RecordBatch;
use arrow_ipc::CompressionType;
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use arrow_schema::SchemaRef;
use arrow_select::concat::concat_batches;

use super::atomic::Destination;
use super::dictionary::Dictionaries;
use super::groups::Group;
use crate::base::session;

/// What is written beside the rows.
pub struct Settings {
    /// The codec.
    pub compression: Option<CompressionType>,
    /// The footer's metadata, or None for the stream format, which has no footer.
    pub footer: Option<HashMap<String, String>>,
}

/// Writes `groups`, whose types are plain, with the types of `schema`.
pub fn write(
    out: &mut Destination,
    schema: &SchemaRef,
    settings: Settings,
    dictionaries: &Dictionaries,
    groups: impl Iterator<Item = Result<Group>>,
) -> Result<()> {
    let options = IpcWriteOptions::default().try_with_compression(settings.compression)?;
    let mut batches = groups.map(|group| -> Result<RecordBatch> {
        session::check_cancelled()?;
        let pieces = group?.pieces;
        let whole = concat_batches(pieces[0].schema_ref(), &pieces)?;
        drop(pieces);
        dictionaries.restore(&whole, schema)
    });
    if let Some(footer) = settings.footer {
        let mut writer = FileWriter::try_new_with_options(BufWriter::new(out), schema, options)?;
        footer.into_iter().for_each(|(key, value)| writer.write_metadata(key, value));
        batches.try_for_each(|batch| anyhow::Ok(writer.write(&batch?)?))?;
        writer.finish()?;
        Ok(writer.flush()?)
    } else {
        let mut writer = StreamWriter::try_new_with_options(BufWriter::new(out), schema, options)?;
        batches.try_for_each(|batch| anyhow::Ok(writer.write(&batch?)?))?;
        writer.finish()?;
        Ok(writer.flush()?)
    }
}
