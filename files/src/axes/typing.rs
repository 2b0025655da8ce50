//! Gives types to columns of text: to axes always, and with `infer_types` to the other columns of a CSV.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use arrow_schema::{DataType, Field, Schema};
use hcurve::{Grid, ValueType};

use super::axis::{Axes, Axis, AxisValues};
use super::survey::{self, Subject};
use crate::base::columns::same_name;
use crate::base::session::{note, warn};
use crate::metadata::keys;
use crate::read::Table;
use crate::read::csv::Conversion;
use crate::text::{Conventions, Mark, Reading, TextSurvey};

/// Settles how each axis of text is read, which takes a pass over the table unless that is a stream.
///
/// `grid` is the saved one that the keys will come from. If the job stores types, the table from now on gives its
/// CSV columns as they are to be stored, and its schema says so.
pub fn settle(table: &mut Table, axes: &mut Axes, grid: Option<&Grid>) -> Result<()> {
    let stores_values = table.job.stores_types() && table.is_text();
    let infers = stores_values && table.job.infers_types();
    check_text_option(table, axes, infers)?;
    choose_sources(table, axes, grid);
    let semicolons = table.text_files().any(|file| file.csv.delimiter() == b';');
    axes.conventions = Conventions { semicolons, ..Conventions::of(&table.job.options) };
    if table.text_files().any(|file| file.csv.is_stream()) {
        axes.conventions.is_partial = true;
        return Ok(());
    }

    let subjects = subjects(table, axes, infers);
    let is_all_open = axes.all.iter().all(Axis::is_unsettled);
    let (surveys, parsed) = survey::run(table, &subjects, axes.conventions, grid.is_none() && is_all_open)?;
    let marks_in_table = Mark::BOTH.map(|mark| surveys.iter().any(|survey| survey.is_sure_of(mark)));
    let conventions = Conventions { marks_in_table, ..axes.conventions };

    let mut conversions = vec![Conversion::Strings; table.schema.fields().len()];
    let mut readings = Vec::new();
    for (Subject { column, name, is_axis }, survey) in subjects.iter().zip(&surveys) {
        if *is_axis {
            let reading = axis_reading(name, survey, &conventions, grid.is_some())?;
            readings.push(reading.clone());
            let (conversion, reading) =
                if stores_values { storage(name, reading) } else { (Conversion::Verbatim, reading) };
            conversions[*column] = conversion;
            let axis = axes.all.iter_mut().find(|axis| axis.column == *column && axis.is_unsettled());
            axis.expect("the subject was made of it").values = AxisValues::Fields(Some(reading));
            continue;
        }
        match survey.inferred(name, &conventions) {
            Ok(reading) => conversions[*column] = reading.map_or(Conversion::Strings, Conversion::Parsed),
            Err(doubt) => note(format!("{doubt}; for now the column stays text")),
        }
    }
    axes.keep(parsed.into_chunks(&readings));
    if stores_values {
        convert(table, &conversions);
        axes.is_verbatim = false;
    }
    Ok(())
}

fn is_named_as_text(table: &Table, name: &str) -> bool {
    table.job.options.text.iter().any(|named| same_name(named, name))
}

fn check_text_option(table: &Table, axes: &Axes, infers: bool) -> Result<()> {
    for name in &table.job.options.text {
        match axes.all.iter().find(|axis| same_name(&axis.name(), name)) {
            Some(axis) => ensure!(
                axis.is_text(),
                "`text` applies only to CSV input, since Parquet and Arrow files declare the types of their columns"
            ),
            None if infers && table.schema.fields().iter().any(|field| same_name(field.name(), name)) => {}
            None if table.job.infers_types() && !infers => {}
            None => bail!("`text` names {name:?}, which is not {}", if infers { "a column" } else { "an axis" }),
        }
    }
    Ok(())
}

/// Marks which axes of text are ordered as text, and which hold values that a survey has to settle.
///
/// Strings in a typed file are text, unless a grid knows better: an earlier output may store `00501` as a string.
fn choose_sources(table: &Table, axes: &mut Axes, grid: Option<&Grid>) {
    let own = keys::grid(&table.schema).ok().flatten();
    for (index, axis) in axes.all.iter_mut().enumerate().filter(|(_, axis)| axis.is_text()) {
        let name = axis.name();
        let in_own = || own.as_ref()?.axes().iter().find(|known| known.name() == Some(&name));
        let known = grid.map(|grid| &grid.axes()[index]).or_else(in_own).map(|known| known.value_type());
        let is_text = is_named_as_text(table, &name) || known == Some(ValueType::Text);
        match axis.values {
            AxisValues::Fields(_) if is_text => axis.values = AxisValues::Fields(Some(Reading::plain(DataType::Utf8))),
            AxisValues::Stored(..) if !is_text && known.is_some() && axis.path.len() == 1 => {
                axis.values = AxisValues::Fields(None)
            }
            _ => {}
        }
    }
}

/// The columns to survey, in the table's order.
fn subjects(table: &Table, axes: &Axes, infers: bool) -> Vec<Subject> {
    let subject = |(column, field): (usize, &Arc<Field>)| {
        let is_axis = axes.all.iter().any(|axis| axis.column == column && axis.is_unsettled());
        let is_inferred = || {
            let is_read = table.text_files().any(|file| file.place(column).is_some());
            is_read && !axes.columns.contains(&column) && !is_named_as_text(table, field.name())
        };
        (is_axis || (infers && is_inferred())).then(|| Subject { column, name: field.name().clone(), is_axis })
    };
    table.schema.fields().iter().enumerate().filter_map(subject).collect()
}

fn axis_reading(name: &str, survey: &TextSurvey, conventions: &Conventions, has_grid: bool) -> Result<Reading> {
    let reading = survey.axis(name, conventions)?;
    match survey.first_word().filter(|_| !has_grid) {
        Some(word) if survey.starts_with_unit() => warn(format!(
            "{}: {} has a unit, so column {name:?} is ordered as text, with 10 before 9; remove the units to order it \
             as numbers",
            word.place, word.value
        )),
        Some(word) => {
            note(format!(
                "{}: {} is not a number or a date, so column {name:?} is ordered as text",
                word.place, word.value
            ));
        }
        None => {}
    }
    Ok(reading)
}

/// How an axis is stored, and how its values are read from that.
fn storage(name: &str, reading: Reading) -> (Conversion, Reading) {
    match &reading.data_type {
        DataType::Utf8 => (Conversion::Strings, reading),
        DataType::Null => (Conversion::Parsed(Reading::plain(DataType::Float64)), reading),
        data_type if reading.is_lossy => {
            note(format!(
                "column {name:?} is stored as text, since storing it as {data_type} would change a value; its keys \
                 are still computed from its numbers or times"
            ));
            let conversion =
                if data_type.is_numeric() { Conversion::PlainNumbers(reading.mark) } else { Conversion::Strings };
            (conversion, Reading { mark: Mark::Point, ..reading })
        }
        _ => (Conversion::Parsed(reading.clone()), reading),
    }
}

/// Has the readers convert each column, and puts the new types in the schema.
fn convert(table: &mut Table, conversions: &[Conversion]) {
    for file in table.text_files() {
        for (column, conversion) in conversions.iter().enumerate() {
            if let Some(place) = file.place(column) {
                file.csv.convert(place, conversion.clone());
            }
        }
    }
    let fields = table.schema.fields().iter().zip(conversions).map(|(field, conversion)| match conversion {
        Conversion::Parsed(reading) => Field::clone(field).with_data_type(reading.data_type.clone()),
        _ => Field::clone(field),
    });
    table.schema = Arc::new(Schema::new_with_metadata(fields.collect::<Vec<_>>(), table.schema.metadata().clone()));
}
