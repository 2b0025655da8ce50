//! [`Floor`]: keeps a long tail or a few outliers from starving an axis of cuts.
//!
//! On such an axis most rows lie in a few cells, so it would never look sparse. An axis therefore counts as spanning at
//! least half as much of the widest axis as it spans of all rows.

use super::points::Points;
use crate::backend::sorting::Sortable;
use crate::sort::{Room, Sorter, probe_places, widen};
use crate::{Grid, Scale};

/// The rows are known by this many probes for each tile,
const PROBES_A_TILE: usize = 2;
/// but by this many at least and at most.
const PROBES: (usize, usize) = (256, 4096);

pub(super) struct Floor<C> {
    /// Some cells of each axis, sorted. An axis that needs no floor has none.
    probes: Vec<Vec<C>>,
    /// The cells that the step from one probe to the next counts for.
    weight: f64,
}

impl<C: Sortable> Floor<C> {
    /// For cutting `points` into `tiles` tiles.
    pub fn new(grid: &Grid, points: &Points<C>, tiles: usize) -> Self {
        let count = tiles.saturating_mul(PROBES_A_TILE).clamp(PROBES.0, PROBES.1).min(points.len()).next_power_of_two();
        let (mut sorter, mut spare) = (Sorter::new(C::sorting(grid.curve().backend())), Room::default());
        let (mut probes, mut widest) = (vec![Vec::new(); points.axes().len()], 0);
        if grid.has_floor && tiles > 1 && points.len() > 1 {
            for ((cells, axis), probes) in points.axes().iter().zip(grid.axes()).zip(&mut probes) {
                let [least, greatest] = sorter.vectors.ends(cells);
                widest = widest.max(widen(greatest) - widen(least));
                // Ranks share the cells out by rows already.
                if axis.scale() != Scale::Rank {
                    probes.extend(probe_places(cells.len(), count).map(|place| cells[place]));
                    sorter.sort(probes, spare.take(count));
                }
            }
        }
        Self { probes, weight: widest as f64 / (2 * count) as f64 }
    }

    /// How far apart two cells of an axis count.
    #[inline]
    pub fn spread(&self, axis: usize, [low, high]: [C; 2]) -> f64 {
        let (own, probes) = ((widen(high) - widen(low)) as f64, &self.probes[axis]);
        if probes.is_empty() { own } else { own.max((rank(probes, high) - rank(probes, low)) * self.weight) }
    }
}

/// The place of a cell among sorted probes. It is the middle of those that equal it, or else lies between two.
#[inline(always)]
fn rank<C: Sortable>(probes: &[C], cell: C) -> f64 {
    let below = probes.partition_point(|&probe| probe < cell);
    match (below.checked_sub(1).map(|last| probes[last]), probes.get(below)) {
        (_, Some(&next)) if next == cell => {
            (below + below + probes[below..].partition_point(|&probe| probe == cell) - 1) as f64 / 2.0
        }
        (Some(last), Some(&next)) => {
            below as f64 - (widen(next) - widen(cell)) as f64 / (widen(next) - widen(last)) as f64
        }
        _ => below as f64 - 0.5,
    }
}
