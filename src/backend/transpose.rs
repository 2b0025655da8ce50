//! [`ByteLanes`] in a vector register, and the transposition between words and bytes.
//!
//! Take the registers that hold some words, and number the bytes of their first blocks in one run. Byte `b` of point
//! `p` then has the number `p·size + b`, and belongs at `b·16 + p`. Zipping the first half of the registers with the
//! second half rotates the bits of every number by one place. So four such rounds turn words into bytes, and
//! `log2(size)` more turn them back. The other blocks do the same with other points.

use super::byte_lanes::{ByteLanes, ByteTable, Words};
use super::pair::Pair;
use super::register::Register;
use super::vector::Vector;
use crate::word::{Word, ones};

/// What an instruction set with a byte shuffle adds to its register.
pub(super) trait ByteRegister: Register {
    /// The entry that each byte names.
    fn look_up(self, table: &ByteTable) -> Self;
    /// The low bytes of 32-bit words below 256, block by block.
    fn pack(words: [Self; 4]) -> Self;
}

/// The bits of a point's number within a block of bytes.
const POINT_BITS: u32 = 4;

#[inline(always)]
fn zip_round<R: Register, const SIZE: usize>(registers: [R; SIZE]) -> [R; SIZE] {
    let mut zipped = registers;
    for pair in 0..SIZE / 2 {
        [zipped[2 * pair], zipped[2 * pair + 1]] = R::zip::<u8>([registers[pair], registers[SIZE / 2 + pair]]);
    }
    zipped
}

/// Written out, since the compiler would not always unroll a loop, and the registers would go through memory.
#[inline(always)]
fn zip_rounds<R: Register, const SIZE: usize>(registers: [R; SIZE], rounds: u32) -> [R; SIZE] {
    let registers = zip_round(registers);
    let registers = if rounds > 1 { zip_round(registers) } else { registers };
    let registers = if rounds > 2 { zip_round(registers) } else { registers };
    if rounds > 3 { zip_round(registers) } else { registers }
}

/// Reads words of `SIZE` bytes. Keys are read in zipped order, which gives them the blocks of their coordinates.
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
    let registers = zip_rounds(registers, POINT_BITS);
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
    let registers = zip_rounds(registers, SIZE.ilog2());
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
        let [a, b, c, d] = zip_rounds([a.register, b.register, c.register, d.register], POINT_BITS);
        [Self::new(a), Self::new(b), Self::new(c), Self::new(d)]
    }
    #[inline(always)]
    fn to_words([a, b, c, d]: [Self; 4]) -> Words<Self> {
        let [a, b, c, d] = zip_rounds([a.register, b.register, c.register, d.register], size_of::<u32>().ilog2());
        Pair(Pair(Vector::new(a), Vector::new(b)), Pair(Vector::new(c), Vector::new(d)))
    }
    #[inline(always)]
    fn pack(Pair(Pair(a, b), Pair(c, d)): Words<Self>) -> Self {
        Self::new(R::pack([a.register, b.register, c.register, d.register]))
    }
}
