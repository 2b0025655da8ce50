//! Chooses the kernel for a call.
//!
//! The planes work on a block of hundreds of points, and a block costs nearly as much for one point as for all. So
//! short batches go to the other kernels. So do the shapes whose keys have a short formula on whole words, however long
//! the batch is. Another kernel is chosen only where it is more than 1.25 times as fast. The row counts below were
//! measured on AVX2.

use super::layout::{Direction, Layout};
use super::planes;
use crate::Backend;
use crate::shape::{CurveKind, Shape};

/// The four kernels, which are the modules `planes`, `words`, `point` and `limbs`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kernel {
    Planes,
    Words,
    Points,
    Limbs,
}

/// Returns the fastest kernel for a batch of `rows` points.
#[inline(always)]
pub(super) fn choose(backend: Backend, shape: Shape, rows: usize, direction: Direction, layout: Layout) -> Kernel {
    use CurveKind::{H, Hilbert, Z};
    use Direction::{Decode, Encode};
    use Kernel::{Limbs, Planes, Points, Words};

    let (dims, key_bits) = (shape.dims, shape.key_bits());
    // Each arm either returns a kernel outright, or names the kernel for short batches and the number of rows from
    // which the planes beat it.
    let (other, planes_from) = match (shape.kind, dims, direction) {
        _ if rows == 0 => return Points,
        // The planes of such a long key overflow the cache. They are still faster for the H-curve, whose long additions
        // on limbs cost even more.
        (Hilbert | Z, ..) if key_bits > 8192 => return Limbs,
        (H, ..=8, Decode) if key_bits > 128 => (Limbs, 25),
        (_, ..=8, _) if key_bits > 128 => return Planes,
        _ if key_bits > 128 => (Limbs, 41 + dims.min(256) as usize / 2),

        (_, 1, _) => return Words,
        _ if rows == 1 || (rows == 2 && key_bits <= 64) => return Points,
        (Hilbert, 2, Encode) if key_bits > 64 && backend.has_byte_lanes() => {
            (Words, planes::rows_at_once(backend, shape))
        }
        (_, 2, _) | (Z, 3 | 4, _) | (H, 3, Encode) => return Words,
        (H, 4, Encode) if key_bits <= 64 => return Words,
        (_, 3 | 4, _) if !backend.has_byte_lanes() => (Words, 96),
        // The planes move row-major points 16 bytes at a time, which is wasteful when a point has so few bits.
        (_, 3, _) if layout == Layout::Rows && key_bits <= 64 => return Words,
        (_, 4, _) if layout == Layout::Rows && key_bits <= 32 => return Words,
        (_, 3, _) | (H, 4, Encode) => (Words, planes::rows_at_once(backend, shape)),
        (_, 4, _) => (Words, planes::rows_at_once(backend, shape) / 2),
        _ if backend == Backend::Scalar => (Points, 16),
        (Hilbert, ..=8, _) => (Words, 16),
        (_, ..=8, _) => (Words, 80),
        (Hilbert, ..) => (Words, 48),
        _ => (Words, 32),
    };
    if rows < planes_from { other } else { Planes }
}
