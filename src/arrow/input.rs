//! Arrow arrays as [`Column`]s.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, Int8Array, RecordBatch, downcast_integer};
use arrow_buffer::{NullBuffer, i256};
use arrow_schema::{DataType, Field, Fields};

use crate::grid::block::{Block, Buffers, Source};
use crate::grid::column::Texts;
use crate::{Backend, Column, Element, Error, TimeUnit, ValueType};

/// Returns the columns of `batch` that have these `names`, in the order of the names. No data is copied.
///
/// A name such as `position.x` can lead into a struct. A fixed-size list of numbers is read as points, and gives one
/// column for each coordinate. Where a struct or a list is null, so is everything in it.
///
/// # Errors
/// Returns [`Error::UnknownColumn`] if a name is missing, and [`Error::InvalidArgument`] if the batch has it twice.
/// Returns [`Error::UnsupportedType`] if [`Column::from_arrow_rows`] and [`Column::from_arrow`] both refuse a column.
pub fn columns<'a>(batch: &'a RecordBatch, names: &[impl AsRef<str>]) -> Result<Vec<Column<'a>>, Error> {
    let (fields, mut columns) = (batch.schema_ref().fields(), Vec::new());
    for name in names.iter().map(AsRef::as_ref) {
        let unknown = || Error::UnknownColumn {
            name: name.into(),
            available: fields.iter().map(|field| field.name().clone()).collect(),
        };
        columns.extend(find(fields, batch.columns(), name, name)?.ok_or_else(unknown)?);
    }
    Ok(columns)
}

/// Follows `path`, which is the end of `name`. A field that has the whole path as its name goes before a struct.
fn find<'a>(fields: &Fields, arrays: &'a [ArrayRef], name: &str, path: &str) -> Result<Option<Vec<Column<'a>>>, Error> {
    let named = |step: &str| {
        let mut matches = fields.iter().zip(arrays).filter(|(field, _)| field.name() == step);
        match (matches.next(), matches.next()) {
            (found, None) => Ok(found),
            _ => Err(Error::InvalidArgument { name: "column", reason: format!("{name:?} occurs more than once") }),
        }
    };
    if let Some((field, array)) = named(path)? {
        let column = if is_bool8(field) { Some(bool8(array.as_primitive())) } else { view(array) };
        let columns = column.map(|column| vec![column]).or_else(|| Column::from_arrow_rows(array).ok());
        return columns.map(Some).ok_or_else(|| unsupported(Some(name), array));
    }
    for (dot, _) in path.match_indices('.') {
        if let Some(parent) = named(&path[..dot])?.and_then(|(_, array)| array.as_struct_opt())
            && let Some(columns) = find(parent.fields(), parent.columns(), name, &path[dot + 1..])?
        {
            return Ok(Some(columns.into_iter().map(|column| with_nulls_of(parent, column)).collect()));
        }
    }
    Ok(None)
}

impl<'a> Column<'a> {
    /// Borrows an Arrow array as a column, together with its nulls. No data is copied.
    ///
    /// The array may hold numbers, decimals, dates, timestamps, times, durations, booleans, strings or byte strings. It
    /// may also be a dictionary of any of those. The zone of a timestamp is ignored. A decimal of more than 38 digits
    /// is read as the nearest `f64`.
    ///
    /// # Errors
    /// Returns [`Error::UnsupportedType`] for any other type.
    pub fn from_arrow(array: &'a dyn Array) -> Result<Self, Error> {
        view(array).ok_or_else(|| unsupported(None, array))
    }

    /// Borrows a fixed-size list of integers or floats as points, with one column for each coordinate. No data is
    /// copied.
    ///
    /// # Errors
    /// Returns [`Error::UnsupportedType`] for any other type, and [`Error::InvalidShape`] for too long a list.
    pub fn from_arrow_rows(array: &'a dyn Array) -> Result<Vec<Self>, Error> {
        let lists = array.as_fixed_size_list_opt().ok_or_else(|| unsupported(None, array))?;
        let (items, dims) = (lists.values(), lists.value_length() as usize);
        macro_rules! rows {
            ($type:ty) => {
                Self::from_rows(items.as_primitive::<$type>().values(), dims)?
            };
        }
        let columns = downcast_integer! {
            items.data_type() => (rows),
            DataType::Float32 => rows!(Float32Type),
            DataType::Float64 => rows!(Float64Type),
            _ => return Err(unsupported(None, array)),
        };
        let masked = |(axis, column): (usize, Self)| match items.nulls().filter(|nulls| nulls.null_count() > 0) {
            Some(bitmap) => column.masked(move |rows, nulls| {
                nulls.iter_mut().zip(rows).for_each(|(null, row)| *null |= bitmap.is_null(row * dims + axis));
                nulls.contains(&true)
            }),
            None => column,
        };
        Ok(columns.into_iter().enumerate().map(|column| with_nulls_of(lists, masked(column))).collect())
    }
}

fn unsupported(column: Option<&str>, array: &dyn Array) -> Error {
    Error::UnsupportedType { column: column.map(Into::into), data_type: array.data_type().to_string() }
}

fn view(array: &dyn Array) -> Option<Column<'_>> {
    let (source, value_type) = values(array)?;
    Some(with_nulls_of(array, Column { source, value_type, len: array.len() }))
}

fn with_nulls_of<'a>(array: &'a dyn Array, column: Column<'a>) -> Column<'a> {
    match array.nulls().filter(|nulls| nulls.null_count() > 0) {
        Some(bitmap) => column.masked(move |rows, nulls| mark_bitmap(bitmap, rows, nulls)),
        None => column,
    }
}

/// Whether a field is of Arrow's booleans of one byte, in which every byte but 0 is true.
fn is_bool8(field: &Field) -> bool {
    field.extension_type_name() == Some("arrow.bool8") && *field.data_type() == DataType::Int8
}

fn bool8(bytes: &Int8Array) -> Column<'_> {
    let source = Computed(move |row| bytes.value(row) != 0);
    with_nulls_of(bytes, Column::from_source(source, Some(ValueType::Integer), bytes.len()))
}

/// The values of an array, apart from its own null buffer, and their type.
fn values<'a>(array: &'a dyn Array) -> Option<(Arc<dyn Source + 'a>, Option<ValueType>)> {
    use ValueType::{Decimal, Duration, Float32, Float64, Integer, Text, Timestamp};
    use arrow_schema::TimeUnit::{Microsecond as Us, Millisecond as Ms, Nanosecond as Ns, Second as S};

    fn plain<T: ArrowPrimitiveType<Native: Element>>(array: &dyn Array) -> Arc<dyn Source + '_> {
        Column::new(array.as_primitive::<T>().values()).source
    }
    // A null slot may hold anything. That of a view may point outside the array, so it must not be followed.
    macro_rules! text {
        ($array:expr) => {{
            let array = $array;
            let text = move |row| -> &'a [u8] { if array.is_null(row) { &[] } else { array.value(row).as_ref() } };
            (Arc::new(Texts(text)) as Arc<dyn Source>, Text)
        }};
    }

    let (source, value_type): (Arc<dyn Source + 'a>, _) = match *array.data_type() {
        DataType::Null => return Some((Arc::new(AllNull(None)), None)),
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let (indices, values) = (view(dictionary.keys())?, view(dictionary.values())?);
            let value_type = values.value_type;
            if values.is_empty() {
                return Some((Arc::new(AllNull(value_type)), value_type));
            }
            return Some((Arc::new(Dictionary { indices, values }), value_type));
        }
        DataType::Boolean => {
            let array = array.as_boolean();
            (Arc::new(Computed(move |row| i64::from(array.value(row)))), Integer)
        }
        DataType::Int8 => (plain::<Int8Type>(array), Integer),
        DataType::Int16 => (plain::<Int16Type>(array), Integer),
        DataType::Int32 => (plain::<Int32Type>(array), Integer),
        DataType::Int64 => (plain::<Int64Type>(array), Integer),
        DataType::UInt8 => (plain::<UInt8Type>(array), Integer),
        DataType::UInt16 => (plain::<UInt16Type>(array), Integer),
        DataType::UInt32 => (plain::<UInt32Type>(array), Integer),
        DataType::UInt64 => (plain::<UInt64Type>(array), Integer),
        DataType::Float16 => {
            let array = array.as_primitive::<Float16Type>();
            (Arc::new(Computed(move |row| array.value(row).to_f64())), Float32)
        }
        DataType::Float32 => (plain::<Float32Type>(array), Float32),
        DataType::Float64 => (plain::<Float64Type>(array), Float64),
        DataType::Decimal32(_, scale) => (plain::<Decimal32Type>(array), Decimal(scale)),
        DataType::Decimal64(_, scale) => (plain::<Decimal64Type>(array), Decimal(scale)),
        DataType::Decimal128(_, scale) => (plain::<Decimal128Type>(array), Decimal(scale)),
        DataType::Decimal256(..=38, scale) => {
            let array = array.as_primitive::<Decimal256Type>();
            let narrow = |wide: i256| wide.to_i128().unwrap_or(if wide.is_negative() { i128::MIN } else { i128::MAX });
            (Arc::new(Computed(move |row| narrow(array.value(row)))), Decimal(scale))
        }
        DataType::Decimal256(_, scale) => {
            let array = array.as_primitive::<Decimal256Type>();
            let nearest = move |row| format!("{}e{}", array.value(row), -i32::from(scale)).parse().unwrap_or(f64::NAN);
            (Arc::new(Computed(nearest)), Float64)
        }
        DataType::Date32 => (plain::<Date32Type>(array), Timestamp(TimeUnit::Day)),
        DataType::Date64 => (plain::<Date64Type>(array), Timestamp(TimeUnit::Millisecond)),
        DataType::Timestamp(S, _) => (plain::<TimestampSecondType>(array), Timestamp(TimeUnit::Second)),
        DataType::Timestamp(Ms, _) => (plain::<TimestampMillisecondType>(array), Timestamp(TimeUnit::Millisecond)),
        DataType::Timestamp(Us, _) => (plain::<TimestampMicrosecondType>(array), Timestamp(TimeUnit::Microsecond)),
        DataType::Timestamp(Ns, _) => (plain::<TimestampNanosecondType>(array), Timestamp(TimeUnit::Nanosecond)),
        DataType::Time32(S) => (plain::<Time32SecondType>(array), Duration(TimeUnit::Second)),
        DataType::Time32(Ms) => (plain::<Time32MillisecondType>(array), Duration(TimeUnit::Millisecond)),
        DataType::Time64(Us) => (plain::<Time64MicrosecondType>(array), Duration(TimeUnit::Microsecond)),
        DataType::Time64(Ns) => (plain::<Time64NanosecondType>(array), Duration(TimeUnit::Nanosecond)),
        DataType::Duration(S) => (plain::<DurationSecondType>(array), Duration(TimeUnit::Second)),
        DataType::Duration(Ms) => (plain::<DurationMillisecondType>(array), Duration(TimeUnit::Millisecond)),
        DataType::Duration(Us) => (plain::<DurationMicrosecondType>(array), Duration(TimeUnit::Microsecond)),
        DataType::Duration(Ns) => (plain::<DurationNanosecondType>(array), Duration(TimeUnit::Nanosecond)),
        DataType::Utf8 => text!(array.as_string::<i32>()),
        DataType::LargeUtf8 => text!(array.as_string::<i64>()),
        DataType::Utf8View => text!(array.as_string_view()),
        DataType::Binary => text!(array.as_binary::<i32>()),
        DataType::LargeBinary => text!(array.as_binary::<i64>()),
        DataType::BinaryView => text!(array.as_binary_view()),
        DataType::FixedSizeBinary(_) => text!(array.as_fixed_size_binary()),
        _ => return None,
    };
    Some((source, Some(value_type)))
}

/// Numbers that are not laid out as a slice, by a function of the row.
struct Computed<F>(F);

impl<T: Element, F: Fn(usize) -> T + Send + Sync> Source for Computed<F> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        T::widen(rows.map(&self.0), buffers)
    }
}

struct AllNull(Option<ValueType>);

impl Source for AllNull {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        match self.0 {
            Some(ValueType::Text) => Block::Text(vec![&[]; rows.len()]),
            value_type => Block::of_ordinals(rows.map(|_| 0), value_type, buffers),
        }
    }

    fn mark_nulls(&self, _: Range<usize>, nulls: &mut [bool]) -> bool {
        nulls.fill(true);
        true
    }
}

/// Flags the rows that `bitmap` has as null, and returns whether there were any.
fn mark_bitmap(bitmap: &NullBuffer, rows: Range<usize>, nulls: &mut [bool]) -> bool {
    let mut any = false;
    let bits = bitmap.buffer().bit_chunks(bitmap.offset() + rows.start, rows.len());
    for (nulls, valid) in nulls.chunks_mut(64).zip(bits.iter_padded()) {
        let mut missing = !valid & u64::MAX >> (64 - nulls.len());
        any |= missing != 0;
        while missing != 0 {
            nulls[missing.trailing_zeros() as usize] = true;
            missing &= missing - 1;
        }
    }
    any
}

/// Looks values up row by row, so a large dictionary that many batches share costs nothing extra.
struct Dictionary<'a> {
    indices: Column<'a>,
    values: Column<'a>,
}

impl Dictionary<'_> {
    /// The index of each row. Under a null it may be anything, and is `None` if it points nowhere.
    fn indices(&self, rows: Range<usize>) -> Vec<Option<usize>> {
        let index = |index: i128| usize::try_from(index).ok().filter(|&index| index < self.values.len);
        match self.indices.source.read(rows, &mut Buffers::new(Backend::Scalar)) {
            Block::Ints(indices) => indices.iter().map(|&at| index(at.into())).collect(),
            Block::Wide(indices) => indices.iter().map(|&at| index(at)).collect(),
            _ => unreachable!("Arrow's dictionary keys are integers"),
        }
    }
}

impl Source for Dictionary<'_> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        // A row that points nowhere is null, so any value serves for it.
        let places = Vec::from_iter(self.indices(rows).into_iter().map(Option::unwrap_or_default));
        self.values.source.gather(&places, self.values.value_type, buffers)
    }

    fn text(&self, row: usize) -> &[u8] {
        self.indices(row..row + 1)[0].map_or(&[], |index| self.values.source.text(index))
    }

    fn mark_nulls(&self, rows: Range<usize>, nulls: &mut [bool]) -> bool {
        for (null, index) in nulls.chunks_mut(1).zip(self.indices(rows)) {
            match index {
                Some(index) => _ = self.values.source.mark_nulls(index..index + 1, null),
                None => null[0] = true,
            }
        }
        nulls.contains(&true)
    }
}
