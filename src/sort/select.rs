//! Finds the number of a given rank, without sorting.

use super::room::Room;
use super::{Sorter, widen};
use crate::Coord;

/// Up to this many numbers are sorted.
const FEW: usize = 64;
/// The probes of each round after the first.
const PROBES: usize = 32;
/// Each round keeps a quarter or less as a rule. After this many, the standard library takes over.
const MOST_ROUNDS: usize = 24;

/// The places of `count` probes among `len` numbers, where `count` is a power of two. Each comes from a stretch of its
/// own, and they are not in step with periodic data.
#[inline]
pub(crate) fn probe_places(len: usize, count: usize) -> impl Iterator<Item = usize> {
    /// 2^16 over the golden ratio.
    const GOLDEN: u16 = 0x9e37;
    // In units of 2^-16 numbers.
    let step = ((len as u64) << 16) >> count.ilog2();
    (0..count as u64).map(move |stretch| {
        ((stretch * step + u64::from((stretch as u16).wrapping_mul(GOLDEN)) * (step >> 16)) >> 16) as usize
    })
}

impl<T: Coord> Sorter<T> {
    /// Returns the number that sorting would put at `rank`. `probes` are some of the numbers, sorted, or none.
    ///
    /// Each round keeps only the numbers between two probes that lie either side of the rank.
    pub fn select(&mut self, numbers: &[T], mut rank: usize, probes: &[T], rooms: &mut [Room<T>; 2]) -> T {
        let [mut held, mut free] = rooms.each_mut();
        let (mut count, mut is_stuck, mut few) = (numbers.len(), false, [T::default(); FEW]);
        for round in 0..MOST_ROUNDS {
            let own = if round == 0 { numbers } else { held.take(count) };
            if count <= FEW {
                // The padding spares the network a copy.
                few.fill(T::from_wide(u128::MAX));
                few[..count].copy_from_slice(own);
                self.sort(&mut few[..count.next_power_of_two().max(FEW / 4)], free.take(FEW));
                return few[rank];
            }
            let probes = if round == 0 && !probes.is_empty() {
                probes
            } else {
                few.iter_mut().zip(probe_places(count, PROBES)).for_each(|(probe, place)| *probe = own[place]);
                self.sort(&mut few[..PROBES], free.take(PROBES));
                &few[..PROBES]
            };
            let at = (rank as f64 / count as f64 * probes.len() as f64) as usize;
            let reach = if is_stuck { 0 } else { (1 << probes.len().ilog2().div_ceil(2)) / 2 };
            let (least, greatest) = (T::default(), T::from_wide(u128::MAX));
            let mut ends = [
                at.checked_sub(reach).map_or(least, |place| probes[place]),
                probes.get(at + reach).copied().unwrap_or(greatest),
            ];
            let [below, kept] = loop {
                let [below, kept] = self.vectors.filter(own, ends, free.take(count));
                ends = match rank.checked_sub(below) {
                    None => [least, T::from_wide((widen(ends[0]) - 1).into())],
                    Some(rank) if rank >= kept => [T::from_wide((widen(ends[1]) + 1).into()), greatest],
                    Some(_) => break [below, kept],
                };
            };
            if ends[0] == ends[1] {
                return ends[0];
            }
            (rank, is_stuck, count) = (rank - below, kept > count / 2, kept);
            std::mem::swap(&mut held, &mut free);
        }
        *held.take(count).select_nth_unstable(rank).1
    }
}
