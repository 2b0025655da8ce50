//! Strings as 64-bit words, so that a search among knots compares few bytes.

use crate::grid::convert::Mark;

/// The eight bytes after the first `skip`, padded with zeros, as a number.
#[inline]
pub(super) fn word(text: &[u8], skip: usize) -> u64 {
    let rest = text.get(skip..).unwrap_or_default();
    let padding = |missing: usize| u8::BITS * missing as u32;
    match (rest.first_chunk(), text.last_chunk()) {
        (Some(&bytes), _) => u64::from_be_bytes(bytes),
        (None, Some(&end)) => u64::from_be_bytes(end).unbounded_shl(padding(8 - rest.len())),
        (None, None) => {
            rest.iter().fold(0u64, |word, &byte| (word << 8) | u64::from(byte)).unbounded_shl(padding(8 - rest.len()))
        }
    }
}

/// The length of the common start of two strings.
pub(super) fn shared_bytes(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// For each knot of a text axis, the word after the start that all of them share.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Words {
    start: Vec<u8>,
    words: Vec<u64>,
}

impl Words {
    pub(super) fn new(knots: &[Mark]) -> Self {
        let first = knots[0].text();
        let start = first[..shared_bytes(first, knots[knots.len() - 1].text())].to_vec();
        Self { words: knots.iter().map(|knot| word(knot.text(), start.len())).collect(), start }
    }

    /// How many of the `knots` that this was made from are at most `text`.
    #[inline]
    pub(super) fn count_up_to(&self, knots: &[Mark], text: &[u8]) -> usize {
        if !self.start.is_empty() && !text.starts_with(&self.start) {
            return if text < self.start.as_slice() { 0 } else { knots.len() };
        }
        let own = word(text, self.start.len());
        let below = self.words.partition_point(|&word| word < own);
        if self.words.get(below) != Some(&own) {
            return below;
        }
        let tied = self.words[below..].partition_point(|&word| word == own);
        below + knots[below..below + tied].partition_point(|knot| knot.text() <= text)
    }
}
