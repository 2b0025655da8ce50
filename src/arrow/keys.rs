//! Arrow key arrays: making them, and sorting by them.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Int64Type, UInt32Type, UInt64Type};
use arrow_array::{Array, ArrayRef, FixedSizeBinaryArray, Int64Array, UInt64Array};
use arrow_buffer::{Buffer, NullBuffer, ScalarBuffer};
use arrow_schema::DataType;

use crate::backend::hints::zeroed;
use crate::grid::row_count;
use crate::parallel::Threads;
use crate::sort::{ByteKeys, Keys, Nullable, SignedKeys, sort_rows};
use crate::{Backend, Column, Curve, Error, Grid, Report};

/// Returns the Arrow type of a curve's keys.
///
/// Keys of up to 63 bits are `Int64`, because many query engines have no unsigned type. Longer keys are big-endian
/// `FixedSizeBinary`, which sorts as the numbers do.
pub fn key_type(curve: &Curve) -> DataType {
    if curve.key_bits() < 64 { DataType::Int64 } else { DataType::FixedSizeBinary(curve.key_bytes() as i32) }
}

/// Computes the key of each row, and returns the keys as an array of the type [`key_type`]. A row with a null or NaN
/// gets a null key.
///
/// # Errors
/// Returns the errors of [`Grid::encode_nullable`].
pub fn encode(grid: &Grid, columns: &[Column]) -> Result<(ArrayRef, Report), Error> {
    let rows = row_count(columns);
    let mut valid = zeroed(rows);
    let nulls = |report: Report, valid: &[bool]| (report.nulls > 0).then(|| NullBuffer::from(valid));
    if let DataType::FixedSizeBinary(width) = key_type(grid.curve()) {
        let mut bytes = zeroed(rows * grid.curve().key_bytes());
        let report = grid.encode_bytes(columns, &mut bytes, Some(&mut valid))?;
        return Ok((
            Arc::new(FixedSizeBinaryArray::new(width, Buffer::from_vec(bytes), nulls(report, &valid))),
            report,
        ));
    }
    let mut keys = zeroed::<u64>(rows);
    let report = grid.encode_nullable(columns, &mut keys, &mut valid)?;
    Ok((Arc::new(Int64Array::new(ScalarBuffer::from(Buffer::from_vec(keys)), nulls(report, &valid))), report))
}

/// Returns the indices of the rows in the order of their keys, ready for Arrow's `take`. Equal keys keep their input
/// order, and nulls come last.
///
/// # Errors
/// Returns [`Error::InvalidArgument`] unless the keys are `Int64`, `UInt64`, `UInt32` or `FixedSizeBinary`.
pub fn argsort(array: &dyn Array) -> Result<UInt64Array, Error> {
    fn sort(keys: impl Keys, array: &dyn Array) -> UInt64Array {
        let mut order = zeroed(array.len());
        match array.nulls().filter(|nulls| nulls.null_count() > 0) {
            Some(nulls) => {
                sort_rows(Threads::One, Backend::best(), &Nullable(keys, |row| nulls.is_valid(row)), &mut order)
            }
            None => sort_rows(Threads::One, Backend::best(), &keys, &mut order),
        }
        order.into()
    }
    Ok(match array.data_type() {
        DataType::Int64 => sort(SignedKeys(array.as_primitive::<Int64Type>().values()), array),
        DataType::UInt64 => sort(&array.as_primitive::<UInt64Type>().values()[..], array),
        DataType::UInt32 => sort(&array.as_primitive::<UInt32Type>().values()[..], array),
        &DataType::FixedSizeBinary(width) => {
            sort(ByteKeys::new(array.as_fixed_size_binary().value_data(), width as usize)?, array)
        }
        other => {
            let reason = format!("must be Int64, UInt64, UInt32 or FixedSizeBinary, not {other}");
            return Err(Error::InvalidArgument { name: "keys", reason });
        }
    })
}
