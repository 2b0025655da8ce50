//! Plain loops that change the type or the layout of a block of rows. The compiler vectorises them for each backend.
//!
//! A conversion to a narrower type would hide a value that is out of range. So the loops that may narrow return the
//! bitwise or of all that they read, and the caller checks that.

use std::ops::Range;

use crate::Backend;
use crate::kernel::layout::{Input, Output};
use crate::word::Word;

/// Copies `from` to the start of `to`, and returns the bitwise or of the values.
#[inline(always)]
pub(super) fn convert<A: Word, B: Word>(backend: Backend, from: &[A], to: &mut [B]) -> u128 {
    backend
        .vectorise(
            #[inline(always)]
            move || copy(from, to),
        )
        .to_wide()
}

impl<C: Word> Input<'_, C> {
    /// Copies `rows` of the points to `block`, in which a new column starts every `stride` words. Returns the bitwise
    /// or of the coordinates, but may return zero if `W` is as wide as their type.
    #[inline(always)]
    pub(super) fn read<W: Word>(
        self,
        backend: Backend,
        dims: usize,
        rows: Range<usize>,
        block: &mut [W],
        stride: usize,
    ) -> u128 {
        let seen = match self {
            Self::Columns(columns) => backend.vectorise(
                #[inline(always)]
                move || {
                    let mut seen = C::default();
                    for (axis, column) in columns.iter().enumerate() {
                        seen = or(seen, copy(&column[rows.clone()], &mut block[axis * stride..]));
                    }
                    seen
                },
            ),
            Self::Rows(points) => {
                let points = &points[rows.start * dims..rows.end * dims];
                backend.vectorise(
                    #[inline(always)]
                    move || match dims {
                        2 => deal::<2, C, W>(points, block, stride),
                        3 => deal::<3, C, W>(points, block, stride),
                        _ => deal::<4, C, W>(points, block, stride),
                    },
                )
            }
        };
        seen.to_wide()
    }
}

impl<C: Word> Output<'_, '_, C> {
    /// Fills `rows` of the points from the start of each of the columns in `block`.
    #[inline(always)]
    pub(super) fn write<W: Word>(&mut self, backend: Backend, rows: Range<usize>, block: &[&mut [W]]) {
        match self {
            Self::Columns(columns) => backend.vectorise(
                #[inline(always)]
                move || {
                    for (staged, column) in block.iter().zip(columns.iter_mut()) {
                        copy(staged, &mut column[rows.clone()]);
                    }
                },
            ),
            Self::Rows(points) => {
                let points = &mut points[rows.start * block.len()..rows.end * block.len()];
                backend.vectorise(
                    #[inline(always)]
                    move || match block {
                        [x, y] => merge([x, y], points),
                        [x, y, z] => merge([x, y, z], points),
                        [x, y, z, t] => merge([x, y, z, t], points),
                        _ => unreachable!("the batch loops take two to four axes"),
                    },
                );
            }
        }
    }
}

#[inline(always)]
fn cast<A: Word, B: Word>(value: A) -> B {
    B::from_wide(value.to_wide())
}

#[inline(always)]
fn or<T: Word>(a: T, b: T) -> T {
    T::from_wide(a.to_wide() | b.to_wide())
}

#[inline(always)]
fn copy<A: Word, B: Word>(from: &[A], to: &mut [B]) -> A {
    let mut seen = A::default();
    for (to, &from) in to.iter_mut().zip(from) {
        (*to, seen) = (cast(from), or(seen, from));
    }
    seen
}

/// Deals row-major points of `D` coordinates out into the columns of `block`.
#[inline(always)]
fn deal<const D: usize, A: Word, B: Word>(points: &[A], mut block: &mut [B], stride: usize) -> A {
    let (rows, mut seen) = (points.as_chunks::<D>().0, A::default());
    let columns: [&mut [B]; D] =
        std::array::from_fn(|_| &mut block.split_off_mut(..stride).unwrap_or_default()[..rows.len()]);
    for (row, point) in rows.iter().enumerate() {
        for axis in 0..D {
            columns[axis][row] = cast(point[axis]);
        }
    }
    // If the type `B` holds every value, the kernel's own range check is enough.
    if A::WIDTH > B::WIDTH {
        for &value in points {
            seen = or(seen, value);
        }
    }
    seen
}

/// Merges `D` columns into row-major points.
#[inline(always)]
fn merge<const D: usize, A: Word, B: Word>(columns: [&[A]; D], points: &mut [B]) {
    let points = points.as_chunks_mut::<D>().0;
    let columns: [&[A]; D] = std::array::from_fn(|axis| &columns[axis][..points.len()]);
    for (row, point) in points.iter_mut().enumerate() {
        for axis in 0..D {
            point[axis] = cast(columns[axis][row]);
        }
    }
}
