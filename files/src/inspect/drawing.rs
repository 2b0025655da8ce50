//! What a picture of a file's row groups shows.

use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::{CellBox, Grid};

use super::order::Order;
use super::sample::Sample;
use crate::base::observer::Observer;
use crate::base::session;
use crate::error::Error;
use crate::key::{Purpose, Setup};
use crate::options::Options;
use crate::read::{Input, Settings};
use crate::write::GridFile;

/// A file's points, and their groups in some orders.
pub struct Drawing {
    /// The grid of their cells.
    pub grid: Grid,
    /// The names of the axes.
    pub axes: Vec<String>,
    /// `cells[axis][point]`.
    pub cells: Vec<Vec<u64>>,
    /// One for each order.
    pub panels: Vec<Panel>,
}

/// The groups of one order.
pub struct Panel {
    /// Which order it is.
    pub order: Order,
    /// The box of each group, and its points.
    pub groups: Vec<(CellBox, Vec<u64>)>,
}

/// Reads the points of `input`, for a picture of `orders` that will be written to `output`.
pub fn drawing(
    input: &Path,
    output: &Path,
    orders: &[Order],
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Drawing, Error> {
    let inputs = Input::paths(&[input]);
    session::run(options, observer, || {
        let grid_file = GridFile::create(options, &inputs, output)?;
        let setup = Setup::new(&inputs, Settings::new(options, None), Purpose::Examine, |_, axes| {
            ensure!(axes.all.len() >= 2, "a plot needs at least two axes");
            Ok(())
        })?;
        let sample = Sample::read(&setup, options)?;
        let panels = orders.iter().map(|&order| panel(&sample, order)).collect::<Result<_>>()?;
        let mut cells = vec![vec![0; sample.rows.len()]; setup.axes.all.len()];
        sample.grid.cells(&sample.points(), &mut cells.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;
        grid_file.save(&setup.grid)?;
        Ok(Drawing { axes: setup.axes.names(), grid: setup.grid, cells, panels })
    })
}

fn panel(sample: &Sample, order: Order) -> Result<Panel> {
    let arrangement = sample.arrange(order, &sample.grid)?;
    let points = arrangement.offsets.windows(2).map(|ends| arrangement.order[ends[0]..ends[1]].to_vec());
    let boxes = sample.groups(&arrangement)?.into_iter().map(|group| group.cells);
    Ok(Panel { order, groups: boxes.zip(points.filter(|points| !points.is_empty())).collect() })
}
