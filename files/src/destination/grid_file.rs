//! Saves the grid as JSON.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use hcurve::Grid;
use serde_json::json;

use super::atomic::Destination;
use crate::job::Job;
use crate::options::{KEY_COLUMN, refuse};
use crate::paths::Location;

/// The file of `save_grid`, if there is one. It is open from the start, and written once the call has succeeded.
#[derive(Default)]
pub struct GridFile(Option<Destination>);

impl GridFile {
    /// Refuses a path that the job reads or writes, or that is `report`: where the caller puts the call's result.
    pub fn create(job: &Job, report: Option<&Path>) -> Result<Self> {
        let Some(path) = &job.options.save_grid else { return Ok(Self(None)) };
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
        Ok(Self(Some(destination)))
    }

    /// Writes the grid. The file also says which column holds the keys, or that none does, unless that is the usual one.
    pub fn save(self, grid: &Grid, key_column: Option<&str>) -> Result<()> {
        let Some(file) = self.0 else { return Ok(()) };
        let more = if key_column == Some(KEY_COLUMN) {
            String::new()
        } else {
            format!(",\"key_column\":{}", json!(key_column))
        };
        Ok(file.deliver(&format!("{}{more}}}\n", grid.to_json().trim_end().trim_end_matches('}')))?)
    }
}
