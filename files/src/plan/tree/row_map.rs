//! A map that every row is looked up in, by the bytes that `arrow_row` makes of its values.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// The map. It holds no more entries than there are partitions, so a quick hash is safe.
pub type RowMap<T> = HashMap<Box<[u8]>, T, BuildHasherDefault<RowHasher>>;

/// Takes one multiplication for eight bytes.
#[derive(Default)]
pub struct RowHasher(u64);

impl Hasher for RowHasher {
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.write_u64(u64::from_le_bytes(word)));
        self.write_u64(rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    }

    fn write_u64(&mut self, word: u64) {
        /// An odd number with well-mixed bits.
        const MIXER: u128 = 0x9e37_79b9_7f4a_7c15;
        let product = u128::from(self.0 ^ word) * MIXER;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
