//! Strings as 64-bit words, so that a search among knots compares few bytes.

use crate::grid::convert::Mark;

/// The eight bytes after the first `skip`, padded with zeros, as a number.
#[inline(always)]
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
#[inline]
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
    #[inline(always)]
    pub(super) fn count_up_to(&self, knots: &[Mark], text: &[u8]) -> usize {
        if !self.has_start(text) {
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

    /// `starts_with`, but with no call for the usual lengths.
    #[inline(always)]
    fn has_start(&self, text: &[u8]) -> bool {
        let Some(own) = text.get(..self.start.len()) else { return false };
        let start = self.start.as_slice();
        match start.len() {
            ..8 => shared_bytes(own, start) == start.len(),
            8..=16 => own.first_chunk::<8>() == start.first_chunk() && own.last_chunk::<8>() == start.last_chunk(),
            _ => own == start,
        }
    }
}
