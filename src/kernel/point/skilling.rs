//! Skilling's Hilbert curve for a single point, in three dimensions or more. `planes::skilling` describes the steps.

use std::hint::select_unpredictable;

use crate::backend::lanes::HalfLanes;
use crate::kernel::words::form::Form;
use crate::shape::{CurveKind, Shape};
use crate::small_slice::with_slice;
use crate::uint::ungray;

/// The axes are reversed throughout, because the key has axis 0 highest and Z-order has it lowest.
pub(super) fn encode<F: Form, H: HalfLanes>(shape: Shape, point: &[u64]) -> u128 {
    let dims = F::DIMS.unwrap_or(shape.dims) as usize;
    let key = |reversed: &mut [u64]| {
        let (others, [first]) = reversed.split_at_mut(dims - 1) else { unreachable!("there are `dims` axes") };
        for level in (1..shape.bits).rev() {
            flip(level, first);
            others.iter_mut().rev().for_each(|other| flip_or_exchange(level, first, other));
        }
        ungray(super::encode::<F, H, u64>(Shape { kind: CurveKind::Z, ..shape }, reversed))
    };
    with_slice(dims, |axis| point[dims - 1 - axis], key)
}

pub(super) fn decode<F: Form, H: HalfLanes>(shape: Shape, key: u128, point: &mut [u64]) {
    let point = &mut point[..F::DIMS.unwrap_or(shape.dims) as usize];
    super::decode::<F, H, u64>(Shape { kind: CurveKind::Z, ..shape }, key ^ (key >> 1), point);
    point.reverse();
    let Some((first, others)) = point.split_first_mut() else { return };
    for level in 1..shape.bits {
        others.iter_mut().rev().for_each(|other| flip_or_exchange(level, first, other));
        flip(level, first);
    }
}

/// The step for axis 0 itself, on the bits below bit `level`.
#[inline(always)]
fn flip(level: u32, first: &mut u64) {
    let bit = *first & (1 << level);
    *first ^= bit - (bit >> level);
}

/// The step for another axis.
#[inline(always)]
fn flip_or_exchange(level: u32, first: &mut u64, other: &mut u64) {
    let (lower, is_set) = ((1 << level) - 1, (*other >> level) & 1 == 1);
    let differ = (*first ^ *other) & lower;
    *first ^= select_unpredictable(is_set, lower, differ);
    *other ^= select_unpredictable(is_set, 0, differ);
}
