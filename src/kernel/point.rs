//! One point at a time, on scalar lanes. The arguments are already checked.

use super::form::{Form, TwoDims, with_form};
use super::hilbert;
use super::interleave::{Sink, Source};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::backend::scalar::Scalar;
use crate::shape::{CurveKind, Shape};
use crate::word::{Coord, Word};

/// Whether the shape's kernel is so short that a call would be a large part of it.
#[inline(always)]
fn is_short(shape: Shape) -> bool {
    TwoDims::serves(shape) && shape.bits <= 32
}

#[inline(always)]
pub(crate) fn encode<C: Coord>(shape: Shape, point: &[C]) -> u128 {
    if is_short(shape) { encode_on::<TwoDims<true>, Scalar<u32>, C>(shape, point) } else { encode_any(shape, point) }
}

#[inline(always)]
pub(crate) fn decode<C: Coord>(shape: Shape, key: u128, point: &mut [C]) {
    if is_short(shape) {
        decode_on::<TwoDims<true>, Scalar<u32>, C>(shape, key, point);
    } else {
        decode_any(shape, key, point);
    }
}

#[inline(never)]
fn encode_any<C: Coord>(shape: Shape, point: &[C]) -> u128 {
    let key = match (shape.dims, shape.key_bits()) {
        (1, _) => point[0].to_wide(),
        (_, ..=64) => with_form!(shape, F => encode_on::<F, Scalar<u32>, C>(shape, point)),
        _ => with_form!(shape, F => encode_on::<F, Scalar<u64>, C>(shape, point)),
    };
    rewritten::<false>(shape, key)
}

#[inline(never)]
fn decode_any<C: Coord>(shape: Shape, key: u128, point: &mut [C]) {
    let key = rewritten::<true>(shape, key);
    match (shape.dims, shape.key_bits()) {
        (1, _) => point[0] = C::from_wide(key),
        (_, ..=64) => with_form!(shape, F => decode_on::<F, Scalar<u32>, C>(shape, key, point)),
        _ => with_form!(shape, F => decode_on::<F, Scalar<u64>, C>(shape, key, point)),
    }
}

/// Between Z-order and Hilbert keys, for a Hilbert curve.
#[inline(always)]
fn rewritten<const TO_Z: bool>(shape: Shape, key: u128) -> u128 {
    match shape.kind {
        CurveKind::Hilbert => hilbert::rewrite_one::<TO_Z>(shape.dims, shape.bits, key),
        CurveKind::H | CurveKind::Z => key,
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
