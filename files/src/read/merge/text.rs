//! Text beside typed inputs, such as a new CSV file beside an earlier output in Parquet.
//!
//! Where a typed input has strings, or lacks the column, the text stays text. Any other column is surveyed over all the
//! text inputs and gets the type of its values, which then merges with the typed inputs' like any other.
//! An output that is appended to keeps its own types.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_schema::{DataType, Field, Fields, Schema};

use super::gather::Gathered;
use crate::base::columns::{folded, position};
use crate::base::plain;
use crate::job::Job;
use crate::read::csv::{Conversion, Subject, SurveyPass};
use crate::read::source::Source;
use crate::text::{Conventions, Reading, TextSurvey};

/// Whether there are inputs of both kinds. If so, the text inputs from now on declare and give typed columns.
pub fn settle(gathered: &mut Gathered, job: &Job) -> Result<bool> {
    let is_text = |declaration: usize| gathered.sources_of(declaration).any(Source::is_text);
    if gathered.sources.iter().all(Source::is_text) || !gathered.sources.iter().any(Source::is_text) {
        return Ok(false);
    }
    let (text, typed): (Vec<usize>, Vec<usize>) = (0..gathered.declarations.len()).partition(|&own| is_text(own));
    let typed: Vec<Fields> = typed.iter().map(|&own| gathered.declarations[own].schema.fields().clone()).collect();
    let typed_as = |name: &str| {
        let types = typed.iter().filter_map(|own| Some(plain::of_type(own[position(own, name).ok()??].data_type())));
        types.filter(|of| !of.is_null()).min().filter(|of| !of.is_string())
    };
    let conventions = Conventions::of(&job.options);
    let (mut surveys, mut pass) = (HashMap::<String, TextSurvey>::new(), SurveyPass::new(0));
    for file in gathered.sources.iter().filter_map(Source::csv) {
        let wanted = || file.header().names.iter().enumerate().filter(|(_, name)| typed_as(name).is_some());
        let subjects = wanted().map(|(index, _)| Subject { index: Some(index), is_axis: true });
        let (own, conventions) = pass.survey(file, subjects.collect()).context(file.name.clone())?;
        for ((_, name), own) in wanted().zip(own) {
            surveys.entry(folded(name)).or_default().add_file(&file.name, own, name, &conventions);
        }
    }
    for declaration in text {
        let mut fields = Vec::new();
        for (column, field) in gathered.declarations[declaration].schema.fields().iter().enumerate() {
            let survey = surveys.entry(folded(field.name())).or_default();
            let typed = typed_as(field.name()).map(|wanted| convert(survey, field.name(), &wanted, &conventions));
            let (data_type, reading) = typed.transpose()?.unzip();
            let stays = |wanted: &DataType| data_type.as_ref().is_some_and(|own| is_same_kind(own, wanted));
            let kept =
                typed_as(field.name()).filter(stays).filter(|_| job.options.append && !job.options.union_by_name);
            for file in gathered.sources_of(declaration).filter_map(Source::csv) {
                let reading = reading.as_ref().map(|reading| survey.in_file(&file.name, reading));
                file.conversions.borrow_mut()[column] = reading.map_or(Conversion::Strings, Conversion::Parsed);
            }
            fields.push(Field::new(field.name(), kept.or(data_type).unwrap_or(DataType::Utf8), true));
        }
        gathered.declarations[declaration].schema = Arc::new(Schema::new(fields));
    }
    Ok(true)
}

/// Whether values of one type can be cast to the other, with a check on each.
fn is_same_kind(own: &DataType, wanted: &DataType) -> bool {
    match (own, wanted) {
        (DataType::Timestamp(_, zone), DataType::Timestamp(_, other)) => zone == other,
        // An output may have integers only because its earlier rows had no fraction.
        _ => own.is_numeric() && wanted.is_numeric() && own.is_integer() >= wanted.is_integer(),
    }
}

/// The type of the text column `name`, which a typed input has as `wanted`, and how to read it.
fn convert(
    survey: &TextSurvey,
    name: &str,
    wanted: &DataType,
    conventions: &Conventions,
) -> Result<(DataType, Reading)> {
    if let Some(word) = survey.first_word() {
        bail!(
            "{}: column {name:?} has the text {}, but another input stores the column as {wanted}",
            word.place,
            word.value
        );
    }
    let mut reading = survey.axis(name, conventions)?;
    ensure!(
        !reading.is_lossy,
        "column {name:?} is {wanted} in one input, and converting the CSV input to that type would change one of its \
         values"
    );
    if reading.data_type.is_null() {
        return Ok((DataType::Null, Reading::plain(DataType::Float64)));
    }
    // Times with an offset are read as instants, which any zone can show.
    if let (DataType::Timestamp(_, own @ Some(_)), DataType::Timestamp(_, zone @ Some(_))) =
        (&mut reading.data_type, wanted)
    {
        own.clone_from(zone);
    }
    Ok((reading.data_type.clone(), reading))
}
