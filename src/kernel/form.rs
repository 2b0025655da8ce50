//! The ways from one set of lanes to its keys and back, for the H-curve and for Z-order.
//! A Hilbert curve gets Z-order here, which `hilbert` rewrites.

use super::closed_form::ClosedForm;
use super::constants::Digits;
use super::interleave::Stride;
use super::{peel, plane};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::word::Word;
use crate::{Curve, CurveKind};

/// The coordinates of one set of lanes.
pub(super) trait Source<H> {
    fn axis(&mut self, axis: u32) -> H;
}

/// Where the coordinates of one set of lanes go.
pub(super) trait Sink<H> {
    fn set_axis(&mut self, axis: u32, coordinates: H);
}

/// A kernel for some of the shapes with two dimensions or more.
pub(super) trait Form: Copy {
    /// The number of dimensions, or 0 for any.
    const DIMS: u32;
    /// Whether it is worth keeping two sets of lanes in flight: for encode, and for decode.
    const PAIRED: [bool; 2];

    fn new(curve: &Curve) -> Self;
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full;
    fn decode<H: HalfLanes>(self, keys: H::Full, points: &mut impl Sink<H>);
}

/// Evaluates `$body` with `$form` standing for the best form for `$curve`.
macro_rules! with_form {
    ($curve:expr, $form:ident => $body:expr) => {{
        use $crate::kernel::form::{General, Plane};
        match ($curve.dims(), $curve.kind()) {
            (2, $crate::CurveKind::H) if $curve.bits() > 1 => with_form!(@ $form = Plane<true>, $body),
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

impl<const H_CURVE: bool> Form for Plane<H_CURVE> {
    const DIMS: u32 = 2;
    const PAIRED: [bool; 2] = [false, H_CURVE];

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
    fn decode<H: HalfLanes>(self, keys: H::Full, points: &mut impl Sink<H>) {
        let [even, odd] = H::deinterleave2(keys);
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

impl<const D: u32> General<D> {
    /// With the dimensions known, every step that the lanes can need is taken, which unrolls the loops.
    #[inline(always)]
    fn stride<H: HalfLanes>(self) -> Stride {
        let bits = (2 * H::Word::WIDTH).checked_div(D).unwrap_or(self.bits);
        Stride::new(Digits::of::<D>(self.dims), self.dims, bits)
    }
}

impl<const D: u32> Form for General<D> {
    const DIMS: u32 = D;
    const PAIRED: [bool; 2] = [D == 0, true];

    #[inline(always)]
    fn new(curve: &Curve) -> Self {
        let (dims, bits) = (if D == 0 { curve.dims() as u32 } else { D }, curve.bits());
        let closed_form = ClosedForm::new(Digits::of::<D>(dims), dims, bits);
        Self { dims, bits, h_curve: curve.kind() == CurveKind::H, closed_form }
    }

    #[inline(always)]
    fn encode<H: HalfLanes>(self, points: &mut impl Source<H>) -> H::Full {
        // A rank's bit is the xor of the axes from its own up. Z-order takes the axes as they are.
        let running = H::splat(if self.h_curve { u128::MAX } else { 0 });
        let (zero, upper_levels) = (H::splat(0), H::splat(!3));
        let (mut plane, mut turns) = (zero, zero);
        let mut ranks = H::Full::splat(0);
        if D == 3 && H::THREE {
            let top = points.axis(2);
            let middle = points.axis(1) ^ top & running;
            plane = points.axis(0) ^ middle & running;
            turns = plane & upper_levels;
            ranks = H::interleave3([plane, middle, top]);
        } else {
            let stride = self.stride::<H>();
            for below_top in 0..self.dims {
                plane = points.axis(self.dims - 1 - below_top) ^ plane & running;
                ranks = ranks << 1 | stride.spread(plane.widen());
                if below_top % 2 == 0 && below_top > 0 {
                    turns = (turns << 2) + (plane & upper_levels);
                }
            }
        }
        if !self.h_curve || self.bits == 1 {
            return ranks;
        }
        self.closed_form.keys(ranks, turns >> (self.dims % 2), (plane & upper_levels) >> 1)
    }

    #[inline(always)]
    fn decode<H: HalfLanes>(self, keys: H::Full, points: &mut impl Sink<H>) {
        let digits = Digits::of::<D>(self.dims);
        let mut word = keys;
        if self.h_curve {
            if self.bits > 1 {
                word = peel::ranks::<H, D>(digits, self.dims, self.bits, keys);
            }
            word = word ^ word >> 1 & H::Full::splat(!digits.tops);
        }
        if D == 3 && H::THREE {
            let [x, y, z] = H::deinterleave3(word);
            points.set_axis(0, x);
            points.set_axis(1, y);
            points.set_axis(2, z);
        } else {
            let stride = self.stride::<H>();
            for axis in 0..self.dims {
                points.set_axis(axis, H::narrow(stride.gather(word)));
                word = word >> 1;
            }
        }
    }
}
