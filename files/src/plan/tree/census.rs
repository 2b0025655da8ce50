//! The pass that finds the partitions of a table, and counts their rows.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::ArrayRef;
use arrow_row::RowConverter;

use crate::base::{parallel, plain};
use crate::job::MOST_PARTITIONS;
use crate::paths::check_folder_name;
use crate::read::{Chunk, Table, path_types};

/// A map that every row is looked up in, by the bytes that a [`RowConverter`] makes of its values.
pub type RowMap<T> = HashMap<Box<[u8]>, T, ahash::RandomState>;

/// What the pass finds of one partition.
#[derive(Default)]
pub struct PartitionCount {
    /// Its values as bytes. Values that differ in those can still have one name, as NaNs do.
    pub bytes: Vec<Box<[u8]>>,
    /// The number of its rows.
    pub rows: usize,
}

/// Reads `columns`, and returns each partition by its values as text.
///
/// It stops at the first value that cannot name a folder, and at the first partition too many.
pub fn take(
    table: &Table,
    columns: &[usize],
    converter: Arc<RowConverter>,
) -> Result<BTreeMap<Vec<Option<String>>, PartitionCount>> {
    let task = move |chunk: Chunk| Ok((sightings(&converter, chunk.batch.columns())?, chunk));
    let (chunks, mut found) = (table.scan(columns, "partitioning")?, RowMap::default());
    for sighted in parallel::map(chunks, table.job.budget.in_flight_bytes(), Chunk::weight, task) {
        let (sightings, chunk) = sighted?;
        for (bytes, [first_row, rows]) in sightings {
            if let Some((_, total)) = found.get_mut(&bytes) {
                *total += rows;
                continue;
            }
            ensure!(
                found.len() < MOST_PARTITIONS,
                "`partition_by` would make more partitions than the limit of {MOST_PARTITIONS}; name columns that \
                 have fewer distinct values"
            );
            let values = chunk.batch.schema_ref().fields().iter().zip(chunk.batch.columns());
            let values = values.map(|(field, values)| text_of(field.name(), &values.slice(first_row, 1)));
            found.insert(bytes, (values.collect::<Result<Vec<_>>>().with_context(|| chunk.place(first_row))?, rows));
        }
    }
    let mut by_text = BTreeMap::<_, PartitionCount>::new();
    for (bytes, (values, rows)) in found {
        let partition = by_text.entry(values).or_default();
        partition.bytes.push(bytes);
        partition.rows += rows;
    }
    Ok(by_text)
}

/// A partition as one chunk has it: its bytes, its first row and the number of its rows.
type Sighting = (Box<[u8]>, [usize; 2]);

/// The partitions of some rows, in the order in which they come. It takes no more once they are too many.
fn sightings(converter: &RowConverter, columns: &[ArrayRef]) -> Result<Vec<Sighting>> {
    let mut found = RowMap::<[usize; 2]>::default();
    for (first_row, row) in converter.convert_columns(columns)?.iter().enumerate() {
        if let Some([_, rows]) = found.get_mut(row.data()) {
            *rows += 1;
        } else if found.len() <= MOST_PARTITIONS {
            found.insert(row.data().into(), [first_row, 1]);
        }
    }
    let mut found = Vec::from_iter(found);
    found.sort_unstable_by_key(|(_, [first_row, _])| *first_row);
    Ok(found)
}

/// The one value of an array as text that can name a folder, and that gives the value back.
fn text_of(column: &str, value: &ArrayRef) -> Result<Option<String>> {
    let stored = plain::cast(value, &plain::in_parquet(value.data_type()))?;
    let unsuited = || format!("column {column:?} has a value that cannot be written in the name of a folder");
    let Some(text) = path_types::to_text(&stored).with_context(unsuited)? else { return Ok(None) };
    check_folder_name(column, &text)?;
    ensure!(path_types::reads_back(&text, stored.data_type()), "{}: {text}", unsuited());
    Ok(Some(text))
}
