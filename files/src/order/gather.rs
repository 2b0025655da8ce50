//! Copies rows into another order.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::ByteArrayType;
use arrow_array::{Array, ArrayRef, GenericByteArray, RecordBatch, UInt64Array};
use arrow_buffer::{ArrowNativeType, BooleanBuffer, NullBuffer, OffsetBuffer};
use arrow_schema::DataType;
use arrow_select::take::take;

/// A string of up to this many bytes is copied as exactly this many, which takes no call and no branch on its length.
const SHORT: usize = 32;

/// The rows `order` of a batch. None may be named twice.
pub fn batch(batch: &RecordBatch, order: &UInt64Array) -> Result<RecordBatch> {
    let columns = batch.columns().iter().map(|values| column(values, order));
    Ok(RecordBatch::try_new(batch.schema(), columns.collect::<Result<_>>()?)?)
}

/// The rows in the order of their column `key`.
pub fn sorted(rows: &RecordBatch, key: usize) -> Result<RecordBatch> {
    batch(rows, &hcurve::arrow::argsort(rows.column(key))?)
}

/// The rows `order` of a column. None may be named twice.
pub fn column(values: &ArrayRef, order: &UInt64Array) -> Result<ArrayRef> {
    match values.data_type() {
        DataType::Utf8 => strings(values.as_string::<i32>(), order.values()),
        DataType::LargeUtf8 => strings(values.as_string::<i64>(), order.values()),
        _ => Ok(take(values, order, None)?),
    }
}

fn strings<T: ByteArrayType>(array: &GenericByteArray<T>, order: &[u64]) -> Result<ArrayRef> {
    let (source, old_ends) = (array.value_data(), array.value_offsets());
    let span = |&row: &u64| old_ends[row as usize].as_usize()..old_ends[row as usize + 1].as_usize();
    let offsets = OffsetBuffer::<T::Offset>::from_lengths(order.iter().map(|row| span(row).len()));
    let len = offsets[order.len()].as_usize();
    let mut bytes = vec![0; len + SHORT];
    for (from, to) in order.iter().map(span).zip(offsets.iter()) {
        let to = &mut bytes[to.as_usize()..];
        match source[from.start..].first_chunk::<SHORT>() {
            // What is copied past the string's end is overwritten by the next ones.
            Some(short) if from.len() <= SHORT => to[..SHORT].copy_from_slice(short),
            _ => to[..from.len()].copy_from_slice(&source[from]),
        }
    }
    bytes.truncate(len);
    let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0).map(|nulls| {
        NullBuffer::new(BooleanBuffer::collect_bool(order.len(), |row| nulls.is_valid(order[row] as usize)))
    });
    Ok(Arc::new(GenericByteArray::<T>::try_new(offsets, bytes.into(), nulls)?))
}
