//! [`Starts`]: a coarse grid that leads a point past the first cuts of a tree, and mostly to its leaf.

use super::step::Step;
use crate::sort::widen;
use crate::{Coord, Curve};

/// The table has up to 2 to this power entries for each node of the tree,
const BITS_A_NODE: u32 = 7;
/// and in all.
const MOST_BITS: u32 = 14;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Starts {
    /// How many of each cell's first bits count, and how many follow those.
    kept_bits: u32,
    dropped_bits: u32,
    /// For each coarse cell, the deepest node that holds all of it. The first axis has the lowest bits of the index.
    nodes: Vec<u32>,
}

impl Starts {
    pub fn new(curve: &Curve, steps: &[Step]) -> Self {
        let dims = curve.dims() as u32;
        let kept_bits = ((steps.len().ilog2() + BITS_A_NODE).min(MOST_BITS) / dims).min(curve.bits());
        let dropped_bits = curve.bits() - kept_bits;
        let deepest = |index: u64| {
            let mut node = 0;
            while let Some(step) = steps.get(node as usize).filter(|step| !step.is_leaf()) {
                let coarse = (index >> (kept_bits * step.axis)) % (1 << kept_bits);
                let cut = step.cell.unbounded_shr(dropped_bits);
                if coarse == cut {
                    break;
                }
                node = step.next[usize::from(coarse > cut)];
            }
            node
        };
        Self { kept_bits, dropped_bits, nodes: (0..1 << (kept_bits * dims)).map(deepest).collect() }
    }

    /// Writes the node at which each row starts. `cells` has those of one axis every `stride`.
    pub fn find<C: Coord>(&self, cells: &[C], stride: usize, places: &mut [u32]) {
        places.fill(0);
        for cells in cells.chunks(stride).rev().filter(|_| self.kept_bits > 0) {
            for (index, &cell) in places.iter_mut().zip(cells) {
                *index = (*index << self.kept_bits) | (widen(cell) >> self.dropped_bits) as u32;
            }
        }
        places.iter_mut().for_each(|place| *place = self.nodes[*place as usize]);
    }
}
