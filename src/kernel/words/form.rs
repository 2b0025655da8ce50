//! The *forms*, which are the algorithms that turn one set of points into its keys and back.
//!
//! [`TwoDims`] serves two dimensions. It rewrites the two coordinates as the even and the odd bits of the key, and
//! interleaves those.
//!
//! [`General`] serves more dimensions. For Z-order it only interleaves the coordinates. For the H-curve it interleaves
//! the ranks, and then `closed_form` turns them into the key. To decode, `peel` turns the key back into ranks. A
//! Hilbert curve is treated as Z-order here, and `kernel::hilbert` rewrites its keys.

use std::marker::PhantomData;

use super::closed_form::ClosedForm;
use super::constants::Digits;
use super::interleave::{Interleave, Sink, Source};
use super::peel;
use super::two_dims::Rewrite;
pub(crate) use super::two_dims::{H2, Hilbert2, Z2};
use crate::backend::job::Isa;
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::kernel::dims::Dims;
use crate::shape::{CurveKind, Shape};

/// An algorithm that encodes and decodes one set of points, for some of the shapes with two dimensions or more.
pub(crate) trait Form: Copy {
    /// The number of dimensions, if the form serves only that one number.
    const DIMS: Option<u32>;
    /// The widest coordinates, in bits, for which encode is faster on a `Pair` of lanes. Keys of 128 bits mostly use up
    /// the processor's registers without pairing.
    const PAIRS_ENCODE_UP_TO: u32;
    /// The widest coordinates, in bits, for which decode is faster on a `Pair` of lanes.
    const PAIRS_DECODE_UP_TO: u32;
    /// What the first part of a decode hands to the second.
    type Begun<H: HalfLanes>;

    fn new(shape: Shape) -> Self;
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full;
    /// Does the first part of a decode. The batch loop runs it one set ahead of [`end_decode`](Self::end_decode).
    fn begin_decode<H: HalfLanes>(self, keys: H::Full) -> Self::Begun<H>;
    fn end_decode<H: HalfLanes>(self, begun: Self::Begun<H>, points: &mut impl Sink<H>);
}

/// Returns whether the batch loops of the form `F` exist for the instruction set `I`. Leaving out those that `choice`
/// never picks shortens the build.
pub(super) const fn is_compiled<F: Form, I: Isa>() -> bool {
    I::IS_CURRENT || matches!(F::DIMS, Some(2))
}

/// Evaluates `$body` with the type alias `$form` in scope, which names the form for `$shape`. Each of the `$fixed`
/// numbers of dimensions above two has a form of its own, and all other numbers get `$other`.
macro_rules! with_form {
    ($shape:expr, [$($fixed:literal),*] else $other:ty, $form:ident => $body:expr) => {{
        use $crate::kernel::words::form::{General, H2, Hilbert2, TwoDims, Z2};
        match ($shape.dims, $shape.kind) {
            (2, $crate::CurveKind::H) => with_form!(@ $form = TwoDims<H2>, $body),
            (2, $crate::CurveKind::Hilbert | $crate::CurveKind::Skilling) => with_form!(@ $form = TwoDims<Hilbert2>, $body),
            (2, $crate::CurveKind::Z) => with_form!(@ $form = TwoDims<Z2>, $body),
            $(($fixed, _) => with_form!(@ $form = General<$crate::kernel::dims::Exactly<$fixed>>, $body),)*
            _ => with_form!(@ $form = General<$other>, $body),
        }
    }};
    (@ $form:ident = $type:ty, $body:expr) => {{
        type $form = $type;
        $body
    }};
}
pub(crate) use with_form;

/// The form for two dimensions, in which `R` is the curve.
#[derive(Clone, Copy)]
pub(crate) struct TwoDims<R> {
    bits: u32,
    curve: PhantomData<R>,
}

impl<R: Rewrite> Form for TwoDims<R> {
    const DIMS: Option<u32> = Some(2);
    const PAIRS_ENCODE_UP_TO: u32 = R::PAIRS_ENCODE_UP_TO;
    const PAIRS_DECODE_UP_TO: u32 = R::PAIRS_DECODE_UP_TO;
    type Begun<H: HalfLanes> = [H; 2];

    #[inline(always)]
    fn new(shape: Shape) -> Self {
        Self { bits: shape.bits, curve: PhantomData }
    }

    #[inline(always)]
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full {
        let (x, y) = (points.axis(0), points.axis(1));
        H::interleave2(R::encode(self.bits, x, y))
    }

    #[inline(always)]
    fn begin_decode<H: HalfLanes>(self, keys: H::Full) -> [H; 2] {
        H::deinterleave2(keys)
    }

    #[inline(always)]
    fn end_decode<H: HalfLanes>(self, [even, odd]: [H; 2], points: &mut impl Sink<H>) {
        let [x, y] = R::decode(self.bits, even, odd);
        points.set_axis(0, x);
        points.set_axis(1, y);
    }
}

/// The form for any number of dimensions, on the H-curve or in Z-order.
#[derive(Clone, Copy)]
pub(crate) struct General<D> {
    interleave: Interleave<D>,
    dims: u32,
    bits: u32,
    h_curve: bool,
    closed_form: ClosedForm,
}

impl<D: Dims> Form for General<D> {
    const DIMS: Option<u32> = D::FIXED;
    const PAIRS_ENCODE_UP_TO: u32 = 32;
    const PAIRS_DECODE_UP_TO: u32 = 32;
    type Begun<H: HalfLanes> = H::Full;

    #[inline(always)]
    fn new(shape: Shape) -> Self {
        let (dims, bits) = (D::FIXED.unwrap_or(shape.dims), shape.bits);
        let closed_form = ClosedForm::new(Digits::of::<D>(dims), dims, bits);
        Self { interleave: Interleave::new(dims, bits), dims, bits, h_curve: shape.kind == CurveKind::H, closed_form }
    }

    #[inline(always)]
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full {
        let (zero, running) = (H::splat(0), H::splat(if self.h_curve { u128::MAX } else { 0 }));
        let mut planes = RankPlanes { points, dims: self.dims, running, plane: zero, skews: zero };
        let ranks = self.interleave.join(&mut planes);
        if !self.h_curve || self.bits == 1 {
            return ranks;
        }
        let (skews, odd_ranks) = (planes.skews >> (self.dims % 2), (planes.plane & H::splat(UPPER_LEVELS)) >> 1);
        self.closed_form.keys(ranks, skews, odd_ranks)
    }

    #[inline(always)]
    fn begin_decode<H: HalfLanes>(self, keys: H::Full) -> H::Full {
        keys
    }

    #[inline(always)]
    fn end_decode<H: HalfLanes>(self, keys: H::Full, points: &mut impl Sink<H>) {
        let digits = Digits::of::<D>(self.dims);
        let mut word = keys;
        if self.h_curve {
            if self.bits > 1 {
                word = peel::ranks::<H, D>(digits, self.dims, self.bits, keys);
            }
            word = word ^ ((word >> 1) & H::Full::splat(!digits.tops)); // The Gray code of each digit.
        }
        self.interleave.split(word, points);
    }
}

/// A mask of the bits of a plane that belong to level 3 and above.
const UPPER_LEVELS: u128 = !3;

/// A [`Source`] that turns coordinates into the planes of their ranks, while the interleave reads them. On the way it
/// adds up the planes that make the skews, which `closed_form` needs.
struct RankPlanes<'a, H, S> {
    points: &'a mut S,
    dims: u32,
    /// All ones for the H-curve, where bit `j` of a rank is the xor of the axes from `j` up. Zero for Z-order, which
    /// leaves the axes as they are.
    running: H,
    plane: H,
    skews: H,
}

impl<H: Lanes, S: Source<H>> Source<H> for RankPlanes<'_, H, S> {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        self.plane = self.points.axis(axis) ^ (self.plane & self.running);
        if (self.dims - axis) % 2 == 1 && axis + 1 < self.dims {
            self.skews = (self.skews << 2) + (self.plane & H::splat(UPPER_LEVELS));
        }
        self.plane
    }
}
