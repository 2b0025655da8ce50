//! What a picture of a file's row groups shows.

use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::{CellBox, Grid};

use super::candidate::Candidate;
use super::sample::Sample;
use crate::base::observer::Observer;
use crate::base::session;
use crate::destination::GridFile;
use crate::error::Error;
use crate::job::{Command, Job};
use crate::options::{GROUP_ROWS, KEY_COLUMN, Options};

/// A file without groups of its own is drawn with this many.
const SUPPOSED_GROUPS: usize = 100;

/// A file's points, and their groups in some orders.
pub struct Drawing {
    /// The grid of their cells.
    pub grid: Grid,
    /// The names of the axes.
    pub axes: Vec<String>,
    /// `cells[axis][point]`.
    pub cells: Vec<Vec<u64>>,
    /// One for each order.
    pub panels: Vec<(Candidate, Panel)>,
}

/// The box of each group of one order, and its points.
pub type Panel = Vec<(CellBox, Vec<u64>)>;

/// Reads the points of `input`, for a picture of `orders` that will be written to `output`.
pub fn drawing(
    input: &Path,
    output: &Path,
    orders: &[Candidate],
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Drawing, Error> {
    let inputs = [input.to_owned()];
    session::run(options, observer, || {
        let job = Job::new(Command::Inspect, &inputs, None, options)?;
        let grid_file = GridFile::create(&job, Some(output))?;
        let mut sample = Sample::read(job, |dims| {
            ensure!(dims >= 2, "a plot needs at least two axes; name them with `columns`");
            Ok(())
        })?;
        if options.row_group_size.is_none() {
            let supposed = (sample.rows.rows() as usize).div_ceil(SUPPOSED_GROUPS).min(GROUP_ROWS);
            sample.group_rows = sample.own_size().unwrap_or(supposed);
        }
        let panels = orders.iter().map(|&order| Ok((order, panel(&sample, order)?))).collect::<Result<_>>()?;
        let mut cells = vec![vec![0; sample.rows.len()]; sample.axes.all.len()];
        sample.grid.cells(&sample.points(), &mut cells.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;
        grid_file.save(&sample.grid, Some(KEY_COLUMN))?;
        Ok(Drawing { axes: sample.axes.names(), grid: sample.grid, cells, panels })
    })
}

fn panel(sample: &Sample, order: Candidate) -> Result<Panel> {
    let arrangement = sample.arrange(order, &sample.grid)?;
    let points = arrangement.offsets.windows(2).map(|ends| arrangement.order[ends[0]..ends[1]].to_vec());
    let boxes = sample.groups(&arrangement)?.into_iter().map(|group| group.cells);
    Ok(boxes.zip(points.filter(|points| !points.is_empty())).collect())
}
