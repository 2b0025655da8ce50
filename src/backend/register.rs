//! The trait [`Register`], which is all that an instruction set has to supply. The lane types are built from it.

use wide::u8x16;

use super::job::Job;
use super::lanes::Table;
use crate::word::Word;

/// A vector register, which consists of one or more *blocks* of 16 bytes.
///
/// Shuffles and zips stay inside their block, as they do on x86-64. The parameter `T` of a method is the type of the
/// words that it works on.
pub(crate) trait Register: bytemuck::Pod {
    const BYTES: usize = size_of::<Self>();
    /// Whether the register implements [`shuffle`](Self::shuffle) and [`map_bytes`](Self::map_bytes).
    const HAS_SHUFFLE: bool = false;
    /// The size in bytes of the largest table of 32-bit or 64-bit words that [`lookup`](Self::lookup) takes.
    const LOOKUP_BYTES: usize = 0;
    /// Whether the register implements [`ternary`](Self::ternary).
    const HAS_TERNARY: bool = false;

    /// Runs a job on this register type, in a function of its own that is not inlined.
    fn call<J: Job>(job: J) -> J::Output;
    fn splat<T: Word>(word: T) -> Self;
    /// Puts the same 16 bytes in every block.
    fn blocks(block: &[u8; 16]) -> Self;
    /// Reads the first `BYTES` bytes.
    fn load(bytes: &[u8]) -> Self;
    /// Writes the first `BYTES` bytes.
    fn store(self, bytes: &mut [u8]);
    fn is_zero(self) -> bool;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn add<T: Word>(self, other: Self) -> Self;
    fn sub<T: Word>(self, other: Self) -> Self;
    /// Shifts each word left. If the words are bytes, this and [`shr`](Self::shr) may move bits from one into the next.
    fn shl<T: Word>(self, count: u32) -> Self;
    fn shr<T: Word>(self, count: u32) -> Self;
    /// Multiplies the words, and keeps the low half of each product.
    fn mul<T: Word>(self, other: Self) -> Self;
    /// Multiplies the low halves of 64-bit words, which gives 64-bit products.
    fn mul_halves(self, other: Self) -> Self;
    /// Alternates the words of two registers, block by block. For example, the blocks `a0 a1 a2 a3` and `b0 b1 b2 b3`
    /// give `a0 b0 a1 b1` in the first result, and `a2 b2 a3 b3` in the second.
    fn zip<T: Word>(pair: [Self; 2]) -> [Self; 2];

    /// The inverse of [`zip`](Self::zip).
    #[inline(always)]
    fn unzip<T: Word>(pair: [Self; 2]) -> [Self; 2] {
        unzip_by_zips::<Self, T>(pair)
    }

    /// Reads one block from `first`, and one from every `stride` bytes after it.
    ///
    /// # Safety
    /// All those blocks must be readable.
    #[inline(always)]
    unsafe fn load_blocks(first: *const u8, _stride: usize) -> Self {
        const { assert!(Self::BYTES == 16, "a register of several blocks needs its own method") };
        // SAFETY: the caller has promised that the block is readable.
        unsafe { first.cast::<Self>().read_unaligned() }
    }

    /// Returns one of the register's blocks.
    #[inline(always)]
    fn block(self, _index: usize) -> u8x16 {
        bytemuck::must_cast(self)
    }

    /// Alternates the whole blocks of two registers. After a [`zip`](Self::zip), that puts the words in the order that
    /// they have in memory.
    #[inline(always)]
    fn zip_blocks(pair: [Self; 2]) -> [Self; 2] {
        pair
    }

    /// Reads `2 × BYTES` bytes, and undoes [`zip_blocks`](Self::zip_blocks).
    #[inline(always)]
    fn load_unzipping_blocks(bytes: &[u8]) -> [Self; 2] {
        [Self::load(bytes), Self::load(&bytes[Self::BYTES..])]
    }

    /// Returns the word of `set` where a word of `self` has bit number `bit` set, and the word of `clear` elsewhere.
    #[inline(always)]
    fn pick<T: Word>(self, bit: u32, clear: Self, set: Self) -> Self {
        let one = Self::splat(T::from_wide(1));
        let is_clear = self.shr::<T>(bit).and(one).sub::<T>(one);
        is_clear.and(clear.sub::<T>(set)).add::<T>(set)
    }

    /// Returns the entry of the table that the low `bits` bits of each word name.
    fn lookup<T: Word>(self, _bits: u32, _table: &Table) -> Self {
        unreachable!("this register has no lookup")
    }

    /// Computes any function of three bits, as [`Lanes::ternary`](super::lanes::Lanes::ternary) describes.
    fn ternary<const TABLE: i32>(self, _b: Self, _c: Self) -> Self {
        unreachable!("this register has no ternary logic")
    }

    /// Rearranges the bytes of each block. Byte `i` of the result is byte `from[i]` of the block, or zero if `from[i]`
    /// is [`NO_BYTE`].
    fn shuffle(self, _from: &[u8; 16]) -> Self {
        unreachable!("this register has no byte shuffle")
    }

    /// Moves the bits within every byte, as the map says.
    fn map_bytes(self, _map: &ByteMap) -> Self {
        unreachable!("this register has no byte shuffle")
    }

    /// Interleaves the bits of two registers, block by block like [`zip`](Self::zip).
    fn zip_bits(pair: [Self; 2]) -> [Self; 2];

    /// The inverse of [`zip_bits`](Self::zip_bits).
    fn unzip_bits(pair: [Self; 2]) -> [Self; 2];
}

/// Evaluates the one expression that is listed for the width of the word `T`.
macro_rules! by_width {
    ($($width:literal => $operation:expr),* $(,)?) => {
        match T::WIDTH {
            $($width => $operation,)*
            _ => unreachable!("no kernel uses this operation at this width"),
        }
    };
}

/// The index that makes a shuffle write zero.
pub(super) const NO_BYTE: u8 = 0x80;

/// Says where each bit of a byte goes. It is stored in the two forms that instructions need.
#[derive(Clone, Copy)]
pub(crate) struct ByteMap {
    /// For byte shuffles, one table for the low nibble and one for the high nibble. A table is `None` if all the bits
    /// of its nibble are dropped.
    pub(super) nibbles: [Option<[u8; 16]>; 2],
    /// For GFNI, a matrix of 8 × 8 bits. Byte `7 - i` is the mask of the bits that go to bit `i`.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub(super) matrix: u64,
}

impl ByteMap {
    /// Builds the map that moves bit `first + i` to bit `(start + i × step) mod 8`, for each `i` below `count`. It
    /// drops the other bits.
    pub(super) const fn new(first: usize, count: usize, start: usize, step: usize) -> Self {
        let (mut images, mut matrix) = ([[0; 16]; 2], 0);
        let mut from = first;
        while from < first + count {
            let to = (start + (from - first) * step) % 8;
            matrix |= 1 << (8 * (7 - to) + from);
            let mut nibble = 0;
            while nibble < 16 {
                images[from / 4][nibble] |= ((nibble as u8 >> (from % 4)) & 1) << to;
                nibble += 1;
            }
            from += 1;
        }
        let low = if first < 4 { Some(images[0]) } else { None };
        let high = if first + count > 4 { Some(images[1]) } else { None };
        Self { nibbles: [low, high], matrix }
    }
}

/// Multiplies 64-bit words and keeps the low half of each product, for instruction sets that can multiply only 32-bit
/// words.
#[inline(always)]
pub(super) fn mul64_by_halves<R: Register>(a: R, b: R) -> R {
    let cross = a.shr::<u64>(32).mul_halves(b).add::<u64>(a.mul_halves(b.shr::<u64>(32)));
    a.mul_halves(b).add::<u64>(cross.shl::<u64>(32))
}

#[inline(always)]
pub(super) fn unzip_by_zips<R: Register, T: Word>(mut pair: [R; 2]) -> [R; 2] {
    // A zip rotates the bits of each word's index by one place. So zipping again, until the rotation is complete,
    // undoes the first zip.
    for _ in 0..(128 / T::WIDTH).ilog2() {
        pair = R::zip::<T>(pair);
    }
    pair
}
