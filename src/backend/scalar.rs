//! Lanes that hold just one point, in a general-purpose register. They serve the scalar backend and the calls for a
//! single point.

use super::job::{Isa, Job};
use super::lanes::{HalfLanes, Lanes, Table, deinterleave_groups, interleave_groups};

/// The scalar instruction set.
pub(crate) struct ScalarIsa;

impl Isa for ScalarIsa {
    type U16 = Scalar<u16>;
    type U32 = Scalar<u32>;
    type U64 = Scalar<u64>;
    type Plane = Scalar<u64>;
    const IS_CURRENT: bool = false;

    #[inline(always)]
    fn call<J: Job>(job: J) -> J::Output {
        run(job)
    }
}

#[inline(never)]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run::<ScalarIsa>()
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Scalar<T>(T);

plain_bytes!([T: bytemuck::Pod] Scalar<T>);

macro_rules! scalar_lanes {
    ($($word:ty),*) => {$(
        lane_operators! { [] Scalar<$word>, |a, b|
            BitAnd::bitand(Self) = Self(a.0 & b.0);
            BitOr::bitor(Self) = Self(a.0 | b.0);
            BitXor::bitxor(Self) = Self(a.0 ^ b.0);
            Add::add(Self) = Self(a.0.wrapping_add(b.0));
            Sub::sub(Self) = Self(a.0.wrapping_sub(b.0));
            Shl::shl(u32) = Self(a.0 << b);
            Shr::shr(u32) = Self(a.0 >> b);
        }

        impl Lanes for Scalar<$word> {
            type Word = $word;
            type Folded = Self;
            const COUNT: usize = 1;
            const LOOKUP_ENTRIES: usize = if <$word>::BITS <= 64 { 16 } else { 0 };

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
            fn lookup(self, _bits: u32, table: &Table) -> Self {
                Self(table.words64[self.0 as usize % 16] as $word)
            }
        }
    )*};
}
scalar_lanes!(u16, u32, u64, u128);

macro_rules! scalar_halves {
    ($($half:ty => $full:ty),*) => {$(
        impl HalfLanes for Scalar<$half> {
            type Full = Scalar<$full>;

            #[inline(always)]
            fn load_rows(words: &[$half]) -> [Self; 2] {
                [Self(words[0]), Self(words[1])]
            }
            #[inline(always)]
            fn store_rows([x, y]: [Self; 2], words: &mut [$half]) {
                (words[0], words[1]) = (x.0, y.0);
            }
            #[inline(always)]
            fn widen(self) -> Self::Full {
                Scalar(self.0.into())
            }
            #[inline(always)]
            fn narrow(full: Self::Full) -> Self {
                Self(full.0 as $half)
            }
            #[inline(always)]
            fn interleave2(planes: [Self; 2]) -> Self::Full {
                let [low, high] = interleave_groups(planes, <$half>::BITS.ilog2());
                low.widen() | (high.widen() << <$half>::BITS)
            }
            #[inline(always)]
            fn deinterleave2(full: Self::Full) -> [Self; 2] {
                deinterleave_groups([Self::narrow(full), Self::narrow(full >> <$half>::BITS)], <$half>::BITS.ilog2())
            }
        }
    )*};
}
scalar_halves!(u16 => u32, u32 => u64, u64 => u128);
