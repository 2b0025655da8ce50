//! Columns of lists whose type leaves their length open, as Polars, DuckDB and Parquet give points.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, FixedSizeListArray, OffsetSizeTrait, UInt64Array, new_null_array};
use arrow_schema::{DataType, Field};
use arrow_select::take::take;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

/// One chunk of lists of numbers.
struct Lists<'a> {
    array: &'a dyn Array,
    items: &'a ArrayRef,
    /// Where the items of a row are.
    span: Box<dyn Fn(usize) -> Range<usize> + 'a>,
}

/// The chunks of a column as lists of a fixed size. `None` unless they are lists of numbers that do not have one yet.
///
/// A column with no list to tell the size by gets `default_size`.
pub fn fix_size<'a>(
    chunks: impl Iterator<Item = &'a ArrayRef>,
    default_size: usize,
) -> PyResult<Option<Vec<ArrayRef>>> {
    let Some(chunks) = chunks.map(|chunk| Lists::of(chunk)).collect::<Option<Vec<_>>>() else { return Ok(None) };
    let (mut first, mut first_row) = (None, 0);
    for lists in &chunks {
        for row in (0..lists.array.len()).filter(|&row| lists.array.is_valid(row)) {
            let (row, length) = (first_row + row, (lists.span)(row).len());
            let (other, size) = *first.get_or_insert((row, length));
            if length != size {
                return Err(PyTypeError::new_err(format!(
                    "a column of lists is read as points, so its lists cannot have different lengths: row {row} has \
                     {length} values, but row {other} has {size}"
                )));
            }
        }
        first_row += lists.array.len();
    }
    let size = first.map_or(default_size, |(_, size)| size);
    if !(1..=hcurve::Curve::MAX_DIMS).contains(&size) {
        let most = hcurve::Curve::MAX_DIMS;
        return Err(PyTypeError::new_err(format!("lists of points must have 1 to {most} values each, not {size}")));
    }
    chunks.iter().map(|lists| lists.with_size(size)).collect::<PyResult<_>>().map(Some)
}

impl<'a> Lists<'a> {
    fn of(array: &'a dyn Array) -> Option<Self> {
        let lists = match array.data_type() {
            DataType::List(_) => Self::by_offsets::<i32>(array),
            DataType::LargeList(_) => Self::by_offsets::<i64>(array),
            DataType::ListView(_) => Self::by_views::<i32>(array),
            DataType::LargeListView(_) => Self::by_views::<i64>(array),
            _ => return None,
        };
        let item_type = lists.items.data_type();
        (item_type.is_integer() || item_type.is_floating()).then_some(lists)
    }

    fn by_offsets<O: OffsetSizeTrait>(array: &'a dyn Array) -> Self {
        let (items, offsets) = (array.as_list::<O>().values(), array.as_list::<O>().value_offsets());
        Self { array, items, span: Box::new(|row| offsets[row].as_usize()..offsets[row + 1].as_usize()) }
    }

    fn by_views<O: OffsetSizeTrait>(array: &'a dyn Array) -> Self {
        let views = array.as_list_view::<O>();
        let span = |row| {
            let start = views.value_offset(row).as_usize();
            start..start + views.value_size(row).as_usize()
        };
        Self { array, items: views.values(), span: Box::new(span) }
    }

    /// Every list that is not null has `size` items. They are copied only if they do not follow each other.
    fn with_size(&self, size: usize) -> PyResult<ArrayRef> {
        let (rows, item) = (self.array.len(), Arc::new(Field::new_list_field(self.items.data_type().clone(), true)));
        let Some(some_row) = (0..rows).find(|&row| self.array.is_valid(row)) else {
            return Ok(new_null_array(&DataType::FixedSizeList(item, size as i32), rows));
        };
        // A null row has no items of its own, so it borrows those of another.
        let start = |row| (self.span)(if self.array.is_valid(row) { row } else { some_row }).start;
        let items = if (1..rows).all(|row| start(row) == start(row - 1) + size) {
            self.items.slice(start(0), rows * size)
        } else {
            let places = (0..rows).map(start).flat_map(|start| start as u64..(start + size) as u64);
            take(self.items, &UInt64Array::from_iter_values(places), None)
                .map_err(|error| PyValueError::new_err(error.to_string()))?
        };
        Ok(Arc::new(FixedSizeListArray::new(item, size as i32, items, self.array.nulls().cloned())))
    }
}
