//! Lanes that hold just one point, in a general-purpose register. They serve the scalar backend and the calls for a
//! single point.

use std::marker::PhantomData;

use super::bmi2::{Bmi2, pdep, pext};
use super::job::{Isa, Job};
use super::lanes::{HalfLanes, Lanes, deinterleave_groups, interleave_groups, suffix_xor_by_shifts};
use super::plane::Plane;

/// The scalar instruction set, with planes of the type `P`.
pub(super) struct ScalarIsa<P, const BMI2: bool = false>(PhantomData<P>);

impl<P: Plane, const BMI2: bool> Isa for ScalarIsa<P, BMI2> {
    type U16 = Scalar<u16, BMI2>;
    type U32 = Scalar<u32, BMI2>;
    type U64 = Scalar<u64, BMI2>;
    type Plane = P;
    const IS_CURRENT: bool = false;

    #[inline(never)]
    fn call<J: Job>(job: J) -> J::Output {
        job.run::<Self>()
    }
}

#[inline(always)]
pub(crate) fn run<J: Job>(job: J) -> J::Output {
    ScalarIsa::<Scalar<u64>>::call(job)
}

/// Runs `job` with the narrowest planes, which are single bytes and so hold eight points.
#[inline(always)]
pub(crate) fn run_on_narrow_planes<J: Job>(job: J) -> J::Output {
    ScalarIsa::<Scalar<u8>>::call(job)
}

impl Bmi2 {
    /// Runs `job` on scalar lanes that use BMI2. It is inlined into the caller.
    #[inline(always)]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        job.run::<ScalarIsa<Scalar<u64>, true>>()
    }
}

/// One word. If `BMI2` is set, its methods use the instructions of `bmi2`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Scalar<T, const BMI2: bool = false>(pub(super) T);

plain_bytes!([T: bytemuck::Pod] Scalar<T>);

/// A mask of bits 0, 2, 4 and so on.
const EVEN: u128 = u128::MAX / 3;

macro_rules! scalar_lanes {
    ($($word:ty),*) => {$(
        lane_operators! { [const BMI2: bool] Scalar<$word, BMI2>, |a, b|
            BitAnd::bitand(Self) = Self(a.0 & b.0);
            BitOr::bitor(Self) = Self(a.0 | b.0);
            BitXor::bitxor(Self) = Self(a.0 ^ b.0);
            Add::add(Self) = Self(a.0.wrapping_add(b.0));
            Sub::sub(Self) = Self(a.0.wrapping_sub(b.0));
            Shl::shl(u32) = Self(a.0 << b);
            Shr::shr(u32) = Self(a.0 >> b);
        }

        impl<const BMI2: bool> Lanes for Scalar<$word, BMI2> {
            type Word = $word;
            type Folded = Self;
            const COUNT: usize = 1;

            #[inline(always)]
            fn splat(value: u128) -> Self {
                Self(value as $word)
            }
            #[inline(always)]
            fn load(words: &[$word]) -> Self {
                Self(words[0])
            }
            #[inline(always)]
            fn store(self, words: &mut [$word]) {
                words[0] = self.0;
            }
            #[inline(always)]
            fn fold(self) -> Self {
                self
            }
            #[inline(always)]
            fn is_zero(self) -> bool {
                self.0 == 0
            }
            #[inline(always)]
            fn times(self, factor: u128) -> Self {
                Self(self.0.wrapping_mul(factor as $word))
            }
            #[inline(always)]
            fn pick(self, bit: u32, clear: u128, set: u128) -> Self {
                std::hint::select_unpredictable((self.0 >> bit) & 1 == 1, Self::splat(set), Self::splat(clear))
            }
            #[inline(always)]
            fn suffix_xor(self) -> Self {
                if !BMI2 || <$word>::BITS > u64::BITS {
                    return suffix_xor_by_shifts(self);
                }
                // Subtracting the first, third, … set bit from the second, fourth, … fills the places between them.
                // That is the running xor from the bottom up, whose top bit is the xor of all bits.
                let upwards = (self.0 as u64).wrapping_sub(pdep(EVEN as u64, self.0 as u64) << 1);
                Self(((upwards << 1) ^ (upwards.cast_signed() >> 63).cast_unsigned()) as $word)
            }
        }
    )*};
}
scalar_lanes!(u8, u16, u32, u64, u128);

macro_rules! scalar_halves {
    ($($half:ty => $full:ty),*) => {$(
        impl<const BMI2: bool> HalfLanes for Scalar<$half, BMI2> {
            type Full = Scalar<$full, BMI2>;

            #[inline(always)]
            fn load_unordered(bytes: &[u8]) -> Self::Full {
                Scalar(bytemuck::pod_read_unaligned(&bytes[..size_of::<$full>()]))
            }
            #[inline(always)]
            fn store_unordered(full: Self::Full, bytes: &mut [u8]) {
                bytes[..size_of::<$full>()].copy_from_slice(&full.0.to_ne_bytes());
            }
            #[inline(always)]
            fn halves(full: Self::Full) -> [Self; 2] {
                [Self(full.0 as $half), Self((full.0 >> <$half>::BITS) as $half)]
            }
            #[inline(always)]
            fn from_halves([low, high]: [Self; 2]) -> Self::Full {
                Scalar(<$full>::from(low.0) | (<$full>::from(high.0) << <$half>::BITS))
            }
            #[inline(always)]
            fn deposit(self, mask: u128) -> Option<Self::Full> {
                BMI2.then(|| Scalar(deposit(self.0.into(), (mask as $full).into()) as $full))
            }
            #[inline(always)]
            fn extract(full: Self::Full, mask: u128) -> Option<Self> {
                BMI2.then(|| Self(extract(full.0.into(), (mask as $full).into()) as $half))
            }
            #[inline(always)]
            fn interleave2([x, y]: [Self; 2]) -> Self::Full {
                match (x.deposit(EVEN), y.deposit(EVEN)) {
                    (Some(x), Some(y)) => x + (y << 1),
                    _ => Self::from_halves(interleave_groups([x, y], <$half>::BITS.ilog2())),
                }
            }
            #[inline(always)]
            fn deinterleave2(full: Self::Full) -> [Self; 2] {
                match (Self::extract(full, EVEN), Self::extract(full >> 1, EVEN)) {
                    (Some(x), Some(y)) => [x, y],
                    _ => deinterleave_groups(Self::halves(full), <$half>::BITS.ilog2()),
                }
            }
        }
    )*};
}
scalar_halves!(u16 => u32, u32 => u64, u64 => u128);

/// Does a [`pdep`] to a mask of up to 128 bits, whose low half is not all ones.
#[inline(always)]
fn deposit(word: u64, mask: u128) -> u128 {
    let (low, high) = (mask as u64, (mask >> 64) as u64);
    let upper = if high == 0 { 0 } else { pdep(word >> low.count_ones(), high) };
    u128::from(pdep(word, low)) | (u128::from(upper) << 64)
}

/// The inverse of [`deposit`].
#[inline(always)]
fn extract(word: u128, mask: u128) -> u64 {
    let (low, high) = (mask as u64, (mask >> 64) as u64);
    let upper = if high == 0 { 0 } else { pext((word >> 64) as u64, high) << low.count_ones() };
    pext(word as u64, low) | upper
}
