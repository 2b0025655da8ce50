//! The loops over rows, with the range check folded in.

mod decode;
mod encode;

use std::marker::PhantomData;

use decode::{Decode, DecodePlaneRows};
use encode::{Encode, EncodePlaneRows};

use super::ahead::Ahead;
use super::form::with_form;
use crate::backend::lanes::{HalfLanes, Isa, Lanes};
use crate::backend::pair::Pair;
use crate::{Backend, Coord, Curve, Key};

/// A width of kernel, named by its coordinate word. Its calls are compiled in this crate, not in the caller's.
pub(super) trait Width: Coord {
    type Key: Key;
    type Lanes<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;
    /// Two sets of lanes where the registers allow: keys of 128 bits fill them with one.
    type Paired<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;

    /// The fewest rows that the calls take.
    #[inline]
    fn min_rows(backend: Backend) -> usize {
        backend.lanes(Self::WIDTH) * if Self::WIDTH < 64 { 2 } else { 1 }
    }
    /// Encodes a row for each key, from row `first` on. Returns whether all were in range.
    fn encode(curve: &Curve, columns: &[&[Self]], first: usize, ahead: &Ahead, keys: &mut [Self::Key]) -> bool;
    /// Encodes row-major points of the H-curve in two dimensions, with two bits or more. That kernel is so
    /// short that staging the rows as columns would be a large part of it.
    fn encode_plane_rows(curve: &Curve, points: &[Self], keys: &mut [Self::Key]) -> bool;
    /// Decodes each key to a row, from row `first` on. Returns whether all were in range.
    fn decode(
        curve: &Curve,
        keys: &[Self::Key],
        columns: &mut [&mut [Self]],
        first: usize,
        ahead: Option<&Ahead>,
    ) -> bool;
    /// The inverse of [`encode_plane_rows`](Self::encode_plane_rows).
    fn decode_plane_rows(curve: &Curve, keys: &[Self::Key], points: &mut [Self]) -> bool;
}

macro_rules! widths {
    ($($half:ty, $key:ty, $lanes:ident, $paired:ty;)*) => {$(
        impl Width for $half {
            type Key = $key;
            type Lanes<I: Isa> = I::$lanes;
            type Paired<I: Isa> = $paired;

            fn encode(curve: &Curve, columns: &[&[Self]], first: usize, ahead: &Ahead, keys: &mut [$key]) -> bool {
                with_form!(curve, F => curve.backend().run(Encode::<Self, F> { curve, columns, first, ahead, keys, form: PhantomData }))
            }

            fn encode_plane_rows(curve: &Curve, points: &[Self], keys: &mut [$key]) -> bool {
                curve.backend().run(EncodePlaneRows { curve, points, keys })
            }

            fn decode(curve: &Curve, keys: &[$key], columns: &mut [&mut [Self]], first: usize, ahead: Option<&Ahead>) -> bool {
                with_form!(curve, F => curve.backend().run(Decode::<Self, F> { curve, keys, columns, first, ahead, form: PhantomData }))
            }

            fn decode_plane_rows(curve: &Curve, keys: &[$key], points: &mut [Self]) -> bool {
                curve.backend().run(DecodePlaneRows { curve, keys, points })
            }
        }
    )*};
}
widths! {
    u16, u32, U16, Pair<I::U16>;
    u32, u64, U32, Pair<I::U32>;
    u64, u128, U64, I::U64;
}

/// The first row of the last set of lanes. That set overlaps the one before it, so there is no scalar tail.
#[inline(always)]
fn last_row(rows: usize, count: usize) -> usize {
    rows.checked_sub(count).expect("short batches are padded before they get here")
}
