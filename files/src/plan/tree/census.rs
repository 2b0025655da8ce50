//! The pass that finds the partitions of a table, and counts their rows.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::ArrayRef;
use arrow_row::{RowConverter, SortField};

use super::row_map::RowMap;
use crate::base::{parallel, plain};
use crate::job::MOST_PARTITIONS;
use crate::paths::check_folder_name;
use crate::read::{Chunk, Table, path_types};

/// The partitions, numbered in the order in which they first come.
pub struct Census {
    /// Turns the values of a row into bytes.
    pub converter: RowConverter,
    /// The number of each partition, by those bytes.
    pub numbers: RowMap<u32>,
    /// The values of each partition as text, one for each column.
    pub values: Vec<Vec<Option<String>>>,
    /// The rows of each partition.
    pub rows: Vec<usize>,
}

/// A partition as one chunk has it.
struct Sighting {
    bytes: Box<[u8]>,
    first_row: usize,
    rows: usize,
}

impl Census {
    /// Reads `columns`. It stops at the first value that cannot name a folder, and at the first partition too many.
    pub fn take(table: &Table, columns: &[usize]) -> Result<Self> {
        let fields = Vec::from_iter(columns.iter().map(|&column| table.schema.field(column)));
        let new_converter = || {
            RowConverter::new(fields.iter().map(|field| SortField::new(plain::of_type(field.data_type()))).collect())
        };
        let converter = Arc::new(new_converter()?);
        let task = move |chunk: Chunk| Ok((sightings(&converter, chunk.batch.columns())?, chunk));
        let (chunks, limit) = (table.scan(columns, "partitioning")?, table.job.budget.in_flight_bytes());

        let mut census =
            Self { converter: new_converter()?, numbers: RowMap::default(), values: Vec::new(), rows: Vec::new() };
        // Values that differ in their bytes can still have one name, as NaNs do.
        let mut by_text: HashMap<Vec<Option<String>>, u32> = HashMap::new();
        for sighted in parallel::map(chunks, limit, Chunk::weight, task) {
            let (sightings, chunk) = sighted?;
            for Sighting { bytes, first_row, rows } in sightings {
                if !census.numbers.contains_key(&bytes) {
                    ensure!(
                        census.numbers.len() < MOST_PARTITIONS,
                        "`partition_by` would make more partitions than the limit of {MOST_PARTITIONS}; name columns \
                         that have fewer distinct values"
                    );
                    let values = fields.iter().zip(chunk.batch.columns());
                    let values = values.map(|(field, values)| text_of(field.name(), &values.slice(first_row, 1)));
                    let values = values.collect::<Result<Vec<_>>>().with_context(|| chunk.place(first_row))?;
                    let number = by_text.entry(values).or_insert_with_key(|values| {
                        census.values.push(values.clone());
                        census.rows.push(0);
                        census.rows.len() as u32 - 1
                    });
                    census.numbers.insert(bytes.clone(), *number);
                }
                census.rows[census.numbers[&bytes] as usize] += rows;
            }
        }
        Ok(census)
    }
}

/// The partitions of some rows, in the order in which they come. It stops counting once they are too many.
fn sightings(converter: &RowConverter, columns: &[ArrayRef]) -> Result<Vec<Sighting>> {
    let (mut found, mut places) = (Vec::<Sighting>::new(), RowMap::<usize>::default());
    for (first_row, row) in converter.convert_columns(columns)?.iter().enumerate() {
        match places.get(row.data()) {
            Some(&place) => found[place].rows += 1,
            None if found.len() > MOST_PARTITIONS => break,
            None => {
                places.insert(row.data().into(), found.len());
                found.push(Sighting { bytes: row.data().into(), first_row, rows: 1 });
            }
        }
    }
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
