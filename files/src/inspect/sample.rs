//! A file's points in memory, all of them or an even sample, and their row groups in any order.

use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_array::ArrayRef;
use hcurve::layout::{Group, Layout, RowSample};
use hcurve::{Column, Curve, Grid, Scale, Threads};

use super::candidate::Candidate;
use crate::axes::{Axes, AxisValues, views};
use crate::base::{parallel, session};
use crate::geometry;
use crate::job::Job;
use crate::key::fit;
use crate::plan::KeyPlan;
use crate::read::{Chunk, Table};

/// The least and the most points that a sample holds, for axes of numbers.
const POINTS: [usize; 2] = [1 << 16, 2 << 20];
/// The memory that working on a point takes: this much for each of its values, and the rest for the point itself.
const BYTES_A_VALUE: usize = 24;
const BYTES_A_POINT: usize = 96;

/// The rows that have a key, or some of them.
pub struct Sample {
    /// The input.
    pub table: Table,
    /// Its axes.
    pub axes: Axes,
    /// The axes, and then the low and the high end of the shapes on each of `shape_axes`.
    pub rows: RowSample,
    /// The file's grid, on the call's threads.
    pub grid: Grid,
    /// The rows of a group: as asked for, or else as a rewrite would have them.
    pub group_rows: usize,
    /// The rows of each of the file's groups, if it has several and no other size was asked for.
    pub own_groups: Option<Vec<usize>>,
    /// The axes that are centres of shapes.
    shape_axes: Vec<usize>,
}

/// The points of a sample in some order, cut into groups, of which some may be empty.
pub struct Arrangement {
    /// The grid of the groups' boxes and keys.
    pub grid: Grid,
    /// The points.
    pub order: Vec<u64>,
    /// Where each group starts, and the last one ends.
    pub offsets: Vec<usize>,
}

impl Sample {
    /// Settles the grid, and reads the axes. `check` sees their number before any long pass over the rows.
    pub fn read(job: Job, check: impl FnOnce(usize) -> Result<()>) -> Result<Self> {
        let mut table = Table::open(job)?;
        let mut keys = KeyPlan::new(&table)?;
        check(keys.axes.all.len())?;
        keys.settle_types(&mut table)?;
        let (grid, axes, options) = (fit(&table, &keys, None)?.grid, keys.axes, &table.job.options);
        let shape_axes: Vec<usize> =
            (0..axes.all.len()).filter(|&axis| matches!(axes.all[axis].values, AxisValues::Centre(_))).collect();
        let (values, budget) = (axes.all.len() + 2 * shape_axes.len(), table.job.budget);
        let points = (budget.total_bytes() / (BYTES_A_VALUE * values + BYTES_A_POINT)).clamp(POINTS[0], POINTS[1]);
        let mut rows = RowSample::new(values, points * (values + 1) * size_of::<u64>())?;
        let (shared, checked) = (axes.clone(), grid.clone());
        let task = move |chunk: Chunk| values_of(&chunk, &shared, &checked);
        let chunks = table.scan(&axes.columns, "reading")?;
        for arrays in parallel::map(chunks, budget.in_flight_bytes(), Chunk::weight, task) {
            rows.update(rows.rows(), &views(&arrays?)?).map_err(|error| axes.explain(error))?;
        }
        ensure!(
            !rows.is_empty(),
            "{} has no row with a value on every axis, so there is nothing to measure or draw",
            table.name()
        );

        let own_groups = table.group_rows().filter(|groups| groups.len() > 1 && options.row_group_size.is_none());
        let group_rows = options.group_rows_for_pruning(rows.rows());
        Ok(Self { table, axes, rows, grid: grid.with_threads(threads()), group_rows, own_groups, shape_axes })
    }

    /// The mean rows of the file's own groups, if those are used.
    pub fn own_size(&self) -> Option<usize> {
        self.own_groups.as_ref().map(|groups| (self.rows.rows() as usize).div_ceil(groups.len()))
    }

    /// The values of the axes.
    pub fn points(&self) -> Vec<Column<'_>> {
        self.rows.columns().into_iter().take(self.grid.curve().dims()).collect()
    }

    /// The rows of the file that one point stands for.
    pub fn rows_a_point(&self) -> f64 {
        (self.rows.rows() - self.rows.nulls()) as f64 / self.rows.len() as f64
    }

    /// The points in an order, by the cells of `scaled`: the file's grid, or one on another scale.
    pub fn arrange(&self, order: Candidate, scaled: &Grid) -> Result<Arrangement> {
        session::check_cancelled()?;
        let size = ((self.group_rows as f64 / self.rows.one_in() as f64).round() as usize).max(1);
        let (own, tolerance) = (self.grid.curve(), self.table.job.options.row_group_tolerance);
        let (layout, curve) = match order {
            Candidate::Present => return Ok(self.present()),
            Candidate::Tiles => (Layout::tiled(scaled, &self.points(), size)?, own.clone()),
            Candidate::Sorted(kind) => {
                let curve = Curve::new(kind, own.dims(), own.bits())?;
                (Layout::sorted(&scaled.with_curve(&curve)?, &self.points(), size, tolerance)?, curve)
            }
        };
        Ok(Arrangement { grid: self.grid.with_curve(&curve)?, order: layout.order, offsets: layout.offsets })
    }

    fn present(&self) -> Arrangement {
        let supposed = || vec![self.group_rows; (self.rows.rows() as usize).div_ceil(self.group_rows)];
        let (numbers, mut end, mut offsets) = (self.rows.row_numbers(), 0u64, vec![0]);
        for rows in self.own_groups.clone().unwrap_or_else(supposed) {
            end = end.saturating_add(rows as u64);
            offsets.push(numbers.partition_point(|&row| row < end));
        }
        Arrangement { grid: self.grid.clone(), order: (0..numbers.len() as u64).collect(), offsets }
    }

    /// The groups that have a point. Their boxes hold whole shapes, not only the centres.
    pub fn groups(&self, Arrangement { grid, order, offsets }: &Arrangement) -> Result<Vec<Group>> {
        let all = self.rows.columns();
        let (centres, ends) = all.split_at(grid.curve().dims());
        let mut groups = Group::list(grid, centres, order, offsets)?;
        if self.shape_axes.is_empty() {
            return Ok(groups);
        }
        let [lows, highs] = [0, 1].map(|end| {
            let mut corners = centres.to_vec();
            self.shape_axes.iter().zip(ends.chunks(2)).for_each(|(&axis, ends)| corners[axis] = ends[end].clone());
            Group::list(grid, &corners, order, offsets)
        });
        for ((group, low), high) in groups.iter_mut().zip(lows?).zip(highs?) {
            // A shape reaches into cells that its key says nothing of.
            group.keys.take_if(|_| low != high);
            (group.cells.lo, group.cells.hi) = (low.cells.lo, high.cells.hi);
        }
        Ok(groups)
    }
}

/// The threads of the call under way.
pub fn threads() -> Threads {
    if session::workers() > 1 { Threads::Pool } else { Threads::One }
}

/// The columns of a [`Sample`] for one chunk.
fn values_of(chunk: &Chunk, axes: &Axes, grid: &Grid) -> Result<Vec<ArrayRef>> {
    let mut arrays = axes.arrays(chunk)?;
    // Only here can a value that an axis refuses be given its place in the file.
    if grid.axes().iter().any(|axis| axis.scale() == Scale::None) {
        hcurve::arrow::encode(grid, &views(&arrays)?).map_err(|error| chunk.locate(axes.explain(error)))?;
    }
    for axis in &axes.all {
        if let AxisValues::Centre(index) = axis.values {
            let corners = geometry::boxes(axes.column(chunk, axis)).map_err(|error| chunk.locate(error))?;
            arrays.extend(corners.into_iter().skip(index).step_by(2).map(|ends| Arc::new(ends) as ArrayRef));
        }
    }
    Ok(arrays)
}
