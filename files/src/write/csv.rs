//! Writes CSV and TSV: UTF-8, with LF line ends.

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_array::cast::AsArray;
use arrow_array::{Array, RecordBatch, StringArray};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::Schema;

use crate::base::budget::Budget;
use crate::base::{parallel, sizes};
use crate::destination::Destination;
use crate::read::csv::is_quoted;

/// How fields are written.
pub struct CsvStyle {
    /// The lines above the header.
    pub title: String,
    /// The byte between fields.
    pub delimiter: u8,
    /// For each column, whether any strings in it are fields as they were written.
    pub verbatim: Vec<bool>,
}

/// Writes the header and the rows.
pub fn write(
    out: &mut Destination,
    schema: &Schema,
    CsvStyle { title, delimiter, verbatim }: CsvStyle,
    budget: Budget,
    batches: impl Iterator<Item = Result<RecordBatch>>,
) -> Result<()> {
    let names = schema.fields().iter().map(|field| {
        let name = StringArray::from(vec![Some(field.name().as_str()).filter(|name| !name.is_empty())]);
        ("", Arc::new(name) as _)
    });
    let mut header = Some(title + &lines(&RecordBatch::try_from_iter(names)?, delimiter, &[])?);
    for text in parallel::map(batches, budget.in_flight_bytes(), sizes::of_batch, move |rows| {
        lines(&rows, delimiter, &verbatim)
    }) {
        // The header waits for the first rows, so that a command that fails at once prints nothing.
        let text = text?;
        out.write_all(header.take().unwrap_or_default().as_bytes())?;
        out.write_all(text.as_bytes())?;
    }
    Ok(out.write_all(header.unwrap_or_default().as_bytes())?)
}

fn lines(batch: &RecordBatch, delimiter: u8, verbatim: &[bool]) -> Result<String> {
    let options = FormatOptions::new().with_display_error(false);
    let mut columns = Vec::new();
    for (index, column) in batch.columns().iter().enumerate() {
        let fields = column.as_string_opt::<i32>().filter(|_| verbatim.get(index) == Some(&true));
        columns.push((column.logical_nulls(), fields, ArrayFormatter::try_new(column, &options)?));
    }
    let (mut text, mut value) = (String::with_capacity(sizes::of_batch(batch)), String::new());
    for row in 0..batch.num_rows() {
        let start = text.len();
        for (index, (nulls, fields, formatter)) in columns.iter().enumerate() {
            if index > 0 {
                text.push(delimiter.into());
            }
            if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
                continue;
            }
            if let Some(field) = fields.map(|fields| fields.value(row)) {
                // The field may come from a file with another delimiter.
                let keep = is_quoted(field) || !field.as_bytes().contains(&delimiter);
                push(&mut text, field, !keep);
            } else {
                value.clear();
                let name = || format!("column {:?}", batch.schema_ref().field(index).name());
                formatter.value(row).write(&mut value).with_context(name)?;
                let special = |byte| byte == delimiter || matches!(byte, b'"' | b'\n' | b'\r');
                push(&mut text, &value, value.is_empty() || value.bytes().any(special));
            }
        }
        // Readers skip an empty line.
        text.push_str(if text.len() == start { "\"\"\n" } else { "\n" });
    }
    Ok(text)
}

fn push(text: &mut String, value: &str, quoted: bool) {
    if quoted { text.extend(["\"", &value.replace('"', "\"\""), "\""]) } else { text.push_str(value) }
}
