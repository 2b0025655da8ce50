//! Input as the package hands it over, and its view as the library's columns.

use arrow_array::cast::AsArray;
use arrow_array::{Array as _, ArrayRef};
use arrow_buffer::{Buffer, MutableBuffer};
use arrow_schema::DataType;
use bytemuck::Pod;
use hcurve::internal::ByteRows;
use hcurve::{Column, Error, Threads, ValueType};
use numpy::prelude::*;
use numpy::{PyReadonlyArray1, PyUntypedArray};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrow::Array;
use crate::error::raise;
use crate::ffi::byte_rows;
use crate::threads::run;
use crate::value::{Tagged, tick_type};

/// What `Part.pack` gives: the data, the type of ticks, and for each axis in turn whether each row is valid.
type Packed<'py> = (Bound<'py, PyAny>, Option<Tagged<'py>>, Option<PyReadonlyArray1<'py, bool>>);

const CONVERTED: &str = "the package converts arrays that Rust cannot read";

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
    };
}
numbers!(
    Int8 i8 b"i1", Int16 i16 b"i2", Int32 i32 b"i4", Int64 i64 b"i8",
    UInt8 u8 b"u1", UInt16 u16 b"u2", UInt32 u32 b"u4", UInt64 u64 b"u8",
    Float32 f32 b"f4", Float64 f64 b"f8"
);

/// A copy of some rows with no gaps between them, aligned for any number.
pub fn pack_rows(rows: ByteRows, order: &[usize]) -> Result<Buffer, Error> {
    let mut packed = MutableBuffer::from_len_zeroed(order.len() * rows.width);
    rows.take(order, &mut packed, Threads::One).map(|()| packed.into())
}

/// The package and Arrow align every buffer, but for an empty one.
pub fn cast<T: Pod>(bytes: &[u8]) -> &[T] {
    if bytes.is_empty() { &[] } else { bytemuck::cast_slice(bytes) }
}

enum Data<'py> {
    /// A contiguous (N, d) array of NumPy.
    Rows(Number, Bound<'py, PyUntypedArray>),
    /// Row-major numbers with no nulls, from [`pack_rows`] or from this Arrow array.
    Buffer(Number, Buffer, Option<ArrayRef>),
    Wide(Vec<i128>),
    /// Any other Arrow array.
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
        let (data, dims) = match (data.cast::<PyUntypedArray>(), data.cast::<Array>()) {
            (Ok(array), _) => (from_numpy(array)?, array.shape()[1]),
            (_, Ok(array)) => from_arrow(&array.get().values)?,
            _ => (Data::Wide(data.extract()?), 1),
        };
        let valid = valid.map(|valid| valid.to_vec()).transpose()?.unwrap_or_default();
        Ok(Self { data, dims, ticks: ticks.map(tick_type).transpose()?, valid })
    }

    fn numbers(&self) -> Option<(Number, &[u8])> {
        match &self.data {
            Data::Rows(number, array) => Some((*number, byte_rows(array)?.bytes)),
            Data::Buffer(number, bytes, _) => Some((*number, bytes)),
            _ => None,
        }
    }

    fn columns(&self) -> Result<Vec<Column<'_>>, Error> {
        let columns = match &self.data {
            Data::Wide(values) => vec![Column::new(values)],
            Data::Arrow(lists) if lists.as_fixed_size_list_opt().is_some() => Column::from_arrow_rows(lists)?,
            Data::Arrow(array) => vec![Column::from_arrow(array)?],
            _ => self.numbers().map(|(number, bytes)| number.columns(bytes, self.dims)).expect(CONVERTED)?,
        };
        let marked = columns.into_iter().enumerate().map(|(axis, mut column)| {
            if let Some(ticks) = self.ticks {
                column = column.with_type(ticks)?;
            }
            let rows = column.len();
            if self.valid.is_empty() { Ok(column) } else { column.with_validity(&self.valid[axis * rows..][..rows]) }
        });
        marked.collect()
    }
}

fn from_numpy<'py>(array: &Bound<'py, PyUntypedArray>) -> PyResult<Data<'py>> {
    let dtype = array.dtype();
    let number = Number::from_code(&[dtype.kind(), b'0'.wrapping_add(dtype.itemsize() as u8)]).expect(CONVERTED);
    if array.is_c_contiguous() {
        return Ok(Data::Rows(number, array.clone()));
    }
    let rows = byte_rows(array).expect(CONVERTED);
    Ok(Data::Buffer(number, pack_rows(rows, &Vec::from_iter(0..rows.count)).map_err(raise)?, None))
}

/// The data of a column or of lists of a fixed size, and the number of its axes.
fn from_arrow<'py>(array: &ArrayRef) -> PyResult<(Data<'py>, usize)> {
    let lists = array.as_fixed_size_list_opt();
    let (values, dims) = lists.map_or((array, 1), |lists| (lists.values(), lists.value_length() as usize));
    match Number::from_arrow(values.data_type()) {
        Some(number) if array.null_count() + values.null_count() == 0 => {
            let (data, size) = (values.to_data(), number.size());
            let bytes = data.buffers()[0].slice_with_length(data.offset() * size, data.len() * size);
            Ok((Data::Buffer(number, bytes, Some(array.clone())), dims))
        }
        None if lists.is_some() => Err(PyTypeError::new_err(format!(
            "lists of points must hold integers or floats, not {}: cast them to lists of float32 or float64",
            values.data_type()
        ))),
        _ => Ok((Data::Arrow(array.clone()), dims)),
    }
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
            columns.extend(part.columns().map_err(raise)?);
            let simple = part.valid.is_empty() && part.ticks.is_none() && (part.dims == 1 || parts.len() == 1);
            numbers.extend(part.numbers().filter(|_| simple));
        }
        let plain = (numbers.len() == parts.len() && numbers.iter().all(|(number, _)| *number == numbers[0].0))
            .then(|| Plain { number: numbers[0].0, slices: numbers.iter().map(|(_, bytes)| *bytes).collect() });
        let arrow = match &parts[0].data {
            Data::Arrow(array) | Data::Buffer(.., Some(array)) => Some(array),
            _ => None,
        };
        Ok(Self { first_row, rows: columns[0].len(), columns, arrow, plain })
    }
}

/// Borrows what `Points.pack` gives for the length of `work`: a plain (N, d) array, or lists of [`Packed`] parts.
pub fn with_batches<R>(packed: &Bound<PyAny>, work: impl FnOnce(&[Batch]) -> PyResult<R>) -> PyResult<R> {
    if packed.is_instance_of::<PyUntypedArray>() {
        return work(&[Batch::new(&[Part::new((packed.clone(), None, None))?], 0)?]);
    }
    let parts_of = |batch: Vec<_>| batch.into_iter().map(Part::new).collect::<PyResult<Vec<_>>>();
    let parts = packed.extract::<Vec<_>>()?.into_iter().map(parts_of).collect::<PyResult<Vec<_>>>()?;
    let mut batches = Vec::new();
    for parts in &parts {
        batches.push(Batch::new(parts, row_count(&batches))?);
    }
    work(&batches)
}

/// [`run`]s `work` on the columns of what `Points.pack` gives.
pub fn run_on_points<R: Send>(
    points: &Bound<PyAny>,
    limit: Option<usize>,
    work: impl FnOnce(&[Column], Threads) -> Result<R, Error> + Send,
) -> PyResult<R> {
    with_batches(points, |batches| {
        let columns = joined(batches)?;
        run(points.py(), limit, columns[0].len() * columns.len(), |threads| work(&columns, threads)).map_err(raise)
    })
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
