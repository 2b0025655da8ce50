//! Writes times as INT96, for Spark files that [need it](crate::metadata::spark::needs_int96), and for `optimize`.
//!
//! The Arrow writer has no such type. But 12 fixed bytes are encoded the same, so the times are written as those, and
//! the chunk is then declared INT96.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, FixedSizeBinaryArray};
use arrow_schema::{DataType, Field, Fields};
use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescPtr;

use crate::base::{leaves, plain};
use crate::plan::LeafPlan;

const NANOS_A_DAY: i64 = 86_400_000_000_000;
/// The Julian day of 1970-01-01.
const EPOCH_DAY: i64 = 2_440_588;
const WIDTH: i32 = 12;

/// Columns in which the times that are planned as INT96 are bytes.
pub fn fields(columns: &Fields, plans: &[LeafPlan]) -> Fields {
    let as_bytes = |field: Field| field.with_data_type(DataType::FixedSizeBinary(WIDTH));
    leaves::map(columns, |leaf, field| if plans[leaf].is_int96 { as_bytes(field) } else { field })
}

/// The values in a type that [`fields`] gave: nanoseconds of the day, and then the Julian day.
pub fn values(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    if array.data_type() == to {
        return Ok(array.clone());
    }
    if let DataType::Timestamp(unit, _) = array.data_type() {
        let nanos_a_tick = plain::nanos_a_tick(unit);
        let (ticks, ticks_a_day) = (plain::cast(array, &DataType::Int64)?, NANOS_A_DAY / nanos_a_tick);
        let bytes = |ticks: i64| {
            let (day, nanos) =
                (ticks.div_euclid(ticks_a_day) + EPOCH_DAY, ticks.rem_euclid(ticks_a_day) * nanos_a_tick);
            [&nanos.to_le_bytes()[..], &(day as i32).to_le_bytes()].concat()
        };
        let times = ticks.as_primitive::<Int64Type>().iter().map(|time| time.map(bytes));
        return Ok(Arc::new(FixedSizeBinaryArray::try_from_sparse_iter_with_size(times, WIDTH)?));
    }
    plain::map_arrays(array, to, |_, child, field| values(child, field.data_type()))
}

/// Declares a chunk of bytes to be of `column`. INT96 has no order that readers agree on, so it has no statistics.
pub fn declare(close: &mut ColumnCloseResult, column: ColumnDescPtr) -> Result<()> {
    let old = &close.metadata;
    close.metadata = ColumnChunkMetaData::builder(column)
        .set_compression(old.compression())
        .set_encodings_mask(*old.encodings_mask())
        .set_total_compressed_size(old.compressed_size())
        .set_total_uncompressed_size(old.uncompressed_size())
        .set_num_values(old.num_values())
        .set_dictionary_page_offset(old.dictionary_page_offset())
        .set_data_page_offset(old.data_page_offset())
        .build()?;
    close.column_index = None;
    Ok(())
}
