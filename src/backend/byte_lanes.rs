//! Lanes that hold one byte for each point. They serve the state machine of `kernel::words::sliced`, which looks up a
//! small table for a whole register of points at once.

use super::lanes::{HalfLanes, Lanes};
use super::pair::Pair;
use super::register::Register;
use super::split::{to_bytes, to_records};
use super::vector::Vector;

/// A table of 32 bytes, in two rows.
pub(crate) type ByteTable = [[u8; 16]; 2];

/// A kernel with its arguments, ready to run on any instruction set that has a byte shuffle.
pub(crate) trait ByteJob {
    type Output;
    fn run<B: ByteLanes>(self) -> Self::Output;
}

/// Lanes with a 32-bit word for each point of the byte lanes `B`. They take four registers.
pub(crate) type Words<B> = Pair<Pair<<B as ByteLanes>::Quarter>>;

/// One register with a byte for each point.
///
/// x86-64 cannot shift single bytes, so a shift may push bits into the neighbouring lane. Mask the result, unless you
/// know that only zeros leave.
///
/// The lanes need not hold the points in the order of their words, but all methods use the same order. Wherever a word
/// is cut into bytes, its lowest byte comes first.
pub(crate) trait ByteLanes: Lanes<Word = u8> {
    /// One register of 32-bit words, which holds a quarter of the points. It can [look up](Lanes::lookup) a table of
    /// eight entries.
    type Quarter: HalfLanes<Word = u32, Full: Lanes<Word = u64>>;

    /// Returns the entry of `table` that each lane names. An index past the end of the table gives an arbitrary byte.
    fn look_up(self, table: &ByteTable) -> Self;
    /// Cuts the words into their four bytes.
    fn from_words(words: Words<Self>) -> [Self; 4];
    fn to_words(bytes: [Self; 4]) -> Words<Self>;
    /// Narrows the words to bytes. Each must be below 256.
    fn pack(words: Words<Self>) -> Self;
}

/// The further operations of a register that has a byte shuffle.
pub(super) trait ByteRegister: Register {
    /// Returns the entry of `table` that each byte names.
    fn look_up(self, table: &ByteTable) -> Self;
    /// Narrows four registers of 32-bit words to one register of bytes, block by block. Each word must be below 256.
    fn pack(words: [Self; 4]) -> Self;
}

impl<R: ByteRegister> ByteLanes for Vector<R, u8> {
    type Quarter = Vector<R, u32>;

    #[inline(always)]
    fn look_up(self, table: &ByteTable) -> Self {
        Self::new(self.register.look_up(table))
    }
    #[inline(always)]
    fn from_words(words: Words<Self>) -> [Self; 4] {
        bytemuck::must_cast(to_bytes::<R, 4>(bytemuck::must_cast(words)))
    }
    #[inline(always)]
    fn to_words(bytes: [Self; 4]) -> Words<Self> {
        bytemuck::must_cast(to_records::<R, 4>(bytemuck::must_cast(bytes)))
    }
    #[inline(always)]
    fn pack(words: Words<Self>) -> Self {
        Self::new(R::pack(bytemuck::must_cast(words)))
    }
}
