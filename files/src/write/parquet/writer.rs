//! Writes row groups to one Parquet file or several. The groups are encoded in parallel.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use arrow_schema::Schema;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;

use super::encoder::{Encoded, encode};
use super::encodings::Encodings;
use super::footer::MarkedFile;
use crate::base::parallel;
use crate::destination::{Destination, Target};
use crate::metadata::{self, ColumnFacts, loads};
use crate::order::Group;
use crate::plan::ArrowEntry;
use crate::write::writer::Writer;

/// Writes `groups`, whose types are plain, with the declared types. Each goes to the folder of its partition.
pub fn write(writer: &Writer, target: &mut Target, mut groups: impl Iterator<Item = Result<Group>>) -> Result<()> {
    let Writer { table, partitions, .. } = *writer;
    let first = groups.next().transpose()?.map(|group| Group { starts_file: true, ..group });
    let encodings = Arc::new(Encodings::new(writer, first.as_ref())?);
    let shared = encodings.clone();
    let task = move |group: Group| Ok((group.starts_file, group.partition, encode(&shared, group)?));
    let mut entered = None;
    let mut open = |target: &mut Target, partition: usize| {
        let (folder, is_first) =
            (partitions.get(partition).map(AsRef::as_ref), entered.replace(partition) != Some(partition));
        let mut file = OpenFile::new(target.next_file(folder.filter(|_| is_first))?, &encodings, writer)?;
        if let Some(names) = table.loads.get(folder.unwrap_or(Path::new(""))).filter(|_| is_first) {
            file.writer.append_key_value_metadata(KeyValue::new(loads::KEY.into(), loads::to_text(names.clone())?));
        }
        anyhow::Ok(file)
    };
    let mut file = open(target, first.as_ref().map_or(0, |group| group.partition))?;
    let groups = first.map(Ok).into_iter().chain(groups);
    for encoded in parallel::map(groups, table.job.budget.in_flight_bytes(), |group| group.bytes, task) {
        let (starts_file, partition, columns) = encoded?;
        if starts_file && !file.writer.flushed_row_groups().is_empty() {
            target.close_file(file.finish(writer)?)?;
            file = open(target, partition)?;
        }
        file.append(columns)?;
    }
    target.close_file(file.finish(writer)?)
}

struct OpenFile {
    writer: SerializedFileWriter<MarkedFile<Destination>>,
    facts: Vec<ColumnFacts>,
}

impl OpenFile {
    fn new(destination: Destination, encodings: &Encodings, writer: &Writer) -> Result<Self> {
        let out = MarkedFile::new(destination);
        let facts = encodings.columns.iter().enumerate().map(|(column, own)| ColumnFacts {
            // pandas reads a folder by what its first file says.
            has_nulls: Some(writer.plan.key == Some(column) && writer.has_null_keys == Some(true)),
            categories: own.categories.as_ref().map(|all| all.len()),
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

    fn finish(mut self, Writer { table, plan, schema: declared, .. }: &Writer) -> Result<Destination> {
        let mut entries = metadata::complete(declared, &self.facts, plan.key);
        entries.retain(|key, _| key != ARROW_SCHEMA_META_KEY);
        let fields = match &plan.parquet.arrow_entry {
            ArrowEntry::Own => Some(declared.fields()),
            ArrowEntry::Omitted => None,
            ArrowEntry::Repeated(fields) => Some(fields),
        };
        let arrow_schema = fields.map(|fields| Schema::new_with_metadata(fields.clone(), entries.clone()));
        let arrow_entry = arrow_schema.map(|schema| (ARROW_SCHEMA_META_KEY.into(), encode_arrow_schema(&schema)));
        for (key, value) in entries.into_iter().chain(arrow_entry) {
            self.writer.append_key_value_metadata(KeyValue::new(key, value));
        }
        for key in table.style.bare_keys.iter().filter(|&key| !declared.metadata().contains_key(key)) {
            self.writer.append_key_value_metadata(KeyValue::new(key.clone(), None));
        }
        let columns = self.writer.schema_descr().num_columns();
        self.writer.inner_mut().hold_back();
        self.writer.into_inner()?.finish(columns)
    }
}
