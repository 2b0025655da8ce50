//! The loops over rows, with the range check folded in.

mod decode;
mod encode;
mod width;

use std::marker::PhantomData;

use decode::{Decode, DecodeTwoDimRows};
use encode::{Encode, EncodeTwoDimRows};
use width::Width;

use super::ahead::Ahead;
use super::form::with_form;
use crate::Backend;
use crate::shape::Shape;

/// The kernels of one width. They are compiled in this crate, not in the caller's.
pub(super) trait Kernels: Width {
    /// Encodes a row for each key, from row `first` on. Returns whether all were in range.
    fn encode(
        backend: Backend,
        shape: Shape,
        columns: &[&[Self]],
        first: usize,
        ahead: &Ahead,
        keys: &mut [Self::Key],
    ) -> bool;
    /// Encodes row-major points of the H-curve in two dimensions, with two bits or more. That kernel is so
    /// short that staging the rows as columns would be a large part of it.
    fn encode_two_dim_rows(backend: Backend, shape: Shape, points: &[Self], keys: &mut [Self::Key]) -> bool;
    /// Decodes each key to a row, from row `first` on. Returns whether all were in range.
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
            fn encode(backend: Backend, shape: Shape, columns: &[&[Self]], first: usize, ahead: &Ahead, keys: &mut [$key]) -> bool {
                with_form!(shape, F => backend.run(Encode::<Self, F> { shape, columns, first, ahead, keys, form: PhantomData }))
            }

            fn encode_two_dim_rows(backend: Backend, shape: Shape, points: &[Self], keys: &mut [$key]) -> bool {
                backend.run(EncodeTwoDimRows { shape, points, keys })
            }

            fn decode(backend: Backend, shape: Shape, keys: &[$key], columns: &mut [&mut [Self]], first: usize, ahead: Option<&Ahead>) -> bool {
                with_form!(shape, F => backend.run(Decode::<Self, F> { shape, keys, columns, first, ahead, form: PhantomData }))
            }

            fn decode_two_dim_rows(backend: Backend, shape: Shape, keys: &[$key], points: &mut [Self]) -> bool {
                backend.run(DecodeTwoDimRows { shape, keys, points })
            }
        }
    )*};
}
kernels!(u16 => u32, u32 => u64, u64 => u128);
