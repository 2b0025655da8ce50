//! The loops over the rows of a batch, which also check the range of the input. [`Kernels`] is their entry point.

mod decode;
mod encode;

use std::marker::PhantomData;

use decode::{Decode, DecodeTwoDimRows};
use encode::{Encode, EncodeTwoDimRows};

use super::ahead::Ahead;
use super::form::{Form, H2, TwoDims, Z2, with_form};
use super::sliced;
use super::width::Width;
use crate::Backend;
use crate::backend::job::Job;
use crate::shape::{CurveKind, Shape};

/// Returns whether the loops here leave this shape's keys in Z-order, so that `kernel::hilbert` must rewrite them.
#[inline(always)]
pub(super) fn needs_rewrite(backend: Backend, shape: Shape) -> bool {
    shape.kind == CurveKind::Hilbert && shape.dims > 2 && !sliced::serves_hilbert(backend, shape)
}

/// The batch loops of one width. Their functions are not generic, so they are compiled in this crate and not in the
/// caller's.
pub(super) trait Kernels: Width {
    /// Returns the fewest rows that a call may have. The loops have no code for a part of a set, so `stage` pads a
    /// shorter batch.
    #[inline(always)]
    fn min_rows(backend: Backend, shape: Shape) -> usize {
        if sliced::serves_hilbert(backend, shape) {
            return sliced::min_rows(backend);
        }
        // This must cover every case in which a form's `PAIRS_…_UP_TO` doubles the size of a set.
        let may_pair = Self::WIDTH < u64::BITS || matches!(shape.dims, 3 | 4);
        let backend = if shape.dims > 4 && backend == Backend::Avx512 { Backend::Avx2 } else { backend };
        backend.lanes(Self::WIDTH) * if may_pair { 2 } else { 1 }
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
    /// Does the work of [`encode`](Self::encode) with streaming stores, for H or Z-order in two dimensions.
    fn encode_streaming(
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

/// Runs the `job` of the form `F`. The form for five dimensions and more serves only short batches, so it is compiled
/// only for the narrow vectors.
#[inline(always)]
fn run<F: Form, J: Job>(backend: Backend, job: J) -> J::Output {
    if const { F::DIMS.is_some() } { backend.run(job) } else { backend.run_on_narrow_vectors(job) }
}

macro_rules! kernels {
    ($($half:ty => $key:ty),*) => {$(
        impl Kernels for $half {
            fn encode(backend: Backend, shape: Shape, columns: &[&[Self]], first: usize, ahead: &Ahead, keys: &mut [$key]) -> bool {
                if sliced::serves_hilbert(backend, shape) {
                    return sliced::encode_hilbert(backend, shape, columns, first, keys);
                }
                with_form!(shape, F => run::<F, _>(backend, Encode::<Self, F> { shape, columns, first, ahead, keys, form: PhantomData }))
            }

            fn encode_streaming(backend: Backend, shape: Shape, columns: &[&[Self]], first: usize, ahead: &Ahead, keys: &mut [$key]) -> bool {
                match shape.kind {
                    CurveKind::H => backend.run_on_vectors(Encode::<Self, TwoDims<H2>, true> { shape, columns, first, ahead, keys, form: PhantomData }),
                    _ => backend.run_on_vectors(Encode::<Self, TwoDims<Z2>, true> { shape, columns, first, ahead, keys, form: PhantomData }),
                }
            }

            fn encode_two_dim_rows(backend: Backend, shape: Shape, points: &[Self], keys: &mut [$key]) -> bool {
                backend.run(EncodeTwoDimRows { shape, points, keys })
            }

            fn decode(backend: Backend, shape: Shape, keys: &[$key], columns: &mut [&mut [Self]], first: usize, ahead: Option<&Ahead>) -> bool {
                if let Some(valid) = sliced::decode(backend, shape, keys, columns, first) {
                    return valid;
                }
                with_form!(shape, F => run::<F, _>(backend, Decode::<Self, F> { shape, keys, columns, first, ahead, form: PhantomData }))
            }

            fn decode_two_dim_rows(backend: Backend, shape: Shape, keys: &[$key], points: &mut [Self]) -> bool {
                backend.run(DecodeTwoDimRows { shape, keys, points })
            }
        }
    )*};
}
kernels!(u16 => u32, u32 => u64, u64 => u128);
