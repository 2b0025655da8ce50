//! [`ByteLanes`] two registers at a time.

use super::byte_lanes::{ByteLanes, ByteTable, Words};
use super::pair::Pair;
use crate::word::Word;

/// The bytes of the widest word.
const MOST_BYTES: usize = size_of::<u128>();

/// Loads each side with the [`ByteLanes`] method `$load`.
macro_rules! load_sides {
    ($load:ident, $words:ident, $bytes:ident) => {{
        let [mut first, mut second] = [[B::splat(0); MOST_BYTES]; 2];
        let seen = Pair(B::$load($words, &mut first), B::$load(&$words[B::COUNT..], &mut second));
        for byte in 0..size_of::<T>() {
            $bytes[byte] = Pair(first[byte], second[byte]);
        }
        seen
    }};
}

/// Stores each side with the [`ByteLanes`] method `$store`.
macro_rules! store_sides {
    ($store:ident, $bytes:ident, $words:ident) => {{
        let [mut first, mut second] = [[B::splat(0); MOST_BYTES]; 2];
        for byte in 0..size_of::<T>() {
            Pair(first[byte], second[byte]) = $bytes[byte];
        }
        B::$store(&first, $words);
        B::$store(&second, &mut $words[B::COUNT..]);
    }};
}

impl<B: ByteLanes> ByteLanes for Pair<B> {
    type Quarter = Pair<B::Quarter>;

    #[inline(always)]
    fn look_up(self, table: &ByteTable) -> Self {
        Self(self.0.look_up(table), self.1.look_up(table))
    }

    #[inline(always)]
    fn load_coordinates<T: Word>(words: &[T], bytes: &mut [Self]) -> Self {
        load_sides!(load_coordinates, words, bytes)
    }
    #[inline(always)]
    fn store_coordinates<T: Word>(bytes: &[Self], words: &mut [T]) {
        store_sides!(store_coordinates, bytes, words);
    }
    #[inline(always)]
    fn load_keys<T: Word>(words: &[T], bytes: &mut [Self]) -> Self {
        load_sides!(load_keys, words, bytes)
    }
    #[inline(always)]
    fn store_keys<T: Word>(bytes: &[Self], words: &mut [T]) {
        store_sides!(store_keys, bytes, words);
    }
    #[inline(always)]
    fn fits<T: Word>(self, bits: u32) -> bool {
        (self.0 | self.1).fits::<T>(bits)
    }

    #[inline(always)]
    fn from_words(words: Words<Self>) -> [Self; 4] {
        let (a, b) = (B::from_words(words.0), B::from_words(words.1));
        [Self(a[0], b[0]), Self(a[1], b[1]), Self(a[2], b[2]), Self(a[3], b[3])]
    }
    #[inline(always)]
    fn to_words([a, b, c, d]: [Self; 4]) -> Words<Self> {
        Pair(B::to_words([a.0, b.0, c.0, d.0]), B::to_words([a.1, b.1, c.1, d.1]))
    }
    #[inline(always)]
    fn pack(words: Words<Self>) -> Self {
        Self(B::pack(words.0), B::pack(words.1))
    }
}
