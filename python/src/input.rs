//! Input as the package hands it over, and its view as the library's columns.

use arrow_array::cast::AsArray;
use arrow_array::{Array as _, ArrayRef};
use arrow_buffer::Buffer;
use arrow_schema::DataType;
use bytemuck::Pod;
use hcurve::{Column, Error, ValueType};
use numpy::prelude::*;
use numpy::{PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArray};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrow::Array;
use crate::error::raise;
use crate::value::{Tagged, tick_type};

/// What `Part.pack` gives: the data, the type of ticks, and for each axis in turn whether each row is valid.
type Packed<'py> = (Bound<'py, PyAny>, Option<Tagged<'py>>, Option<PyReadonlyArray1<'py, bool>>);

/// Defines [`Number`] from a table of its variants, their Rust types and NumPy's codes.
macro_rules! numbers {
    ($($variant:ident $type:ident $code:literal),*) => {
        /// A type of number that is read where it lies. The variants have the names of Arrow's types.
        #[derive(Clone, Copy, PartialEq)]
        pub enum Number { $($variant),* }

        impl Number {
            fn from_code(code: &[u8]) -> Option<Self> {
                match code { $($code => Some(Self::$variant),)* _ => None }
            }

            fn from_arrow(data_type: &DataType) -> Option<Self> {
                match data_type { $(DataType::$variant => Some(Self::$variant),)* _ => None }
            }

            /// Bytes a value.
            pub fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$type>()),* }
            }

            /// The columns of row-major numbers.
            pub fn columns(self, bytes: &[u8], dims: usize) -> Result<Vec<Column<'_>>, Error> {
                match self { $(Self::$variant => Column::from_rows(cast::<$type>(bytes), dims)),* }
            }
        }

        /// A borrowed (N, d) array of NumPy, each of whose rows is contiguous.
        enum Rows<'py> { $($variant(PyReadonlyArray2<'py, $type>)),* }

        impl<'py> Rows<'py> {
            fn borrow(number: Number, array: &Bound<'py, PyAny>) -> PyResult<Self> {
                Ok(match number { $(Number::$variant => Self::$variant(array.cast::<PyArray2<$type>>()?.try_readonly()?)),* })
            }

            /// A copy without the gaps between the rows.
            fn packed(&self) -> Vec<u64> {
                match self { $(Self::$variant(rows) => {
                    let (rows, width) = (rows.as_array(), rows.shape()[1] * size_of::<$type>());
                    let bytes = rows.outer_iter().map(|row| bytemuck::cast_slice(row.to_slice().unwrap_or_default()));
                    pack_rows(bytes, width)
                }),* }
            }

            fn bytes(&self) -> PyResult<&[u8]> {
                Ok(match self { $(Self::$variant(rows) => bytemuck::cast_slice(rows.as_slice()?)),* })
            }
        }
    };
}
numbers!(
    Int8 i8 b"i1", Int16 i16 b"i2", Int32 i32 b"i4", Int64 i64 b"i8",
    UInt8 u8 b"u1", UInt16 u16 b"u2", UInt32 u32 b"u4", UInt64 u64 b"u8",
    Float32 f32 b"f4", Float64 f64 b"f8"
);

/// Joins rows of `width` bytes each, in words that align any number. The last word may have bytes to spare.
#[inline]
pub fn pack_rows<'a>(rows: impl ExactSizeIterator<Item = &'a [u8]>, width: usize) -> Vec<u64> {
    #[inline(always)]
    fn copy<'a>(rows: impl Iterator<Item = &'a [u8]>, width: usize, bytes: &mut [u8]) {
        bytes.chunks_exact_mut(width).zip(rows).for_each(|(slot, row)| slot.copy_from_slice(row));
    }
    let mut words = vec![0; (rows.len() * width).div_ceil(size_of::<u64>())];
    let bytes = bytemuck::cast_slice_mut(&mut words);
    // With a constant width, the copy of a row needs no call.
    match width {
        8 => copy(rows, 8, bytes),
        12 => copy(rows, 12, bytes),
        16 => copy(rows, 16, bytes),
        24 => copy(rows, 24, bytes),
        _ => copy(rows, width, bytes),
    }
    words
}

/// The package and Arrow align every buffer, but for an empty one.
pub fn cast<T: Pod>(bytes: &[u8]) -> &[T] {
    if bytes.is_empty() { &[] } else { bytemuck::cast_slice(bytes) }
}

enum Data<'py> {
    Rows(Number, Rows<'py>),
    /// The result of [`pack_rows`], and how many of its bytes count.
    Packed(Number, Vec<u64>, usize),
    /// The values of an Arrow array of numbers, or of lists of them.
    Buffer(Number, Buffer, ArrayRef),
    Wide(Vec<i128>),
    Arrow(ArrayRef),
}

/// Some rows of one axis, or of several that are interleaved.
pub struct Part<'py> {
    data: Data<'py>,
    dims: usize,
    ticks: Option<ValueType>,
    /// Empty if there are no nulls, or an Arrow array keeps its own.
    valid: Vec<bool>,
}

impl<'py> Part<'py> {
    fn new((data, ticks, valid): Packed<'py>) -> PyResult<Self> {
        if let Ok(array) = data.cast::<Array>() {
            return Self::from_arrow(&array.get().values);
        }
        let mut part = match data.cast() {
            Ok(array) => Self::from_rows(array)?,
            Err(_) => Self { data: Data::Wide(data.extract()?), dims: 1, ticks: None, valid: Vec::new() },
        };
        part.ticks = ticks.map(tick_type).transpose()?;
        part.valid = valid.map(|valid| valid.as_slice().map(<[bool]>::to_vec)).transpose()?.unwrap_or_default();
        Ok(part)
    }

    fn from_rows(array: &Bound<'py, PyUntypedArray>) -> PyResult<Self> {
        let dtype = array.dtype();
        let number = Number::from_code(&[dtype.kind(), b'0'.wrapping_add(dtype.itemsize() as u8)]);
        let number = number.expect("the package converts other arrays");
        let rows = Rows::borrow(number, array)?;
        let data = match array.is_c_contiguous() {
            true => Data::Rows(number, rows),
            false => Data::Packed(number, rows.packed(), array.len() * number.size()),
        };
        Ok(Self { data, dims: array.shape()[1], ticks: None, valid: Vec::new() })
    }

    fn from_arrow(array: &ArrayRef) -> PyResult<Self> {
        let Some(list) = array.as_fixed_size_list_opt() else {
            let data = numbers_of(array).filter(|_| array.null_count() == 0).unwrap_or(Data::Arrow(array.clone()));
            return Ok(Self { data, dims: 1, ticks: None, valid: Vec::new() });
        };
        let (values, dims) = (list.values(), list.value_length() as usize);
        let data = numbers_of(values).ok_or_else(|| {
            let found = values.data_type();
            PyTypeError::new_err(format!(
                "lists of points must hold integers or floats, not {found}: cast them to lists of float32 or float64"
            ))
        })?;
        let mut valid = Vec::new();
        if list.null_count() + values.null_count() > 0 {
            for axis in 0..dims {
                valid.extend((0..list.len()).map(|row| list.is_valid(row) && values.is_valid(row * dims + axis)));
            }
        }
        Ok(Self { data, dims, ticks: None, valid })
    }

    fn numbers(&self) -> PyResult<Option<(Number, &[u8])>> {
        Ok(match &self.data {
            Data::Rows(number, rows) => Some((*number, rows.bytes()?)),
            Data::Packed(number, words, len) => Some((*number, &bytemuck::cast_slice(words)[..*len])),
            Data::Buffer(number, bytes, _) => Some((*number, bytes)),
            _ => None,
        })
    }

    fn columns(&self) -> PyResult<Vec<Column<'_>>> {
        let columns = match &self.data {
            Data::Wide(values) => Ok(vec![Column::new(values)]),
            Data::Arrow(array) => Column::from_arrow(array).map(|column| vec![column]),
            _ => self.numbers()?.map_or(Ok(Vec::new()), |(number, bytes)| number.columns(bytes, self.dims)),
        };
        let columns = columns.map_err(raise)?.into_iter().enumerate().map(|(axis, mut column)| {
            if let Some(ticks) = self.ticks {
                column = column.with_type(ticks)?;
            }
            let rows = column.len();
            if self.valid.is_empty() { Ok(column) } else { column.with_validity(&self.valid[axis * rows..][..rows]) }
        });
        columns.collect::<Result<_, _>>().map_err(raise)
    }
}

fn numbers_of<'py>(array: &ArrayRef) -> Option<Data<'py>> {
    let (number, data) = (Number::from_arrow(array.data_type())?, array.to_data());
    let bytes = data.buffers()[0].slice_with_length(data.offset() * number.size(), data.len() * number.size());
    Some(Data::Buffer(number, bytes, array.clone()))
}

/// Numbers of one type with no nulls: one slice of rows, or a slice for each axis.
pub struct Plain<'a> {
    pub number: Number,
    pub slices: Vec<&'a [u8]>,
}

/// Consecutive rows with all their axes. It holds nothing of Python's, so it can be used without the GIL.
pub struct Batch<'a> {
    pub first_row: usize,
    pub rows: usize,
    pub columns: Vec<Column<'a>>,
    /// The values of the first part, if they came as Arrow.
    pub arrow: Option<&'a ArrayRef>,
    pub plain: Option<Plain<'a>>,
}

impl<'a> Batch<'a> {
    fn new(parts: &'a [Part], first_row: usize) -> PyResult<Self> {
        let (mut columns, mut numbers) = (Vec::new(), Vec::new());
        for part in parts {
            columns.extend(part.columns()?);
            let simple = part.valid.is_empty() && part.ticks.is_none() && (part.dims == 1 || parts.len() == 1);
            numbers.extend(part.numbers()?.filter(|_| simple));
        }
        let plain = (numbers.len() == parts.len() && numbers.iter().all(|(number, _)| *number == numbers[0].0))
            .then(|| Plain { number: numbers[0].0, slices: numbers.iter().map(|(_, bytes)| *bytes).collect() });
        let arrow = match &parts[0].data {
            Data::Arrow(array) | Data::Buffer(.., array) => Some(array),
            _ => None,
        };
        Ok(Self { first_row, rows: columns[0].len(), columns, arrow, plain })
    }
}

/// Borrows what `Points.pack` gives for the length of `work`: a plain (N, d) array, or lists of [`Packed`] parts.
pub fn with_batches<R>(packed: &Bound<PyAny>, work: impl FnOnce(&[Batch]) -> PyResult<R>) -> PyResult<R> {
    if let Ok(array) = packed.cast::<PyUntypedArray>() {
        return work(&[Batch::new(&[Part::from_rows(array)?], 0)?]);
    }
    let parts =
        packed.extract::<Vec<Vec<Packed>>>()?.into_iter().map(|batch| batch.into_iter().map(Part::new).collect());
    let (parts, mut batches) = (parts.collect::<PyResult<Vec<Vec<Part>>>>()?, Vec::new());
    for parts in &parts {
        batches.push(Batch::new(parts, row_count(&batches))?);
    }
    work(&batches)
}

/// Each axis through all batches, without a copy.
pub fn joined<'a>(batches: &[Batch<'a>]) -> PyResult<Vec<Column<'a>>> {
    if let [only] = batches {
        return Ok(only.columns.clone());
    }
    let join = |axis: usize| Column::concat(batches.iter().map(|batch| batch.columns[axis].clone()));
    (0..batches[0].columns.len()).map(join).collect::<Result<_, _>>().map_err(raise)
}

/// The rows of all batches.
pub fn row_count(batches: &[Batch]) -> usize {
    batches.last().map_or(0, |last| last.first_row + last.rows)
}
