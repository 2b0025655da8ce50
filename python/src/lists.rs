//! Columns of lists whose type leaves their length open, as Polars, DuckDB and Parquet give points.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType::{self, LargeList, LargeListView, List, ListView};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::ffi::unreadable;

/// The chunks of a column as lists of a fixed size. `None` unless they are lists of numbers that do not have one yet.
///
/// A column with no list to tell the size by gets `default_size`.
pub fn fix_size(chunks: &[&ArrayRef], default_size: usize) -> PyResult<Option<Vec<ArrayRef>>> {
    let (item, length): (_, fn(&dyn Array, usize) -> i64) = match chunks[0].data_type() {
        List(item) => (item, |lists, row| lists.as_list::<i32>().value_length(row).into()),
        LargeList(item) => (item, |lists, row| lists.as_list::<i64>().value_length(row)),
        ListView(item) => (item, |lists, row| lists.as_list_view::<i32>().value_size(row).into()),
        LargeListView(item) => (item, |lists, row| lists.as_list_view::<i64>().value_size(row)),
        _ => return Ok(None),
    };
    if !(item.data_type().is_integer() || item.data_type().is_floating()) {
        return Ok(None);
    }
    let lengths = || {
        let rows = chunks.iter().flat_map(|&lists| (0..lists.len()).map(move |row| (lists, row))).enumerate();
        rows.filter(|(_, (lists, row))| lists.is_valid(*row)).map(|(index, (lists, row))| (index, length(lists, row)))
    };
    let ((first, size), most) = (lengths().next().unwrap_or((0, default_size as i64)), hcurve::Curve::MAX_DIMS);
    if !(1..=most as i64).contains(&size) {
        return Err(PyTypeError::new_err(format!("lists of points must have 1 to {most} values each, not {size}")));
    }
    let fixed = DataType::new_fixed_size_list(item.data_type().clone(), size as i32, true);
    let strictly = arrow_cast::CastOptions { safe: false, ..Default::default() };
    let cast = chunks.iter().map(|lists| arrow_cast::cast_with_options(lists, &fixed, &strictly));
    cast.collect::<Result<_, _>>().map(Some).map_err(|error| match lengths().find(|&(_, length)| length != size) {
        Some((row, length)) => PyTypeError::new_err(format!(
            "a column of lists is read as points, so its lists cannot have different lengths: row {row} has {length} \
             values, but row {first} has {size}"
        )),
        None => unreadable(error),
    })
}
