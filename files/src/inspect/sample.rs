//! A file's points in memory, all of them or an even sample, and their row groups in any order.

use std::ops::{Range, RangeInclusive};

use anyhow::{Result, ensure};
use arrow_array::Array;
use hcurve::{Curve, CurveKind};

use crate::base::parallel;
use crate::key::{Setup, views};
use crate::options::GROUP_ROWS;
use crate::read::Chunk;
use crate::write::Cutter;

const MOST_POINTS: usize = 2 << 20;

/// The cells of rows that have a key, in the file's order.
pub struct Sample {
    /// The grid's curve.
    pub curve: Curve,
    /// `cells[axis][point]`.
    pub cells: Vec<Vec<u64>>,
    /// The rows of the file.
    pub rows: u64,
    /// One row in this many is here.
    pub one_in: u64,
    /// The rows of each of the file's groups.
    group_rows: Vec<usize>,
    /// The row of each point.
    row_of: Vec<u64>,
}

/// Points in some order, cut into groups.
pub struct Arrangement {
    /// The curve of the groups' keys.
    pub curve: Curve,
    /// `cells[axis][point]`.
    pub cells: Vec<Vec<u64>>,
    /// The groups that have a point.
    pub groups: Vec<Group>,
}

/// What a reader knows of a row group without reading it.
pub struct Group {
    /// Its points.
    pub points: Range<usize>,
    /// The least cell on each axis.
    pub lo: Vec<u64>,
    /// The greatest cell on each axis.
    pub hi: Vec<u64>,
    /// Its least and greatest key.
    pub keys: RangeInclusive<u128>,
}

/// Whether a sample of one row in `one_in`, a power of two, has this one. Hashed, so that periodic data does not alias.
fn is_sampled(row: u64, one_in: u64) -> bool {
    let hash = row.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (hash ^ hash >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) <= u64::MAX / one_in
}

impl Sample {
    /// Reads the axes.
    pub fn read(Setup { table, axes, grid, .. }: &Setup) -> Result<Self> {
        let (curve, budget) = (grid.curve().clone(), table.settings.budget);
        ensure!(curve.key_bits() <= 128, "this needs keys of at most 128 bits, not {}: lower `bits`", curve.key_bits());
        let most = (budget.total_bytes() / (24 * curve.dims() + 96)).clamp(1 << 16, MOST_POINTS);
        let (shared, grid) = (axes.clone(), grid.clone());
        let job = move |chunk: Chunk| {
            let keys = hcurve::arrow::encode(&grid, &views(&shared.arrays(&chunk)?)?);
            Ok(hcurve::arrow::decode(grid.curve(), &keys.map_err(|error| chunk.locate(shared.explain(error)))?.0)?)
        };
        let (cells, group_rows) = (vec![Vec::new(); curve.dims()], table.group_rows().unwrap_or_default());
        let mut sample = Self { curve, cells, rows: 0, one_in: 1, group_rows, row_of: Vec::new() };
        for cells in parallel::map(table.scan(&axes.columns, "reading")?, budget.in_flight_bytes(), Chunk::weight, job)
        {
            let cells = cells?;
            for (index, row) in (0..cells[0].len()).zip(sample.rows..) {
                if cells[0].is_valid(index) && is_sampled(row, sample.one_in) {
                    sample.cells.iter_mut().zip(&cells).for_each(|(kept, cells)| kept.push(cells.value(index)));
                    sample.row_of.push(row);
                }
            }
            sample.rows += cells[0].len() as u64;
            while sample.row_of.len() > most {
                sample.halve();
            }
        }
        ensure!(!sample.row_of.is_empty(), "{} has no row with a value on every axis", table.name());
        Ok(sample)
    }

    fn halve(&mut self) {
        self.one_in *= 2;
        let keep: Vec<bool> = self.row_of.iter().map(|&row| is_sampled(row, self.one_in)).collect();
        for column in self.cells.iter_mut().chain([&mut self.row_of]) {
            let mut keep = keep.iter();
            column.retain(|_| keep.next() == Some(&true));
        }
    }

    /// Whether the file has groups of its own worth looking at.
    pub fn has_groups(&self) -> bool {
        self.group_rows.len() > 1
    }

    /// The mean size of the file's groups or, without any, a size that gives about a hundred.
    pub fn usual_group_size(&self) -> usize {
        match self.has_groups() {
            true => (self.rows as usize).div_ceil(self.group_rows.len()),
            false => (self.rows as usize).div_ceil(100).min(GROUP_ROWS),
        }
    }

    /// The file's order, in groups of `size` rows or else in its own.
    pub fn present(&self, size: Option<usize>) -> Result<Arrangement> {
        let sizes = match size {
            None if self.has_groups() => self.group_rows.clone(),
            _ => {
                let size = size.unwrap_or(self.usual_group_size());
                vec![size; (self.rows as usize).div_ceil(size)]
            }
        };
        let ends = sizes.iter().scan(0, |end: &mut u64, &rows| {
            *end = end.saturating_add(rows as u64);
            Some(self.row_of.partition_point(|row| row < end))
        });
        Ok(Arrangement::new(self.curve.clone(), self.cells.clone(), &self.keys(&self.curve)?, ends))
    }

    /// The order along a curve, in the groups of about `size` rows that `sort` would write.
    pub fn sorted(&self, kind: CurveKind, size: usize, tolerance: f64) -> Result<Arrangement> {
        let curve = Curve::new(kind, self.curve.dims(), self.curve.bits())?;
        let keys = self.keys(&curve)?;
        let order = hcurve::argsort(&keys);
        let keys: Vec<u128> = order.iter().map(|&point| keys[point]).collect();
        let cells: Vec<Vec<u64>> =
            self.cells.iter().map(|cells| order.iter().map(|&point| cells[point]).collect()).collect();

        let size = ((size as f64 / self.one_in as f64).round() as usize).max(1);
        let (mut cutter, mut ends, mut end) = (Cutter::new(&curve, tolerance), Vec::new(), 0);
        while end < keys.len() {
            let pick = |cells: &Vec<u64>, rows: &[usize]| rows.iter().map(|row| cells[end + row]).collect();
            end +=
                cutter.cut(keys.len() - end, size, |rows| Ok(cells.iter().map(|cells| pick(cells, rows)).collect()))?;
            ends.push(end);
        }
        Ok(Arrangement::new(curve, cells, &keys, ends.into_iter()))
    }

    fn keys(&self, curve: &Curve) -> Result<Vec<u128>> {
        let mut keys = vec![0; self.row_of.len()];
        curve.encode(&self.cells.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut keys)?;
        Ok(keys)
    }
}

impl Arrangement {
    fn new(curve: Curve, cells: Vec<Vec<u64>>, keys: &[u128], ends: impl Iterator<Item = usize>) -> Self {
        let mut start = 0;
        let groups = ends.map(|end| std::mem::replace(&mut start, end)..end).filter(|points| !points.is_empty());
        let groups = groups.map(|points| {
            let (lo, hi) = cells.iter().map(|cells| extent(&cells[points.clone()]).into_inner()).unzip();
            Group { lo, hi, keys: extent(&keys[points.clone()]), points }
        });
        Self { groups: groups.collect(), curve, cells }
    }
}

/// The least and the greatest of some values.
pub fn extent<T: Ord + Copy>(values: &[T]) -> RangeInclusive<T> {
    let (lo, hi) = values.iter().fold((values[0], values[0]), |(lo, hi), &value| (lo.min(value), hi.max(value)));
    lo..=hi
}
