//! Keeps the new files of `optimize` like the old ones, which they are going to lie beside.
//!
//! A reader of a folder takes its types from the first file, and may refuse any file that differs. It derives those
//! types partly from what the writer declared, in ways that differ from reader to reader. So where nothing has changed,
//! the new files repeat the old declarations instead of making their own.

use anyhow::{Result, ensure};
use arrow_schema::{Fields, Metadata, Schema};

use super::dictionary::has_dictionary;
use crate::job::TableSchema;
use crate::metadata::pandas;
use crate::read::{Model, Outgrown, Table, stored_arrow_schema};

/// The Arrow schema that a Parquet output has in its footer.
#[derive(Default)]
pub enum ArrowEntry {
    /// That of its own columns.
    #[default]
    Own,
    /// None, as in its inputs.
    Omitted,
    /// One with the fields that its inputs declare.
    Repeated(Fields),
}

/// Repeats the declarations for an output of `optimize` with these columns and this `metadata`.
///
/// It refuses a column whose categories need wider codes than the table gives it.
pub fn repeat(table: &Table, schema: &Schema, metadata: &mut Metadata) -> Result<ArrowEntry> {
    for (new, old) in schema.fields().iter().zip(table.schema.fields()).filter(|(new, _)| has_dictionary(new)) {
        ensure!(new.data_type() == old.data_type() || matches!(table.job.schema, TableSchema::Merged), Outgrown);
        ensure!(
            new.data_type() == old.data_type() || table.job.options.union_by_name,
            "{} and the other files have more categories in column {:?} than its type {} can number, and pyarrow may \
             refuse a folder in which that type differs; have your loader write plain strings, or pass `union_by_name` \
             to widen the type anyway",
            table.name(),
            old.name(),
            old.data_type()
        );
    }
    // Arrow leaves the order of categories out when it compares fields.
    let orders = |own: &Schema| Vec::from_iter(own.flattened_fields().iter().map(|field| field.dict_is_ordered()));
    let models = || table.models().iter().map(|own| &own.schema);
    let is_alike = models().all(|own| own.fields() == schema.fields() && orders(own) == orders(schema));
    if is_alike {
        // The entry of pandas also describes the partition columns, which no file has.
        metadata.remove(pandas::KEY);
        metadata.extend(models().filter_map(|own| own.metadata().get(pandas::KEY)).min().map(|own| (pandas::KEY, own)));
    }
    let Model::Parquet { footer, .. } = table.style.model() else { return Ok(ArrowEntry::Own) };
    Ok(match stored_arrow_schema(footer).filter(|_| !table.models().is_empty()) {
        None => ArrowEntry::Omitted,
        Some(stored) if is_alike && stored.fields().len() == schema.fields().len() => {
            ArrowEntry::Repeated(stored.fields)
        }
        Some(_) => ArrowEntry::Own,
    })
}
