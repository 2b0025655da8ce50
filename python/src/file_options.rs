//! Keywords, as `_file_options.py` hands them over, to the file engine's options.

use std::fmt::Display;
use std::str::FromStr;

use hcurve::Value;
use hcurve_files::internal::{parse_delimiter, parse_side, parse_size, split_list};
use hcurve_files::{InspectOptions, Options};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::grid::Grid;
use crate::value::{Tagged, value};

/// The options of any call on files.
#[derive(Default)]
pub struct FileOptions {
    pub engine: Options,
    pub queries: InspectOptions,
}

impl FileOptions {
    /// No keyword is None. An error starts with the name of its keyword.
    pub fn read(keywords: &Bound<PyDict>) -> PyResult<Self> {
        let (py, mut options) = (keywords.py(), Self::default());
        for (name, given) in keywords {
            let name: String = name.extract()?;
            options.set(&name, &given).map_err(|error| {
                let message = format!("{name}: {}", error.value(py));
                match error.is_instance_of::<PyTypeError>(py) {
                    true => PyTypeError::new_err(message),
                    false => PyValueError::new_err(message),
                }
            })?;
        }
        Ok(options)
    }

    fn set(&mut self, name: &str, given: &Bound<PyAny>) -> PyResult<()> {
        let Self { engine, queries } = self;
        match name {
            "columns" => engine.columns = items(given)?,
            "curve" => engine.curve = Some(parse(given)?),
            "bits" => engine.bits = given.extract()?,
            "scale" => engine.scale = items(given)?.iter().map(|item| from_text(item)).collect::<PyResult<_>>()?,
            "bounds" => engine.bounds = bounds(given)?,
            "same_scale" => engine.same_scale = given.extract()?,
            "grid" => engine.grid = Some(given.cast::<Grid>()?.get().0.clone()),
            "save_grid" => engine.save_grid = given.extract()?,

            "text" => engine.text = items(given)?,
            "decimal_comma" => engine.decimal_comma = given.extract()?,
            "decimal_point" => engine.decimal_point = given.extract()?,
            "date_order" => engine.date_order = Some(parse(given)?),
            "infer_types" => engine.infer_types = given.extract()?,
            "no_header" => engine.no_header = given.extract()?,
            "no_quotes" => engine.no_quotes = given.extract()?,
            "union_by_name" => engine.union_by_name = given.extract()?,
            "encoding" => engine.encoding = given.extract()?,
            "delimiter" => {
                engine.delimiter = Some(parse_delimiter(&given.extract::<String>()?).map_err(PyValueError::new_err)?)
            }

            "row_group_size" => engine.row_group_size = given.extract()?,
            "row_group_tolerance" => engine.row_group_tolerance = given.extract()?,
            "compression" => engine.compression = Some(parse(given)?),
            "key_column" => engine.key_column = given.extract()?,
            "replace_key" => engine.replace_key = given.extract()?,
            "no_key" => engine.no_key = given.extract()?,
            "add_bbox" => engine.add_bbox = given.extract()?,
            "file_rows" => engine.file_rows = given.extract()?,
            "partition_by" => engine.partition_by = items(given)?,
            "append" => engine.append = given.extract()?,
            "overwrite" => engine.overwrite = given.extract()?,
            "force" => engine.force = given.extract()?,

            "memory" => engine.memory = parse_size(&given.str()?.to_string()).map_err(PyValueError::new_err)?,
            "temp_dir" => engine.temp_dir = given.extract()?,
            "threads" => engine.threads = given.extract()?,

            "box_size" if given.is_instance_of::<PyString>() => {
                let sides = items(given)?.iter().map(|side| parse_side(side)).collect::<Result<_, _>>();
                queries.box_size = sides.map_err(PyValueError::new_err)?;
            }
            "box_size" => queries.box_size = given.extract()?,
            "queries" => queries.queries = given.extract()?,
            _ => return Err(PyTypeError::new_err("there is no such option")),
        }
        Ok(())
    }
}

fn from_text<T: FromStr<Err: Display>>(text: &str) -> PyResult<T> {
    text.parse().map_err(|error: T::Err| PyValueError::new_err(error.to_string()))
}

fn parse<T: FromStr<Err: Display>>(given: &Bound<PyAny>) -> PyResult<T> {
    from_text(&given.extract::<String>()?)
}

/// A list, or one string with commas as on the command line.
fn items(given: &Bound<PyAny>) -> PyResult<Vec<String>> {
    if given.is_instance_of::<PyString>() { Ok(split_list(&given.extract::<String>()?)) } else { given.extract() }
}

/// Each item of a list has no values, for an axis that is fitted, or one, or a minimum and a maximum.
fn bounds(given: &Bound<PyAny>) -> PyResult<Vec<String>> {
    if given.is_instance_of::<PyString>() {
        return items(given);
    }
    let as_text = |tagged: &Tagged| {
        Ok(match value(tagged)? {
            Value::Duration(nanos) => Value::Decimal { digits: nanos, scale: 9 }.to_string(),
            other => other.to_string(),
        })
    };
    let item = |values: &Vec<Tagged>| Ok(values.iter().map(as_text).collect::<PyResult<Vec<_>>>()?.join(".."));
    given.extract::<Vec<Vec<Tagged>>>()?.iter().map(item).collect()
}
