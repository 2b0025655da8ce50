//! The tree of partitions that `partition_by` asks for: which folders it has, and which of them each row goes to.
//!
//! One pass over the partition columns finds them all, so a value that cannot name a folder is refused before any row
//! is sorted. The partitions are then numbered, and later stages sort the rows by that number first.

mod census;
mod columns;
mod doubts;
mod row_map;

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};
use arrow_array::{ArrayRef, UInt32Array, UInt64Array};
use arrow_row::RowConverter;
use arrow_select::take::take;

use self::census::Census;
pub use self::columns::partition_columns;
use self::row_map::RowMap;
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
    converter: RowConverter,
    /// The number of each partition, by its values as the converter gives them.
    numbers: RowMap<u32>,
}

impl TreePlan {
    /// Reads `columns`, whose types are settled. Without columns or without rows there is no tree.
    pub fn new(table: &Table, columns: Vec<usize>) -> Result<Option<Self>> {
        if columns.is_empty() {
            return Ok(None);
        }
        let Census { converter, mut numbers, values, rows } = Census::take(table, &columns)?;
        if values.is_empty() {
            return Ok(None);
        }
        let mut folders = vec![PathBuf::new(); values.len()];
        for (level, &column) in columns.iter().enumerate() {
            let field = table.schema.field(column);
            let values: Vec<Option<&str>> = values.iter().map(|values| values[level].as_deref()).collect();
            folders.iter_mut().zip(folder_names(field.name(), &values)?).for_each(|(folder, name)| folder.push(name));
            doubts::tell(field, &values, table)?;
        }

        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by_key(|&found| (std::cmp::Reverse(rows[found]), &folders[found]));
        let mut new_numbers = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&found, number)| new_numbers[found] = number);
        numbers.values_mut().for_each(|number| *number = new_numbers[*number as usize]);
        let rows = order.iter().map(|&found| rows[found]).collect();
        let folders = order.iter().map(|&found| std::mem::take(&mut folders[found])).collect();
        Ok(Some(Self { columns, folders, rows, converter, numbers }))
    }

    /// The partition of each row. `column` looks up the rows' values in a column of the table.
    pub fn numbers(&self, column: impl Fn(usize) -> ArrayRef) -> Result<Vec<u32>> {
        let rows = self.converter.convert_columns(&Vec::from_iter(self.columns.iter().copied().map(column)))?;
        let numbers = rows.iter().map(|row| self.numbers.get(row.data()).copied());
        numbers.collect::<Option<_>>().context("the input changed while it was read")
    }
}

/// Some columns of a chunk, with the rows of each partition together.
pub struct RowsByPartition {
    /// For each row, where it stood in the chunk.
    pub order: UInt64Array,
    columns: Vec<ArrayRef>,
    parts: Vec<(usize, Range<usize>)>,
}

impl RowsByPartition {
    /// `numbers` has the partition of each row. The rows of a partition keep their order.
    pub fn new(columns: &[ArrayRef], numbers: Vec<u32>) -> Result<Self> {
        let numbers = UInt32Array::from(numbers);
        let order = hcurve::arrow::argsort(&numbers)?;
        let columns = columns.iter().map(|column| take(column, &order, None)).collect::<Result<_, _>>()?;
        let (number, mut parts, mut start) = (|row: u64| numbers.value(row as usize) as usize, Vec::new(), 0);
        for rows in order.values().chunk_by(|&a, &b| number(a) == number(b)) {
            parts.push((number(rows[0]), start..start + rows.len()));
            start += rows.len();
        }
        Ok(Self { order, columns, parts })
    }

    /// The number and the rows of each partition that has any.
    pub fn parts(&self) -> impl Iterator<Item = (usize, Vec<ArrayRef>)> {
        let slices = |rows: &Range<usize>| self.columns.iter().map(|all| all.slice(rows.start, rows.len())).collect();
        self.parts.iter().map(move |(number, rows)| (*number, slices(rows)))
    }
}
