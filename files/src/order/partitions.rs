//! Sorts the rows of all partitions at once, and tells them apart afterwards.
//!
//! Each row is sorted by a rank that starts with its partition. So the rows come out one partition after another, and
//! only one file is ever open. Their numbers are known by then, and settle where each partition ends.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, ensure};
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, FixedSizeBinaryArray, RecordBatch};
use arrow_schema::DataType;

use super::group::Group;
use crate::error::Error;
use crate::job::MOST_PARTITIONS;
use crate::plan::TreePlan;
use crate::read::Chunk;

/// The bytes of a rank before its key. They have twice the number of the partition, and one more if the key is null.
const PREFIX: usize = size_of::<u16>();
const _: () = assert!(2 * MOST_PARTITIONS <= 1 << u16::BITS);

/// Finds the partition of each row in one pass over a table, and counts the rows. Tasks share it.
pub struct Partitioner {
    tree: Arc<TreePlan>,
    rows: Mutex<Vec<usize>>,
}

impl Partitioner {
    /// One that has seen no row.
    pub fn new(tree: &Arc<TreePlan>) -> Arc<Self> {
        Arc::new(Self { tree: tree.clone(), rows: vec![0; tree.rows.len()].into() })
    }

    /// The partition of each row of a chunk that has all columns.
    pub fn numbers(&self, chunk: &Chunk) -> Result<Vec<u32>> {
        let numbers = self.tree.numbers(|column| chunk.batch.column(column).clone())?;
        let mut rows = self.rows.lock().unwrap_or_else(PoisonError::into_inner);
        numbers.iter().for_each(|&number| rows[number as usize] += 1);
        Ok(numbers)
    }

    /// The rows seen of each partition.
    pub fn rows(&self) -> Vec<usize> {
        self.rows.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// The type of the [`ranks`] for keys of a type.
pub fn rank_type(keys: &DataType) -> DataType {
    DataType::FixedSizeBinary((PREFIX + key_bytes(keys)) as i32)
}

fn key_bytes(keys: &DataType) -> usize {
    if let &DataType::FixedSizeBinary(bytes) = keys { bytes as usize } else { size_of::<i64>() }
}

/// Bytes that order rows by the `numbers` of their partitions, and then by key, with null keys last.
pub fn ranks(numbers: &[u32], keys: &ArrayRef) -> Result<ArrayRef> {
    let (width, integers) = (PREFIX + key_bytes(keys.data_type()), keys.as_primitive_opt::<Int64Type>());
    let mut ranks = vec![0; keys.len() * width];
    for (row, (rank, &number)) in ranks.chunks_exact_mut(width).zip(numbers).enumerate() {
        let ((prefix, key), is_null) = (rank.split_at_mut(PREFIX), keys.is_null(row));
        prefix.copy_from_slice(&(2 * number as u16 + u16::from(is_null)).to_be_bytes());
        match integers {
            _ if is_null => {}
            // No key is negative.
            Some(keys) => key.copy_from_slice(&keys.value(row).to_be_bytes()),
            None => key.copy_from_slice(keys.as_fixed_size_binary().value(row)),
        }
    }
    Ok(Arc::new(FixedSizeBinaryArray::try_new(width as i32, ranks.into(), None)?))
}

/// Cuts a stream into one for each partition, given their `rows`. Each must be read to its end before the next one.
pub fn streams<B: Iterator<Item = Result<RecordBatch>>>(
    batches: B,
    rows: Vec<usize>,
) -> impl Iterator<Item = impl Iterator<Item = Result<RecordBatch>>> {
    let shared: Rc<RefCell<(B, Option<RecordBatch>)>> = Rc::new((batches, None).into());
    rows.into_iter().map(move |mut left| {
        let shared = shared.clone();
        std::iter::from_fn(move || {
            if left == 0 {
                return None;
            }
            let (batches, rest) = &mut *shared.borrow_mut();
            Some(rest.take().map(Ok).or_else(|| batches.next())?.map(|batch| {
                let rows = batch.num_rows().min(left);
                *rest = (rows < batch.num_rows()).then(|| batch.slice(rows, batch.num_rows() - rows));
                left -= rows;
                batch.slice(0, rows)
            }))
        })
    })
}

/// Marks each group with its partition, given their `rows`, and starts a new file with each partition.
pub fn mark(groups: impl Iterator<Item = Result<Group>>, mut rows: Vec<usize>) -> impl Iterator<Item = Result<Group>> {
    let mut partition = 0;
    groups.map(move |group| {
        let (group, earlier) = (group?, partition);
        while rows.get(partition) == Some(&0) {
            partition += 1;
        }
        let fits = rows.get(partition).is_some_and(|&left| group.rows() <= left);
        ensure!(fits, Error::internal("a row group has rows of two partitions"));
        rows[partition] -= group.rows();
        Ok(Group { partition, starts_file: group.starts_file || partition != earlier, ..group })
    })
}
