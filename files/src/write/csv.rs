//! Writes CSV and TSV: UTF-8, with LF line ends.

use std::io::Write;
use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_array::cast::AsArray;
use arrow_array::{Array, RecordBatch, StringArray};
use arrow_cast::display::{ArrayFormatter, FormatOptions};

use super::writer::Writer;
use crate::base::format::Format;
use crate::base::{parallel, sizes};
use crate::destination::Destination;
use crate::order::Group;
use crate::read::csv::is_quoted;
use crate::read::{Model, Reader};

/// Writes the header and the rows.
pub fn write(
    &Writer { table, plan, schema, .. }: &Writer,
    out: &mut Destination,
    format: Option<Format>,
    groups: impl Iterator<Item = Result<Group>>,
) -> Result<()> {
    // A file that is rewritten in place has the only copy of its title.
    let replaced = table.job.replaced_inputs().next().map(|input| &input.name);
    let title = table.sources().find_map(|(source, _)| match &source.reader {
        Reader::Text(file) if Some(&source.name) == replaced => Some(file.title().to_owned()),
        _ => None,
    });
    let delimiter = delimiter(format, table.style.model());
    let names = schema.fields().iter().map(|field| {
        let name = StringArray::from(vec![Some(field.name().as_str()).filter(|name| !name.is_empty())]);
        ("", Arc::new(name) as _)
    });
    let mut header = Some(title.unwrap_or_default() + &lines(&RecordBatch::try_from_iter(names)?, delimiter, &[])?);
    let verbatim = Vec::from_iter(plan.origins.iter().map(|origin| table.is_text() && origin.is_some()));
    let written = Vec::from_iter(0..schema.fields().len());
    let task = move |rows: RecordBatch| lines(&rows.project(&written)?, delimiter, &verbatim);
    let batches = parallel::flatten(groups.map(|group| Ok(group?.batches)));
    for text in parallel::map(batches, table.job.budget.in_flight_bytes(), sizes::of_batch, task) {
        // The header waits for the first rows, so that a command that fails at once prints nothing.
        let text = text?;
        out.write_all(header.take().unwrap_or_default().as_bytes())?;
        out.write_all(text.as_bytes())?;
    }
    Ok(out.write_all(header.unwrap_or_default().as_bytes())?)
}

/// Text keeps its delimiter, unless the extensions ask for a change between CSV and TSV.
fn delimiter(format: Option<Format>, input: &Model) -> u8 {
    match (format, input) {
        (Some(Format::Tsv), _) => b'\t',
        (None, Model::Text { delimiter, .. }) | (_, Model::Text { delimiter, is_tsv: false }) => *delimiter,
        _ => b',',
    }
}

/// `verbatim` tells for each column whether any strings in it are fields as they were written.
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
