//! Keeps the new files of `optimize` like the old ones, which they are going to lie beside.
//!
//! A reader of a folder takes its types from the first file, and may refuse any file that differs. It derives those
//! types partly from what the writer declared, in ways that differ from reader to reader. So where nothing has changed,
//! the new files repeat the old declarations instead of making their own.

use anyhow::{Result, ensure};
use arrow_schema::{Fields, Metadata, Schema};

use super::dictionary::has_dictionary;
use crate::job::{Command, TableKind};
use crate::metadata::pandas;
use crate::read::{Model, Table, stored_arrow_schema};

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

impl ArrowEntry {
    /// For an output with the columns of `schema`.
    pub fn of(table: &Table, schema: &Schema) -> Self {
        let Model::Parquet { footer, .. } = table.style.model() else { return Self::Own };
        match table.job.keeps_columns().then(|| stored_arrow_schema(footer)) {
            Some(None) => Self::Omitted,
            Some(Some(stored)) if is_like_inputs(table, schema) && stored.fields().len() == schema.fields().len() => {
                Self::Repeated(stored.fields)
            }
            _ => Self::Own,
        }
    }
}

/// Gives the output the pandas metadata of an input. That also describes the partition columns, which no file has.
pub fn repeat_pandas(table: &Table, schema: &Schema, metadata: &mut Metadata) {
    let entries = table.declarations.iter().filter_map(|own| own.schema.metadata().get(pandas::KEY));
    if let Some(entry) = entries.min().filter(|_| is_like_inputs(table, schema)) {
        metadata.insert(pandas::KEY, entry);
    }
}

/// Refuses a column whose categories need wider codes in `schema` than the table gives it.
pub fn check_codes(table: &Table, schema: &Schema) -> Result<()> {
    if !table.job.keeps_columns() || table.job.options.union_by_name {
        return Ok(());
    }
    for (new, old) in schema.fields().iter().zip(table.schema.fields()).filter(|(new, _)| has_dictionary(new)) {
        ensure!(
            new.data_type() == old.data_type(),
            "{} and the other files have more categories in column {:?} than its type {} can number, and pyarrow may \
             refuse a folder in which that type differs; have your loader write plain strings, or pass `union_by_name` \
             to widen the type anyway",
            table.name(),
            old.name(),
            old.data_type()
        );
    }
    Ok(())
}

/// Whether the output joins a plain folder, and has exactly the columns of every input.
fn is_like_inputs(table: &Table, schema: &Schema) -> bool {
    // Arrow leaves the order of categories out when it compares fields.
    let orders =
        |schema: &Schema| Vec::from_iter(schema.flattened_fields().iter().map(|field| field.dict_is_ordered()));
    table.job.command == Command::Optimize(TableKind::Plain)
        && table
            .declarations
            .iter()
            .all(|own| own.schema.fields() == schema.fields() && orders(&own.schema) == orders(schema))
}
