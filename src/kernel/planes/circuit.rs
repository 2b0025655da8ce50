//! Picks the circuit of a curve, and compiles it for each common number of dimensions.
//!
//! A circuit rewrites the planes of Z-order keys as the planes of another curve's keys. If the number of dimensions is
//! a constant, the compiler unrolls the loops over a digit's bits, and can keep the digits in registers.

use std::marker::PhantomData;

use bytemuck::Pod;

use super::bits::{GROUPS, low_bits};
use super::{h, hilbert, skilling};
use crate::backend::job::{Isa, Job};
use crate::backend::lanes::Lanes;
use crate::backend::pair::Pair;
use crate::backend::plane::Plane;
use crate::kernel::dims::{AnyDims, Dims, Exactly};
use crate::shape::{CurveKind, Shape};

/// The largest number of dimensions for which a circuit is compiled separately.
const MOST_FIXED: usize = 8;

/// How many digits of working memory a circuit has.
const DIGITS: usize = 4;

/// The kinds of curve that have a circuit. A const parameter cannot be an enum, so it is an index into this list.
const KINDS: [CurveKind; 3] = [CurveKind::H, CurveKind::Hilbert, CurveKind::Skilling];

/// Returns how many blocks the shape's circuit takes side by side, when `rows` rows are left. The planes of two blocks
/// alternate in memory.
#[inline(always)]
pub(super) fn blocks<I: Isa>(shape: Shape, rows: usize, is_short_decode: bool) -> usize {
    let has_two = rows >= 2 * GROUPS * I::Plane::GROUP;
    if has_two && pairs::<I>(shape.kind, shape.dims, is_short_decode) { 2 } else { 1 }
}

/// Returns whether a circuit runs two blocks side by side. In few dimensions it is mostly one chain of gates, each of
/// which waits for the one before it, and a second block gives the processor independent work.
///
/// AVX2 has few registers, and gains only in an H decode that is too short to prefetch. The memory of two blocks is
/// more than the processor can wait for at once.
const fn pairs<I: Isa>(kind: CurveKind, dims: u32, is_short_decode: bool) -> bool {
    match (kind, size_of::<I::Plane>()) {
        (CurveKind::Z | CurveKind::Skilling, _) => false,
        (_, 32) => matches!(kind, CurveKind::H) && dims <= 4 && is_short_decode,
        _ => I::IS_CURRENT && dims <= 4,
    }
}

/// Returns how many planes of working memory the shape's circuit needs.
#[inline(always)]
pub(super) fn room(shape: Shape) -> usize {
    let (dims, levels) = (shape.dims as usize, shape.bits as usize);
    let digits = DIGITS * dims;
    match shape.kind {
        CurveKind::H => digits + h::room(dims, levels),
        CurveKind::Hilbert | CurveKind::Skilling => digits,
        CurveKind::Z => 0,
    }
}

/// Rewrites Z-order keys as the curve's keys, or back if `DECODE`. The planes hold `groups` groups of points.
#[inline(always)]
pub(super) fn run<I: Isa, const DECODE: bool>(shape: Shape, groups: usize, planes: &mut [u8], room: &mut [u8]) {
    match shape.kind {
        CurveKind::H => run_for_dims::<I, 0, DECODE>(shape, groups, planes, room),
        CurveKind::Hilbert => run_for_dims::<I, 1, DECODE>(shape, groups, planes, room),
        CurveKind::Skilling => run_for_dims::<I, 2, DECODE>(shape, groups, planes, room),
        CurveKind::Z => {}
    }
}

#[inline(always)]
fn run_for_dims<I: Isa, const KIND: usize, const DECODE: bool>(
    shape: Shape,
    groups: usize,
    planes: &mut [u8],
    room: &mut [u8],
) {
    macro_rules! circuit {
        ($dims:ty, $paired:literal) => {
            I::call(Circuit::<$dims, $paired, KIND, DECODE> { shape, groups, planes, room, known: PhantomData })
        };
    }
    /// In two dimensions, `choice` sends nothing else to the planes.
    const fn has_two_dims(kind: CurveKind, is_decode: bool) -> bool {
        matches!(kind, CurveKind::Hilbert) && !is_decode
    }
    match (shape.dims, groups.div_ceil(GROUPS)) {
        (2, 2) if const { has_two_dims(KINDS[KIND], DECODE) && pairs::<I>(KINDS[KIND], 2, DECODE) } => {
            circuit!(Exactly<2>, true)
        }
        (2, _) if const { has_two_dims(KINDS[KIND], DECODE) && I::IS_CURRENT } => circuit!(Exactly<2>, false),
        (3, 2) if const { pairs::<I>(KINDS[KIND], 3, DECODE) } => circuit!(Exactly<3>, true),
        (3, _) if const { I::IS_CURRENT } => circuit!(Exactly<3>, false),
        (4, 2) if const { pairs::<I>(KINDS[KIND], 4, DECODE) } => circuit!(Exactly<4>, true),
        (4, _) if const { I::IS_CURRENT } => circuit!(Exactly<4>, false),
        (5, _) if const { I::IS_CURRENT } => circuit!(Exactly<5>, false),
        (6, _) if const { I::IS_CURRENT } => circuit!(Exactly<6>, false),
        (7, _) if const { I::IS_CURRENT } => circuit!(Exactly<7>, false),
        (8, _) if const { I::IS_CURRENT } => circuit!(Exactly<8>, false),
        _ => circuit!(AnyDims, false),
    }
}

struct Circuit<'a, D, const PAIRED: bool, const KIND: usize, const DECODE: bool> {
    shape: Shape,
    groups: usize,
    planes: &'a mut [u8],
    room: &'a mut [u8],
    known: PhantomData<D>,
}

impl<D: Dims, const PAIRED: bool, const KIND: usize, const DECODE: bool> Job for Circuit<'_, D, PAIRED, KIND, DECODE> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        if const { PAIRED } { self.run_on::<Pair<I::Plane>>() } else { self.run_on::<I::Plane>() }
    }
}

impl<D: Dims, const PAIRED: bool, const KIND: usize, const DECODE: bool> Circuit<'_, D, PAIRED, KIND, DECODE> {
    #[inline(always)]
    fn run_on<P: Lanes + Pod>(self) {
        let mut registers = [P::splat(0); DIGITS * MOST_FIXED];
        let (planes, room) = (bytemuck::cast_slice_mut(self.planes), bytemuck::cast_slice_mut(self.room));
        let (dims, (digits, room)) = match D::FIXED {
            Some(dims) => (dims as usize, (&mut registers[..], room)),
            None => (self.shape.dims as usize, room.split_at_mut(DIGITS * self.shape.dims as usize)),
        };
        let (levels, points) = (self.shape.bits as usize, low_bits(self.groups.min(GROUPS)));
        if const { matches!(KINDS[KIND], CurveKind::H) } {
            h::run::<_, D, DECODE>(dims, levels, points, planes, digits, room);
        } else if const { matches!(KINDS[KIND], CurveKind::Hilbert) } {
            hilbert::run::<_, DECODE>(dims, planes, digits);
        } else if DECODE {
            skilling::decode(dims, planes, digits);
        } else {
            skilling::encode(dims, planes, digits);
        }
    }
}
