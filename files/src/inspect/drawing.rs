//! What a picture of a file's row groups shows.

use std::path::Path;

use anyhow::ensure;
use hcurve::Grid;

use super::sample::{Arrangement, Sample};
use crate::base::observer::Observer;
use crate::base::session;
use crate::error::Error;
use crate::key::{Purpose, Setup};
use crate::options::Options;
use crate::read::{Input, Settings};
use crate::write::GridFile;

/// A file's points, in groups.
pub struct Drawing {
    /// The grid of their cells.
    pub grid: Grid,
    /// The names of the axes.
    pub axes: Vec<String>,
    /// The groups as they are.
    pub present: Arrangement,
    /// The groups after a sort, if the options name a curve.
    pub sorted: Option<Arrangement>,
}

/// Reads the points of `input`, for a picture that will be written to `output`.
pub fn drawing(input: &Path, output: &Path, options: &Options, observer: &mut dyn Observer) -> Result<Drawing, Error> {
    let inputs = Input::paths(&[input]);
    session::run(options, observer, || {
        let grid_file = GridFile::create(options, &inputs, output)?;
        let setup = Setup::new(&inputs, Settings::new(options, None), Purpose::Examine, |_, axes| {
            ensure!(axes.all.len() >= 2, "a plot needs at least two axes");
            Ok(())
        })?;
        let (sample, size) = (Sample::read(&setup)?, options.row_group_size.map(usize::from));
        let sort = |kind| sample.sorted(kind, size.unwrap_or(sample.usual_group_size()), options.row_group_tolerance);
        let (present, sorted) = (sample.present(size)?, options.curve.map(sort).transpose()?);
        grid_file.save(&setup.grid)?;
        Ok(Drawing { axes: setup.axes.names(), grid: setup.grid, present, sorted })
    })
}
