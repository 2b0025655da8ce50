//! Chooses the kernel for a call.
//!
//! The planes work on a block of hundreds of points, and a block costs nearly as much for one point as for all. So a
//! batch goes to them once it fills a large enough share of a block. That share is a sixteenth if its points would
//! otherwise go one by one, and a half if `words` could take them. Only H decode differs, because its loop in `words`
//! is much faster in three dimensions, and much slower with keys of 128 bits. Keys with a short formula stay in `words`
//! however long the batch is.

use super::layout::Direction;
use super::planes;
use super::words::sliced;
use crate::Backend;
use crate::shape::CurveKind::{H, Hilbert, Z};
use crate::shape::Shape;

/// The three kernels, which are the modules `planes`, `words` and `point`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kernel {
    Planes,
    Words,
    Points,
}

/// Returns the fastest kernel for a batch of `rows` points with integer keys.
#[inline(always)]
pub(super) fn choose(backend: Backend, shape: Shape, rows: usize, direction: Direction) -> Kernel {
    let block = planes::block_rows(backend);
    if rows <= 2 {
        Kernel::Points
    } else if has_words(backend, shape) {
        let planes_from = match (shape.key_bits(), shape.dims) {
            (..=64, 3) => 2 * block,
            (65.., 3..) if direction == Direction::Decode => block / 8,
            _ => block / 2,
        };
        if rows < planes_from || words_beat_planes(backend, shape, direction) { Kernel::Words } else { Kernel::Planes }
    } else if rows < block / 16 || shape.dims == 2 {
        // The planes have no circuit for the H-curve in two dimensions, and a point is cheap there.
        Kernel::Points
    } else {
        Kernel::Planes
    }
}

/// Returns whether `words` has a batch loop for the shape.
#[inline(always)]
fn has_words(backend: Backend, shape: Shape) -> bool {
    match shape.dims {
        1 => true,
        2 => backend != Backend::Scalar,
        3 | 4 => matches!(shape.kind, H | Z) && backend.has_byte_lanes(),
        _ => false,
    }
}

/// Returns whether the batch loop of `words` is faster than whole blocks of planes.
#[inline(always)]
fn words_beat_planes(backend: Backend, shape: Shape, direction: Direction) -> bool {
    let is_narrow = shape.key_bits() <= u64::BITS;
    match (shape.kind, shape.dims, direction) {
        // This loop walks the levels. Only AVX-512 looks up its whole state machine with one instruction.
        (H, 3.., Direction::Decode) => backend == Backend::Avx512 && sliced::serves(backend, shape),
        // These two formulas are long, and words of 128 bits more than double their cost.
        (H, 4, Direction::Encode) | (Hilbert, 2, Direction::Encode) => is_narrow || !backend.has_byte_lanes(),
        _ => true,
    }
}
