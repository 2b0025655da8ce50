//! A baseline: scalar Hilbert keys by a table of states, one look-up a level.
//!
//! It is the method of Delta Lake and Databend, with the shape fixed at compile time. The keys are those of
//! `Curve::hilbert`.

use std::ops::{BitOr, Shl, Shr};

/// The state tables for `D` dimensions, from 2 to 9.
///
/// A state is an entry corner and a rotation of the axes. Both tables are indexed by `state << D | digit`, and hold
/// `next state << D | the other digit`.
pub struct StateTable<const D: usize> {
    ranks: Vec<u32>,
    corners: Vec<u32>,
}

/// A key: `u64` or `u128`.
pub trait Key:
    Copy + From<u32> + Into<u128> + BitOr<Output = Self> + Shl<usize, Output = Self> + Shr<usize, Output = Self>
{
}
impl Key for u64 {}
impl Key for u128 {}

impl<const D: usize> StateTable<D> {
    const DIGIT: u32 = (1 << D) - 1;
    const START: u32 = Self::state(0, 1);

    /// Entry corners have even parity, so their lowest bit is left out.
    const fn state(entry: u32, rotation: u32) -> u32 {
        ((rotation << (D - 1)) | (entry >> 1)) << D
    }

    /// The key of a point of `BITS` bits an axis.
    #[inline]
    pub fn encode<K: Key, const BITS: usize>(&self, point: [u32; D]) -> K {
        let (mut state, mut key) = (Self::START, K::from(0));
        for level in (0..BITS).rev() {
            let corner = (0..D).fold(0, |corner, axis| corner | (((point[axis] >> level) & 1) << axis));
            let found = self.ranks[(state | corner) as usize];
            (state, key) = (found & !Self::DIGIT, (key << D) | K::from(found & Self::DIGIT));
        }
        key
    }

    /// The point of a key.
    #[inline]
    pub fn decode<K: Key, const BITS: usize>(&self, key: K) -> [u32; D] {
        let (mut state, mut point) = (Self::START, [0; D]);
        for level in (0..BITS).rev() {
            let rank = (key >> (D * level)).into() as u32 & Self::DIGIT;
            let found = self.corners[(state | rank) as usize];
            state = found & !Self::DIGIT;
            point = std::array::from_fn(|axis| (point[axis] << 1) | ((found >> axis) & 1));
        }
        point
    }
}

impl<const D: usize> Default for StateTable<D> {
    fn default() -> Self {
        let (dims, size) = (D as u32, D << (2 * D - 1));
        let mut table = Self { ranks: vec![0; size], corners: vec![0; size] };
        let entries = (0..=Self::DIGIT).filter(|entry| entry.count_ones() % 2 == 0);
        for (entry, rotation) in entries.flat_map(|entry| (0..dims).map(move |rotation| (entry, rotation))) {
            let corner = |rank: u32| {
                let gray = rank ^ (rank >> 1);
                (((gray << rotation) | (gray >> (dims - rotation))) & Self::DIGIT) ^ entry
            };
            for rank in 0..=Self::DIGIT {
                let paired = rank.saturating_sub(1) | 1;
                let run = if rank == 0 { 0 } else { paired.trailing_ones() };
                let (state, next) =
                    (Self::state(entry, rotation), Self::state(corner(paired - 1), (rotation + run + 1) % dims));
                table.ranks[(state | corner(rank)) as usize] = next | rank;
                table.corners[(state | rank) as usize] = next | corner(rank);
            }
        }
        table
    }
}
