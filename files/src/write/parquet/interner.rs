//! Numbers the distinct values of a column chunk.

use super::value::{SPREAD, Value};

/// Slots at the start, as a power of two.
const FIRST_BITS: u32 = 10;
/// The table has at least this many slots an entry, so that most searches end at the first.
const SLOTS_AN_ENTRY: usize = 4;
/// The table grows by this power of two.
const GROWTH_BITS: u32 = 2;
const EMPTY: u32 = u32::MAX;

/// A hash table with open addressing.
pub struct Interner<T> {
    /// The values, in the order in which they came. The place of each is its code.
    pub entries: Vec<T>,
    /// Their bytes in a dictionary page.
    pub bytes: usize,
    /// The [word](Value::word) of each entry.
    words: Vec<u64>,
    slots: Vec<u32>,
    /// What leaves only the bits of a slot's number in a hash.
    shift: u32,
}

impl<T: Value> Interner<T> {
    /// With no values.
    pub fn new() -> Self {
        let (entries, words) = Default::default();
        Self { entries, bytes: 0, words, slots: vec![EMPTY; 1 << FIRST_BITS], shift: u64::BITS - FIRST_BITS }
    }

    /// The code of a value, which is added if it is new.
    #[inline]
    pub fn code(&mut self, value: T) -> u32 {
        let word = value.word();
        let mut slot = self.first_slot(word);
        loop {
            let code = self.slots[slot];
            match self.words.get(code as usize) {
                None => return self.add(value, word, slot),
                Some(&found) if found == word && value.is_same(self.entries[code as usize]) => return code,
                Some(_) => slot = (slot + 1) & (self.slots.len() - 1),
            }
        }
    }

    #[inline]
    fn first_slot(&self, word: u64) -> usize {
        // Floats differ in their upper bits, which a multiplication alone would not spread.
        ((word ^ word >> 32).wrapping_mul(SPREAD) >> self.shift) as usize
    }

    #[inline(never)]
    fn add(&mut self, value: T, word: u64, slot: usize) -> u32 {
        let code = self.entries.len() as u32;
        self.entries.push(value);
        self.words.push(word);
        self.bytes += value.plain_len();
        self.slots[slot] = code;
        if self.entries.len() * SLOTS_AN_ENTRY > self.slots.len() {
            self.grow();
        }
        code
    }

    fn grow(&mut self) {
        self.slots = vec![EMPTY; self.slots.len() << GROWTH_BITS];
        self.shift -= GROWTH_BITS;
        for (code, &word) in self.words.iter().enumerate() {
            let mut slot = self.first_slot(word);
            while self.slots[slot] != EMPTY {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = code as u32;
        }
    }
}
