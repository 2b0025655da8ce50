//! The plainest lanes, which are one vector register of words of up to 64 bits.

use std::marker::PhantomData;

use super::lanes::{Lanes, Table, deinterleave_groups, interleave_groups};
use super::register::Register;
use crate::word::Word;

/// One register, seen as words of type `T`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Vector<R, T> {
    pub(super) register: R,
    word: PhantomData<T>,
}

plain_bytes!([R: Register, T: Word] Vector<R, T>);

impl<R, T> Vector<R, T> {
    #[inline(always)]
    pub(super) fn new(register: R) -> Self {
        Self { register, word: PhantomData }
    }
}

lane_operators! { [R: Register, T: Word] Vector<R, T>, |a, b|
    BitAnd::bitand(Self) = Self::new(a.register.and(b.register));
    BitOr::bitor(Self) = Self::new(a.register.or(b.register));
    BitXor::bitxor(Self) = Self::new(a.register.xor(b.register));
    Add::add(Self) = Self::new(a.register.add::<T>(b.register));
    Sub::sub(Self) = Self::new(a.register.sub::<T>(b.register));
    Shl::shl(u32) = Self::new(a.register.shl::<T>(b));
    Shr::shr(u32) = Self::new(a.register.shr::<T>(b));
}

impl<R: Register, T: Word> Lanes for Vector<R, T> {
    type Word = T;
    type Folded = Self;
    const COUNT: usize = R::BYTES / size_of::<T>();
    const LOOKUP_ENTRIES: usize = if T::WIDTH >= 32 { R::LOOKUP_BYTES / size_of::<T>() } else { 0 };
    // Only the planes gain from asking for ternary logic. For other words, the compiler uses it just as well by itself.
    const HAS_TERNARY: bool = R::HAS_TERNARY && T::WIDTH == 64;

    #[inline(always)]
    fn splat(value: u128) -> Self {
        Self::new(R::splat(T::from_wide(value)))
    }
    #[inline(always)]
    fn load(words: &[T]) -> Self {
        Self::new(R::load(bytemuck::must_cast_slice(&words[..Self::COUNT])))
    }
    #[inline(always)]
    fn store(self, words: &mut [T]) {
        self.register.store(bytemuck::must_cast_slice_mut(&mut words[..Self::COUNT]));
    }
    #[inline(always)]
    fn fold(self) -> Self {
        self
    }
    #[inline(always)]
    fn is_zero(self) -> bool {
        self.register.is_zero()
    }
    #[inline(always)]
    fn times(self, factor: u128) -> Self {
        Self::new(self.register.mul::<T>(Self::splat(factor).register))
    }
    #[inline(always)]
    fn pick(self, bit: u32, clear: u128, set: u128) -> Self {
        Self::new(self.register.pick::<T>(bit, Self::splat(clear).register, Self::splat(set).register))
    }
    #[inline(always)]
    fn lookup(self, bits: u32, table: &Table) -> Self {
        Self::new(self.register.lookup::<T>(bits, table))
    }
    #[inline(always)]
    fn ternary<const TABLE: i32>(self, b: Self, c: Self) -> Self {
        Self::new(self.register.ternary::<TABLE>(b.register, c.register))
    }
}

/// Three rounds of exchanges, of 1, 2 and 4 bits, interleave two bytes.
const BYTE_STAGES: u32 = 3;

/// Implements [`Register::zip_bits`] with shifts and masks.
#[inline(always)]
pub(super) fn zip_bits_by_exchanges<R: Register>([a, b]: [R; 2]) -> [R; 2] {
    let [low, high] = interleave_groups([Vector::<R, u64>::new(a), Vector::new(b)], BYTE_STAGES);
    R::zip::<u8>([low.register, high.register])
}

/// Implements [`Register::unzip_bits`] with shifts and masks.
#[inline(always)]
pub(super) fn unzip_bits_by_exchanges<R: Register>(pair: [R; 2]) -> [R; 2] {
    let [low, high] = R::unzip::<u8>(pair);
    let [a, b] = deinterleave_groups([Vector::<R, u64>::new(low), Vector::new(high)], BYTE_STAGES);
    [a.register, b.register]
}
