//! [`Step`]: what a walk down a tree of tiles needs of each node.

/// A node in a fixed size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    /// The first cell of the cut, on `axis`.
    pub cell: u64,
    pub axis: u32,
    /// The nodes below and above the cut. A leaf has the root here, which follows no node.
    pub next: [u32; 2],
    /// The number of the subtree's first leaf.
    pub first_leaf: u32,
}

impl Step {
    #[inline(always)]
    pub fn is_leaf(&self) -> bool {
        self.next[0] == 0
    }
}
