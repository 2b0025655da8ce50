//! Writes times as INT96, for Spark files that [need it](crate::metadata::spark::needs_int96), and for `optimize`.
//!
//! The Arrow writer has no such type. But 12 fixed bytes are encoded the same, so the times are written as those, and
//! the chunk is then declared INT96.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, FixedSizeBinaryArray, make_array};
use arrow_schema::{DataType, Fields, TimeUnit};
use parquet::basic::Type as Physical;
use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::{ColumnDescPtr, Type, TypePtr};

use crate::base::{leaves, plain};

const NANOS_A_DAY: i64 = 86_400_000_000_000;
/// The Julian day of 1970-01-01.
const EPOCH_DAY: i64 = 2_440_588;
const WIDTH: i32 = 12;

/// Columns whose times are bytes. `is_int96` tells, leaf by leaf, which those are.
pub fn fields(columns: &Fields, is_int96: &[bool]) -> Fields {
    leaves::map(
        columns,
        |leaf, field| if is_int96[leaf] { field.with_data_type(DataType::FixedSizeBinary(WIDTH)) } else { field },
    )
}

/// The values in a type that [`fields`] gave: nanoseconds of the day, and then the Julian day.
pub fn values(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    if array.data_type() == to {
        return Ok(array.clone());
    }
    if let DataType::Timestamp(unit, _) = array.data_type() {
        let nanos_a_tick = match unit {
            TimeUnit::Second => 1_000_000_000,
            TimeUnit::Millisecond => 1_000_000,
            TimeUnit::Microsecond => 1_000,
            TimeUnit::Nanosecond => 1,
        };
        let (ticks, ticks_a_day) = (plain::cast(array, &DataType::Int64)?, NANOS_A_DAY / nanos_a_tick);
        let bytes = |ticks: i64| {
            let (day, nanos) =
                (ticks.div_euclid(ticks_a_day) + EPOCH_DAY, ticks.rem_euclid(ticks_a_day) * nanos_a_tick);
            [&nanos.to_le_bytes()[..], &(day as i32).to_le_bytes()].concat()
        };
        let times = ticks.as_primitive::<Int64Type>().iter().map(|time| time.map(bytes));
        return Ok(Arc::new(FixedSizeBinaryArray::try_from_sparse_iter_with_size(times, WIDTH)?));
    }
    let data = array.to_data();
    let children = data.child_data().iter().zip(plain::children(to));
    let children = children.map(|(child, field)| Ok(values(&make_array(child.clone()), field.data_type())?.to_data()));
    let children = children.collect::<Result<_>>()?;
    Ok(make_array(data.into_builder().data_type(to.clone()).child_data(children).build()?))
}

/// The Parquet schema with those leaves as INT96.
pub fn schema<'a>(node: &TypePtr, is_int96: &mut impl Iterator<Item = &'a bool>) -> Result<TypePtr> {
    Ok(match &**node {
        Type::GroupType { basic_info, fields } => {
            let fields = fields.iter().map(|field| schema(field, is_int96)).collect::<Result<_>>()?;
            Arc::new(Type::GroupType { basic_info: basic_info.clone(), fields })
        }
        Type::PrimitiveType { basic_info: info, .. } if is_int96.next() == Some(&true) => {
            let leaf = Type::primitive_type_builder(info.name(), Physical::INT96).with_repetition(info.repetition());
            Arc::new(leaf.with_id(info.has_id().then(|| info.id())).build()?)
        }
        _ => node.clone(),
    })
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
