//! The Butz–Hilbert curve, bit by bit (docs/curves.md).
//!
//! A cube is entered at one corner and left at the neighbouring corner along one axis. Its `2^d` sub-cubes are
//! visited in Gray-code order, reflected to start at the entry corner and rotated so that this axis changes last.

/// How the curve passes through a cube.
struct Passage {
    entry: Vec<bool>,
    exit_axis: usize,
}

impl Passage {
    /// The whole grid is entered at the origin and left along axis 0.
    fn grid(dims: usize) -> Self {
        Self { entry: vec![false; dims], exit_axis: 0 }
    }

    /// The axis that bit `i` of the Gray code moves along.
    fn axis(&self, i: usize) -> usize {
        (self.exit_axis + 1 + i) % self.entry.len()
    }

    /// The corner whose sub-cube is visited at place `rank`.
    fn corner(&self, rank: u128) -> Vec<bool> {
        let mut corner = self.entry.clone();
        for i in 0..corner.len() {
            corner[self.axis(i)] ^= (rank ^ rank >> 1) >> i & 1 == 1;
        }
        corner
    }

    /// The inverse of [`corner`](Self::corner).
    fn rank(&self, corner: &[bool]) -> u128 {
        let axes = (0..corner.len()).rev().map(|i| self.axis(i));
        axes.fold(0, |rank, axis| rank << 1 | (rank & 1) ^ u128::from(corner[axis] != self.entry[axis]))
    }

    /// The passage through the sub-cube at place `rank`.
    fn child(&self, rank: u128) -> Self {
        if rank == 0 {
            return Self { entry: self.entry.clone(), exit_axis: self.axis(0) };
        }
        let run = if rank & 1 == 1 { rank.trailing_ones() } else { rank.trailing_zeros() };
        Self { entry: self.corner((rank - 1) & !1), exit_axis: self.axis(run as usize) }
    }
}

/// The key of `point` on the grid with `bits` bits an axis. Needs `point.len() * bits <= 128`.
pub(crate) fn encode(bits: u32, point: &[u64]) -> u128 {
    let (mut passage, mut key) = (Passage::grid(point.len()), 0);
    for level in (0..bits).rev() {
        let corner: Vec<bool> = point.iter().map(|x| x >> level & 1 == 1).collect();
        let rank = passage.rank(&corner);
        key |= rank << (level * point.len() as u32);
        passage = passage.child(rank);
    }
    key
}

/// The point whose key is `key`.
pub(crate) fn decode(dims: usize, bits: u32, key: u128) -> Vec<u64> {
    let (mut passage, mut point) = (Passage::grid(dims), vec![0; dims]);
    for level in (0..bits).rev() {
        let rank = key >> (level * dims as u32) & u128::MAX >> (128 - dims);
        for (x, high) in point.iter_mut().zip(passage.corner(rank)) {
            *x |= u64::from(high) << level;
        }
        passage = passage.child(rank);
    }
    point
}
