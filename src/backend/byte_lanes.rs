//! Lanes of one byte a point, for state machines that run on table look-ups.

use super::lanes::{HalfLanes, Lanes};
use super::pair::Pair;
use crate::word::Word;

/// A kernel with its arguments, ready to run on any instruction set that has a byte shuffle.
pub(crate) trait ByteJob {
    type Output;
    fn run<B: ByteLanes>(self) -> Self::Output;
}

/// A 32-bit word for each point of the byte lanes `B`: four registers.
pub(crate) type Words<B> = Pair<Pair<<B as ByteLanes>::Quarter>>;

/// One register of bytes.
///
/// A shift may push bits into the neighbouring lane, since x86-64 cannot shift single bytes: mask the result, unless
/// only zeros leave. The points lie in an order of the lanes' own, which is the same for coordinates and their keys.
/// Words are cut into bytes lowest first.
pub(crate) trait ByteLanes: Lanes<Word = u8> {
    /// One register of 32-bit words. It can [look up](Lanes::lookup) eight entries.
    type Quarter: HalfLanes<Word = u32, Full: Lanes<Word = u64>>;

    /// The entry that each lane names. A lane past the table's end gives some byte.
    fn look_up(self, table: &ByteTable) -> Self;

    /// Reads `COUNT` coordinates into the first of `bytes`. Returns the or of the registers read, for
    /// [`fits`](Self::fits).
    fn load_coordinates<T: Word>(words: &[T], bytes: &mut [Self]) -> Self;
    fn store_coordinates<T: Word>(bytes: &[Self], words: &mut [T]);
    /// As [`load_coordinates`](Self::load_coordinates), for their keys of twice the width.
    fn load_keys<T: Word>(words: &[T], bytes: &mut [Self]) -> Self;
    fn store_keys<T: Word>(bytes: &[Self], words: &mut [T]);
    /// Whether the register, read as words `T`, has none of more than `bits` bits.
    fn fits<T: Word>(self, bits: u32) -> bool;

    fn from_words(words: Words<Self>) -> [Self; 4];
    fn to_words(bytes: [Self; 4]) -> Words<Self>;
    /// Words below 256 as bytes.
    fn pack(words: Words<Self>) -> Self;
}

/// Up to 64 bytes to look up, in the two forms that instructions take.
pub(crate) struct ByteTable {
    /// How many rows of 16 are in use: 1, 2 or 4.
    pub(super) rows: usize,
    /// For `vpermb` and `tbl`, which take the whole table.
    pub(super) entries: [[u8; 16]; 4],
    /// For `pshufb`, which takes one row: each row xor the row before it.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub(super) changes: [[u8; 16]; 4],
}

impl ByteTable {
    pub(crate) const MAX_LEN: usize = 64;

    /// The first `len` of `bytes`.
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
