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
use crate::uint::Uint;

/// Receives the runs of a walk, and can end it with `Break`.
pub(crate) trait Visitor<W: Uint>: Sized {
    /// Whether to report a block of `2^size` cells that is only partly in the box, instead of halving it. It is
    /// `whole` if the current piece holds all its cells.
    fn takes(&self, size: u32, whole: bool) -> bool;

    /// The next keys, which may directly follow the ones before.
    fn run(&mut self, first: W, last: W) -> ControlFlow<()>;

    /// Called for each piece of a sub-cube that the box's surface cuts.
    #[inline(always)]
    fn piece(&mut self, tree: &Tree<W>, piece: &Piece<W>, faces: Faces<W>) -> ControlFlow<()> {
        tree.walk_piece(piece, faces, self)
    }
}

/// Cells of one aligned cube that are consecutive both in its own numbering and as keys.
pub(crate) struct Piece<W> {
    /// The cube's side is `2^level`.
    pub(crate) level: u32,
    pub(crate) frame: Frame,
    /// The first and the last cell, in the cube's own numbering.
    pub(crate) from: W,
    pub(crate) to: W,
    /// The key of the first cell.
    pub(crate) key: W,
}

/// The axes on which the box's low and high face pass through a block. With none, the block is inside the box.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Faces<W> {
    pub(crate) lo: W,
    pub(crate) hi: W,
}

pub(crate) struct Tree<'a, W> {
    pub(crate) query: Query<'a>,
    /// For the H-curve: the rank of the corner opposite rank 0.
    opposite: W,
    /// For the H-curve: a one at each positive multiple of `dims - 1`.
    comb: W,
}

impl<'a, W: Uint> Tree<'a, W> {
    pub(crate) fn new(query: Query<'a>) -> Self {
        let dims = query.dims();
        let comb = match query.kind {
            CurveKind::H => (1..query.bits).fold(W::ZERO, |comb, _| (comb | W::ONE) << (dims - 1)),
            _ => W::ZERO,
        };
        Self { query, opposite: W::from_wide((u128::MAX / 3 * 2) >> (128 - dims)), comb }
    }

    /// Walks the whole curve.
    pub(crate) fn walk(&self, visitor: &mut impl Visitor<W>) -> ControlFlow<()> {
        self.walk_keys(W::ZERO, W::ones(self.query.key_bits()), visitor)
    }

    /// Walks the keys from `first` to `last`.
    pub(crate) fn walk_keys(&self, first: W, last: W, visitor: &mut impl Visitor<W>) -> ControlFlow<()> {
        let Query { kind, bits, sides } = self.query;
        let mut faces = Faces::default();
        for (axis, &[lo, hi]) in (0..).zip(sides) {
            faces.lo = faces.lo | W::from(lo != 0) << axis;
            faces.hi = faces.hi | W::from(hi != u64::ones(bits)) << axis;
        }
        let frame = if kind == CurveKind::Hilbert { Frame::grid(self.query.dims()) } else { Frame::default() };
        self.walk_piece(&Piece { level: bits, frame, from: first, to: last, key: first }, faces, visitor)
    }

    pub(crate) fn walk_piece(
        &self,
        piece: &Piece<W>,
        faces: Faces<W>,
        visitor: &mut impl Visitor<W>,
    ) -> ControlFlow<()> {
        self.walk_block(piece, W::ZERO, W::ZERO, self.query.dims(), faces, visitor)
    }

    /// Walks the sub-cubes whose rank starts with `prefix` and has `open` more bits. They begin at `start` in the
    /// cube's own numbering, and meet the piece and the box.
    fn walk_block(
        &self,
        piece: &Piece<W>,
        mut prefix: W,
        mut start: W,
        mut open: u32,
        mut faces: Faces<W>,
        visitor: &mut impl Visitor<W>,
    ) -> ControlFlow<()> {
        let below = (piece.level - 1) * self.query.dims();
        loop {
            let end = start | W::ones(below + open);
            let (from, to) = (start.max(piece.from), end.min(piece.to));
            let key = piece.key + (from - piece.from);
            if faces == Faces::default() || visitor.takes(below + open, (from, to) == (start, end)) {
                return visitor.run(key, key + (to - from));
            }
            if open == 0 {
                return self.enter(piece, prefix, [from - start, to - start], key, faces, visitor);
            }
            open -= 1;
            let middle = start | W::ONE << (below + open);
            let [early, late] = self.halve(piece, prefix, open, faces);
            (prefix, start, faces) = match (early.filter(|_| from < middle), late.filter(|_| to >= middle)) {
                (None, None) => return Continue(()),
                (Some(early), None) => (prefix << 1, start, early),
                (early, Some(late)) => {
                    if let Some(early) = early {
                        self.walk_block(piece, prefix << 1, start, open, early, visitor)?;
                    }
                    (prefix << 1 | W::ONE, middle, late)
                }
            };
        }
    }

    /// The faces in the two halves that rank bit `bit` tells apart, in curve order; `None` for a half outside the box.
    #[inline(always)]
    fn halve(&self, piece: &Piece<W>, prefix: W, bit: u32, faces: Faces<W>) -> [Option<Faces<W>>; 2] {
        let turned = bit + piece.frame.turn;
        let axis = turned.min(turned.wrapping_sub(self.query.dims()));
        let ([lo, hi], mask) = (self.query.sides[axis as usize], W::ONE << axis);
        let (half, side) = (1 << (piece.level - 1), u64::MAX >> (64 - piece.level));
        // The box within this cube, on this axis.
        let lo = if faces.lo & mask == W::ZERO { 0 } else { lo & side };
        let hi = if faces.hi & mask == W::ZERO { side } else { hi & side };
        let with = |low: bool, high: bool| Faces {
            lo: if low { faces.lo } else { faces.lo & !mask },
            hi: if high { faces.hi } else { faces.hi & !mask },
        };
        let lower = (lo < half).then(|| with(true, hi < half - 1));
        let upper = (hi >= half).then(|| with(lo > half, true));
        let reflected = self.query.kind != CurveKind::Z && prefix & W::ONE == W::ONE;
        if reflected == (W::from_wide(piece.frame.entry) & mask == W::ZERO) { [upper, lower] } else { [lower, upper] }
    }

    /// Walks the cells `from..=to` of the sub-cube of this rank, counted from where the curve enters it.
    fn enter(
        &self,
        parent: &Piece<W>,
        rank: W,
        [from, to]: [W; 2],
        key: W,
        faces: Faces<W>,
        visitor: &mut impl Visitor<W>,
    ) -> ControlFlow<()> {
        let (dims, level) = (self.query.dims(), parent.level - 1);
        let (frame, cut) = match self.query.kind {
            CurveKind::H => self.cut(level, rank),
            CurveKind::Hilbert => (parent.frame.child(dims, rank.to_wide()), W::ZERO),
            CurveKind::Z => (Frame::default(), W::ZERO),
        };
        let last = W::ones(dims * level);
        let (from, to) = ((from + cut) & last, (to + cut) & last);
        if from <= to {
            return visitor.piece(self, &Piece { level, frame, from, to, key }, faces);
        }
        visitor.piece(self, &Piece { level, frame, from, to: last, key }, faces)?;
        visitor.piece(self, &Piece { level, frame, from: W::ZERO, to, key: key + (last - from) + W::ONE }, faces)
    }

    /// Where the H-curve enters a cube of this level and rank, in the cube's own numbering: `-c` in docs/curve.md.
    fn cut(&self, level: u32, rank: W) -> (Frame, W) {
        let dims = self.query.dims();
        let (digit, opposite, odd) = (W::ones(dims), rank ^ self.opposite, dims % 2 == 1);
        if level == 1 {
            // A Gray code that runs backwards is one that is reflected in its top axis.
            let backwards = Frame { entry: 1 << (dims - 1), turn: 0 };
            return if odd { (backwards, opposite ^ digit | W::ONE) } else { (Frame::default(), opposite | W::ONE) };
        }
        let between = (opposite.wrapping_sub(rank) & digit) - W::ONE;
        let forwards = (opposite | W::ONE).wrapping_sub(rank | W::ONE);
        let lowest = if odd { W::ZERO.wrapping_sub(forwards) } else { forwards } & digit;
        let arc = (between * (self.comb & W::ones((level - 1) * (dims - 1))) + lowest) << (level - 2);
        (Frame::default(), (opposite << (dims * (level - 1))) + arc)
    }
}
