//! The algorithms behind [`Curve`](crate::Curve), which turn coordinates into keys and back.
//!
//! A *kernel* is one such algorithm. Each is written once, over the traits of `backend`, and so runs on every
//! instruction set. `planes` is the general kernel. `words` and `point` serve the calls at which they are
//! clearly faster, and `choice` says which calls those are. docs/development.md follows a call through the code, and
//! docs/curves.md defines the H-curve.
//!
//! The functions here expect that the caller has checked the types and lengths of their arguments. Those that return a
//! `bool` say whether every coordinate or key was in range. If one was not, the caller searches for its row.
//!
//! # Vocabulary
//!
//! Take the point `(x, y) = (2, 3)` on a grid of two bits an axis. In binary it is `(10, 11)`. The high bits of both
//! coordinates say that the point lies in the upper right quarter of the grid. The low bits say that it lies in the
//! upper left cell of that quarter. Written with `y` before `x`, those two choices are `11` and `10`. In general:
//!
//! - The *shape* of a call is its kind of curve, its number of dimensions `d`, and its bits an axis `n`.
//! - A *level* is one bit position of all the coordinates. Level 1 is the lowest bit, and the *parent* of a level is
//!   the level above it. Formulas count levels from 1 and call them `m`, but indices in the code mostly count from 0.
//! - A *digit* is the `d` bits of a number that belong to one level. So a digit is less than `B = 2^d`.
//! - Each level divides a cube into `B` sub-cubes. A point's *corner* at that level is the digit that names its
//!   sub-cube: bit `j` of the corner comes from axis `j`.
//! - The *rank* `q` of a sub-cube is its place in the order in which the curve visits the `B` sub-cubes. On the
//!   H-curve, the corner is the Gray code of the rank, `q ^ q >> 1`.
//! - A point's *Z-order key* is its corners side by side, with the top level first. In the example that is `11 10`.
//!
//! The H-curve needs three more definitions. It is a closed cycle, which is made by opening the cycle of each sub-cube
//! and joining the ends. The place at which a sub-cube's cycle is opened is its *cut*. The cut lies in the sub-cube's
//! *opposite* corner, whose rank is `u = q ^ 1010…`. An *arc* is the stretch of a cycle between two corners that are
//! opposite each other.

mod choice;
mod dims;
pub(crate) mod hilbert;
mod layout;
mod planes;
mod point;
mod thirds;
mod words;

use choice::{Kernel, choose};
pub(crate) use layout::{Direction, Input, Output};
pub(crate) use point::PointKernel;

use crate::shape::Shape;
use crate::{Backend, Coord, Key};

/// Writes the key of each point to `keys`. Returns whether all coordinates were in range.
#[inline]
pub(crate) fn encode<C: Coord, K: Key>(backend: Backend, shape: Shape, points: Input<C>, keys: &mut [K]) -> bool {
    match choose(backend, shape, keys.len(), Direction::Encode) {
        Kernel::Words => words::encode(backend, shape, points, keys),
        Kernel::Points => point::encode_each(backend, shape, points, keys),
        Kernel::Planes => encode_on_planes(backend, shape, points, keys),
    }
}

/// Writes the point of each key to `points`. Returns whether all keys were in range.
#[inline]
pub(crate) fn decode<C: Coord, K: Key>(backend: Backend, shape: Shape, keys: &[K], points: &mut Output<C>) -> bool {
    match choose(backend, shape, keys.len(), Direction::Decode) {
        Kernel::Words => words::decode(backend, shape, keys, points),
        Kernel::Points => point::decode_each(backend, shape, keys, points),
        Kernel::Planes => decode_on_planes(backend, shape, keys, points),
    }
}

/// Returns how many of the rows should go to the planes. If the last block or pair of blocks would be too empty to
/// pay, its rows are left over, and become a batch of their own for another kernel.
#[inline(always)]
fn rows_for_planes(backend: Backend, shape: Shape, rows: usize, direction: Direction) -> usize {
    let block = planes::block_rows(backend);
    let rests = [rows & (2 * block - 1), rows & (block - 1)];
    rows - rests.into_iter().find(|&rest| choose(backend, shape, rest, direction) != Kernel::Planes).unwrap_or(0)
}

#[inline(never)]
fn encode_on_planes<C: Coord, K: Key>(backend: Backend, shape: Shape, points: Input<C>, keys: &mut [K]) -> bool {
    let (head, rest) = keys.split_at_mut(rows_for_planes(backend, shape, keys.len(), Direction::Encode));
    planes::encode(backend, shape, points, head.len(), head)
        && (rest.is_empty()
            || points.with_rest(shape.dims as usize, head.len(), |points| encode(backend, shape, points, rest)))
}

#[inline(never)]
fn decode_on_planes<C: Coord, K: Key>(backend: Backend, shape: Shape, keys: &[K], points: &mut Output<C>) -> bool {
    let (head, rest) = keys.split_at(rows_for_planes(backend, shape, keys.len(), Direction::Decode));
    planes::decode(backend, shape, head, head.len(), points)
        && (rest.is_empty()
            || points.with_rest(shape.dims as usize, head.len(), |points| decode(backend, shape, rest, points)))
}

/// Returns whether the kernel for this call can read and write byte keys. If it cannot, the caller must convert them to
/// and from integer keys.
#[inline]
pub(crate) fn takes_bytes(backend: Backend, shape: Shape, rows: usize, direction: Direction) -> bool {
    // In up to four dimensions the path for integer keys is better, because it can leave the last rows to another
    // kernel.
    shape.key_bits() > u128::BITS || (shape.dims > 4 && choose(backend, shape, rows, direction) == Kernel::Planes)
}

/// Writes the byte key of each point to `bytes`. Returns whether all coordinates were in range.
pub(crate) fn encode_bytes<C: Coord>(backend: Backend, shape: Shape, columns: &[&[C]], bytes: &mut [u8]) -> bool {
    planes::encode(backend, shape, Input::Columns(columns), columns[0].len(), bytes)
}

/// Writes the point of each byte key to `columns`. The caller must have checked that the keys are in range.
pub(crate) fn decode_bytes<C: Coord>(backend: Backend, shape: Shape, bytes: &[u8], columns: &mut [&mut [C]]) {
    planes::decode(backend, shape, bytes, columns[0].len(), &mut Output::Columns(columns));
}
