//! Writes a table in the format that the output's extension names.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use arrow_ipc::CompressionType;
use arrow_schema::{Field, Schema};

use super::{csv, ipc, parquet};
use crate::base::format::Format;
use crate::base::parallel;
use crate::destination::Target;
use crate::job::Order;
use crate::metadata::{self, ColumnFacts, geoparquet};
use crate::options::Codec;
use crate::order::Group;
use crate::paths::Input;
use crate::plan::OutputPlan;
use crate::read::{Model, Reader, Table};

/// Writes one output.
pub struct Writer<'a> {
    /// The input.
    pub table: &'a Table,
    /// What the output declares.
    pub plan: &'a OutputPlan,
    /// The plan's schema, with the grid in its metadata.
    pub schema: &'a Schema,
    /// Whether any key is null, if that is known before the rows are written.
    pub has_null_keys: Option<bool>,
    /// The folder of each partition. It is empty if the output has none.
    pub partitions: &'a [PathBuf],
}

impl Writer<'_> {
    /// Writes `groups`, whose types are [plain](crate::base::plain), and gives the output its name.
    pub fn write(&self, mut target: Target, groups: impl Iterator<Item = Result<Group>>) -> Result<()> {
        match self.table.job.output.as_ref().and_then(|output| output.format) {
            Some(Format::Parquet) => self.write_parquet(&mut target, groups),
            Some(format @ (Format::IpcFile | Format::IpcStream)) => self.write_ipc(&mut target, format, groups),
            format => self.write_text(&mut target, format, groups),
        }?;
        target.finish()
    }

    fn write_text(
        &self,
        target: &mut Target,
        format: Option<Format>,
        groups: impl Iterator<Item = Result<Group>>,
    ) -> Result<()> {
        let Self { table, plan, schema, .. } = *self;
        let verbatim = plan.origins.iter().map(|origin| table.is_text() && origin.is_some()).collect();
        // A file that is rewritten in place has the only copy of its title.
        let is_replaced = |input: &&Input| table.job.output.iter().any(|output| output.location.holds(&input.location));
        let replaced = table.job.inputs.iter().find(is_replaced).map(|input| &input.name);
        let title = table.sources().find_map(|(source, _)| match &source.reader {
            Reader::Text(file) if Some(&source.name) == replaced => Some(file.title().to_owned()),
            _ => None,
        });
        let delimiter = delimiter(format, table.style.model());
        let style = csv::CsvStyle { title: title.unwrap_or_default(), delimiter, verbatim };
        let written: Vec<usize> = (0..schema.fields().len()).collect();
        let project = |group: Group| group.batches.iter().map(|batch| Ok(batch.project(&written)?)).collect();
        let batches = parallel::flatten(groups.map(|group| group.and_then(project)));
        let mut file = target.next_file()?;
        csv::write(&mut file, schema, style, table.job.budget, batches)?;
        target.close_file(file)
    }

    fn write_parquet(&self, target: &mut Target, groups: impl Iterator<Item = Result<Group>>) -> Result<()> {
        let Self { table, plan, schema, .. } = *self;
        let columns = || schema.fields().iter().enumerate();
        // What the rows show is the same however they were split into files. It takes time, so the claims of one input
        // that is written whole stay as they are.
        let is_copy = table.files() == 1 && table.job.file_rows().is_none();
        let known = if is_copy { geoparquet::listed(&table.schema) } else { Vec::new() };
        let surveyed = Vec::from_iter(geoparquet::listed(schema).into_iter().filter(|name| !known.contains(name)));
        // A partition must not show the values of another. Categories that have an order are a part of the type.
        let categories = |column: usize, field: &Field| {
            let is_shown = self.partitions.is_empty() || field.dict_is_ordered() == Some(true);
            plan.dictionaries.categories(column).filter(|_| is_shown).cloned()
        };
        let model = table.style.model();
        let settings = parquet::ParquetSettings {
            plan: &plan.parquet,
            model: if let Model::Parquet { footer, .. } = model { footer.row_groups().first() } else { None },
            loads: &table.loads,
            bare_keys: &table.style.bare_keys,
            compression: table.job.options.compression,
            usual_codec: input_codec(model).unwrap_or(Codec::Snappy),
            key: plan.key,
            sorted: table.job.order() == Order::Curve,
            has_null_keys: self.has_null_keys,
            categories: columns().map(|(column, field)| categories(column, field)).collect(),
            surveyed: columns().map(|(_, field)| surveyed.contains(field.name())).collect(),
        };
        parquet::write(target, self.partitions, schema, &settings, table.job.budget, groups)
    }

    fn write_ipc(
        &self,
        target: &mut Target,
        format: Format,
        groups: impl Iterator<Item = Result<Group>>,
    ) -> Result<()> {
        let Self { table, plan, schema, has_null_keys, .. } = *self;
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

        let mut footer: HashMap<String, String> = table.style.ipc_footer.agreed().collect();
        // Some writers repeat the schema's metadata there.
        footer.retain(|key, _| !metadata::describes_layout(key) && !schema.metadata().contains_key(key));
        let compression =
            match options.compression.map(|chosen| chosen.codec).or_else(|| input_codec(table.style.model())) {
                Some(Codec::Lz4) => Some(CompressionType::LZ4_FRAME),
                Some(Codec::Zstd) => Some(CompressionType::ZSTD),
                _ => None,
            };
        let level = options.compression.and_then(|chosen| chosen.level);
        let settings = ipc::IpcSettings { compression, level, footer: (format == Format::IpcFile).then_some(footer) };
        let mut file = target.next_file()?;
        ipc::write(
            &mut file,
            &Arc::new(schema.clone().with_metadata(completed)),
            settings,
            &plan.dictionaries,
            groups,
        )?;
        target.close_file(file)
    }
}

/// Text keeps its delimiter, unless the extensions ask for a change between CSV and TSV.
fn delimiter(format: Option<Format>, input: &Model) -> u8 {
    match (format, input) {
        (Some(Format::Tsv), _) => b'\t',
        (None, Model::Text { delimiter, .. }) | (_, Model::Text { delimiter, is_tsv: false }) => *delimiter,
        _ => b',',
    }
}

fn input_codec(input: &Model) -> Option<Codec> {
    Some(match input {
        Model::Text { .. } => return None,
        Model::Ipc(file) if file.compression? == CompressionType::ZSTD => Codec::Zstd,
        Model::Ipc(_) => Codec::Lz4,
        Model::Parquet { footer, .. } => {
            parquet::codec_of(footer.row_groups().first()?.columns().first()?.compression())
        }
    })
}
