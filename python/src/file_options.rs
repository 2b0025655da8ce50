//! Keywords, as `_file_options.py` hands them over, to the file engine's options.

use std::fmt::Display;
use std::str::FromStr;

use hcurve_files::internal::{parse_delimiter, parse_side, parse_size};
use hcurve_files::{AxisBounds, InspectOptions, Options};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::grid::Grid;
use crate::value::bounds;

/// The options of any call on files. No keyword is None, and an error starts with the name of its keyword.
pub fn read(keywords: &Bound<PyDict>) -> PyResult<(Options, InspectOptions)> {
    let (py, mut options, mut queries) = (keywords.py(), Options::default(), InspectOptions::default());
    for (name, given) in keywords {
        set(&mut options, &mut queries, &name.extract::<String>()?, &given).map_err(|error| {
            let kind =
                if error.is_instance_of::<PyTypeError>(py) { PyTypeError::new_err } else { PyValueError::new_err };
            kind(format!("{name}: {}", error.value(py)))
        })?;
    }
    Ok((options, queries))
}

fn set(options: &mut Options, queries: &mut InspectOptions, name: &str, given: &Bound<PyAny>) -> PyResult<()> {
    /// A `match` in which each of the listed fields of `options` is taken as it is.
    macro_rules! fields {
        ($($field:ident),*; $($arms:tt)*) => {
            match name { $(stringify!($field) => options.$field = given.extract()?,)* $($arms)* }
        };
    }
    let (text, texts) = (|| given.extract::<String>(), || given.extract::<Vec<String>>());
    fields! {
        columns, bits, same_scale, save_grid,
        text, decimal_comma, decimal_point, infer_types, no_header, no_quotes, union_by_name, encoding,
        row_group_size, row_group_tolerance, key_column, replace_key, no_key, add_bbox,
        file_rows, partition_by, append, overwrite, force, temp_dir, threads;
        "curve" => options.curve = Some(parse(text()?)?),
        "scale" => options.scale = texts()?.into_iter().map(parse).collect::<PyResult<_>>()?,
        "bounds" => options.bounds = match texts() {
            Ok(items) => AxisBounds::Text(items),
            Err(_) => AxisBounds::Values(given.extract::<Vec<_>>()?.into_iter().map(bounds).collect::<PyResult<_>>()?),
        },
        "grid" => options.grid = Some(given.cast::<Grid>()?.get().0.clone()),
        "date_order" => options.date_order = Some(parse(text()?)?),
        "delimiter" => options.delimiter = Some(parse_delimiter(&text()?).map_err(wrong)?),
        "compression" => options.compression = Some(parse(text()?)?),
        "memory" => options.memory = match text() {
            Ok(size) => parse_size(&size).map_err(wrong)?,
            Err(_) => given.extract::<f64>()? as usize,
        },
        "box_size" => queries.box_size = match texts() {
            Ok(sides) => sides.iter().map(|side| parse_side(side).map_err(wrong)).collect::<PyResult<_>>()?,
            Err(_) => given.extract()?,
        },
        "queries" => queries.queries = given.extract()?,
        _ => return Err(PyTypeError::new_err("there is no such option")),
    }
    Ok(())
}

fn parse<T: FromStr<Err: Display>>(text: String) -> PyResult<T> {
    text.parse().map_err(wrong)
}

fn wrong(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}
