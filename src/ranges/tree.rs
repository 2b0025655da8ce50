//! Walks the part of a curve that lies in a box, in key order.
//!
//! On all three curves, each bit of a cube's own numbering halves it along one axis. The walk follows that binary
//! tree and so never lists the `2^d` sub-cubes of a cube. The H-curve adds a twist: a cube's own numbering is a cycle,
//! which its parent enters part-way round. So the walk carries a [`Piece`]: an interval of a cube's own numbering,
//! with the key at which it starts.

use std::ops::ControlFlow::{self, Continue};

use super::Query;
use crate::CurveKind;
use crate::kernel::hilbert::Frame;
use crate::word::ones;

/// Receives the runs of a walk, and can end it with `Break`.
pub(crate) trait Visitor: Sized {
    /// Whether to report a block of `2^size` cells that is only partly in the box, instead of halving it. It is
    /// `whole` if the current piece holds all its cells.
    fn takes(&self, size: u32, whole: bool) -> bool;

    /// The next keys, which may directly follow the ones before.
    fn run(&mut self, first: u128, last: u128) -> ControlFlow<()>;

    /// Called for each piece of a sub-cube that the box's surface cuts.
    #[inline(always)]
    fn piece(&mut self, tree: &Tree, piece: &Piece, faces: Faces) -> ControlFlow<()> {
        tree.walk_piece(piece, faces, self)
    }
}

/// Cells of one aligned cube that are consecutive both in its own numbering and as keys.
pub(crate) struct Piece {
    /// The cube's side is `2^level`.
    pub(crate) level: u32,
    pub(crate) frame: Frame,
    /// The first and the last cell, in the cube's own numbering.
    pub(crate) from: u128,
    pub(crate) to: u128,
    /// The key of the first cell.
    pub(crate) key: u128,
}

/// The axes on which the box's low and high face pass through a block. With none, the block is inside the box.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Faces {
    pub(crate) lo: u128,
    pub(crate) hi: u128,
}

pub(crate) struct Tree<'a> {
    pub(crate) query: Query<'a>,
    /// For the H-curve: the rank of the corner opposite rank 0.
    opposite: u128,
    /// For the H-curve: a one at each positive multiple of `dims - 1`.
    comb: u128,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(query: Query<'a>) -> Self {
        let dims = query.dims();
        let comb = match query.kind {
            CurveKind::H => (1..query.bits).map(|i| 1 << (i * (dims - 1))).sum(),
            _ => 0,
        };
        Self { query, opposite: (u128::MAX / 3 * 2) >> (128 - dims), comb }
    }

    /// Walks the whole curve.
    pub(crate) fn walk(&self, visitor: &mut impl Visitor) -> ControlFlow<()> {
        self.walk_keys(0, ones(self.query.key_bits()), visitor)
    }

    /// Walks the keys from `first` to `last`.
    pub(crate) fn walk_keys(&self, first: u128, last: u128, visitor: &mut impl Visitor) -> ControlFlow<()> {
        let Query { kind, bits, sides } = self.query;
        let mut faces = Faces::default();
        for (axis, &[lo, hi]) in sides.iter().enumerate() {
            faces.lo |= u128::from(lo != 0) << axis;
            faces.hi |= u128::from(hi != ones(bits) as u64) << axis;
        }
        let frame = if kind == CurveKind::Hilbert { Frame::grid(self.query.dims()) } else { Frame::default() };
        self.walk_piece(&Piece { level: bits, frame, from: first, to: last, key: first }, faces, visitor)
    }

    pub(crate) fn walk_piece(&self, piece: &Piece, faces: Faces, visitor: &mut impl Visitor) -> ControlFlow<()> {
        self.walk_block(piece, 0, self.query.dims(), faces, visitor)
    }

    /// Walks the sub-cubes whose rank starts with `prefix` and has `open` more bits. They meet the piece and the box.
    fn walk_block(
        &self,
        piece: &Piece,
        mut prefix: u128,
        mut open: u32,
        mut faces: Faces,
        visitor: &mut impl Visitor,
    ) -> ControlFlow<()> {
        let below = (piece.level - 1) * self.query.dims();
        let mut start = prefix.unbounded_shl(below + open);
        loop {
            let end = start | ones(below + open);
            let (from, to) = (start.max(piece.from), end.min(piece.to));
            let key = piece.key + (from - piece.from);
            if faces == Faces::default() || visitor.takes(below + open, (from, to) == (start, end)) {
                return visitor.run(key, key + (to - from));
            }
            if open == 0 {
                return self.enter(piece, prefix, [from - start, to - start], key, faces, visitor);
            }
            open -= 1;
            let middle = start | 1 << (below + open);
            let [early, late] = self.halve(piece, prefix, open, faces);
            (prefix, start, faces) = match (early.filter(|_| from < middle), late.filter(|_| to >= middle)) {
                (None, None) => return Continue(()),
                (Some(early), None) => (prefix << 1, start, early),
                (early, Some(late)) => {
                    if let Some(early) = early {
                        self.walk_block(piece, prefix << 1, open, early, visitor)?;
                    }
                    (prefix << 1 | 1, middle, late)
                }
            };
        }
    }

    /// The faces in the two halves that rank bit `bit` tells apart, in curve order; `None` for a half outside the box.
    #[inline(always)]
    fn halve(&self, piece: &Piece, prefix: u128, bit: u32, faces: Faces) -> [Option<Faces>; 2] {
        let turned = bit + piece.frame.turn;
        let axis = turned.min(turned.wrapping_sub(self.query.dims()));
        let ([lo, hi], mask) = (self.query.sides[axis as usize], 1 << axis);
        let (half, side) = (1 << (piece.level - 1), u64::MAX >> (64 - piece.level));
        // The box within this cube, on this axis.
        let lo = if faces.lo & mask == 0 { 0 } else { lo & side };
        let hi = if faces.hi & mask == 0 { side } else { hi & side };
        let with = |low: bool, high: bool| Faces {
            lo: if low { faces.lo } else { faces.lo & !mask },
            hi: if high { faces.hi } else { faces.hi & !mask },
        };
        let lower = (lo < half).then(|| with(true, hi < half - 1));
        let upper = (hi >= half).then(|| with(lo > half, true));
        let reflected = self.query.kind != CurveKind::Z && prefix & 1 == 1;
        if reflected == (piece.frame.entry & mask == 0) { [upper, lower] } else { [lower, upper] }
    }

    /// Walks the cells `from..=to` of the sub-cube of this rank, counted from where the curve enters it.
    fn enter(
        &self,
        parent: &Piece,
        rank: u128,
        [from, to]: [u128; 2],
        key: u128,
        faces: Faces,
        visitor: &mut impl Visitor,
    ) -> ControlFlow<()> {
        let (dims, level) = (self.query.dims(), parent.level - 1);
        let (frame, cut) = match self.query.kind {
            CurveKind::H => self.cut(level, rank),
            CurveKind::Hilbert => (parent.frame.child(dims, rank), 0),
            CurveKind::Z => (Frame::default(), 0),
        };
        let last = ones(dims * level);
        let (from, to) = ((from + cut) & last, (to + cut) & last);
        if from <= to {
            return visitor.piece(self, &Piece { level, frame, from, to, key }, faces);
        }
        visitor.piece(self, &Piece { level, frame, from, to: last, key }, faces)?;
        visitor.piece(self, &Piece { level, frame, from: 0, to, key: key + (last - from) + 1 }, faces)
    }

    /// Where the H-curve enters a cube of this level and rank, in the cube's own numbering: `-c` in docs/curve.md.
    fn cut(&self, level: u32, rank: u128) -> (Frame, u128) {
        let dims = self.query.dims();
        let (digit, opposite, odd) = (ones(dims), rank ^ self.opposite, dims % 2 == 1);
        if level == 1 {
            // A Gray code that runs backwards is one that is reflected in its top axis.
            let backwards = Frame { entry: 1 << (dims - 1), turn: 0 };
            return if odd { (backwards, opposite ^ digit | 1) } else { (Frame::default(), opposite | 1) };
        }
        let between = (opposite.wrapping_sub(rank) & digit) - 1;
        let forwards = (opposite | 1).wrapping_sub(rank | 1);
        let lowest = if odd { forwards.wrapping_neg() } else { forwards } & digit;
        let arc = (between * (self.comb & ones((level - 1) * (dims - 1))) + lowest) << (level - 2);
        (Frame::default(), (opposite << (dims * (level - 1))) + arc)
    }
}
