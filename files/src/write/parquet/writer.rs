//! Writes row groups to one Parquet file or several. The groups are encoded in parallel.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use arrow_schema::Schema;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;

use super::encoder::{Encoded, Encoder};
use super::encodings::{Encodings, ParquetSettings};
use super::footer::MarkedFile;
use crate::base::budget::Budget;
use crate::base::parallel;
use crate::destination::{Destination, Target};
use crate::metadata::{self, ColumnFacts, loads};
use crate::order::Group;
use crate::plan::ArrowEntry;

/// Writes `groups`, whose types are plain, as `declared`, which is a schema that Parquet can hold.
///
/// If there are `partitions`, each group goes to the folder of its own.
pub fn write(
    target: &mut Target,
    partitions: &[PathBuf],
    declared: &Schema,
    settings: &ParquetSettings,
    budget: Budget,
    mut groups: impl Iterator<Item = Result<Group>>,
) -> Result<()> {
    let first = groups.next().transpose()?.map(|group| Group { starts_file: true, ..group });
    let ordered = declared.fields().iter().map(|field| field.dict_is_ordered() == Some(true));
    let categories = settings.categories.iter().zip(ordered).map(|(all, ordered)| Some((all.clone()?, ordered)));
    let encodings = Encodings::new(declared, settings, first.as_ref())?;
    let encoder =
        Arc::new(Encoder { encodings, categories: categories.collect(), surveyed: settings.surveyed.clone() });

    let shared = encoder.clone();
    let task = move |group: Group| Ok((group.starts_file, group.partition, shared.encode(group)?));
    let mut entered = None;
    let mut open = |target: &mut Target, partition: usize| {
        let (folder, is_first) = (partitions.get(partition), entered.replace(partition) != Some(partition));
        if let Some(folder) = folder.filter(|_| is_first) {
            target.enter(folder)?;
        }
        let mut file = OpenFile::new(target.next_file()?, &encoder.encodings, settings)?;
        if let Some(names) = settings.loads.get(folder.unwrap_or(&PathBuf::new())).filter(|_| is_first) {
            file.writer.append_key_value_metadata(KeyValue::new(loads::KEY.into(), loads::to_text(names.clone())?));
        }
        anyhow::Ok(file)
    };
    let mut file = open(target, first.as_ref().map_or(0, |group| group.partition))?;
    for encoded in
        parallel::map(first.map(Ok).into_iter().chain(groups), budget.in_flight_bytes(), |group| group.bytes, task)
    {
        let (starts_file, partition, columns) = encoded?;
        if starts_file && !file.writer.flushed_row_groups().is_empty() {
            target.close_file(file.finish(declared, settings)?)?;
            file = open(target, partition)?;
        }
        file.append(columns)?;
    }
    target.close_file(file.finish(declared, settings)?)
}

struct OpenFile {
    writer: SerializedFileWriter<MarkedFile<Destination>>,
    facts: Vec<ColumnFacts>,
}

impl OpenFile {
    fn new(destination: Destination, encodings: &Encodings, settings: &ParquetSettings) -> Result<Self> {
        let out = MarkedFile::new(destination, encodings.descriptor.num_columns());
        let facts = settings.categories.iter().enumerate().map(|(column, all)| ColumnFacts {
            // pandas reads a folder by what its first file says.
            has_nulls: Some(settings.key == Some(column) && settings.has_null_keys == Some(true)),
            categories: all.as_ref().map(|all| all.len()),
            survey: None,
        });
        let writer =
            SerializedFileWriter::new(out, encodings.descriptor.root_schema_ptr(), encodings.properties.clone())?;
        Ok(Self { writer, facts: facts.collect() })
    }

    fn append(&mut self, columns: Vec<Encoded>) -> Result<()> {
        let mut group = self.writer.next_row_group()?;
        for (Encoded { chunks, facts }, total) in columns.into_iter().zip(&mut self.facts) {
            chunks.into_iter().try_for_each(|chunk| chunk.append_to(&mut group))?;
            total.add(facts);
        }
        group.close()?;
        Ok(())
    }

    fn finish(mut self, declared: &Schema, settings: &ParquetSettings) -> Result<Destination> {
        let mut entries = metadata::complete(declared, &self.facts, settings.key);
        entries.retain(|key, _| key != ARROW_SCHEMA_META_KEY);
        let fields = match &settings.plan.arrow_entry {
            ArrowEntry::Own => Some(declared.fields()),
            ArrowEntry::Omitted => None,
            ArrowEntry::Repeated(fields) => Some(fields),
        };
        let arrow_schema = fields.map(|fields| Schema::new_with_metadata(fields.clone(), entries.clone()));
        let arrow_entry = arrow_schema.map(|schema| (ARROW_SCHEMA_META_KEY.into(), encode_arrow_schema(&schema)));
        for (key, value) in entries.into_iter().chain(arrow_entry) {
            self.writer.append_key_value_metadata(KeyValue::new(key, value));
        }
        for key in settings.bare_keys.iter().filter(|&key| !declared.metadata().contains_key(key)) {
            self.writer.append_key_value_metadata(KeyValue::new(key.clone(), None));
        }
        self.writer.into_inner()?.finish()
    }
}
