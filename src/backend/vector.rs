//! Lanes of up to 64 bits in vector registers.

use std::marker::PhantomData;

use super::double::Double;
use super::lanes::{HalfLanes, Isa, Lanes, Table};
use super::register::Register;
use super::weave;
use crate::word::Word;

/// The instruction set whose register is `R`.
pub(super) struct VectorIsa<R>(PhantomData<R>);

impl<R: Register> Isa for VectorIsa<R> {
    type U16 = Vector<R, u16>;
    type U32 = Vector<R, u32>;
    type U64 = Vector<R, u64>;
}

/// One register of words `T`.
#[derive(Clone, Copy)]
pub(crate) struct Vector<R, T> {
    pub(super) register: R,
    word: PhantomData<T>,
}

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
    const LOOKUP: bool = R::LOOKUP && T::WIDTH >= 32;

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
}

/// Key lanes that convert to and from two registers of whole keys, ordered as [`Register::zip`] leaves them.
pub(super) trait Zipped<R> {
    fn from_zipped(pair: [R; 2]) -> Self;
    fn to_zipped(self) -> [R; 2];
}

/// Two registers of keys, in zipped order: only loads and stores pay for crossing blocks.
#[derive(Clone, Copy)]
pub(crate) struct Keys<R, T>(Vector<R, T>, Vector<R, T>);

impl<R: Register, T: Word> Zipped<R> for Keys<R, T> {
    #[inline(always)]
    fn from_zipped([a, b]: [R; 2]) -> Self {
        Self(Vector::new(a), Vector::new(b))
    }
    #[inline(always)]
    fn to_zipped(self) -> [R; 2] {
        [self.0.register, self.1.register]
    }
}

side_by_side_operators!([R: Register, T: Word] Keys<R, T>);

impl<R: Register, T: Word> Lanes for Keys<R, T> {
    type Word = T;
    side_by_side_lanes!(Vector<R, T>);

    #[inline(always)]
    fn load(words: &[T]) -> Self {
        Self::from_zipped(load_zipped(&words[..Self::COUNT]))
    }
    #[inline(always)]
    fn store(self, words: &mut [T]) {
        store_zipped(self.to_zipped(), &mut words[..Self::COUNT]);
    }
}

#[inline(always)]
pub(super) fn load_zipped<R: Register, T: Word>(words: &[T]) -> [R; 2] {
    R::load_unzipping_blocks(bytemuck::must_cast_slice(words))
}

#[inline(always)]
pub(super) fn store_zipped<R: Register, T: Word>(pair: [R; 2], words: &mut [T]) {
    let (first, second) = bytemuck::must_cast_slice_mut::<T, u8>(words).split_at_mut(R::BYTES);
    let [a, b] = R::zip_blocks(pair);
    a.store(first);
    b.store(second);
}

macro_rules! vector_halves {
    ($($half:ty => $full:ty),*) => {$(
        impl<R: Register> HalfLanes for Vector<R, $half> {
            type Full = $full;
            const TWO: bool = true;
            const THREE: bool = R::SHUFFLE;

            #[inline(always)]
            fn load_rows(words: &[$half]) -> [Self; 2] {
                let [x, y] = R::unzip::<$half>(load_zipped(&words[..2 * Self::COUNT]));
                [Self::new(x), Self::new(y)]
            }
            #[inline(always)]
            fn store_rows([x, y]: [Self; 2], words: &mut [$half]) {
                store_zipped(R::zip::<$half>([x.register, y.register]), &mut words[..2 * Self::COUNT]);
            }
            #[inline(always)]
            fn widen(self) -> $full {
                <$full>::widen(self.register)
            }
            #[inline(always)]
            fn narrow(full: $full) -> Self {
                Self::new(full.narrow())
            }
            #[inline(always)]
            fn interleave2([x, y]: [Self; 2]) -> $full {
                <$full>::from_zipped(R::zip_bits([x.register, y.register]))
            }
            #[inline(always)]
            fn deinterleave2(full: $full) -> [Self; 2] {
                let [x, y] = R::unzip_bits(full.to_zipped());
                [Self::new(x), Self::new(y)]
            }
            #[inline(always)]
            fn interleave3([x, y, z]: [Self; 3]) -> $full {
                <$full>::from_zipped(weave::interleave::<R, $half>([x.register, y.register, z.register]))
            }
            #[inline(always)]
            fn deinterleave3(full: $full) -> [Self; 3] {
                let [x, y, z] = weave::deinterleave::<R, $half>(full.to_zipped());
                [Self::new(x), Self::new(y), Self::new(z)]
            }
        }
    )*};
}
vector_halves!(u16 => Keys<R, u32>, u32 => Keys<R, u64>, u64 => Double<R>);

impl<R: Register, T: Word> Keys<R, T> {
    #[inline(always)]
    fn widen(halves: R) -> Self {
        let pair = [halves, R::splat(0u64)];
        Self::from_zipped(if T::WIDTH == 32 { R::zip::<u16>(pair) } else { R::zip::<u32>(pair) })
    }

    #[inline(always)]
    fn narrow(self) -> R {
        if T::WIDTH == 32 { R::unzip::<u16>(self.to_zipped())[0] } else { R::unzip::<u32>(self.to_zipped())[0] }
    }
}
