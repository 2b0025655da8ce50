//! The loops over the rows of a batch, which also check the range of the input. [`Kernels`] is their entry point.

mod decode;
mod encode;

use std::marker::PhantomData;

use bytemuck::{must_cast_slice, must_cast_slice_mut};
use decode::{Decode, DecodeWide};
use encode::{Encode, EncodeWide};

use super::ahead::Ahead;
use super::form::{H2, Hilbert2, TwoDims, Z2, with_form};
use super::sliced;
use super::width::{Wide, Width};
use crate::Backend;
use crate::backend::memory::columns_as_mut;
use crate::kernel::dims::Exactly;
use crate::shape::{CurveKind, Shape};

/// The batch loops of one width. Their functions are not generic, so they are compiled in this crate and not in the
/// caller's.
pub(super) trait Kernels: Width {
    /// Returns the fewest rows that a call may have. The loops have no code for a part of a set, so `stage` pads a
    /// shorter batch.
    #[inline(always)]
    fn min_rows(backend: Backend) -> usize {
        // This must cover every case in which a form's `PAIRS_…_UP_TO` doubles the size of a set.
        backend.lanes(Self::WIDTH) * if Self::WIDTH < u64::BITS { 2 } else { 1 }
    }
    /// Fills `keys` with the keys of the rows from `first` on. Returns whether all coordinates were in range.
    fn encode(
        backend: Backend,
        shape: Shape,
        columns: &[&[Self]],
        first: usize,
        ahead: &Ahead,
        keys: &mut [Self::Key],
    ) -> bool;
    /// Encodes row-major points of the H-curve in two dimensions. That kernel is so short that copying the rows into
    /// columns first would be a large part of its time.
    fn encode_two_dim_rows(backend: Backend, shape: Shape, points: &[Self], keys: &mut [Self::Key]) -> bool;
    /// Decodes `keys` into the rows from `first` on. Returns whether all keys were in range.
    fn decode(
        backend: Backend,
        shape: Shape,
        keys: &[Self::Key],
        columns: &mut [&mut [Self]],
        first: usize,
        ahead: Option<&Ahead>,
    ) -> bool;
    /// The inverse of [`encode_two_dim_rows`](Self::encode_two_dim_rows).
    fn decode_two_dim_rows(backend: Backend, shape: Shape, keys: &[Self::Key], points: &mut [Self]) -> bool;
}

macro_rules! kernels {
    ($($half:ty => $key:ty),*) => {$(
        impl Kernels for $half {
            fn encode(
                backend: Backend, shape: Shape, columns: &[&[Self]], first: usize, ahead: &Ahead, keys: &mut [$key],
            ) -> bool {
                with_form!(shape, [3] else Exactly<4>, F => {
                    backend.run_on_vectors(Encode::<Self, F> { shape, columns, first, ahead, keys, form: PhantomData })
                })
            }

            fn encode_two_dim_rows(backend: Backend, shape: Shape, points: &[Self], keys: &mut [$key]) -> bool {
                let (points, form) = (Wide(must_cast_slice(points), &[][..]), PhantomData);
                backend.run_on_vectors(EncodeWide::<Self, TwoDims<H2>, true> { shape, points, keys, form })
            }

            fn decode(
                backend: Backend, shape: Shape, keys: &[$key], columns: &mut [&mut [Self]], first: usize,
                ahead: Option<&Ahead>,
            ) -> bool {
                if sliced::serves(backend, shape)
                    && keys.len() >= backend.lanes(u8::BITS)
                    && let Some([xs, ys, zs]) = columns_as_mut(columns)
                {
                    let columns = [&mut xs[first..], &mut ys[first..], &mut zs[first..]];
                    return backend.run_on_bytes(sliced::Decode { shape, keys: bytemuck::cast_slice(keys), columns });
                }
                with_form!(shape, [3] else Exactly<4>, F => {
                    backend.run_on_vectors(Decode::<Self, F> { shape, keys, columns, first, ahead, form: PhantomData })
                })
            }

            fn decode_two_dim_rows(backend: Backend, shape: Shape, keys: &[$key], points: &mut [Self]) -> bool {
                let (points, form) = (Wide(must_cast_slice_mut(points), &mut [][..]), PhantomData);
                backend.run_on_vectors(DecodeWide::<Self, TwoDims<H2>, true> { shape, keys, points, form })
            }
        }
    )*};
}
kernels!(u16 => u32, u32 => u64, u64 => u128);

/// Runs a job for `u64` columns of two dimensions, with the form of the shape's curve.
macro_rules! run_wide {
    ($backend:ident, $job:ident { $shape:ident, $($field:ident),* }) => {
        match $shape.kind {
            CurveKind::H => run_wide!(@ H2, $backend, $job, $shape, $($field),*),
            CurveKind::Hilbert | CurveKind::Skilling => run_wide!(@ Hilbert2, $backend, $job, $shape, $($field),*),
            CurveKind::Z => run_wide!(@ Z2, $backend, $job, $shape, $($field),*),
        }
    };
    (@ $curve:ty, $backend:ident, $job:ident, $($field:ident),*) => {
        $backend.run_on_vectors($job::<u32, TwoDims<$curve>, false> { $($field,)* form: PhantomData })
    };
}

/// Encodes two columns of `u64` to keys of `u64`. Those are the types of many callers, such as NumPy's.
pub(super) fn encode_wide(backend: Backend, shape: Shape, [xs, ys]: [&[u64]; 2], keys: &mut [u64]) -> bool {
    let points = Wide(must_cast_slice(xs), must_cast_slice(ys));
    run_wide!(backend, EncodeWide { shape, points, keys })
}

/// The inverse of [`encode_wide`].
pub(super) fn decode_wide(backend: Backend, shape: Shape, keys: &[u64], [xs, ys]: [&mut [u64]; 2]) -> bool {
    let points = Wide(must_cast_slice_mut(xs), must_cast_slice_mut(ys));
    run_wide!(backend, DecodeWide { shape, keys, points })
}
