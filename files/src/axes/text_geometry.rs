//! Finds geometry in columns of strings or bytes that no metadata marks, where only the values can tell.

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;

use crate::base::columns::{self, same_name};
use crate::base::plain;
use crate::geometry::{is_geometry, is_mostly, is_whole_wkb};
use crate::metadata::geoparquet;
use crate::read::Table;
use crate::read::csv::unquote_column;
use crate::text::is_missing;

/// The names of axes, with `NAME.x` and `NAME.y` in place of each column that holds WKT or WKB.
///
/// A column stays one axis of text if the user or a saved grid has it so.
pub fn spell_out(table: &Table, names: &[String]) -> Result<Vec<String>> {
    let options = &table.job.options;
    let is_one_axis = |name: &str| {
        let in_grid = |grid: &hcurve::Grid| {
            let is_this = |axis: &hcurve::Axis| axis.name().is_some_and(|known| same_name(known, name));
            grid.axes().len() == names.len() || grid.axes().iter().any(is_this)
        };
        options.text.iter().any(|text| same_name(text, name)) || options.grid.as_ref().is_some_and(in_grid)
    };
    let mut axes = Vec::new();
    for name in names {
        match columns::position(table.schema.fields(), name).ok().flatten() {
            Some(column) if !is_one_axis(name) && holds_geometry(table, column)? => {
                axes.extend(["x", "y"].map(|axis| format!("{}.{axis}", table.schema.field(column).name())));
            }
            _ => axes.push(name.clone()),
        }
    }
    Ok(axes)
}

/// The first column of a CSV whose first rows show geometry.
pub fn first_in_csv(table: &Table) -> Option<String> {
    let column = (0..table.schema.fields().len()).find(|&column| shown_by_first_rows(table, column) == Some(true))?;
    Some(table.schema.field(column).name().clone())
}

fn shown_by_first_rows(table: &Table, column: usize) -> Option<bool> {
    table.text_files().find_map(|(file, places)| file.header().geometric[places[column].stored()?])
}

/// Whether the first values of the column are geometry.
fn holds_geometry(table: &Table, column: usize) -> Result<bool> {
    if let Some(answer) = shown_by_first_rows(table, column) {
        return Ok(answer);
    }
    let field = table.schema.field(column);
    let data_type = plain::of_type(field.data_type());
    if !plain::is_bytes(&data_type) || geoparquet::is_geometry(&table.schema, field) || table.stream().is_some() {
        return Ok(false);
    }
    for chunk in table.scan(&[column], "typing")? {
        let values = chunk?.batch.column(0).clone();
        let answer = if data_type.is_string() {
            let strings = unquote_column(&plain::cast(&values, &DataType::Utf8)?);
            let values = strings.as_string::<i32>().iter().flatten();
            is_mostly(values.filter(|value| !is_missing(value.trim())), is_geometry)
        } else {
            is_mostly(plain::cast(&values, &DataType::LargeBinary)?.as_binary::<i64>().iter().flatten(), is_whole_wkb)
        };
        if let Some(answer) = answer {
            return Ok(answer);
        }
    }
    Ok(false)
}
