//! Saves the grid as JSON.

use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::Grid;

use super::atomic::{Destination, resolve};
use crate::base::format::is_standard;
use crate::options::Options;
use crate::read::Input;

/// The file of `save_grid`, open from the start and written once the call has succeeded.
pub struct GridFile(Option<Destination>);

impl GridFile {
    /// Refuses a path that is also one of the `inputs` or the `output`.
    pub fn create(options: &Options, inputs: &[Input], output: &Path) -> Result<Self> {
        let Some(path) = &options.save_grid else { return Ok(Self(None)) };
        let is_same = |other: &Path| resolve(other).ok() == resolve(path).ok();
        let taken = match is_standard(path) {
            true => is_standard(output),
            false => {
                is_same(output) || inputs.iter().any(|input| matches!(input, Input::Path(input) if is_same(input)))
            }
        };
        let destination = Destination::create(path)?;
        ensure!(!taken, "`save_grid` {} would overwrite the input or the output", path.display());
        Ok(Self(Some(destination)))
    }

    /// Writes the grid, if it was asked for.
    pub fn save(self, grid: &Grid) -> Result<()> {
        Ok(self.0.map_or(Ok(()), |file| file.deliver(&format!("{}\n", grid.to_json().trim_end())))?)
    }
}
