//! The kernel for a single point. It runs the code of `words` in general-purpose registers.
//!
//! A batch shares the cost of loading constants and setting up loops among its points, and a single point cannot. So
//! for keys of up to 64 bits, the code is compiled separately for each number of dimensions up to eight.

use super::dims::AnyDims;
use super::hilbert;
use super::layout::{Input, Output};
use super::words::form::{Form, H2, TwoDims, with_form};
use super::words::interleave::{Sink, Source};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::backend::scalar::Scalar;
use crate::shape::{CurveKind, Shape};
use crate::small_slice::with_slice;
use crate::word::{Coord, Key, Word, ones};

/// Returns whether the code for this shape is so short that it should be inlined into the caller.
#[inline(always)]
fn is_short(shape: Shape) -> bool {
    shape.is_h_2d() && shape.bits <= 32
}

/// Returns the key of one point, whose coordinates must be in range.
#[inline(always)]
pub(crate) fn encode<C: Coord>(shape: Shape, point: &[C]) -> u128 {
    if is_short(shape) { encode_on::<TwoDims<H2>, Scalar<u32>, C>(shape, point) } else { encode_any(shape, point) }
}

/// Writes the coordinates of one key, which must be in range.
#[inline(always)]
pub(crate) fn decode<C: Coord>(shape: Shape, key: u128, point: &mut [C]) {
    if is_short(shape) {
        decode_on::<TwoDims<H2>, Scalar<u32>, C>(shape, key, point);
    } else {
        decode_any(shape, key, point);
    }
}

/// Encodes a very short batch point by point. Returns whether all coordinates were in range.
#[inline(never)]
pub(super) fn encode_each<C: Coord, K: Key>(shape: Shape, points: Input<C>, keys: &mut [K]) -> bool {
    let dims = shape.dims as usize;
    keys.iter_mut().enumerate().all(|(row, key)| {
        with_slice(
            dims,
            |axis| points.get(dims, row, axis),
            |point| {
                let valid = point.iter().fold(0, |seen, x| seen | x.to_wide()) <= ones(shape.bits);
                if valid {
                    *key = K::from_wide(encode_any(shape, point));
                }
                valid
            },
        )
    })
}

/// Decodes a very short batch key by key. Returns whether all keys were in range.
#[inline(never)]
pub(super) fn decode_each<C: Coord, K: Key>(shape: Shape, keys: &[K], points: &mut Output<C>) -> bool {
    let dims = shape.dims as usize;
    let valid = keys.iter().all(|key| key.to_wide() <= ones(shape.key_bits()));
    with_slice(
        dims,
        |_| C::default(),
        |point| {
            for (row, key) in keys.iter().enumerate().filter(|_| valid) {
                decode_any(shape, key.to_wide(), point);
                points.set(row, point);
            }
        },
    );
    valid
}

/// Evaluates `$body` with two type aliases in scope: `$form` is the best [`Form`] for `$shape`, and `$lanes` is the
/// scalar type that holds its coordinates.
macro_rules! with_point_form {
    ($shape:expr, $form:ident, $lanes:ident => $body:expr) => {
        if $shape.key_bits() <= u64::BITS {
            type $lanes = Scalar<u32>;
            with_form!($shape, [3, 4, 5, 6, 7, 8] else AnyDims, $form => $body)
        } else {
            type $lanes = Scalar<u64>;
            with_form!($shape, [3, 4] else AnyDims, $form => $body)
        }
    };
}

#[inline(never)]
fn encode_any<C: Coord>(shape: Shape, point: &[C]) -> u128 {
    if shape.dims == 1 {
        return point[0].to_wide();
    }
    rewritten::<false>(shape, with_point_form!(shape, F, H => encode_on::<F, H, C>(shape, point)))
}

#[inline(never)]
fn decode_any<C: Coord>(shape: Shape, key: u128, point: &mut [C]) {
    if shape.dims == 1 {
        point[0] = C::from_wide(key);
        return;
    }
    let key = rewritten::<true>(shape, key);
    with_point_form!(shape, F, H => decode_on::<F, H, C>(shape, key, point));
}

/// Turns a Z-order key into a Hilbert key, or back if `TO_Z`, for the Hilbert curves that the forms leave in Z-order.
/// The keys of all other shapes are returned as they are.
#[inline(always)]
fn rewritten<const TO_Z: bool>(shape: Shape, key: u128) -> u128 {
    match shape.kind {
        CurveKind::Hilbert if shape.dims > 2 => hilbert::rewrite::<u128, TO_Z>(shape.dims, shape.bits, key),
        _ => key,
    }
}

#[inline(always)]
fn encode_on<F: Form, H: HalfLanes, C: Coord>(shape: Shape, mut point: &[C]) -> u128 {
    let mut key = [Default::default()];
    F::new(shape).encode::<H>(&mut point).store(&mut key);
    key[0].to_wide()
}

#[inline(always)]
fn decode_on<F: Form, H: HalfLanes, C: Coord>(shape: Shape, key: u128, mut point: &mut [C]) {
    let form = F::new(shape);
    form.end_decode::<H>(form.begin_decode(H::Full::splat(key)), &mut point);
}

impl<H: Lanes, C: Coord> Source<H> for &[C] {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        H::splat(self[axis as usize].to_wide())
    }
}

impl<H: Lanes, C: Coord> Sink<H> for &mut [C] {
    #[inline(always)]
    fn set_axis(&mut self, axis: u32, coordinate: H) {
        let mut word = [H::Word::default()];
        coordinate.store(&mut word);
        self[axis as usize] = C::from_wide(word[0].to_wide());
    }
}
