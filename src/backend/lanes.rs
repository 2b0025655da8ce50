//! The traits that the kernels are written over.
//!
//! A value of a [`Lanes`] type holds one integer for each of several points, and each of those places is a *lane*. Its
//! operators work on every lane at once. So a kernel reads like code for a single point, and the type decides whether
//! it runs on one point or on dozens.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use crate::word::Word;

/// Sixteen constants for [`Lanes::lookup`], stored in both word sizes for which there is a permute instruction.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Table {
    pub(crate) words64: [u64; 16],
    pub(crate) words32: [u32; 16],
}

/// One unsigned word for each of `COUNT` points.
///
/// Arithmetic wraps around, and a shift must be by less than the width of the word. Constants are given as `u128`, and
/// are cut to that width.
pub(crate) trait Lanes:
    Copy
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    type Word: Word;
    /// The lanes that [`fold`](Self::fold) returns.
    type Folded: Lanes<Word = Self::Word>;
    const COUNT: usize;
    /// How many entries [`lookup`](Self::lookup) can choose from.
    const LOOKUP_ENTRIES: usize = 0;
    /// Whether these lanes implement [`ternary`](Self::ternary).
    const HAS_TERNARY: bool = false;

    /// Puts the same value in every lane.
    fn splat(value: u128) -> Self;
    /// Reads the first `COUNT` words.
    fn load(words: &[Self::Word]) -> Self;
    /// Writes the first `COUNT` words.
    fn store(self, words: &mut [Self::Word]);
    /// Combines the lanes by a bitwise or into as few registers as possible. The range checks use this to keep track of
    /// the bits that they have seen.
    fn fold(self) -> Self::Folded;
    fn is_zero(self) -> bool;
    /// Multiplies every lane by `factor`.
    fn times(self, factor: u128) -> Self;
    /// Returns `set` in the lanes whose bit number `bit` is set, and `clear` in the others.
    fn pick(self, bit: u32, clear: u128, set: u128) -> Self;
    /// Computes a running xor from the top down: each bit becomes the xor of itself and all bits above it.
    #[inline(always)]
    fn suffix_xor(self) -> Self {
        suffix_xor_by_shifts(self)
    }
    /// Returns the entry of the table that the low `bits` bits of each lane name. `bits` is 3 or 4.
    fn lookup(self, _bits: u32, _table: &Table) -> Self {
        unreachable!("these lanes have no lookup")
    }
    /// Computes any function of three bits in one instruction. `TABLE` is the truth table: each bit of the result is
    /// bit number `4·self + 2·b + c` of it.
    fn ternary<const TABLE: i32>(self, _b: Self, _c: Self) -> Self {
        unreachable!("these lanes have no ternary logic")
    }
}

/// Lanes of coordinates, which are half as wide as their keys.
pub(crate) trait HalfLanes: Lanes {
    /// The lanes of twice the width, which hold the keys of the same points.
    type Full: Lanes;
    /// Whether [`interleave2`](Self::interleave2) is so cheap that other interleaves should be built from it.
    const CHEAP_INTERLEAVE2: bool = false;
    /// Whether these lanes implement [`interleave3`](Self::interleave3) and its inverse.
    const HAS_INTERLEAVE3: bool = false;

    /// Reads `COUNT` wide words from their bytes, in whichever order of the lanes is cheapest. So a kernel that reads
    /// this way must write this way too.
    fn load_unordered(bytes: &[u8]) -> Self::Full;
    /// The inverse of [`load_unordered`](Self::load_unordered).
    fn store_unordered(full: Self::Full, bytes: &mut [u8]);
    /// Returns the low and the high half of each word.
    fn halves(full: Self::Full) -> [Self; 2];
    fn from_halves(halves: [Self; 2]) -> Self::Full;
    #[inline(always)]
    fn widen(self) -> Self::Full {
        Self::from_halves([self, Self::splat(0)])
    }
    /// Keeps the low half of each word.
    #[inline(always)]
    fn narrow(full: Self::Full) -> Self {
        Self::halves(full)[0]
    }
    /// Moves the bits of each word, in their order, to the places of the ones in `mask`. Returns `None` if the lanes
    /// have no instruction for that.
    #[inline(always)]
    fn deposit(self, _mask: u128) -> Option<Self::Full> {
        None
    }
    /// The inverse of [`deposit`](Self::deposit). It ignores the bits outside `mask`.
    #[inline(always)]
    fn extract(_full: Self::Full, _mask: u128) -> Option<Self> {
        None
    }
    /// Interleaves the bits of two words. Bit `i` of word `j` moves to bit `2i + j`.
    fn interleave2(planes: [Self; 2]) -> Self::Full;
    fn deinterleave2(full: Self::Full) -> [Self; 2];
    /// Interleaves the bits of three words. Bit `i` of word `j` moves to bit `3i + j`.
    fn interleave3(_planes: [Self; 3]) -> Self::Full {
        unreachable!("these lanes have no byte shuffle")
    }
    fn deinterleave3(_full: Self::Full) -> [Self; 3] {
        unreachable!("these lanes have no byte shuffle")
    }
}

/// Implements the operators of [`Lanes`] for a type, from one expression each.
macro_rules! lane_operators {
    ($generics:tt $lanes:ty, |$a:ident, $b:ident| $($op:ident::$method:ident($rhs:ty) = $body:expr;)*) => {
        $(lane_operators!(@one $generics $lanes, $a, $b, $op, $method, $rhs, $body);)*
        lane_operators!(@not $generics $lanes);
    };
    (@one [$($generics:tt)*] $lanes:ty, $a:ident, $b:ident, $op:ident, $method:ident, $rhs:ty, $body:expr) => {
        impl<$($generics)*> std::ops::$op<$rhs> for $lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $rhs) -> Self {
                let $a = self;
                $body
            }
        }
    };
    (@not [$($generics:tt)*] $lanes:ty) => {
        impl<$($generics)*> std::ops::Not for $lanes {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                self ^ Self::splat(u128::MAX)
            }
        }
    };
}

/// Lets `bytemuck` cast bytes to and from a type that wraps registers or integers. The type's `repr` must leave no
/// padding.
macro_rules! plain_bytes {
    ([$($generics:tt)*] $wrapper:ty) => {
        // SAFETY: the type has the layout of what it wraps, for which any bytes are valid.
        unsafe impl<$($generics)*> bytemuck::Zeroable for $wrapper {}
        // SAFETY: any bytes are valid for the type, as above, and it has no padding.
        unsafe impl<$($generics)*> bytemuck::Pod for $wrapper {}
    };
}

/// Returns the bits of `yes` where `condition` has ones, and the bits of `no` elsewhere.
#[inline(always)]
pub(crate) fn select<L: Lanes>(condition: L, yes: L, no: L) -> L {
    if const { L::HAS_TERNARY } { condition.ternary::<0xca>(yes, no) } else { (condition & yes) | (!condition & no) }
}

/// Implements [`Lanes::suffix_xor`] with shifts by 1, 2, 4 and so on.
#[inline(always)]
pub(super) fn suffix_xor_by_shifts<L: Lanes>(mut word: L) -> L {
    for step in 0..L::Word::WIDTH.ilog2() {
        word = word ^ (word >> (1 << step));
    }
    word
}

/// Exchanges the bits of `b` under `mask` with the bits of `a` that lie `shift` places higher.
#[inline(always)]
pub(crate) fn exchange<L: Lanes>([a, b]: [L; 2], shift: u32, mask: u128) -> [L; 2] {
    if const { L::HAS_TERNARY } {
        return [select(L::splat(mask << shift), b << shift, a), select(L::splat(mask), a >> shift, b)];
    }
    let differ = ((a >> shift) ^ b) & L::splat(mask);
    [a ^ (differ << shift), b ^ differ]
}

/// Interleaves the bits of two words, within each group of `2^stages` bits. An interleaved group is twice as long, so
/// the first result gets its low half, and the second result its high half.
#[inline(always)]
pub(super) fn interleave_groups<L: Lanes>(mut pair: [L; 2], stages: u32) -> [L; 2] {
    for stage in 0..stages {
        pair = exchange(pair, 1 << stage, ALTERNATE[stage as usize]);
    }
    pair
}

/// The inverse of [`interleave_groups`].
#[inline(always)]
pub(super) fn deinterleave_groups<L: Lanes>(mut pair: [L; 2], stages: u32) -> [L; 2] {
    for step in 1..stages + 1 {
        pair = exchange(pair, 1 << (stages - step), ALTERNATE[(stages - step) as usize]);
    }
    pair
}

/// Masks in which runs of 1, 2, 4, … ones alternate with as many zeros.
const ALTERNATE: [u128; 6] =
    [u128::MAX / 3, u128::MAX / 5, u128::MAX / 17, u128::MAX / 257, u128::MAX / 65_537, u128::MAX / ((1 << 32) + 1)];
