//! Lanes that hold one byte for each point. They serve the state machines of `kernel::words::sliced`, which look up a
//! small table for a whole register of points at once.

use super::lanes::{HalfLanes, Lanes};
use super::pair::Pair;
use crate::word::Word;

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
/// The lanes need not hold the points in the order of their rows, but coordinates and keys use the same order. Wherever
/// a word is cut into bytes, its lowest byte comes first.
pub(crate) trait ByteLanes: Lanes<Word = u8> {
    /// One register of 32-bit words, which holds a quarter of the points. It can [look up](Lanes::lookup) a table of
    /// eight entries.
    type Quarter: HalfLanes<Word = u32, Full: Lanes<Word = u64>>;

    /// Returns the entry of `table` that each lane names. An index past the end of the table gives an arbitrary byte.
    fn look_up(self, table: &ByteTable) -> Self;

    /// Reads `COUNT` coordinates, and writes one register for each of their bytes to the start of `bytes`. Returns the
    /// bitwise or of the registers read, which [`fits`](Self::fits) can check.
    fn load_coordinates<T: Word>(words: &[T], bytes: &mut [Self]) -> Self;
    fn store_coordinates<T: Word>(bytes: &[Self], words: &mut [T]);
    /// Does the same as [`load_coordinates`](Self::load_coordinates) for the keys of those coordinates, which are twice
    /// as wide.
    fn load_keys<T: Word>(words: &[T], bytes: &mut [Self]) -> Self;
    fn store_keys<T: Word>(bytes: &[Self], words: &mut [T]);
    /// Reads the register as words of type `T`, and returns whether all of them fit in `bits` bits.
    fn fits<T: Word>(self, bits: u32) -> bool;

    /// Cuts the words into their four bytes.
    fn from_words(words: Words<Self>) -> [Self; 4];
    fn to_words(bytes: [Self; 4]) -> Words<Self>;
    /// Narrows the words to bytes. Each must be below 256.
    fn pack(words: Words<Self>) -> Self;
}

/// A table of up to 64 bytes, stored in the two forms that look-up instructions need.
pub(crate) struct ByteTable {
    /// How many rows of 16 entries are in use. It is 1, 2 or 4.
    pub(super) rows: usize,
    /// The plain entries, for `vpermb` and `tbl`, which look up the whole table at once.
    pub(super) entries: [[u8; 16]; 4],
    /// Each row xor the row before it, for `pshufb`, which looks up one row at a time.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub(super) changes: [[u8; 16]; 4],
}

impl ByteTable {
    pub(crate) const MAX_LEN: usize = 64;

    /// Builds a table from the first `len` of `bytes`.
    pub(crate) const fn new(bytes: &[u8], len: usize) -> Self {
        let (mut entries, mut changes) = ([[0; 16]; 4], [[0; 16]; 4]);
        let mut index = 0;
        while index < len {
            entries[index / 16][index % 16] = bytes[index];
            changes[index / 16][index % 16] = bytes[index] ^ if index < 16 { 0 } else { bytes[index - 16] };
            index += 1;
        }
        Self { rows: len.div_ceil(16).next_power_of_two(), entries, changes }
    }
}
