//! Writes Arrow IPC, a record batch for each row group.

use std::collections::HashMap;
use std::io::BufWriter;
use std::sync::Arc;

use anyhow::Result;
use arrow_array::RecordBatch;
use arrow_ipc::CompressionType;
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use arrow_schema::Field;

use super::writer::Writer;
use crate::base::format::Format;
use crate::base::session;
use crate::destination::Destination;
use crate::metadata::{self, ColumnFacts};
use crate::options::Codec;
use crate::order::Group;

/// Writes `groups`, whose types are plain, with the declared types.
pub fn write(
    writer: &Writer,
    out: &mut Destination,
    format: Format,
    groups: impl Iterator<Item = Result<Group>>,
) -> Result<()> {
    let Writer { table, plan, schema, has_null_keys, .. } = *writer;
    let options = &table.job.options;
    let has_gaps = |column: usize| {
        plan.origins[column].is_some_and(|origin| table.sources().any(|(_, places)| places[origin].has_nulls()))
    };
    // The schema comes first in the file, so a column counts as having nulls if several inputs could give it any.
    let has_nulls = |column: usize, field: &Field| match plan.key == Some(column) {
        true => has_null_keys,
        false => Some(field.is_nullable() && table.files() > 1 && (options.union_by_name || has_gaps(column))),
    };
    let facts = schema.fields().iter().enumerate().map(|(column, field)| ColumnFacts {
        has_nulls: has_nulls(column, field),
        categories: plan.dictionaries.count(column),
        survey: None,
    });
    let completed = metadata::complete(schema, &facts.collect::<Vec<_>>(), plan.key);
    let declared = Arc::new(schema.clone().with_metadata(completed));

    let compression = match writer.codec() {
        Some(Codec::Lz4) => Some(CompressionType::LZ4_FRAME),
        Some(Codec::Zstd) => Some(CompressionType::ZSTD),
        _ => None,
    };
    let level = options.compression.and_then(|chosen| chosen.level).map(|level| level as i32);
    let options = IpcWriteOptions::default().try_with_compression(compression)?.try_with_compression_level(level)?;
    let mut batches = groups.map(|group| -> Result<RecordBatch> {
        session::check_cancelled()?;
        plan.dictionaries.restore(&group?.into_batch()?, &declared)
    });
    if format == Format::IpcFile {
        let mut writer = FileWriter::try_new_with_options(BufWriter::new(out), &declared, options)?;
        let mut footer: HashMap<String, String> = table.style.ipc_footer.agreed().collect();
        // Some writers repeat the schema's metadata there.
        footer.retain(|key, _| !metadata::describes_layout(key) && !schema.metadata().contains_key(key));
        footer.into_iter().for_each(|(key, value)| writer.write_metadata(key, value));
        batches.try_for_each(|batch| anyhow::Ok(writer.write(&batch?)?))?;
        writer.finish()?;
        Ok(writer.flush()?)
    } else {
        let mut writer = StreamWriter::try_new_with_options(BufWriter::new(out), &declared, options)?;
        batches.try_for_each(|batch| anyhow::Ok(writer.write(&batch?)?))?;
        writer.finish()?;
        Ok(writer.flush()?)
    }
}
