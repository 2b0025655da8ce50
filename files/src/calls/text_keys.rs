//! Knows an earlier output in CSV, which has no metadata, by the values of its keys.
//!
//! An output has all the rows that its grid was fitted to. So the same options, on that file alone, give the same grid
//! and the same keys. A column that has just those values is no column of the user's, and may be replaced.

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::DataType;

use crate::axes::views;
use crate::base::columns::{position, same_name};
use crate::base::{plain, session};
use crate::job::{Command, Job};
use crate::key::fit;
use crate::metadata::keys::{self, UnmarkedKeys};
use crate::paths::{Input, Location};
use crate::plan::{KeyPlan, Plan};
use crate::read::Table;

/// The plan of a job. Where an unmarked column is in the way of the keys, this reads it to see if it has earlier ones.
pub fn plan(mut job: Job) -> Result<Plan> {
    let refusal = match Plan::new(job.clone()) {
        Err(error) if error.is::<UnmarkedKeys>() => error,
        planned => return planned,
    };
    // An input that cannot be keyed alone is no earlier output.
    if !job.inputs.iter().all(|input| may_lose_key_column(input, &job).unwrap_or(false)) {
        session::check_cancelled()?;
        return Err(refusal);
    }
    job.options.replace_key = true;
    Plan::new(job)
}

/// Whether replacing the key column loses nothing of this input: it has no column of that name, or the column holds
/// earlier keys.
fn may_lose_key_column(input: &Input, job: &Job) -> Result<bool> {
    // A stream cannot be opened again.
    if !matches!(input.location, Location::File(_)) {
        return Ok(false);
    }
    let mut table = Table::open(Job::resolved(Command::Inspect, vec![input.clone()], None, &job.options)?)?;
    let name = job.options.key_name();
    let Some(column) = position(table.schema.fields(), name)? else { return Ok(true) };
    if !table.is_text() {
        return Ok(keys::marked_column(&table.schema).is_some_and(|marked| same_name(&marked, name)));
    }
    let mut planned = KeyPlan::new(&table)?;
    planned.settle_types(&mut table)?;
    let grid = fit(&table, &planned, None)?.grid;
    for chunk in table.scan(&table.all_columns(), "checking")? {
        let chunk = chunk?;
        let (keys, _) = hcurve::arrow::encode(&grid, &views(&planned.axes.arrays(&chunk)?)?)?;
        let written = ArrayFormatter::try_new(&keys, &FormatOptions::new())?;
        let fields = plain::cast(chunk.batch.column(column), &DataType::Utf8)?;
        let is_key = |(row, field): (usize, Option<&str>)| written.value(row).to_string() == field.unwrap_or_default();
        if !fields.as_string::<i32>().iter().enumerate().all(is_key) {
            return Ok(false);
        }
    }
    Ok(true)
}
