//! Finds geometry in columns of strings or bytes that no metadata marks, where only the values can tell.

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;

use crate::base::columns::{self, same_name};
use crate::base::plain;
use crate::geometry::{is_mostly_geometry, is_whole_wkb};
use crate::metadata::geoparquet;
use crate::read::Table;
use crate::read::csv::unquote_column;
use crate::text::is_missing;

/// The values of a column of bytes that are looked at.
const PROBED: usize = 100;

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
    table.text_files().find_map(|file| file.csv.starts_with_geometry(file.place(column)?))
}

/// Whether the first values of the column are geometry.
fn holds_geometry(table: &Table, column: usize) -> Result<bool> {
    if let Some(answer) = shown_by_first_rows(table, column) {
        return Ok(answer);
    }
    let (field, mut is_stream) = (table.schema.field(column), table.text_files().map(|file| file.csv.is_stream()));
    let data_type = plain::of_type(field.data_type());
    if !plain::is_bytes(&data_type) || geoparquet::is_geometry(&table.schema, field) || is_stream.any(|is| is) {
        return Ok(false);
    }
    for chunk in table.scan(&[column], "typing")? {
        let values = chunk?.batch.column(0).clone();
        let answer = if data_type.is_string() {
            let strings = unquote_column(&plain::cast(&values, &DataType::Utf8)?);
            is_mostly_geometry(strings.as_string::<i32>().iter().flatten().filter(|value| !is_missing(value.trim())))
        } else {
            let bytes = plain::cast(&values, &DataType::LargeBinary)?;
            let votes = bytes
                .as_binary::<i64>()
                .iter()
                .flatten()
                .take(PROBED)
                .map(|own| if is_whole_wkb(own) { 1 } else { -1 });
            votes.reduce(|sum, vote| sum + vote).map(|lead: i32| lead > 0)
        };
        if let Some(answer) = answer {
            return Ok(answer);
        }
    }
    Ok(false)
}
