//! [`Flat`]: scales row-major floats as they lie, which takes half the time of scaling one axis after another.

use std::ops::Range;

use super::axis::Map;
use super::block::InArray;
use super::linear::{Float, Lines};
use super::{Column, Grid};
use crate::{Backend, Coord};

/// Values a step. Whole rows of the usual numbers of axes fill them.
const LANES: usize = 24;
/// The values that are scaled before their cells are taken apart.
const VALUES: usize = 32 * LANES;

/// An array whose columns are the linear axes of a grid.
pub(super) struct Flat<'a> {
    array: InArray<'a>,
    singles: Option<Box<Lines<f32, LANES>>>,
    doubles: Option<Box<Lines<f64, LANES>>>,
}

impl<'a> Flat<'a> {
    pub fn new(grid: &Grid, columns: &'a [Column]) -> Option<Self> {
        let array = columns[0].source.in_array().filter(|array| array.stride == columns.len() && array.stride > 1)?;
        let is_own = |axis: usize, own: InArray| own.is_same_array(&array) && own.first == axis;
        let line = |(axis, column): (usize, &Column)| match grid.axes[axis].map {
            Map::Floats(line) if is_own(axis, column.source.in_array()?) => Some(line),
            _ => None,
        };
        let lines: Vec<_> = columns.iter().enumerate().map(line).collect::<Option<_>>()?;
        let singles = array.rows::<f32>(0..0).and_then(|_| Lines::new(lines.iter().copied())).map(Box::new);
        let doubles = array.rows::<f64>(0..0).and_then(|_| Lines::new(lines.iter().copied())).map(Box::new);
        Some(Self { array, singles, doubles })
    }

    /// Writes the cells of each axis to `cells`, `stride` apart. Returns false if a value needs clamping or is NaN.
    pub fn cells<C: Coord>(&self, backend: Backend, rows: Range<usize>, cells: &mut [C], stride: usize) -> bool {
        match (&self.singles, &self.doubles) {
            _ if C::WIDTH != u32::BITS => false,
            (Some(lines), _) => self.scale(backend, lines, rows, cells, stride),
            (_, Some(lines)) => self.scale(backend, lines, rows, cells, stride),
            _ => false,
        }
    }

    fn scale<T: Float, C: Coord>(
        &self,
        backend: Backend,
        lines: &Lines<T, LANES>,
        rows: Range<usize>,
        cells: &mut [C],
        stride: usize,
    ) -> bool {
        let (dims, Some(values)) = (self.array.stride, self.array.rows::<T>(rows)) else { return false };
        backend.vectorise(
            #[inline(always)]
            move || {
                let mut mixed = [C::default(); VALUES];
                for (part, values) in values.chunks(VALUES).enumerate() {
                    let (mixed, cells) = (&mut mixed[..values.len()], &mut cells[part * (VALUES / dims)..]);
                    if !lines.cells(values, mixed) {
                        return false;
                    }
                    take_apart(mixed, dims, cells, stride);
                }
                true
            },
        )
    }
}

/// With a constant number of axes, the loop becomes whole loads and shuffles.
#[inline(always)]
fn take_apart<C: Copy>(mixed: &[C], dims: usize, cells: &mut [C], stride: usize) {
    let (xs, rest) = cells.split_at_mut(stride);
    match dims {
        2 => {
            for ((&row, x), y) in mixed.as_chunks().0.iter().zip(xs).zip(rest) {
                [*x, *y] = row;
            }
        }
        3 => {
            let (ys, zs) = rest.split_at_mut(stride);
            for (((&row, x), y), z) in mixed.as_chunks().0.iter().zip(xs).zip(ys).zip(zs) {
                [*x, *y, *z] = row;
            }
        }
        _ => {
            for (axis, cells) in cells.chunks_mut(stride).enumerate() {
                cells.iter_mut().zip(mixed.chunks_exact(dims)).for_each(|(cell, row)| *cell = row[axis]);
            }
        }
    }
}
