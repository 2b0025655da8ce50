//! Arrow key arrays back to cells, and to the values at their centres.

use std::sync::Arc;

use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, BinaryArray, PrimitiveArray, StringArray, UInt64Array};

use crate::backend::hints::zeroed;
use crate::grid::block::{Block, blocks};
use crate::grid::convert::{Mark, ordinal_float};
use crate::grid::scan::Reader;
use crate::{Axis, Column, Curve, Error, Grid, TimeUnit, ValueType};

/// Decodes an array of keys into cells, and returns one array of coordinates for each axis. A null key gives a null on
/// every axis.
///
/// The keys may be integers of any type, or byte strings of [`Curve::key_bytes`] bytes each. Any binary type is
/// accepted, because query engines often return fixed-size binary as plain binary.
///
/// # Errors
/// Returns an error if the keys have another type or length, or if a key is negative or lies past the last cell.
pub fn decode(curve: &Curve, keys: &dyn Array) -> Result<Vec<UInt64Array>, Error> {
    // The bytes of a string of digits would decode to the wrong cell.
    let column = Column::from_arrow(keys).ok().filter(|_| !keys.data_type().is_string());
    let column = column.filter(|column| matches!(column.value_type, None | Some(ValueType::Integer | ValueType::Text)));
    let column = column.ok_or_else(|| invalid_keys(format!("must be integers or binary, not {}", keys.data_type())))?;
    let mut cells: Vec<Vec<u64>> = (0..curve.dims()).map(|_| zeroed(keys.len())).collect();
    let mut reader = Reader::new(curve.backend());
    for rows in blocks(0..keys.len()) {
        let mut cells: Vec<&mut [u64]> = cells.iter_mut().map(|cells| &mut cells[rows.clone()]).collect();
        let (block, nulls) = reader.read(&column, rows.clone());
        let is_null = |row: usize| nulls.flags().is_some_and(|nulls| nulls[row]);
        match block {
            Block::Text(_) => decode_bytes(curve, &column, rows.clone(), is_null, &mut cells)?,
            _ if (0..rows.len()).all(is_null) => {}
            Block::Ints(keys) => {
                decode_ints(curve, keys, is_null, &mut cells).map_err(|error| error.offset_rows(rows.start))?
            }
            Block::Wide(keys) => {
                decode_ints(curve, keys, is_null, &mut cells).map_err(|error| error.offset_rows(rows.start))?
            }
            Block::Floats(_) => unreachable!("float keys were refused"),
        }
    }
    let nulls = keys.logical_nulls();
    Ok(cells.into_iter().map(|cells| UInt64Array::new(cells.into(), nulls.clone())).collect())
}

fn invalid_keys(reason: String) -> Error {
    Error::InvalidArgument { name: "keys", reason }
}

fn decode_ints<T: Copy + Into<i128>>(
    curve: &Curve,
    keys: &[T],
    is_null: impl Fn(usize) -> bool,
    cells: &mut [&mut [u64]],
) -> Result<(), Error> {
    let key = |row: usize| if is_null(row) { 0 } else { keys[row].into() };
    let negative = (0..keys.len()).find(|&row| key(row) < 0);
    // The keys from a negative one on are left out, so that the first error is the one reported.
    let usable = negative.unwrap_or(keys.len());
    let unsigned: Vec<u64> = (0..keys.len()).map(|row| if row < usable { key(row) as u64 } else { 0 }).collect();
    curve.decode(&unsigned, cells)?;
    negative.map_or(Ok(()), |row| Err(Error::NegativeKey { row, value: key(row) as i64 }))
}

fn decode_bytes(
    curve: &Curve,
    column: &Column,
    rows: std::ops::Range<usize>,
    is_null: impl Fn(usize) -> bool,
    cells: &mut [&mut [u64]],
) -> Result<(), Error> {
    let width = curve.key_bytes();
    let mut bytes = vec![0; rows.len() * width];
    for (row, slot) in rows.clone().zip(bytes.chunks_mut(width)).filter(|(row, _)| !is_null(row - rows.start)) {
        let key = column.source.text(row);
        if key.len() != width {
            return Err(invalid_keys(format!("of this curve have {width} bytes, but row {row} has {}", key.len())));
        }
        slot.copy_from_slice(key);
    }
    curve.decode_bytes(&bytes, cells).map_err(|error| error.offset_rows(rows.start))
}

/// Decodes an array of keys into approximate values, and returns one array for each axis.
///
/// Each value is the [centre](Axis::centre) of the key's cell. A null key gives a null on every axis.
///
/// The type of an array depends only on its axis, so it is the same for every batch. It is `Float64`, `Int64`,
/// `Decimal128`, `Date32`, a timestamp without a zone, a duration, or `Utf8`. An axis of integers that do not fit in
/// `i64` gives `UInt64` or `Decimal128`, and text that is not UTF-8 gives `Binary`.
///
/// # Errors
/// Returns the errors of [`decode`], and [`Error::InvalidAxis`] if a centre does not fit in its Arrow type.
pub fn centres(grid: &Grid, keys: &dyn Array) -> Result<Vec<ArrayRef>, Error> {
    let axes = grid.axes().iter().zip(decode(grid.curve(), keys)?).enumerate();
    let too_far = |axis| Error::InvalidAxis { axis, reason: "the centre of a cell is out of Arrow's range".into() };
    axes.map(|(index, (axis, cells))| axis_centres(axis, &cells).ok_or_else(|| too_far(index))).collect()
}

fn axis_centres(axis: &Axis, cells: &UInt64Array) -> Option<ArrayRef> {
    fn ticks<T: ArrowPrimitiveType<Native: TryFrom<i128>>>(
        axis: &Axis,
        cells: &UInt64Array,
    ) -> Option<PrimitiveArray<T>> {
        cells.try_unary(|cell| T::Native::try_from(axis.centre_mark(cell).ordinal())).ok()
    }
    let [lo, hi] = axis.ends.each_ref().map(Mark::ordinal);
    let decimals = |scale| ticks::<Decimal128Type>(axis, cells)?.with_precision_and_scale(38, scale).ok();
    Some(match axis.value_type() {
        ValueType::Float32 | ValueType::Float64 => {
            Arc::new(cells.unary::<_, Float64Type>(|cell| ordinal_float(axis.centre_mark(cell).ordinal())))
        }
        ValueType::Integer if lo >= i64::MIN.into() && hi <= i64::MAX.into() => {
            Arc::new(ticks::<Int64Type>(axis, cells)?)
        }
        ValueType::Integer if lo >= 0 && hi <= u64::MAX.into() => Arc::new(ticks::<UInt64Type>(axis, cells)?),
        ValueType::Integer => Arc::new(decimals(0)?),
        ValueType::Decimal(scale) => Arc::new(decimals(scale)?),
        ValueType::Timestamp(unit) => match unit {
            TimeUnit::Day => Arc::new(ticks::<Date32Type>(axis, cells)?),
            TimeUnit::Second => Arc::new(ticks::<TimestampSecondType>(axis, cells)?),
            TimeUnit::Millisecond => Arc::new(ticks::<TimestampMillisecondType>(axis, cells)?),
            TimeUnit::Microsecond => Arc::new(ticks::<TimestampMicrosecondType>(axis, cells)?),
            TimeUnit::Nanosecond => Arc::new(ticks::<TimestampNanosecondType>(axis, cells)?),
        },
        ValueType::Duration(unit) => match unit {
            TimeUnit::Day => {
                let days = ticks::<DurationSecondType>(axis, cells)?;
                Arc::new(days.try_unary::<_, DurationSecondType, _>(|days| days.checked_mul(86_400).ok_or(())).ok()?)
            }
            TimeUnit::Second => Arc::new(ticks::<DurationSecondType>(axis, cells)?),
            TimeUnit::Millisecond => Arc::new(ticks::<DurationMillisecondType>(axis, cells)?),
            TimeUnit::Microsecond => Arc::new(ticks::<DurationMicrosecondType>(axis, cells)?),
            TimeUnit::Nanosecond => Arc::new(ticks::<DurationNanosecondType>(axis, cells)?),
        },
        ValueType::Text => {
            let marks = cells.iter().map(|cell| cell.map(|cell| axis.centre_mark(cell)));
            if axis.has_utf8_knots() {
                let text = |mark: Mark| String::from_utf8_lossy(mark.text()).into_owned();
                Arc::new(marks.map(|mark| mark.map(text)).collect::<StringArray>())
            } else {
                Arc::new(marks.map(|mark| mark.map(|mark| mark.text().to_vec())).collect::<BinaryArray>())
            }
        }
    })
}
