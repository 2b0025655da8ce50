//! Sorts the rows of all partitions at once, and tells them apart afterwards.
//!
//! Each row is sorted by a rank that starts with its partition. So the rows come out one partition after another, and
//! only one file is ever open.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, FixedSizeBinaryArray, RecordBatch};
use arrow_schema::DataType;

use super::group::Group;
use crate::base::sizes::first_where;
use crate::job::MOST_PARTITIONS;

/// The bytes of a rank before its key. They have twice the number of the partition, and one more if the key is null.
const PREFIX: usize = size_of::<u16>();
const _: () = assert!(2 * MOST_PARTITIONS <= 1 << u16::BITS);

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

/// Cuts sorted rows, whose last column has their [`ranks`], wherever a partition ends.
pub fn split(mut batch: RecordBatch) -> Vec<Group> {
    let mut pieces = Vec::new();
    while batch.num_rows() > 0 {
        let ranks = batch.column(batch.num_columns() - 1).as_fixed_size_binary();
        let partition = |row| usize::from(u16::from_be_bytes([ranks.value(row)[0], ranks.value(row)[1]]) / 2);
        let rows = first_where(ranks.len(), |row| partition(row) > partition(0));
        pieces.push(Group { partition: partition(0), ..Group::new(vec![batch.slice(0, rows)]) });
        batch = batch.slice(rows, batch.num_rows() - rows);
    }
    pieces
}
