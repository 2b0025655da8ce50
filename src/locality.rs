//! The clustering experiment: how many runs of keys a random cubic query falls into.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::ControlFlow;

use crate::ranges::{Faces, Piece, Query, Tree, Visitor};
use crate::uint::Uint;
use crate::word::ones;
use crate::{Curve, CurveKind, Error};

/// The most work that a call accepts, in the units of [`Curve::mean_clusters`].
const MOST_WORK: u128 = 1 << 32;
/// Counts are remembered for the largest cubes whose cells can be numbered in this many bits.
const SMALL_CUBE_BITS: u32 = 9;
/// The most counts that are remembered.
const MOST_REMEMBERED: usize = 1 << 19;

impl Curve {
    /// Measures how well the curve keeps nearby cells together, as the mean number of clusters in a random cube.
    ///
    /// A *cluster* is a run of consecutive keys. A query on sorted data needs one seek for each cluster in its region,
    /// so fewer are better. This function places `queries` cubes uniformly at random inside the grid, each with `side`
    /// cells along every axis, and counts their clusters.
    ///
    /// ```
    /// use hcurve::Curve;
    ///
    /// let h = Curve::h(2, 10)?.mean_clusters(8, 1000, 1)?;
    /// let z = Curve::z(2, 10)?.mean_clusters(8, 1000, 1)?;
    /// assert!((h - 8.0).abs() < 0.5 && z > 13.0);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// The places of the cubes depend only on `dims`, `bits`, `side` and `seed`, so different curves can be compared on
    /// the same queries. The last key and key 0 never count as consecutive, although the H-curve is closed.
    ///
    /// # Errors
    /// Returns [`Error::InvalidArgument`] in these cases:
    ///
    /// - The keys have more than 128 bits.
    /// - `side` is 0 or larger than the grid, or `queries` is 0.
    /// - The count would take too long, because `queries × (dims × side^(dims - 1) + key_bits)` is above 2^32.
    pub fn mean_clusters(&self, side: u64, queries: usize, seed: u64) -> Result<f64, Error> {
        self.check_experiment(side, queries)?;
        let total = match self.key_bits() {
            ..=64 => self.total_clusters::<u64>(side, queries, seed)?,
            _ => self.total_clusters::<u128>(side, queries, seed)?,
        };
        Ok(total as f64 / queries as f64)
    }

    fn total_clusters<W: Uint>(&self, side: u64, queries: usize, seed: u64) -> Result<u64, Error> {
        let last_start = ones(self.bits()) as u64 - (side - 1);
        let (mut random, mut sides) = (SplitMix(seed), vec![[0; 2]; self.dims()]);
        // A pattern has no room for the order of Skilling's axes, so none of its counts is remembered.
        let small_bits = if self.shape.kind == CurveKind::Skilling { 0 } else { SMALL_CUBE_BITS };
        let mut counter = Counter::<W> { small_level: small_bits / self.dims() as u32, ..Counter::default() };
        let mut total = 0;
        for _ in 0..queries {
            sides.fill_with(|| {
                let lo = random.up_to(last_start);
                [lo, lo + (side - 1)]
            });
            let _ = Tree::new(Query::new(self, &sides)?, 0).walk(&mut counter);
            total += std::mem::take(&mut counter.tally).clusters;
        }
        Ok(total)
    }

    fn check_experiment(&self, side: u64, queries: usize) -> Result<(), Error> {
        let refuse = |name, reason| Err(Error::InvalidArgument { name, reason });
        if self.check_key_type::<u128>().is_err() {
            return refuse("dims × bits", format!("must be at most 128 to count clusters, but is {}", self.key_bits()));
        }
        let cells = 1u128 << self.bits();
        if side == 0 || u128::from(side) > cells {
            return refuse("side", format!("must be 1 to {cells}, the side of the grid, but is {side}"));
        }
        if queries == 0 {
            return refuse("queries", "must be at least 1".to_owned());
        }
        let dims = self.dims() as u32;
        let surface = u128::from(side).saturating_pow(dims - 1).saturating_mul(dims.into());
        match MOST_WORK / surface.saturating_add(self.key_bits().into()) {
            0 => refuse("side", format!("of {side} gives too many clusters to count in {dims} dimensions")),
            most if queries as u128 > most => {
                refuse("queries", format!("must be at most {most} for side {side} in {dims} dimensions"))
            }
            _ => Ok(()),
        }
    }
}

/// The clusters among the keys seen so far.
#[derive(Default)]
struct Tally<W> {
    clusters: u64,
    /// The first and the last of those keys.
    ends: Option<[W; 2]>,
}

impl<W: Uint> Tally<W> {
    /// Adds `clusters` clusters that reach from `first` to `last`.
    fn add(&mut self, clusters: u64, first: W, last: W) {
        let joins = self.ends.is_some_and(|[_, end]| end + W::ONE == first);
        self.clusters += clusters - u64::from(joins);
        self.ends = Some([self.ends.map_or(first, |[start, _]| start), last]);
    }
}

/// Counts clusters. The surface of a box cuts small cubes in few different ways, so it counts each way once.
#[derive(Default)]
struct Counter<W> {
    tally: Tally<W>,
    small_level: u32,
    /// By [`pattern`]: the clusters of a piece, and their first and last key less the piece's first key.
    known: HashMap<u64, [u16; 3], BuildHasherDefault<SplitMix>>,
}

impl<W: Uint> Visitor<W> for Counter<W> {
    fn run(&mut self, first: W, last: W) -> ControlFlow<()> {
        self.tally.add(1, first, last);
        ControlFlow::Continue(())
    }

    fn piece(&mut self, tree: &Tree<W>, piece: &Piece<W>, faces: Faces<W>) -> ControlFlow<()> {
        if piece.level != self.small_level {
            return tree.walk_piece(piece, faces, self);
        }
        let pattern = pattern(tree.query, piece, faces);
        let [clusters, first, last] = self.known.get(&pattern).copied().unwrap_or_else(|| {
            let outer = std::mem::take(&mut self.tally);
            let _ = tree.walk_piece(piece, faces, self);
            let inner = std::mem::replace(&mut self.tally, outer);
            let [first, last] = inner.ends.map_or([0, 0], |ends| ends.map(|key| (key - piece.key).to_wide() as u16));
            let count = [inner.clusters as u16, first, last];
            if self.known.len() < MOST_REMEMBERED {
                self.known.insert(pattern, count);
            }
            count
        });
        if clusters > 0 {
            let key = |offset| piece.key + W::from(u32::from(offset));
            self.tally.add(clusters.into(), key(first), key(last));
        }
        ControlFlow::Continue(())
    }
}

/// All that the clusters in a piece of a small cube depend on, in six fields of [`SMALL_CUBE_BITS`].
fn pattern<W: Uint>(query: Query, piece: &Piece<W>, faces: Faces<W>) -> u64 {
    let word = |index: W| index.to_wide() as u64;
    let within = (1 << piece.level) - 1;
    let (mut lows, mut highs) = (0, 0);
    for (axis, [lo, hi]) in query.sides.iter().enumerate() {
        lows = lows << piece.level | ((lo & within) * (word(faces.lo) >> axis & 1));
        highs = highs << piece.level | ((!hi & within) * (word(faces.hi) >> axis & 1));
    }
    let fields = [lows, highs, word(piece.from), word(piece.to), piece.frame.entry as u64, piece.frame.turn.into()];
    fields.into_iter().fold(0, |pattern, field| pattern << SMALL_CUBE_BITS | field)
}

/// The SplitMix64 generator, so that a seed means the same on every platform. Its mixer also serves as a hash.
#[derive(Default)]
struct SplitMix(u64);

impl SplitMix {
    /// A number from 0 to `last`, without bias.
    fn up_to(&mut self, last: u64) -> u64 {
        loop {
            self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let number = self.finish().unbounded_shr(last.leading_zeros());
            if number <= last {
                return number;
            }
        }
    }
}

impl Hasher for SplitMix {
    fn finish(&self) -> u64 {
        let x = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ x >> 31
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = self.0.rotate_left(8) ^ word;
    }
}
