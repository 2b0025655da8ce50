//! Prefetches the rows that a kernel's loop will need soon.
//!
//! The short kernels compute about as fast as memory delivers. Left alone, the processor looks too few rows ahead to do
//! both at once, so the loops ask for their rows early. A kernel that works on a converted copy of a block would leave
//! the memory idle meanwhile. It therefore prefetches the caller's own arrays.

use super::width::AXES;
use crate::backend::hints::{LINE, prefetch};
use crate::kernel::layout::{Input, Output};

/// The addresses to prefetch while a kernel is at its row 0, and how many bytes they advance with each row.
#[derive(Clone, Copy)]
pub(super) struct Ahead {
    starts: [*const u8; AXES],
    bytes_a_row: usize,
}

impl Ahead {
    /// How many rows ahead a kernel prefetches the arrays that it reads or writes directly.
    pub(super) const ROWS: usize = 256;

    /// Aims at the points from `row` on. That row may lie past the end, because a prefetch cannot fault.
    #[inline(always)]
    pub(super) fn of_input<C>(points: Input<C>, dims: usize, row: usize) -> Self {
        match points {
            Input::Columns(columns) => Self::columns(columns.iter().map(|column| column.as_ptr()), row),
            Input::Rows(points) => Self::rows(points.as_ptr(), dims, row),
        }
    }

    #[inline(always)]
    pub(super) fn of_output<C>(points: &Output<C>, dims: usize, row: usize) -> Self {
        match points {
            Output::Columns(columns) => Self::columns(columns.iter().map(|column| column.as_ptr()), row),
            Output::Rows(points) => Self::rows(points.as_ptr(), dims, row),
        }
    }

    #[inline(always)]
    fn columns<C>(columns: impl Iterator<Item = *const C>, row: usize) -> Self {
        let mut starts = [std::ptr::null(); AXES];
        for (start, column) in starts.iter_mut().zip(columns) {
            *start = column.wrapping_add(row).cast();
        }
        Self { starts, bytes_a_row: size_of::<C>() }
    }

    #[inline(always)]
    fn rows<C>(points: *const C, dims: usize, row: usize) -> Self {
        let first = points.wrapping_add(row * dims).cast::<u8>();
        Self { starts: std::array::from_fn(|line| first.wrapping_add(line * LINE)), bytes_a_row: dims * size_of::<C>() }
    }

    /// Prefetches the memory of `count` rows, from `row` on. It asks often enough for coordinates of up to twice the
    /// size of `W`.
    #[inline(always)]
    pub(super) fn fetch<W>(&self, dims: u32, row: usize, count: usize) {
        let rows_a_line = LINE / (2 * size_of::<W>());
        let mut offset = row * self.bytes_a_row;
        for _ in 0..count.div_ceil(rows_a_line) {
            for start in &self.starts[..dims as usize] {
                prefetch(start.wrapping_add(offset));
            }
            offset += rows_a_line * self.bytes_a_row;
        }
    }
}
