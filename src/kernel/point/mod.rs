//! The kernel for a single point. It runs the forms of `words` in general-purpose registers.
//!
//! A batch shares the cost of choosing its code and loading constants among its points, and a single point cannot. So
//! the code is compiled separately for each common number of dimensions, and a curve chooses it once, when it is made.
//! The shortest code would still cost less than a call, so it is inlined into the caller.
//!
//! Where a curve has to be followed level by level, tables do that between its keys and Z-order keys: `h` has those
//! for H decode, and `kernel::hilbert` those for the Hilbert curve.

mod h;
mod skilling;

use super::dims::{AnyDims, Exactly};
use super::hilbert;
use super::layout::{Input, Output};
use super::words::form::{Form, General, with_form};
use super::words::interleave::{Sink, Source};
use crate::Backend;
use crate::backend::bmi2::Bmi2;
use crate::backend::job::{Isa, Job};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::backend::scalar;
use crate::shape::{CurveKind, Shape};
use crate::small_slice::with_slice;
use crate::word::{Coord, Key, Word, ones};

/// The code for single points of one shape. Every method must be given that shape.
#[derive(Clone, Copy)]
pub(crate) struct PointKernel {
    /// Present if keys of two to four dimensions are to take the inlined code.
    inline: Option<Bmi2>,
    encode: fn(Shape, &[u64]) -> u128,
    decode: fn(Shape, u128, &mut [u64]),
}

impl PointKernel {
    pub(crate) fn new(backend: Backend, shape: Shape) -> Self {
        let is_short = shape.key_bits() <= u64::BITS && shape.kind != CurveKind::Skilling;
        match backend.bmi2() {
            Some(bmi2) => Self { inline: is_short.then_some(bmi2), ..bmi2.run(Choose(shape)) },
            None => scalar::run(Choose(shape)),
        }
    }

    fn of<F: Form, H: HalfLanes>() -> Self {
        Self { inline: None, encode: encode::<F, H, u64>, decode: decode::<F, H, u64> }
    }

    fn of_skilling<F: Form, H: HalfLanes>() -> Self {
        Self { inline: None, encode: skilling::encode::<F, H>, decode: skilling::decode::<F, H> }
    }

    /// Returns the key of one point, whose coordinates must be in range.
    #[inline(always)]
    pub(crate) fn encode<C: Coord>(&self, shape: Shape, point: &[C]) -> u128 {
        // The compiler often knows the length of the point, and then drops the code for other lengths.
        match (self.inline, point.len() as u32) {
            (Some(bmi2), dims @ 2..=4) => bmi2.run(Encode(Shape { dims, ..shape }, point)),
            _ => with_slice(point.len(), |axis| point[axis].to_wide() as u64, |point| (self.encode)(shape, point)),
        }
    }

    /// Writes the coordinates of one key, which must be in range.
    #[inline(always)]
    pub(crate) fn decode<C: Coord>(&self, shape: Shape, key: u128, point: &mut [C]) {
        match (self.inline, point.len() as u32) {
            (Some(bmi2), dims @ 2..=4) => bmi2.run(Decode(Shape { dims, ..shape }, key, point)),
            _ => with_slice(
                point.len(),
                |_| 0,
                |wide| {
                    (self.decode)(shape, key, wide);
                    point.iter_mut().zip(wide).for_each(|(x, wide)| *x = C::from_wide((*wide).into()));
                },
            ),
        }
    }
}

/// Encodes a short batch point by point. Returns whether all coordinates were in range.
#[inline(never)]
pub(super) fn encode_each<C: Coord, K: Key>(backend: Backend, shape: Shape, points: Input<C>, keys: &mut [K]) -> bool {
    let (kernel, limit) = (PointKernel::new(backend, shape), ones(shape.bits) as u64);
    with_slice(
        shape.dims as usize,
        |_| 0,
        |point| {
            keys.iter_mut().enumerate().all(|(row, key)| {
                points.get(row, point);
                let valid = point.iter().fold(0, |seen, x| seen | x) <= limit;
                if valid {
                    *key = K::from_wide((kernel.encode)(shape, point));
                }
                valid
            })
        },
    )
}

/// Decodes a short batch key by key. Returns whether all keys were in range.
#[inline(never)]
pub(super) fn decode_each<C: Coord, K: Key>(
    backend: Backend,
    shape: Shape,
    keys: &[K],
    points: &mut Output<C>,
) -> bool {
    let (kernel, valid) =
        (PointKernel::new(backend, shape), keys.iter().all(|key| key.to_wide() <= ones(shape.key_bits())));
    with_slice(
        shape.dims as usize,
        |_| 0,
        |point| {
            for (row, key) in keys.iter().enumerate().filter(|_| valid) {
                (kernel.decode)(shape, key.to_wide(), point);
                points.set(row, point);
            }
        },
    );
    valid
}

/// The job that chooses the functions for a shape. Those of a shape with byte keys are never called.
struct Choose(Shape);

impl Job for Choose {
    type Output = PointKernel;

    #[inline(always)]
    fn run<I: Isa>(self) -> PointKernel {
        let Self(shape) = self;
        if shape.dims == 1 {
            PointKernel {
                inline: None,
                encode: |_, point| point[0].into(),
                decode: |_, key, point| point[0] = key as u64,
            }
        } else if shape.kind == CurveKind::Skilling {
            match shape.dims {
                3 => PointKernel::of_skilling::<General<Exactly<3>>, I::U64>(),
                _ => PointKernel::of_skilling::<General<AnyDims>, I::U64>(),
            }
        } else if shape.key_bits() <= u64::BITS {
            with_form!(shape, [3, 4, 5, 6, 7, 8] else AnyDims, F => PointKernel::of::<F, I::U32>())
        } else {
            with_form!(shape, [3, 4] else AnyDims, F => PointKernel::of::<F, I::U64>())
        }
    }
}

/// The job that encodes a point of two to four dimensions to a key of up to 64 bits.
struct Encode<'a, C>(Shape, &'a [C]);

impl<C: Coord> Job for Encode<'_, C> {
    type Output = u128;

    #[inline(always)]
    fn run<I: Isa>(self) -> u128 {
        with_form!(self.0, [3] else Exactly<4>, F => encode::<F, I::U32, C>(self.0, self.1))
    }
}

/// The inverse of [`Encode`].
struct Decode<'a, C>(Shape, u128, &'a mut [C]);

impl<C: Coord> Job for Decode<'_, C> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        with_form!(self.0, [3] else Exactly<4>, F => decode::<F, I::U32, C>(self.0, self.1, self.2));
    }
}

#[inline(always)]
fn encode<F: Form, H: HalfLanes, C: Coord>(shape: Shape, mut point: &[C]) -> u128 {
    let key = only_lane(F::new(shape).encode::<H>(&mut point));
    match (shape.kind, F::DIMS.unwrap_or(shape.dims)) {
        (CurveKind::Hilbert, dims) if const { !matches!(F::DIMS, Some(2)) } => {
            rewrite_hilbert::<H, false>(dims, shape.bits, key)
        }
        _ => key,
    }
}

#[inline(always)]
fn decode<F: Form, H: HalfLanes, C: Coord>(shape: Shape, key: u128, mut point: &mut [C]) {
    let is_narrow = H::Word::WIDTH < u64::BITS;
    let (kind, key) = match (shape.kind, F::DIMS.unwrap_or(shape.dims)) {
        (CurveKind::H, 3) if is_narrow => (CurveKind::Z, h::corners_3d(shape.bits, key as u64).into()),
        (CurveKind::H, 4) if is_narrow => (CurveKind::Z, h::corners_4d(shape.bits, key as u64).into()),
        (CurveKind::Hilbert, dims) if const { !matches!(F::DIMS, Some(2)) } => {
            (CurveKind::Z, rewrite_hilbert::<H, true>(dims, shape.bits, key))
        }
        _ => (shape.kind, key),
    };
    let form = F::new(Shape { kind, ..shape });
    form.end_decode::<H>(form.begin_decode(H::Full::splat(key)), &mut point);
}

/// Turns a Z-order key into a Hilbert key, or back if `TO_Z`, in the word that the lanes `H` have for a key.
#[inline(always)]
fn rewrite_hilbert<H: HalfLanes, const TO_Z: bool>(dims: u32, bits: u32, key: u128) -> u128 {
    match H::Word::WIDTH {
        u64::BITS => hilbert::rewrite::<u128, TO_Z>(dims, bits, key),
        _ => hilbert::rewrite::<u64, TO_Z>(dims, bits, key as u64).into(),
    }
}

#[inline(always)]
fn only_lane<L: Lanes>(lanes: L) -> u128 {
    let mut word = [L::Word::default()];
    lanes.store(&mut word);
    word[0].to_wide()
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
        self[axis as usize] = C::from_wide(only_lane(coordinate));
    }
}
