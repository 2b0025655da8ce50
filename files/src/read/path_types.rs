//! The types of columns that only the names of folders hold.
//!
//! Each file of a tree records those types, so that a later job gets the columns back as they were: a boolean does not
//! become text, and the text `7` does not become a number. The record is stored by users, so its format never changes.

use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_ipc::convert::try_schema_from_ipc_buffer;
use arrow_schema::{DataType, Field, Fields, Metadata, Schema};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::encode_arrow_schema;
use serde::{Deserialize, Serialize};

use crate::base::columns::{match_names, same_name};
use crate::base::{plain, session};
use crate::error::ErrorKind;
use crate::metadata::keys;

/// The key of the record in a file's metadata.
pub const KEY: &str = "hcurve.partitions";
const FORMAT: u64 = 1;

/// Format 1 of [`KEY`]. Readers ignore members that they do not know.
#[derive(Serialize, Deserialize)]
struct StoredPartitions {
    format: u64,
    /// The columns with their plain types, encoded as Parquet's `ARROW:schema` is.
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
    let value = plain::cast(&(Arc::new(StringArray::from(vec![text])) as ArrayRef), data_type);
    value.and_then(|value| to_text(&value)).is_ok_and(|written| written.as_deref() == Some(text))
}

/// The columns that the `metadata` of a table records. Inputs whose records differ count as having none.
pub(super) fn recorded(metadata: &Metadata) -> Result<Fields> {
    let Some(StoredPartitions { schema, .. }) = keys::parse(metadata, KEY, FORMAT)? else { return Ok(Fields::empty()) };
    let decode = || Ok(try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(schema)?)?.fields);
    session::catch(ErrorKind::Input, "no schema", decode).context(format!("the file's {KEY} metadata is damaged"))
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
    let recorded = recorded(table.metadata())?;
    let found = match_names(table.fields(), &recorded);
    let entry = |column: usize| {
        let field = table.field(column);
        let data_type = match partition_by.iter().any(|name| same_name(name, field.name())) {
            true => plain::in_parquet(&plain::of_type(field.data_type())),
            false => recorded[found[column]?].data_type().clone(),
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
