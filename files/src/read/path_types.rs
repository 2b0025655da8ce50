//! The types of columns that only the names of folders hold.
//!
//! Each file of a tree records those types, so that a later job gets the columns back as they were: a boolean does not
//! become text, and the text `7` does not become a number. The record is stored by users, so its format never changes.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StringArray, new_null_array};
use arrow_ipc::convert::try_schema_from_ipc_buffer;
use arrow_schema::{DataType, Field, Metadata, Schema};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::encode_arrow_schema;
use serde::{Deserialize, Serialize};

use super::place::Place;
use super::source::Source;
use crate::base::columns::{match_names, same_name};
use crate::base::{plain, session};
use crate::error::ErrorKind;
use crate::paths::Partition;

/// The key of the record in a file's metadata.
pub const KEY: &str = "hcurve.partitions";
const FORMAT: u64 = 1;

/// Format 1 of [`KEY`]. Readers ignore members that they do not know.
#[derive(Serialize, Deserialize)]
struct StoredPartitions {
    format: u64,
    /// The columns with their plain types, encoded as Parquet's `ARROW:schema` is.
    #[serde(default)]
    schema: String,
}

/// The one value of an array as text, or None for a null.
pub fn to_text(value: &ArrayRef) -> Result<Option<String>> {
    if value.logical_null_count() > 0 {
        return Ok(None);
    }
    let text = plain::cast(value, &DataType::LargeUtf8)?;
    let text = text.as_string::<i64>().value(0);
    // Spark knows a time only by the space after its date.
    Ok(Some(if matches!(value.data_type(), DataType::Timestamp(..)) {
        text.replacen('T', " ", 1)
    } else {
        text.into()
    }))
}

/// Whether `text` is just how a value of this type is written.
pub fn reads_back(text: &str, data_type: &DataType) -> bool {
    from_text(text, data_type).is_some()
}

/// The value of this type that is written just as `text`, if there is one.
fn from_text(text: &str, data_type: &DataType) -> Option<ArrayRef> {
    let value = plain::cast(&(Arc::new(StringArray::from(vec![text])) as ArrayRef), data_type).ok()?;
    (to_text(&value).ok()??.as_str() == text).then_some(value)
}

/// Gives each column that is only in the paths of `sources` its recorded type, if every name suits that type.
pub(super) fn restore(schema: &mut Schema, sources: &[Source], places: &mut [Vec<Place>]) -> Result<()> {
    let mut fields = schema.fields().to_vec();
    for (column, field) in recorded(schema).with_context(|| sources[0].name.clone())? {
        let value = |(source, places): (&Source, &Vec<Place>)| {
            let partition = Partition::find(&source.partitions, field.name());
            match partition.and_then(|partition| partition.value.as_deref()) {
                _ if !matches!(places[column], Place::Constant(_)) => None,
                Some(text) => from_text(text, field.data_type()),
                None => Some(new_null_array(field.data_type(), 1)),
            }
        };
        let Some(values) = sources.iter().zip(&*places).map(value).collect::<Option<Vec<_>>>() else { continue };
        places.iter_mut().zip(values).for_each(|(places, value)| places[column] = Place::Constant(value));
        fields[column] = Field::clone(&fields[column]).with_data_type(field.data_type().clone()).into();
    }
    schema.fields = fields.into();
    Ok(())
}

/// The columns of a table that have a recorded type. Inputs whose records differ count as having none.
fn recorded(table: &Schema) -> Result<Vec<(usize, Field)>> {
    let Some(text) = table.metadata().get(KEY) else { return Ok(Vec::new()) };
    let schema = parse(text)?;
    let found = match_names(table.fields(), schema.fields()).into_iter().enumerate();
    Ok(found.filter_map(|(column, own)| Some((column, schema.field(own?).clone()))).collect())
}

fn parse(text: &str) -> Result<Schema> {
    let damaged = format!("the file's {KEY} metadata is damaged");
    let StoredPartitions { format, schema } = serde_json::from_str(text).context(damaged.clone())?;
    ensure!(
        format == FORMAT,
        "the file's {KEY} metadata has format {format}, and this release reads only format {FORMAT}; upgrade hcurve"
    );
    let decode = || Ok(try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(schema)?)?);
    session::catch(ErrorKind::Input, "no schema", decode).context(damaged)
}

/// Makes the record in an output's `metadata` true. `origins` has the columns of the `table` that the output stores.
///
/// The record has the job's own partition columns, and those that the inputs record and the output's path still gives.
pub fn record(
    table: &Schema,
    partition_by: &[String],
    origins: &[Option<usize>],
    metadata: &mut Metadata,
) -> Result<()> {
    let recorded = recorded(table)?;
    let entry = |column: usize| {
        let field = table.field(column);
        let data_type = match partition_by.iter().any(|name| same_name(name, field.name())) {
            true => plain::in_parquet(&plain::of_type(field.data_type())),
            false => recorded.iter().find(|(own, _)| *own == column)?.1.data_type().clone(),
        };
        Some(Field::new(field.name(), data_type, true))
    };
    let left_out = (0..table.fields().len()).filter(|&column| !origins.contains(&Some(column)));
    let mut fields: Vec<Field> = left_out.filter_map(entry).collect();
    // The records of two runs must be the same text to agree, whatever order their inputs had the columns in.
    fields.sort_by(|a, b| a.name().cmp(b.name()));
    metadata.remove(KEY);
    if !fields.is_empty() {
        let schema = encode_arrow_schema(&Schema::new(fields));
        metadata.insert(KEY, serde_json::to_string(&StoredPartitions { format: FORMAT, schema })?);
    }
    Ok(())
}
