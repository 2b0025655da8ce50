//! Saves the grid as JSON.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use hcurve::Grid;

use super::atomic::Destination;
use crate::job::Job;
use crate::options::refuse;
use crate::paths::Location;

/// The file of `save_grid`, open from the start and written once the call has succeeded.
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
        let destination = Destination::at(&location, &name)?;
        ensure!(
            !is_taken,
            refuse(format!(
                "`save_grid` {name} would overwrite the input or the output; choose another name for the grid"
            ))
        );
        Ok(Self(Some(destination)))
    }

    /// Writes the grid, if it was asked for.
    pub fn save(self, grid: &Grid) -> Result<()> {
        Ok(self.0.map_or(Ok(()), |file| file.deliver(&format!("{}\n", grid.to_json().trim_end())))?)
    }
}
