//! Gives types to columns of text: to axes always, and with `infer_types` to the other columns of a CSV.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_schema::{DataType, Field, Schema};
use hcurve::{Grid, ValueType};

use super::axis::{Axes, AxisValues};
use crate::base::columns::same_name;
use crate::base::session::note;
use crate::base::{parallel, plain};
use crate::read::csv::{Conversion, Subject, SurveyPass};
use crate::read::{Chunk, Place, Table};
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
    if let Some(stream) = table.stream() {
        axes.conventions = stream.conventions;
        return Ok(());
    }

    let joins_text = table.job.writes_text() && table.job.infers_types() && table.files() > 1;
    let (subjects, conventions) = (subjects(table, axes, infers || joins_text), Conventions::of(&table.job.options));
    let parses = grid.is_none() && axes.all.iter().all(|axis| axis.is_unsettled() && is_in_csv(table, axis.column));
    let mut pass = SurveyPass::new(if parses { table.job.budget.total_bytes() / 4 } else { 0 });
    let surveys = survey(table, &subjects, &mut pass)?;
    let mut conversions = vec![(Conversion::Strings, None); table.schema.fields().len()];
    let mut readings = Vec::new();
    for (&(column, is_axis), survey) in subjects.iter().zip(&surveys) {
        let name = table.schema.field(column).name();
        let conversion = if is_axis {
            let reading = axis_reading(name, survey, &conventions, grid.is_some())?;
            readings.push((survey, reading.clone()));
            let (conversion, reading) = storage(name, survey, reading, stores_values)?;
            let axis = axes.all.iter_mut().find(|axis| axis.column == column && axis.is_unsettled());
            axis.expect("the subject was made of it").values = AxisValues::Fields(Some(reading));
            conversion
        } else if joins_text {
            let reading = survey.inferred(name, &conventions).ok().flatten();
            reading.map(|reading| survey.in_all_files(name, &reading)).transpose()?;
            Conversion::Verbatim
        } else {
            let reading = survey.inferred(name, &conventions);
            let reading = reading.inspect_err(|doubt| note(format!("{doubt}; for now the column stays text")));
            reading.ok().flatten().map_or(Conversion::Strings, Conversion::Parsed)
        };
        conversions[column] = (conversion, Some(survey));
    }
    axes.keep(pass.into_chunks(&readings));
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
    let own = table.grid_entry().ok().flatten().and_then(|entry| entry.grid().ok());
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

fn is_in_csv(table: &Table, column: usize) -> bool {
    table.text_files().any(|(_, places)| places[column].stored().is_some())
}

/// The columns to survey, in the table's order, and whether each is an axis.
fn subjects(table: &Table, axes: &Axes, infers: bool) -> Vec<(usize, bool)> {
    let subject = |(column, field): (usize, &Arc<Field>)| {
        let is_axis = axes.all.iter().any(|axis| axis.column == column && axis.is_unsettled());
        let is_other = !axes.columns.contains(&column) && !is_named_as_text(table, field.name());
        (is_axis || (infers && is_other && is_in_csv(table, column))).then_some((column, is_axis))
    };
    table.schema.fields().iter().enumerate().filter_map(subject).collect()
}

/// The survey of each subject over all inputs.
fn survey(table: &Table, subjects: &[(usize, bool)], pass: &mut SurveyPass) -> Result<Vec<TextSurvey>> {
    let (name, conventions) = (|column| table.schema.field(column).name(), Conventions::of(&table.job.options));
    let mut surveys = Vec::from_iter(subjects.iter().map(|_| TextSurvey::default()));
    for (survey, &(column, _)) in surveys.iter_mut().zip(subjects) {
        survey.add_file(&"a folder's name".into(), outside_csv(table, column)?, name(column), &conventions);
    }
    let reads_csv = subjects.iter().any(|&(column, _)| is_in_csv(table, column));
    for (file, places) in table.text_files().filter(|_| reads_csv) {
        let placed = subjects.iter().map(|&(column, is_axis)| Subject { index: places[column].stored(), is_axis });
        let (own, conventions) = pass.survey(file, placed.collect()).context(file.name.clone())?;
        for ((survey, own), &(column, _)) in surveys.iter_mut().zip(own).zip(subjects) {
            survey.add_file(&file.name, own, name(column), &conventions);
        }
    }
    Ok(surveys)
}

/// The survey of those values of a column that no CSV stores: the strings of typed files, or the names of folders.
fn outside_csv(table: &Table, column: usize) -> Result<TextSurvey> {
    let mut survey = TextSurvey::default();
    if is_in_csv(table, column) {
        for (file, places) in table.text_files() {
            let Place::Constant(value) = &places[column] else { continue };
            survey.merge(TextSurvey::of(plain::cast(value, &DataType::Utf8)?.as_string(), |_| file.name.to_string()));
        }
        return Ok(survey);
    }
    let task = |chunk: Chunk| {
        let strings = plain::cast(chunk.batch.column(0), &DataType::Utf8)?;
        Ok(TextSurvey::of(strings.as_string(), |row| chunk.place(row)))
    };
    let chunks = table.scan(&[column], "typing")?;
    for part in parallel::map(chunks, table.job.budget.in_flight_bytes(), Chunk::weight, task) {
        survey.merge(part?);
    }
    Ok(survey)
}

fn axis_reading(name: &str, survey: &TextSurvey, conventions: &Conventions, has_grid: bool) -> Result<Reading> {
    let reading = survey.axis(name, conventions)?;
    match survey.first_word().filter(|_| !has_grid) {
        Some(word) if survey.has_units() => bail!(
            "{}: column {name:?} has numbers with units, such as {}, and as text 10 would come before 9; remove the \
             units, or name the column in `text` to order it so",
            word.place,
            word.value
        ),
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
fn storage(name: &str, survey: &TextSurvey, reading: Reading, stores_values: bool) -> Result<(Conversion, Reading)> {
    Ok(match &reading.data_type {
        _ if !stores_values => (Conversion::Verbatim, survey.in_all_files(name, &reading)?),
        DataType::Utf8 => (Conversion::Strings, reading),
        DataType::Null => (Conversion::Parsed(Reading::plain(DataType::Float64)), reading),
        data_type if reading.is_lossy => {
            note(format!(
                "column {name:?} is stored as text, since storing it as {data_type} would change a value; its keys \
                 are still computed from its numbers or times"
            ));
            let reading = survey.in_all_files(name, &reading)?;
            let conversion =
                if data_type.is_numeric() { Conversion::PlainNumbers(reading.mark) } else { Conversion::Strings };
            (conversion, Reading { mark: Mark::Point, ..reading })
        }
        _ => (Conversion::Parsed(reading.clone()), reading),
    })
}

/// Has the readers convert each column, as each file spells it by the column's survey. The schema gets the new types.
fn convert(table: &mut Table, conversions: &[(Conversion, Option<&TextSurvey>)]) {
    for (file, places) in table.text_files() {
        for (place, (conversion, survey)) in places.iter().zip(conversions) {
            let Some(index) = place.stored() else { continue };
            file.conversions.borrow_mut()[index] = match (conversion, survey) {
                (Conversion::Parsed(reading), Some(survey)) => Conversion::Parsed(survey.in_file(&file.name, reading)),
                _ => conversion.clone(),
            };
        }
    }
    let fields = table.schema.fields().iter().zip(conversions).map(|(field, (conversion, _))| match conversion {
        Conversion::Parsed(reading) => Field::clone(field).with_data_type(reading.data_type.clone()),
        _ => Field::clone(field),
    });
    table.schema = Arc::new(Schema::new_with_metadata(fields.collect::<Vec<_>>(), table.schema.metadata().clone()));
}
