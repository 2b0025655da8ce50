//! Lanes that are made of two narrower ones, side by side.
//!
//! In a long chain of operations, each must wait for the result of the one before it. On a [`Pair`] the processor has
//! two such chains, and can work on one while the other waits.

use super::lanes::{HalfLanes, Lanes, Table};

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Pair<L>(pub(super) L, pub(super) L);

plain_bytes!([L: bytemuck::Pod] Pair<L>);

/// Implements the operators for a tuple struct of two lanes of the same type, by applying them to each side.
macro_rules! side_by_side_operators {
    ($generics:tt $lanes:ty) => {
        lane_operators! { $generics $lanes, |a, b|
            BitAnd::bitand(Self) = Self(a.0 & b.0, a.1 & b.1);
            BitOr::bitor(Self) = Self(a.0 | b.0, a.1 | b.1);
            BitXor::bitxor(Self) = Self(a.0 ^ b.0, a.1 ^ b.1);
            Add::add(Self) = Self(a.0 + b.0, a.1 + b.1);
            Sub::sub(Self) = Self(a.0 - b.0, a.1 - b.1);
            Shl::shl(u32) = Self(a.0 << b, a.1 << b);
            Shr::shr(u32) = Self(a.0 >> b, a.1 >> b);
        }
    };
}

/// Implements the items of [`Lanes`] for such a struct. It leaves out `load` and `store`, which depend on the order of
/// the points in memory.
macro_rules! side_by_side_lanes {
    ($side:ty) => {
        type Folded = <$side as Lanes>::Folded;
        const COUNT: usize = 2 * <$side>::COUNT;
        const LOOKUP_ENTRIES: usize = <$side>::LOOKUP_ENTRIES;

        #[inline(always)]
        fn splat(value: u128) -> Self {
            let side = <$side>::splat(value);
            Self(side, side)
        }
        #[inline(always)]
        fn fold(self) -> Self::Folded {
            (self.0 | self.1).fold()
        }
        #[inline(always)]
        fn is_zero(self) -> bool {
            (self.0 | self.1).is_zero()
        }
        #[inline(always)]
        fn times(self, factor: u128) -> Self {
            Self(self.0.times(factor), self.1.times(factor))
        }
        #[inline(always)]
        fn pick(self, bit: u32, clear: u128, set: u128) -> Self {
            Self(self.0.pick(bit, clear, set), self.1.pick(bit, clear, set))
        }
        #[inline(always)]
        fn lookup(self, bits: u32, table: &Table) -> Self {
            Self(self.0.lookup(bits, table), self.1.lookup(bits, table))
        }
    };
}

side_by_side_operators!([L: Lanes] Pair<L>);

impl<L: Lanes> Lanes for Pair<L> {
    type Word = L::Word;
    side_by_side_lanes!(L);
    const HAS_TERNARY: bool = L::HAS_TERNARY;

    #[inline(always)]
    fn ternary<const TABLE: i32>(self, b: Self, c: Self) -> Self {
        Self(self.0.ternary::<TABLE>(b.0, c.0), self.1.ternary::<TABLE>(b.1, c.1))
    }
    #[inline(always)]
    fn load(words: &[L::Word]) -> Self {
        let words = &words[..Self::COUNT];
        Self(L::load(words), L::load(&words[L::COUNT..]))
    }
    #[inline(always)]
    fn store(self, words: &mut [L::Word]) {
        let words = &mut words[..Self::COUNT];
        self.0.store(words);
        self.1.store(&mut words[L::COUNT..]);
    }
}

impl<H: HalfLanes> HalfLanes for Pair<H> {
    type Full = Pair<H::Full>;
    const CHEAP_INTERLEAVE2: bool = H::CHEAP_INTERLEAVE2;
    const HAS_INTERLEAVE3: bool = H::HAS_INTERLEAVE3;

    #[inline(always)]
    fn load_unordered(bytes: &[u8]) -> Self::Full {
        let (first, second) = bytes[..size_of::<Self::Full>()].split_at(size_of::<H::Full>());
        Pair(H::load_unordered(first), H::load_unordered(second))
    }
    #[inline(always)]
    fn store_unordered(full: Self::Full, bytes: &mut [u8]) {
        let (first, second) = bytes[..size_of::<Self::Full>()].split_at_mut(size_of::<H::Full>());
        H::store_unordered(full.0, first);
        H::store_unordered(full.1, second);
    }
    #[inline(always)]
    fn halves(full: Self::Full) -> [Self; 2] {
        let (a, b) = (H::halves(full.0), H::halves(full.1));
        [Self(a[0], b[0]), Self(a[1], b[1])]
    }
    #[inline(always)]
    fn from_halves([low, high]: [Self; 2]) -> Self::Full {
        Pair(H::from_halves([low.0, high.0]), H::from_halves([low.1, high.1]))
    }
    #[inline(always)]
    fn interleave2([x, y]: [Self; 2]) -> Self::Full {
        Pair(H::interleave2([x.0, y.0]), H::interleave2([x.1, y.1]))
    }
    #[inline(always)]
    fn deinterleave2(full: Self::Full) -> [Self; 2] {
        let (a, b) = (H::deinterleave2(full.0), H::deinterleave2(full.1));
        [Self(a[0], b[0]), Self(a[1], b[1])]
    }
    #[inline(always)]
    fn interleave3([x, y, z]: [Self; 3]) -> Self::Full {
        Pair(H::interleave3([x.0, y.0, z.0]), H::interleave3([x.1, y.1, z.1]))
    }
    #[inline(always)]
    fn deinterleave3(full: Self::Full) -> [Self; 3] {
        let (a, b) = (H::deinterleave3(full.0), H::deinterleave3(full.1));
        [Self(a[0], b[0]), Self(a[1], b[1]), Self(a[2], b[2])]
    }
}
