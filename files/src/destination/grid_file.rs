//! Saves the grid as JSON.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use hcurve::Grid;
use serde_json::json;

use super::atomic::Destination;
use crate::job::Job;
use crate::options::{KEY_COLUMN, refuse};
use crate::paths::Location;

/// The file of `save_grid`, open from the start and written once the call has succeeded.
pub struct GridFile {
    file: Option<Destination>,
    /// A member that follows those of the grid.
    more: String,
}

impl GridFile {
    /// Refuses a path that the job reads or writes, or that is `report`: where the caller puts the call's result.
    pub fn create(job: &Job, report: Option<&Path>) -> Result<Self> {
        let Some(path) = &job.options.save_grid else { return Ok(Self { file: None, more: String::new() }) };
        let name = path.display().to_string();
        let location = Location::of_file(path).with_context(|| format!("cannot write {name}"))?;
        let report = report.and_then(|report| Location::of_file(report).ok());
        let mut written = job.output.iter().map(|output| &output.location).chain(&report);
        let is_taken = match location {
            Location::Standard => written.any(|other| matches!(other, Location::Standard)),
            _ => written.chain(job.inputs.iter().map(|input| &input.location)).any(|other| location.holds(other)),
        };
        let destination = Destination::at(&location, &name, Some(job))?;
        ensure!(
            !is_taken,
            refuse(format!(
                "`save_grid` {name} would overwrite the input or the output; choose another name for the grid"
            ))
        );
        Ok(Self { file: Some(destination), more: String::new() })
    }

    /// Has the file say which column holds the keys, or that none does, unless that is the usual one.
    pub fn for_keys(self, column: Option<&String>) -> Self {
        let is_usual = column.is_some_and(|column| column == KEY_COLUMN);
        if is_usual { self } else { Self { more: format!(",\"key_column\":{}", json!(column)), ..self } }
    }

    /// Writes the grid, if it was asked for.
    pub fn save(self, grid: &Grid) -> Result<()> {
        let Some(file) = self.file else { return Ok(()) };
        Ok(file.deliver(&format!("{}{}}}\n", grid.to_json().trim_end().trim_end_matches('}'), self.more))?)
    }
}
