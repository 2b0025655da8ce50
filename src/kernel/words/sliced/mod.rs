//! Kernels that slice the keys into levels. A register holds one level of 16, 32 or 64 points, in one byte for each
//! point.
//!
//! In three and four dimensions, a curve can be followed from the top level down by a state machine with at most 64
//! entries in its tables. A byte shuffle instruction looks up such a table for a whole register of points. The data
//! takes this path, where the second line names the code for each step:
//!
//! ```text
//! words  ->  one register a byte  ->  one register a level  ->  look-ups, from the top level down  ->  and back
//!            (`ByteLanes`)            (`digits`)                (`machine`, for `hilbert` and `h`)
//! ```
//!
//! No bit interleave is needed, because the slicing does that work. These kernels need a backend with a byte shuffle,
//! and enough rows to fill a register. Most long batches go to the planes, which are just as fast there.

mod digits;
mod h;
mod hilbert;
mod machine;

use super::width::Width;
use crate::Backend;
use crate::backend::memory::columns_as_mut;
use crate::shape::{CurveKind, Shape};

/// Returns whether the shape is a Hilbert curve that [`encode_hilbert`] and [`decode`] serve on this backend.
#[inline(always)]
pub(super) fn serves_hilbert(backend: Backend, shape: Shape) -> bool {
    shape.kind == CurveKind::Hilbert && matches!(shape.dims, 3 | 4) && backend.has_byte_lanes()
}

/// Returns the fewest rows that a call may have, which is one register of bytes.
#[inline(always)]
pub(super) fn min_rows(backend: Backend) -> usize {
    backend.lanes(u8::BITS)
}

#[inline(always)]
pub(super) fn encode_hilbert<W: Width>(
    backend: Backend,
    shape: Shape,
    columns: &[&[W]],
    first: usize,
    keys: &mut [W::Key],
) -> bool {
    let (bits, rows) = (shape.bits as usize, keys.len());
    let column = |axis: usize| &columns[axis][first..][..rows];
    match shape.dims {
        3 => backend.run_on_bytes(hilbert::Encode::<W, 3> { bits, columns: std::array::from_fn(column), keys }),
        _ => backend.run_on_bytes(hilbert::Encode::<W, 4> { bits, columns: std::array::from_fn(column), keys }),
    }
}

/// Decodes `keys` into the rows from `first` on, and returns whether all keys were in range. Returns `None` if no
/// kernel of this module serves the batch.
#[inline(always)]
pub(super) fn decode<W: Width>(
    backend: Backend,
    shape: Shape,
    keys: &[W::Key],
    columns: &mut [&mut [W]],
    first: usize,
) -> Option<bool> {
    if !matches!(shape.dims, 3 | 4) {
        return None;
    }
    let (bits, rows) = (shape.bits as usize, keys.len());
    if serves_hilbert(backend, shape) {
        return Some(match shape.dims {
            3 => backend.run_on_bytes(hilbert::Decode::<W, 3> { bits, keys, columns: cut(columns, first, rows) }),
            _ => backend.run_on_bytes(hilbert::Decode::<W, 4> { bits, keys, columns: cut(columns, first, rows) }),
        });
    }
    let is_served = shape.kind == CurveKind::H && shape.dims == 3 && h::BITS.contains(&shape.bits);
    if !is_served || !backend.has_byte_lanes() || rows < min_rows(backend) {
        return None;
    }
    let columns = cut(columns_as_mut(columns)?, first, rows);
    Some(backend.run_on_bytes(h::Decode { shape, keys: bytemuck::cast_slice(keys), columns }))
}

/// Returns `rows` rows of each of the `D` columns, from row `first` on.
#[inline(always)]
fn cut<'a, W, const D: usize>(columns: &'a mut [&mut [W]], first: usize, rows: usize) -> [&'a mut [W]; D] {
    let mut columns = columns.iter_mut();
    std::array::from_fn(|_| &mut columns.next().expect("there is a column for each axis")[first..][..rows])
}
