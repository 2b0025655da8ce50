//! The types of columns that only the names of folders hold.
//!
//! Each file of a tree records those types, so that a later job gets the columns back as they were: a boolean does not
//! become text, and the text `7` does not become a number. The record is stored by users, so its format never changes.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_ipc::convert::try_schema_from_ipc_buffer;
use arrow_schema::{DataType, Field, Metadata, Schema};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::encode_arrow_schema;
use serde::{Deserialize, Serialize};

use crate::base::columns::{match_names, same_name};
use crate::base::{plain, session};
use crate::error::ErrorKind;
use crate::job::Job;
use crate::paths::Partition;
use crate::read::{Place, Table};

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
    is_spelled(&(Arc::new(StringArray::from(vec![text])) as ArrayRef), data_type, Some(text))
}

/// Whether the one value of an array, once it has this type, is written as `text`.
fn is_spelled(value: &ArrayRef, data_type: &DataType, text: Option<&str>) -> bool {
    if value.is_null(0) {
        return text.is_none();
    }
    plain::cast(value, data_type).and_then(|value| to_text(&value)).is_ok_and(|own| own.as_deref() == text)
}

/// Opens the inputs of a job. A column that is only in their paths gets its recorded type, if every name suits that.
pub fn open_table(job: Job) -> Result<Table> {
    let mut table = Table::open(job)?;
    let recorded = recorded(&table)?;
    // The reader's guess at a type can have spoilt text: beside numbers it takes an empty name for a null.
    let is_spoilt = |(column, field): &(usize, Field)| {
        field.data_type().is_string() && is_in_paths(&table, *column) && !suits(&table, *column, field.data_type())
    };
    if recorded.iter().any(is_spoilt) {
        let (job, mut without_guesses) = (table.job.clone(), table.job.clone());
        without_guesses.options.infer_types = Some(false);
        drop(table);
        table = Table::open(without_guesses)?;
        table.job = job;
    }
    let mut fields = table.schema.fields().to_vec();
    for (column, field) in recorded.iter().filter(|(column, field)| suits(&table, *column, field.data_type())) {
        fields[*column] = Field::clone(&fields[*column]).with_data_type(field.data_type().clone()).into();
    }
    table.schema = Arc::new(Schema::new_with_metadata(fields, table.schema.metadata().clone()));
    Ok(table)
}

fn is_in_paths(table: &Table, column: usize) -> bool {
    table.sources().all(|(_, places)| matches!(places[column], Place::Constant(_)))
}

/// Whether every input has the column in its path, with a value that keeps its spelling in this type.
fn suits(table: &Table, column: usize, data_type: &DataType) -> bool {
    table.sources().all(|(source, places)| {
        let partition = Partition::find(&source.partitions, table.schema.field(column).name());
        let text = partition.and_then(|partition| partition.value.as_deref());
        matches!(&places[column], Place::Constant(value) if is_spelled(value, data_type, text))
    })
}

/// The columns of the table that have a recorded type. Inputs whose records differ count as having none.
fn recorded(table: &Table) -> Result<Vec<(usize, Field)>> {
    let Some(text) = table.schema.metadata().get(KEY) else { return Ok(Vec::new()) };
    let schema = parse(text).with_context(|| table.name().to_owned())?;
    let found = match_names(table.schema.fields(), schema.fields()).into_iter().enumerate();
    Ok(found.filter_map(|(column, own)| Some((column, schema.field(own?).clone()))).collect())
}

fn parse(text: &str) -> Result<Schema> {
    let damaged = format!("the file's {KEY} metadata is damaged");
    let StoredPartitions { format, schema } = serde_json::from_str(text).context(damaged.clone())?;
    ensure!(
        format == FORMAT,
        "the file's {KEY} metadata has format {format}, and this release reads {FORMAT}: upgrade"
    );
    let decode = || Ok(try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(schema)?)?);
    session::catch(ErrorKind::Input, "no schema", decode).context(damaged)
}

/// Makes the record in an output's `metadata` true. `origins` has the columns of the table that the output stores.
///
/// The record has the job's own partition columns, and those that the inputs record and the output's path still gives.
pub fn record(table: &Table, origins: &[Option<usize>], metadata: &mut Metadata) -> Result<()> {
    let recorded = recorded(table)?;
    let entry = |column: usize| {
        let field = table.schema.field(column);
        let data_type = match table.job.partition_by().iter().any(|name| same_name(name, field.name())) {
            true => plain::in_parquet(&plain::of_type(field.data_type())),
            false => recorded.iter().find(|(own, _)| *own == column)?.1.data_type().clone(),
        };
        Some(Field::new(field.name(), data_type, true))
    };
    let left_out = table.all_columns().into_iter().filter(|&column| !origins.contains(&Some(column)));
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
