//! [`Column`]: a borrowed view of the values of one axis.

use std::any::TypeId;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::block::{Block, Buffers, InArray, Source, refill};
use crate::check::check_buffer;
use crate::{Backend, Error, Value, ValueType};

/// The values of one axis, as the input of a [`Grid`](crate::Grid).
///
/// A column borrows a slice or, with the feature `arrow`, an Arrow array. It never copies the data, and is cheap to
/// clone.
///
/// ```
/// use hcurve::{Column, TimeUnit, ValueType};
///
/// let (prices, cities) = (vec![9.5, 12.0], ["Oslo", "Lima"]);
/// let millis = [1_700_000_000_000i64, 1_700_000_060_000];
/// let columns = [
///     Column::new(&prices),
///     Column::text(&cities),
///     Column::new(&millis).with_type(ValueType::Timestamp(TimeUnit::Millisecond))?,
/// ];
/// assert_eq!(columns[2].value(0).unwrap().to_string(), "2023-11-14T22:13:20");
/// # Ok::<(), hcurve::Error>(())
/// ```
#[derive(Clone)]
pub struct Column<'a> {
    pub(crate) source: Arc<dyn Source + 'a>,
    pub(crate) value_type: Option<ValueType>,
    pub(crate) len: usize,
}

/// A type whose slices can be borrowed as a [`Column`]: `f32`, `f64`, `bool`, `i8` to `i128`, or `u8` to `u64`.
pub trait Element: sealed::Widen {}

#[allow(private_interfaces)]
mod sealed {
    use super::*;

    pub trait Widen: bytemuck::NoUninit + Send + Sync {
        #[doc(hidden)]
        const TYPE: ValueType;
        /// The values as a block, if they have the form of one.
        #[doc(hidden)]
        fn in_place(_values: &[Self]) -> Option<Block<'_>> {
            None
        }
        #[doc(hidden)]
        fn widen(values: impl ExactSizeIterator<Item = Self> + Clone, buffers: &mut Buffers) -> Block<'_>;
    }

    macro_rules! elements {
        ($type:ident in $form:ident($buffer:ident): $native:ty $(, $narrow:ty)*) => {
            elements!(@one $type $form $buffer $native {
                fn in_place(values: &[Self]) -> Option<Block<'_>> {
                    Some(Block::$form(values))
                }
            });
            $(elements!(@one $type $form $buffer $narrow {});)*
        };
        (@one $type:ident $form:ident $buffer:ident $t:ty { $($in_place:tt)* }) => {
            impl Element for $t {}
            impl Widen for $t {
                const TYPE: ValueType = ValueType::$type;
                $($in_place)*
                #[inline(always)]
                fn widen(values: impl ExactSizeIterator<Item = Self> + Clone, buffers: &mut Buffers) -> Block<'_> {
                    Block::$form(refill(&mut buffers.$buffer, values.map(Into::into)))
                }
            }
        };
    }
    elements!(Float64 in Floats(floats): f64);
    elements!(@one Float32 Floats floats f32 {});
    elements!(Integer in Ints(ints): i64, i32, i16, i8, u32, u16, u8, bool);
    elements!(Integer in Wide(wide): i128);

    impl Element for u64 {}
    impl Widen for u64 {
        const TYPE: ValueType = ValueType::Integer;
        #[inline(always)]
        fn widen(values: impl ExactSizeIterator<Item = Self> + Clone, buffers: &mut Buffers) -> Block<'_> {
            let ints = refill(&mut buffers.ints, values.clone().map(|value| value as i64));
            if ints.iter().fold(0, |all, value| all | value) >= 0 {
                return Block::Ints(ints);
            }
            Block::Wide(refill(&mut buffers.wide, values.map(Into::into)))
        }
    }
}

impl<'a> Column<'a> {
    /// Borrows a slice of numbers as a column. NaN counts as null.
    pub fn new<T: Element>(values: &'a [T]) -> Self {
        Self::from_source(Strided { values, stride: 1, first: 0 }, Some(T::TYPE), values.len())
    }

    /// Borrows a slice of strings or byte strings as a column.
    pub fn text<T: AsRef<[u8]> + Sync>(values: &'a [T]) -> Self {
        Self::from_source(Texts(|row| values[row].as_ref()), Some(ValueType::Text), values.len())
    }

    /// Borrows row-major points (`x y z x y z …`) as `dims` columns. No data is copied.
    ///
    /// ```
    /// use hcurve::{Column, Value};
    ///
    /// let columns = Column::from_rows(&[1.0, 10.0, 2.0, 20.0], 2)?;
    /// assert_eq!(columns[1].value(0), Some(Value::Float(10.0)));
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns an error if `dims` is 0, is above [`Curve::MAX_DIMS`](crate::Curve::MAX_DIMS), or does not divide the
    /// length of `values`.
    pub fn from_rows<T: Element>(values: &'a [T], dims: usize) -> Result<Vec<Self>, Error> {
        crate::Curve::h(dims, 1)?;
        if !values.len().is_multiple_of(dims) {
            return Err(Error::BufferLength { rows: values.len().div_ceil(dims), width: dims, found: values.len() });
        }
        let column =
            |first| Self::from_source(Strided { values, stride: dims, first }, Some(T::TYPE), values.len() / dims);
        Ok((0..dims).map(column).collect())
    }

    /// Declares that a column of integers stands for decimals, timestamps or durations. For example, with
    /// `ValueType::Decimal(2)` the integer 150 means 1.50.
    ///
    /// # Errors
    /// Returns an error if the column does not hold integers, or if `value_type` is a float or text.
    pub fn with_type(self, value_type: ValueType) -> Result<Self, Error> {
        if self.value_type != Some(ValueType::Integer) || value_type.is_float() || value_type == ValueType::Text {
            let reason = format!("{value_type} cannot be put on this column: only integers can be read as ticks");
            return Err(Error::InvalidArgument { name: "type", reason });
        }
        Ok(Self { value_type: Some(value_type), ..self })
    }

    /// Adds nulls to the column. Each row whose flag in `valid` is false becomes null.
    ///
    /// # Errors
    /// Returns [`Error::BufferLength`] unless there is one flag for each row.
    pub fn with_validity(self, valid: &'a [bool]) -> Result<Self, Error> {
        check_buffer(valid.len(), self.len, 1)?;
        Ok(self.masked(move |rows, nulls| {
            let mut any = false;
            for (null, valid) in nulls.iter_mut().zip(&valid[rows]) {
                *null |= !valid;
                any |= !valid;
            }
            any
        }))
    }

    /// Adds the nulls that `mark` flags, as [`Source::mark_nulls`] does, to those of the column.
    pub(crate) fn masked(self, mark: impl Fn(Range<usize>, &mut [bool]) -> bool + Send + Sync + 'a) -> Self {
        Self::from_source(Masked { inner: self.source, mark }, self.value_type, self.len)
    }

    /// Returns the number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Returns whether the column has no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Returns the type of the values, or `None` if the column has no type, like an Arrow array of the type `Null`.
    pub fn value_type(&self) -> Option<ValueType> {
        self.value_type
    }

    /// Returns the value of a row, or `None` if the row is null, is NaN, or lies past the end.
    pub fn value(&self, row: usize) -> Option<Value> {
        let mut null = [false];
        if row >= self.len || self.source.mark_nulls(row..row + 1, &mut null) && null[0] {
            return None;
        }
        match self.source.read(row..row + 1, &mut Buffers::new(Backend::Scalar)) {
            Block::Text(values) => Some(values[0].into()),
            block if block.is_nan(0) => None,
            block => Some(self.value_type?.value(&block.mark(0))),
        }
    }

    pub(crate) fn from_source(source: impl Source + 'a, value_type: Option<ValueType>, len: usize) -> Self {
        Self { source: Arc::new(source), value_type, len }
    }
}

/// The rows of a batch, going by its first column.
pub(crate) fn row_count(columns: &[Column]) -> usize {
    columns.first().map_or(0, Column::len)
}

impl fmt::Debug for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Column").field("value_type", &self.value_type).field("len", &self.len).finish_non_exhaustive()
    }
}

/// Element `first` of each row of `stride` elements.
struct Strided<'a, T> {
    values: &'a [T],
    stride: usize,
    first: usize,
}

impl<T: Element> Source for Strided<'_, T> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        let values = &self.values[rows.start * self.stride..rows.end * self.stride];
        if self.stride == 1
            && let Some(block) = T::in_place(values)
        {
            return block;
        }
        // With a constant stride the gather becomes whole loads and shuffles.
        buffers.backend.vectorise(
            #[inline(always)]
            move || match (self.stride, self.first) {
                (1, _) => T::widen(values.iter().copied(), buffers),
                (2, 0) => T::widen(values.as_chunks::<2>().0.iter().map(|row| row[0]), buffers),
                (2, _) => T::widen(values.as_chunks::<2>().0.iter().map(|row| row[1]), buffers),
                (3, 0) => T::widen(values.as_chunks::<3>().0.iter().map(|row| row[0]), buffers),
                (3, 1) => T::widen(values.as_chunks::<3>().0.iter().map(|row| row[1]), buffers),
                (3, _) => T::widen(values.as_chunks::<3>().0.iter().map(|row| row[2]), buffers),
                (stride, first) => T::widen(values.chunks_exact(stride).map(|row| row[first]), buffers),
            },
        )
    }

    fn in_array(&self) -> Option<InArray<'_>> {
        let Self { values, stride, first } = *self;
        Some(InArray { bytes: bytemuck::cast_slice(values), skipped: 0, element: TypeId::of::<T>(), stride, first })
    }

    fn gather<'s>(&'s self, rows: &[usize], _: Option<ValueType>, buffers: &'s mut Buffers) -> Block<'s> {
        T::widen(rows.iter().map(|row| self.values[row * self.stride + self.first]), buffers)
    }
}

/// Strings, by a function of the row.
pub(crate) struct Texts<'a, F: Fn(usize) -> &'a [u8]>(pub F);

impl<'a, F: Fn(usize) -> &'a [u8] + Send + Sync> Source for Texts<'a, F> {
    fn read<'s>(&'s self, rows: Range<usize>, _: &'s mut Buffers) -> Block<'s> {
        Block::Text(rows.map(|row| self.0(row)).collect())
    }

    fn text(&self, row: usize) -> &[u8] {
        self.0(row)
    }
}

struct Masked<'a, F> {
    inner: Arc<dyn Source + 'a>,
    mark: F,
}

impl<F: Fn(Range<usize>, &mut [bool]) -> bool + Send + Sync> Source for Masked<'_, F> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        self.inner.read(rows, buffers)
    }

    fn text(&self, row: usize) -> &[u8] {
        self.inner.text(row)
    }

    fn gather<'s>(&'s self, rows: &[usize], value_type: Option<ValueType>, buffers: &'s mut Buffers) -> Block<'s> {
        self.inner.gather(rows, value_type, buffers)
    }

    fn mark_nulls(&self, rows: Range<usize>, nulls: &mut [bool]) -> bool {
        self.inner.mark_nulls(rows.clone(), nulls) | (self.mark)(rows, nulls)
    }
}
