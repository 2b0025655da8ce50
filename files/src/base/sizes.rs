//! Bytes that rows take in memory, for arrays of [plain](super::plain) types.
//!
//! Arrow's own figures count whole buffers, which slices and IPC columns share.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_buffer::ArrowNativeType;
use arrow_data::ArrayData;
use arrow_schema::DataType;

use super::budget::Budget;

/// Bytes of a value, if all values of the type take the same.
pub fn fixed_width(data_type: &DataType) -> Option<usize> {
    match data_type {
        DataType::Null | DataType::Boolean => Some(1),
        DataType::FixedSizeBinary(width) => Some(*width as usize),
        DataType::FixedSizeList(item, len) => Some(fixed_width(item.data_type())? * *len as usize),
        DataType::Struct(fields) => fields.iter().map(|field| fixed_width(field.data_type())).sum(),
        other => other.primitive_width(),
    }
}

/// Bytes of the whole batch.
pub fn of_batch(batch: &RecordBatch) -> usize {
    of_rows(batch, 0..batch.num_rows())
}

/// Bytes of the whole array.
pub fn of_array(array: &ArrayRef) -> usize {
    of_values(array, 0..array.len())
}

/// Bytes of the batch while it is keyed and sorted.
pub fn weight(batch: &RecordBatch) -> usize {
    of_batch(batch) + batch.num_rows() * Budget::ROW_OVERHEAD
}

/// Bytes of some rows of a batch.
pub fn of_rows(batch: &RecordBatch, rows: Range<usize>) -> usize {
    batch.columns().iter().map(|column| of_values(column, rows.clone())).sum()
}

/// How many rows from the start of `batch` fit in `bytes`, at `overhead` more a row. At least one.
pub fn rows_within(batch: &RecordBatch, bytes: usize, overhead: usize) -> usize {
    let too_many = |rows: usize| of_rows(batch, 0..rows) + rows * overhead > bytes;
    if !too_many(batch.num_rows()) {
        return batch.num_rows();
    }
    (first_where(batch.num_rows(), too_many) - 1).max(1)
}

/// The first of `0..len` for which `test` holds, or `len`. It must hold for all later ones too.
pub fn first_where(len: usize, test: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, len);
    while low < high {
        let middle = low + (high - low) / 2;
        if test(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

fn of_values(array: &dyn Array, rows: Range<usize>) -> usize {
    fn span<O: ArrowNativeType>(offsets: &[O], rows: &Range<usize>) -> Range<usize> {
        offsets[rows.start].as_usize()..offsets[rows.end].as_usize()
    }
    let len = rows.len();
    if let Some(width) = fixed_width(array.data_type()) {
        return width * len;
    }
    match array.data_type() {
        DataType::Utf8 => 4 * len + span(array.as_string::<i32>().offsets(), &rows).len(),
        DataType::LargeUtf8 => 8 * len + span(array.as_string::<i64>().offsets(), &rows).len(),
        DataType::Binary => 4 * len + span(array.as_binary::<i32>().offsets(), &rows).len(),
        DataType::LargeBinary => 8 * len + span(array.as_binary::<i64>().offsets(), &rows).len(),
        DataType::List(_) => {
            let list = array.as_list::<i32>();
            4 * len + of_values(list.values(), span(list.offsets(), &rows))
        }
        DataType::LargeList(_) => {
            let list = array.as_list::<i64>();
            8 * len + of_values(list.values(), span(list.offsets(), &rows))
        }
        DataType::Map(..) => 4 * len + of_values(array.as_map().entries(), span(array.as_map().offsets(), &rows)),
        DataType::FixedSizeList(_, n) => {
            of_values(array.as_fixed_size_list().values(), rows.start * *n as usize..rows.end * *n as usize)
        }
        DataType::Struct(_) => array.as_struct().columns().iter().map(|child| of_values(child, rows.clone())).sum(),
        _ => array.get_buffer_memory_size() / array.len().max(1) * len,
    }
}

/// Bytes of the longest string or binary value anywhere in an array of any type.
pub fn longest_value(data: &ArrayData) -> usize {
    fn longest<O: ArrowNativeType>(data: &ArrayData) -> Option<usize> {
        data.buffer::<O>(0).windows(2).take(data.len()).map(|ends| ends[1].as_usize() - ends[0].as_usize()).max()
    }
    let longest = match data.data_type() {
        _ if data.is_empty() => None,
        DataType::Utf8 | DataType::Binary => longest::<i32>(data),
        DataType::LargeUtf8 | DataType::LargeBinary => longest::<i64>(data),
        // A view starts with its length.
        DataType::Utf8View | DataType::BinaryView => {
            data.buffer::<u128>(0).iter().take(data.len()).map(|&view| view as u32 as usize).max()
        }
        other => fixed_width(other).or_else(|| data.child_data().iter().map(longest_value).max()),
    };
    longest.unwrap_or(0)
}
