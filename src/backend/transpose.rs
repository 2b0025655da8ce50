//! Implements [`ByteLanes`] for a vector register. The transposition between words and bytes comes from `split`.

use super::byte_lanes::{ByteLanes, ByteTable, Words};
use super::pair::Pair;
use super::register::Register;
use super::split::{to_bytes, to_records};
use super::vector::Vector;
use crate::word::{Word, ones};

/// The further operations of a register that has a byte shuffle.
pub(super) trait ByteRegister: Register {
    /// Returns the entry of `table` that each byte names.
    fn look_up(self, table: &ByteTable) -> Self;
    /// Narrows four registers of 32-bit words to one register of bytes, block by block. Each word must be below 256.
    fn pack(words: [Self; 4]) -> Self;
}

/// Reads words of `SIZE` bytes, and writes one register for each of their bytes to `bytes`. Returns the bitwise or of
/// the registers read.
///
/// If the words are `KEYS`, they are read in zipped order. That puts each key in the same block as its coordinates.
#[inline(always)]
fn load<R: Register, const SIZE: usize, const KEYS: bool>(memory: &[u8], bytes: &mut [Vector<R, u8>]) -> R {
    let memory = &memory[..SIZE * R::BYTES];
    let (mut registers, mut seen) = ([R::splat(0u8); SIZE], R::splat(0u8));
    for pair in 0..SIZE / 2 {
        let memory = &memory[2 * pair * R::BYTES..];
        let [a, b] =
            if KEYS { R::load_unzipping_blocks(memory) } else { [R::load(memory), R::load(&memory[R::BYTES..])] };
        (registers[2 * pair], registers[2 * pair + 1], seen) = (a, b, seen.or(a).or(b));
    }
    let registers = to_bytes(registers);
    for byte in 0..SIZE {
        bytes[byte] = Vector::new(registers[byte]);
    }
    seen
}

#[inline(always)]
fn store<R: Register, const SIZE: usize, const KEYS: bool>(bytes: &[Vector<R, u8>], memory: &mut [u8]) {
    let memory = &mut memory[..SIZE * R::BYTES];
    let mut registers = [R::splat(0u8); SIZE];
    for byte in 0..SIZE {
        registers[byte] = bytes[byte].register;
    }
    let registers = to_records(registers);
    for pair in 0..SIZE / 2 {
        let both = [registers[2 * pair], registers[2 * pair + 1]];
        let [a, b] = if KEYS { R::zip_blocks(both) } else { both };
        a.store(&mut memory[2 * pair * R::BYTES..]);
        b.store(&mut memory[(2 * pair + 1) * R::BYTES..]);
    }
}

/// Calls `load` or `store` for the size of the word `T`.
macro_rules! for_size {
    ($function:ident, keys: $keys:literal, $from:expr, $to:expr) => {
        match const { size_of::<T>() } {
            2 => $function::<R, 2, $keys>($from, $to),
            4 => $function::<R, 4, $keys>($from, $to),
            8 => $function::<R, 8, $keys>($from, $to),
            _ => $function::<R, 16, $keys>($from, $to),
        }
    };
}

impl<R: ByteRegister> ByteLanes for Vector<R, u8> {
    type Quarter = Vector<R, u32>;

    #[inline(always)]
    fn look_up(self, table: &ByteTable) -> Self {
        Self::new(self.register.look_up(table))
    }

    #[inline(always)]
    fn load_coordinates<T: Word>(words: &[T], bytes: &mut [Self]) -> Self {
        Self::new(for_size!(load, keys: false, bytemuck::must_cast_slice(words), bytes))
    }
    #[inline(always)]
    fn store_coordinates<T: Word>(bytes: &[Self], words: &mut [T]) {
        for_size!(store, keys: false, bytes, bytemuck::must_cast_slice_mut(words));
    }
    #[inline(always)]
    fn load_keys<T: Word>(words: &[T], bytes: &mut [Self]) -> Self {
        Self::new(for_size!(load, keys: true, bytemuck::must_cast_slice(words), bytes))
    }
    #[inline(always)]
    fn store_keys<T: Word>(bytes: &[Self], words: &mut [T]) {
        for_size!(store, keys: true, bytes, bytemuck::must_cast_slice_mut(words));
    }
    #[inline(always)]
    fn fits<T: Word>(self, bits: u32) -> bool {
        let in_every_word = const { u128::MAX / ones(T::WIDTH) };
        self.register.and(R::blocks(&(!(ones(bits) * in_every_word)).to_le_bytes())).is_zero()
    }

    #[inline(always)]
    fn from_words(Pair(Pair(a, b), Pair(c, d)): Words<Self>) -> [Self; 4] {
        let [a, b, c, d] = to_bytes([a.register, b.register, c.register, d.register]);
        [Self::new(a), Self::new(b), Self::new(c), Self::new(d)]
    }
    #[inline(always)]
    fn to_words([a, b, c, d]: [Self; 4]) -> Words<Self> {
        let [a, b, c, d] = to_records([a.register, b.register, c.register, d.register]);
        Pair(Pair(Vector::new(a), Vector::new(b)), Pair(Vector::new(c), Vector::new(d)))
    }
    #[inline(always)]
    fn pack(Pair(Pair(a, b), Pair(c, d)): Words<Self>) -> Self {
        Self::new(R::pack([a.register, b.register, c.register, d.register]))
    }
}
