//! Encodes very large batches in two dimensions, where a key takes much less time to compute than to store.
//!
//! An ordinary store first reads its cache line from memory. A *streaming store* does not, which saves a third of the
//! memory traffic. It needs an aligned address, so the first and the last few rows get ordinary stores.
//!
//! Streaming stores overlap poorly with other work, so only the shortest kernels use them. On AVX2, the arithmetic of H
//! encode takes nearly as long as its memory traffic, and they made it slower. They made decode slower too.

use std::ops::Range;

use super::ahead::Ahead;
use super::batch::Kernels;
use crate::Backend;
use crate::backend::hints::{LINE, streaming};
use crate::kernel::layout::Input;
use crate::shape::{CurveKind, Shape};

/// The smallest output that is streamed. A smaller one may still be in the cache when the caller reads it, and
/// streaming would lose that advantage.
const LEAST_BYTES: usize = 32 << 20;
/// A number of rows that is a whole number of sets for every kernel, and whose keys fill whole cache lines.
const ROWS: usize = 64;

/// Returns whether streaming stores are faster for an output of this many `bytes`.
#[inline(always)]
pub(super) fn pays(backend: Backend, shape: Shape, bytes: usize) -> bool {
    let is_short =
        matches!((shape.kind, backend), (CurveKind::Z, Backend::Avx2) | (CurveKind::Z | CurveKind::H, Backend::Avx512));
    bytes >= LEAST_BYTES && shape.dims == 2 && is_short
}

/// Encodes the batch with streaming stores. Returns whether all coordinates were in range.
#[inline(never)]
pub(super) fn encode<W: Kernels>(backend: Backend, shape: Shape, columns: &[&[W]], keys: &mut [W::Key]) -> bool {
    let [head, middle, tail] = cut(keys);
    let ahead = |rows: &Range<usize>| Ahead::of_input(Input::Columns(columns), 2, rows.start + Ahead::ROWS);
    W::encode(backend, shape, columns, head.start, &ahead(&head), &mut keys[head])
        && streaming(|| W::encode_streaming(backend, shape, columns, middle.start, &ahead(&middle), &mut keys[middle]))
        && W::encode(backend, shape, columns, tail.start, &ahead(&tail), &mut keys[tail])
}

/// Cuts the rows of `output` into three ranges, so that the middle one starts at a cache line. The two outer ranges may
/// overlap the middle one.
fn cut<T>(output: &[T]) -> [Range<usize>; 3] {
    let (start, rows) = (output.as_ptr().addr().wrapping_neg() % LINE / size_of::<T>(), output.len());
    [0..ROWS, start..start + (rows - start) / ROWS * ROWS, rows - ROWS..rows]
}
