//! Lanes for keys of 32 and 64 bits.
//!
//! A key is twice as wide as a coordinate, so the keys of one register of coordinates fill two registers. The cheap way
//! to widen words is [`Register::zip`], but it works block by block, so it does not leave the keys in the order of
//! their rows. We call its order *zipped order*. The keys stay in that order throughout a kernel, and only loads and
//! stores pay for moving blocks.

use super::lanes::{Lanes, Table};
use super::register::Register;
use super::vector::Vector;
use crate::word::Word;

/// Key lanes that can be converted to and from two registers of whole keys in zipped order.
pub(super) trait WholeKeys<R> {
    fn from_zipped(pair: [R; 2]) -> Self;
    fn to_zipped(self) -> [R; 2];
    /// Takes one register with the low half of each key, and one with the high half.
    fn from_halves(halves: [R; 2]) -> Self;
    fn halves(self) -> [R; 2];
}

/// Two registers of keys, in zipped order.
#[derive(Clone, Copy)]
pub(crate) struct Zipped<R, T>(Vector<R, T>, Vector<R, T>);

impl<R: Register, T: Word> WholeKeys<R> for Zipped<R, T> {
    #[inline(always)]
    fn from_zipped([a, b]: [R; 2]) -> Self {
        Self(Vector::new(a), Vector::new(b))
    }
    #[inline(always)]
    fn to_zipped(self) -> [R; 2] {
        [self.0.register, self.1.register]
    }
    #[inline(always)]
    fn from_halves(halves: [R; 2]) -> Self {
        Self::from_zipped(if T::WIDTH == 32 { R::zip::<u16>(halves) } else { R::zip::<u32>(halves) })
    }
    #[inline(always)]
    fn halves(self) -> [R; 2] {
        if T::WIDTH == 32 { R::unzip::<u16>(self.to_zipped()) } else { R::unzip::<u32>(self.to_zipped()) }
    }
}

side_by_side_operators!([R: Register, T: Word] Zipped<R, T>);

impl<R: Register, T: Word> Lanes for Zipped<R, T> {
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
