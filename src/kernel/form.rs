//! The ways from one set of lanes to its keys and back, for the H-curve and for Z-order.
//! A Hilbert curve gets Z-order here, which `hilbert` rewrites.

use super::closed_form::ClosedForm;
use super::constants::Digits;
use super::interleave::{Interleave, Sink, Source};
use super::{peel, plane};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::{Curve, CurveKind};

/// A kernel for some of the shapes with two dimensions or more.
pub(super) trait Form: Copy {
    /// The number of dimensions, or 0 for any.
    const DIMS: u32;
    /// Whether it is worth keeping two sets of lanes in flight: for encode, and for decode.
    const PAIRED: [bool; 2];
    type Begun<H: HalfLanes>;

    fn new(curve: &Curve) -> Self;
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full;
    /// The first part of decoding. The batch loop runs it one set of lanes ahead of the second.
    fn begin_decode<H: HalfLanes>(self, keys: H::Full) -> Self::Begun<H>;
    fn end_decode<H: HalfLanes>(self, begun: Self::Begun<H>, points: &mut impl Sink<H>);
}

/// Evaluates `$body` with `$form` standing for the best form for `$curve`.
macro_rules! with_form {
    ($curve:expr, $form:ident => $body:expr) => {{
        use $crate::kernel::form::{General, Plane};
        match ($curve.dims(), $curve.kind()) {
            _ if Plane::<true>::serves($curve) => with_form!(@ $form = Plane<true>, $body),
            (2, $crate::CurveKind::Hilbert | $crate::CurveKind::Z) => with_form!(@ $form = Plane<false>, $body),
            (3, _) => with_form!(@ $form = General<3>, $body),
            (4, _) => with_form!(@ $form = General<4>, $body),
            _ => with_form!(@ $form = General<0>, $body),
        }
    }};
    (@ $form:ident = $type:ty, $body:expr) => {{
        type $form = $type;
        $body
    }};
}
pub(super) use with_form;

/// Two dimensions: the H-curve with two bits or more, or else Z-order.
#[derive(Clone, Copy)]
pub(super) struct Plane<const H_CURVE: bool> {
    bits: u32,
}

impl Plane<true> {
    #[inline(always)]
    pub(super) fn serves(curve: &Curve) -> bool {
        curve.dims() == 2 && curve.kind() == CurveKind::H && curve.bits() > 1
    }
}

impl<const H_CURVE: bool> Form for Plane<H_CURVE> {
    const DIMS: u32 = 2;
    const PAIRED: [bool; 2] = [false, H_CURVE];
    type Begun<H: HalfLanes> = [H; 2];

    #[inline(always)]
    fn new(curve: &Curve) -> Self {
        Self { bits: curve.bits() }
    }

    #[inline(always)]
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full {
        let (x, y) = (points.axis(0), points.axis(1));
        H::interleave2(if H_CURVE { plane::encode(self.bits, x, y) } else { [x, y] })
    }

    #[inline(always)]
    fn begin_decode<H: HalfLanes>(self, keys: H::Full) -> [H; 2] {
        H::deinterleave2(keys)
    }

    #[inline(always)]
    fn end_decode<H: HalfLanes>(self, [even, odd]: [H; 2], points: &mut impl Sink<H>) {
        let [x, y] = if H_CURVE { plane::decode(self.bits, even, odd) } else { [even, odd] };
        points.set_axis(0, x);
        points.set_axis(1, y);
    }
}

/// `D` dimensions, or any number for `D = 0`.
#[derive(Clone, Copy)]
pub(super) struct General<const D: u32> {
    dims: u32,
    bits: u32,
    h_curve: bool,
    closed_form: ClosedForm,
}

impl<const D: u32> Form for General<D> {
    const DIMS: u32 = D;
    const PAIRED: [bool; 2] = [D == 0, true];
    type Begun<H: HalfLanes> = H::Full;

    #[inline(always)]
    fn new(curve: &Curve) -> Self {
        let (dims, bits) = (if D == 0 { curve.dims() as u32 } else { D }, curve.bits());
        let closed_form = ClosedForm::new(Digits::of::<D>(dims), dims, bits);
        Self { dims, bits, h_curve: curve.kind() == CurveKind::H, closed_form }
    }

    #[inline(always)]
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full {
        let (zero, running) = (H::splat(0), H::splat(if self.h_curve { u128::MAX } else { 0 }));
        let mut planes = RankPlanes { points, dims: self.dims, running, plane: zero, turns: zero };
        let ranks = Interleave::<D>::new(self.dims, self.bits).join(&mut planes);
        if !self.h_curve || self.bits == 1 {
            return ranks;
        }
        self.closed_form.keys(ranks, planes.turns >> (self.dims % 2), (planes.plane & H::splat(UPPER_LEVELS)) >> 1)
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
            word = word ^ word >> 1 & H::Full::splat(!digits.tops);
        }
        Interleave::<D>::new(self.dims, self.bits).split(word, points);
    }
}

/// The bits of a plane that belong to level 3 and above.
const UPPER_LEVELS: u128 = !3;

/// Turns coordinates into the planes of their ranks as they pass, and sums the planes that make the turn.
struct RankPlanes<'a, H, S> {
    points: &'a mut S,
    dims: u32,
    /// All ones: a rank's bit is the xor of the axes from its own up. Zero leaves the axes as they are, for Z-order.
    running: H,
    plane: H,
    turns: H,
}

impl<H: Lanes, S: Source<H>> Source<H> for RankPlanes<'_, H, S> {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        self.plane = self.points.axis(axis) ^ self.plane & self.running;
        if (self.dims - axis) % 2 == 1 && axis + 1 < self.dims {
            self.turns = (self.turns << 2) + (self.plane & H::splat(UPPER_LEVELS));
        }
        self.plane
    }
}
