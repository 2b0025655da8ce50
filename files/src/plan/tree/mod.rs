//! The tree of partitions that `partition_by` asks for: which folders it has, and which of them each row goes to.
//!
//! One pass over the partition columns finds them all, so a value that cannot name a folder is refused before any row
//! is sorted. The partitions are then numbered, and later stages sort the rows by that number first.

mod census;
mod columns;
mod doubts;

use std::cmp::Reverse;
use std::iter::repeat;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use arrow_array::{ArrayRef, UInt32Array, UInt64Array};
use arrow_row::{RowConverter, SortField};
use arrow_select::take::take;

use self::census::RowMap;
pub use self::columns::partition_columns;
use crate::base::plain;
use crate::paths::folder_names;
use crate::read::Table;

/// The partitions of an output.
///
/// The largest has the number 0 and is written first, because the writer chooses encodings by the first row group.
pub struct TreePlan {
    /// The columns of the table that name the folders, from the outermost on.
    pub columns: Vec<usize>,
    /// The folder of each partition within the output, as in `year=2024/country=se`.
    pub folders: Vec<PathBuf>,
    /// The rows of each partition.
    pub rows: Vec<usize>,
    converter: Arc<RowConverter>,
    /// The number of each partition, by its values as the converter gives them.
    numbers: RowMap<u32>,
}

impl TreePlan {
    /// Reads `columns`, whose types are settled. Without columns or without rows there is no tree.
    pub fn new(table: &Table, columns: Vec<usize>) -> Result<Option<Self>> {
        if columns.is_empty() {
            return Ok(None);
        }
        let sort_field = |&column: &usize| SortField::new(plain::of_type(table.schema.field(column).data_type()));
        let converter = Arc::new(RowConverter::new(columns.iter().map(sort_field).collect())?);
        let found = census::take(table, &columns, converter.clone())?;
        if found.is_empty() {
            return Ok(None);
        }
        let mut folders = vec![PathBuf::new(); found.len()];
        for (level, &column) in columns.iter().enumerate() {
            let field = table.schema.field(column);
            let values: Vec<Option<&str>> = found.keys().map(|values| values[level].as_deref()).collect();
            folders.iter_mut().zip(folder_names(field.name(), &values)?).for_each(|(folder, name)| folder.push(name));
            doubts::tell(field, &values, table)?;
        }

        let mut all = Vec::from_iter(folders.into_iter().zip(found.into_values()));
        all.sort_by_cached_key(|(folder, own)| (Reverse(own.rows), folder.clone()));
        let numbered = all.iter().zip(0..);
        let numbers = numbered.flat_map(|((_, own), number)| own.bytes.iter().cloned().zip(repeat(number))).collect();
        let (folders, rows) = all.into_iter().map(|(folder, own)| (folder, own.rows)).unzip();
        Ok(Some(Self { columns, folders, rows, converter, numbers }))
    }

    /// The partition of each row. `column` looks up the rows' values in a column of the table.
    pub fn numbers(&self, column: impl Fn(usize) -> ArrayRef) -> Result<Vec<u32>> {
        let rows = self.converter.convert_columns(&Vec::from_iter(self.columns.iter().copied().map(column)))?;
        let numbers = rows.iter().map(|row| self.numbers.get(row.data()).copied());
        numbers.collect::<Option<_>>().context("the input changed while it was read")
    }
}

/// The number of a partition, and some columns of its rows.
type PartitionRows = (usize, Vec<ArrayRef>);

/// Brings the rows of each partition together, given their `numbers`. The rows of a partition keep their order.
///
/// It first returns where each row stood in `columns`.
pub fn by_partition(columns: &[ArrayRef], numbers: Vec<u32>) -> Result<(UInt64Array, Vec<PartitionRows>)> {
    let numbers = UInt32Array::from(numbers);
    let order = hcurve::arrow::argsort(&numbers)?;
    let columns = columns.iter().map(|column| take(column, &order, None)).collect::<Result<Vec<_>, _>>()?;
    let (number, mut parts, mut start) = (|row: u64| numbers.value(row as usize) as usize, Vec::new(), 0);
    for rows in order.values().chunk_by(|&a, &b| number(a) == number(b)) {
        parts.push((number(rows[0]), columns.iter().map(|all| all.slice(start, rows.len())).collect()));
        start += rows.len();
    }
    Ok((order, parts))
}
