//! Columns that the path of the output gives, as `new/year=2023/` gives `year`.
//!
//! Readers add such a column themselves, and some refuse a folder whose files have it too.

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;

use crate::base::plain;
use crate::base::session::{note, risk};
use crate::paths::{Input, Output, Partition};
use crate::read::{Place, Table};

/// The columns of the table that the output stores: all but those that its own path gives every row.
pub fn copied_columns(table: &Table) -> Result<Vec<usize>> {
    let Some(output) = &table.job.output else { return Ok(table.all_columns()) };
    let copied = |column| is_given(table, column, output).map(|is_given| (!is_given).then_some(column)).transpose();
    table.all_columns().into_iter().filter_map(copied).collect()
}

fn is_given(table: &Table, column: usize, output: &Output) -> Result<bool> {
    let name = table.schema.field(column).name();
    let Some(given) = Partition::find(&output.partitions, name) else { return Ok(false) };
    let has_its_path =
        |partitions: &[Partition]| Partition::find(partitions, name).is_some_and(|own| own.value == given.value);
    let is_from_path = |places: &[Place]| matches!(places[column], Place::Constant(_));
    if table.sources().all(|(source, places)| is_from_path(places) && has_its_path(&source.partitions)) {
        return Ok(true);
    }
    // The files of one partition must stay alike, and those of some writers store the column too.
    let is_inside = |input: &Input| has_its_path(&input.partitions) && output.shares_partition(&input.location, name);
    if table.job.inputs.iter().all(is_inside) {
        return Ok(false);
    }
    let is_given = table.stream().is_none() && has_only(table, column, given.value.as_deref())?;
    match is_given {
        true => note(format!(
            "left out column {name:?}, since all rows have the value that the path of {} already gives it",
            output.name
        )),
        false => risk(format!(
            "the path of {} gives column {name:?} one value, which readers would take for rows that have another; \
             write elsewhere, such as to the folder above with `partition_by={name}`",
            output.name
        ))?,
    }
    Ok(is_given)
}

/// Whether every row of a column has the value that is spelled so. This reads the column.
fn has_only(table: &Table, column: usize, spelled: Option<&str>) -> Result<bool> {
    for chunk in table.scan(&[column], "typing")? {
        let text = plain::cast(chunk?.batch.column(0), &DataType::LargeUtf8);
        if !text.is_ok_and(|text| text.as_string::<i64>().iter().all(|value| value == spelled)) {
            return Ok(false);
        }
    }
    Ok(true)
}
