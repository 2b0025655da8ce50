//! One point at a time, on scalar lanes. The arguments are already checked.

use super::form::{Form, Plane, with_form};
use super::hilbert;
use super::interleave::{Sink, Source};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::backend::scalar::Scalar;
use crate::word::Word;
use crate::{Coord, Curve, CurveKind};

/// Whether the curve's kernel is so short that a call would be a large part of it.
#[inline(always)]
fn is_short(curve: &Curve) -> bool {
    Plane::serves(curve) && curve.bits() <= 32
}

#[inline(always)]
pub(crate) fn encode<C: Coord>(curve: &Curve, point: &[C]) -> u128 {
    if is_short(curve) { encode_on::<Plane<true>, Scalar<u32>, C>(curve, point) } else { encode_any(curve, point) }
}

#[inline(always)]
pub(crate) fn decode<C: Coord>(curve: &Curve, key: u128, point: &mut [C]) {
    if is_short(curve) {
        decode_on::<Plane<true>, Scalar<u32>, C>(curve, key, point);
    } else {
        decode_any(curve, key, point);
    }
}

#[inline(never)]
fn encode_any<C: Coord>(curve: &Curve, point: &[C]) -> u128 {
    let key = match (curve.dims(), curve.key_bits()) {
        (1, _) => point[0].to_wide(),
        (_, ..=64) => with_form!(curve, F => encode_on::<F, Scalar<u32>, C>(curve, point)),
        _ => with_form!(curve, F => encode_on::<F, Scalar<u64>, C>(curve, point)),
    };
    rewritten::<false>(curve, key)
}

#[inline(never)]
fn decode_any<C: Coord>(curve: &Curve, key: u128, point: &mut [C]) {
    let key = rewritten::<true>(curve, key);
    match (curve.dims(), curve.key_bits()) {
        (1, _) => point[0] = C::from_wide(key),
        (_, ..=64) => with_form!(curve, F => decode_on::<F, Scalar<u32>, C>(curve, key, point)),
        _ => with_form!(curve, F => decode_on::<F, Scalar<u64>, C>(curve, key, point)),
    }
}

/// Between Z-order and Hilbert keys, for a Hilbert curve.
#[inline(always)]
fn rewritten<const TO_Z: bool>(curve: &Curve, key: u128) -> u128 {
    match curve.kind() {
        CurveKind::Hilbert => hilbert::rewrite_one::<TO_Z>(curve.dims() as u32, curve.bits(), key),
        CurveKind::H | CurveKind::Z => key,
    }
}

#[inline(always)]
fn encode_on<F: Form, H: HalfLanes, C: Coord>(curve: &Curve, mut point: &[C]) -> u128 {
    let mut key = [Default::default()];
    F::new(curve).encode::<H>(&mut point).store(&mut key);
    key[0].to_wide()
}

#[inline(always)]
fn decode_on<F: Form, H: HalfLanes, C: Coord>(curve: &Curve, key: u128, mut point: &mut [C]) {
    let form = F::new(curve);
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
