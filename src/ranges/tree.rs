//! Walks the part of a curve that lies in a box, in key order.
//!
//! On every curve, each bit of a cube's own numbering halves it along one axis. A step of the walk takes up to six
//! of those bits, and has the 64 parts that they make as the bits of a word. So it never lists the `2^d` sub-cubes of a
//! cube in many dimensions. The H-curve adds a twist: a cube's own numbering is a cycle, which its parent enters
//! part-way round. So the walk carries a [`Piece`]: a stretch of that cycle, with the key at which it starts.

use std::hint::select_unpredictable;
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use super::Query;
use super::skilling::AxisOrders;
use crate::CurveKind;
use crate::kernel::hilbert::Frame;
use crate::uint::Uint;

/// Receives the runs of a walk, and can end it with `Break`.
pub(crate) trait Visitor<W: Uint>: Sized {
    /// Whether the walk is compiled for each kind of curve, which makes it a tenth faster and the build longer.
    const IS_HOT: bool = false;

    /// Whether to report a block that is only partly in the box, instead of dividing it, if the current piece holds
    /// all its cells.
    const TAKES_WHOLE: bool = false;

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
    /// The first and the last cell, in the cube's own numbering. If the first is the greater, the piece wraps round
    /// from the end of that numbering to its start.
    pub(crate) from: W,
    pub(crate) to: W,
    /// The key of the first cell.
    pub(crate) key: W,
}

impl<W: Uint> Piece<W> {
    /// The cells from `low` to `high` of a piece that does not wrap round. It must have some of them.
    #[inline(always)]
    fn within(&self, low: W, high: W) -> Self {
        let from = low.max(self.from);
        Self { from, to: high.min(self.to), key: self.key + (from - self.from), ..*self }
    }

    #[inline(always)]
    fn last_key(&self) -> W {
        self.key + (self.to - self.from)
    }
}

/// The axes on which the box's low and high face pass through a block. With none, the block is inside the box.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Faces<W> {
    pub(crate) lo: W,
    pub(crate) hi: W,
}

/// The kinds of curve that a walk can be compiled for. It takes an index into this list.
const KINDS: [Option<CurveKind>; 4] = [None, Some(CurveKind::H), Some(CurveKind::Hilbert), Some(CurveKind::Z)];

/// The most bits of a rank that one step takes.
const STEP: u32 = 6;

/// For each bit of a step, the parts whose number has that bit set.
const WITH_BIT: [u64; STEP as usize + 1] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
    0,
];

/// The parts of a block, one step down. A set of parts has bit `i` for the part that the curve visits `i`th.
struct Parts<W> {
    /// The parts that meet the box, and those that its surface cuts, if they meet it.
    met: u64,
    cut: u64,
    /// The faces that a part has if it is the lower half on their axis, and if it is the upper half.
    faces: [Faces<W>; 2],
}

pub(crate) struct Tree<'a, W> {
    pub(crate) query: Query<'a>,
    /// The walk reports every block of `2^finest` cells that meets the box, and does not divide it.
    finest: u32,
    /// For the H-curve: the rank of the corner opposite rank 0.
    opposite: W,
    /// For the H-curve: a one at each positive multiple of `dims - 1`.
    comb: W,
    /// Present for Skilling's curve.
    orders: Option<Box<AxisOrders>>,
}

impl<'a, W: Uint> Tree<'a, W> {
    /// The tree whose leaves have `2^finest` cells, which must be fewer than the grid has.
    pub(crate) fn new(query: Query<'a>, finest: u32) -> Self {
        let dims = query.dims();
        let comb = match query.kind {
            CurveKind::H => (1..query.bits).fold(W::ZERO, |comb, _| (comb | W::ONE) << (dims - 1)),
            _ => W::ZERO,
        };
        let orders = (query.kind == CurveKind::Skilling).then(|| AxisOrders::new(dims, query.bits));
        Self { query, finest, opposite: W::from_wide((u128::MAX / 3 * 2) >> (128 - dims)), comb, orders }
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

    #[inline(always)]
    pub(crate) fn walk_piece<V: Visitor<W>>(
        &self,
        piece: &Piece<W>,
        faces: Faces<W>,
        visitor: &mut V,
    ) -> ControlFlow<()> {
        let (rank, dims) = (W::ZERO, self.query.dims());
        match self.query.kind {
            CurveKind::H if const { V::IS_HOT } => self.walk_block::<1>(piece, rank, dims, faces, visitor),
            CurveKind::Hilbert if const { V::IS_HOT } => self.walk_block::<2>(piece, rank, dims, faces, visitor),
            CurveKind::Z if const { V::IS_HOT } => self.walk_block::<3>(piece, rank, dims, faces, visitor),
            _ => self.walk_block::<0>(piece, rank, dims, faces, visitor),
        }
    }

    #[inline(always)]
    fn kind<const KIND: usize>(&self) -> CurveKind {
        KINDS[KIND].unwrap_or(self.query.kind)
    }

    #[inline(always)]
    fn orders<const KIND: usize>(&self) -> Option<&AxisOrders> {
        self.orders.as_deref().filter(|_| KINDS[KIND].is_none())
    }

    /// Walks the sub-cubes whose rank is `first_rank` but for its lowest `open` bits. They hold the piece, and meet the
    /// box.
    fn walk_block<const KIND: usize>(
        &self,
        piece: &Piece<W>,
        first_rank: W,
        open: u32,
        faces: Faces<W>,
        visitor: &mut impl Visitor<W>,
    ) -> ControlFlow<()> {
        let below = (piece.level - 1) * self.query.dims();
        let left = open - open.min(STEP).min(below + open - self.finest);
        let parts = self.parts::<KIND>(piece, first_rank, left..open, faces);
        if piece.from <= piece.to {
            return self.walk_parts::<KIND, _>(piece, first_rank, left, &parts, visitor);
        }
        let last = W::ones(below + open);
        self.walk_parts::<KIND, _>(&Piece { to: last, ..*piece }, first_rank, left, &parts, visitor)?;
        let wrapped = Piece { from: W::ZERO, key: piece.key + (last - piece.from) + W::ONE, ..*piece };
        self.walk_parts::<KIND, _>(&wrapped, first_rank, left, &parts, visitor)
    }

    /// Walks the `parts` of a block that meet a piece which does not wrap round. Each leaves `open` bits of the rank.
    #[inline(always)]
    fn walk_parts<const KIND: usize, V: Visitor<W>>(
        &self,
        piece: &Piece<W>,
        first_rank: W,
        open: u32,
        parts: &Parts<W>,
        visitor: &mut V,
    ) -> ControlFlow<()> {
        let below = (piece.level - 1) * self.query.dims();
        let (start, size) = (first_rank << below, below + open);
        let [first, last] = [piece.from, piece.to].map(|cell| ((cell - start) >> size).to_wide() as u32);
        let mut met = parts.met & (u64::MAX << first) & (u64::MAX >> (63 - last));
        let cells =
            |first: u32, last: u32| [start | W::from(first) << size, start | W::from(last) << size | W::ones(size)];

        if size == self.finest {
            let (mut firsts, mut lasts) = (met & !(met << 1), met & !(met >> 1));
            while firsts != 0 {
                let [low, high] = cells(firsts.trailing_zeros(), lasts.trailing_zeros());
                let run = piece.within(low, high);
                visitor.run(run.key, run.last_key())?;
                (firsts, lasts) = (firsts & (firsts - 1), lasts & (lasts - 1));
            }
            return Continue(());
        }
        while met != 0 {
            // Take either one part that is cut, or all the parts up to the next gap or cut.
            let part = met.trailing_zeros();
            let inside = ((met & !parts.cut) >> part).trailing_ones();
            let end = part + inside.saturating_sub(1);
            met &= u64::MAX << 1 << end;
            let [low, high] = cells(part, end);
            let block = piece.within(low, high);
            if inside > 0 || (V::TAKES_WHOLE && (block.from, block.to) == (low, high)) {
                visitor.run(block.key, block.last_key())?;
                continue;
            }
            let rank = first_rank | W::from(part) << open;
            let upper = self.corner::<KIND>(piece, rank);
            let on_side = |[lower, higher]: [W; 2]| lower & !upper | higher & upper;
            let faces = Faces {
                lo: on_side(parts.faces.map(|faces| faces.lo)),
                hi: on_side(parts.faces.map(|faces| faces.hi)),
            };
            match open {
                0 => visitor.piece(self, &self.enter::<KIND>(&block, rank), faces)?,
                _ => self.walk_block::<KIND>(&block, rank, open, faces, visitor)?,
            }
        }
        Continue(())
    }

    /// Divides a block by these `bits` of the rank.
    #[inline(always)]
    fn parts<const KIND: usize>(&self, piece: &Piece<W>, first_rank: W, bits: Range<u32>, faces: Faces<W>) -> Parts<W> {
        let all_if = |condition: bool| 0u64.wrapping_sub(condition.into());
        let (half, side) = (1 << (piece.level - 1), u64::MAX >> (64 - piece.level));
        let (first_corner, is_gray) =
            (self.corner::<KIND>(piece, first_rank), all_if(self.kind::<KIND>() != CurveKind::Z));
        let (dims, turn, with_faces) = (self.query.dims(), piece.frame.turn, faces.lo | faces.hi);
        let halved = self.turned::<KIND>(piece, W::ones(bits.end - bits.start) << bits.start);
        let mut parts = Parts { met: u64::MAX, cut: all_if(with_faces & !halved != W::ZERO), faces: [faces; 2] };
        // Only an axis with a face tells the parts apart, and most blocks have just one.
        let mut axes = with_faces & halved;
        while axes != W::ZERO {
            let axis = axes.trailing_zeros();
            let ([lo, hi], mask) = (self.query.sides[axis as usize], W::ONE << axis);
            // The box within this cube, on this axis.
            let lo = select_unpredictable(faces.lo & mask == W::ZERO, 0, lo & side);
            let hi = select_unpredictable(faces.hi & mask == W::ZERO, side, hi & side);
            let bit = match self.orders::<KIND>() {
                Some(orders) => orders.bit_of(piece.level, axis),
                None => axis.wrapping_sub(turn).min(axis + dims - turn),
            };
            let bit = (bit - bits.start) as usize;
            let upper = WITH_BIT[bit] ^ (WITH_BIT[bit + 1] & is_gray) ^ all_if(first_corner & mask != W::ZERO);
            parts.met &= (!upper & all_if(lo < half)) | (upper & all_if(hi >= half));
            parts.cut |= (!upper & all_if((lo > 0) | (hi < half - 1))) | (upper & all_if((lo > half) | (hi < side)));
            parts.faces[0].hi = parts.faces[0].hi & !(W::from(hi >= half - 1) << axis);
            parts.faces[1].lo = parts.faces[1].lo & !(W::from(lo <= half) << axis);
            axes = axes ^ mask;
        }
        parts
    }

    /// The corner that holds the sub-cube of this rank.
    #[inline(always)]
    fn corner<const KIND: usize>(&self, piece: &Piece<W>, rank: W) -> W {
        match self.kind::<KIND>() {
            CurveKind::Z => rank,
            _ => self.turned::<KIND>(piece, rank ^ rank >> 1) ^ W::from_wide(piece.frame.entry),
        }
    }

    /// Moves each bit of a digit to the axis that it stands for.
    #[inline(always)]
    fn turned<const KIND: usize>(&self, piece: &Piece<W>, digit: W) -> W {
        let (dims, turn) = (self.query.dims(), piece.frame.turn);
        if let Some(orders) = self.orders::<KIND>() {
            orders.to_axes(piece.level, digit)
        } else if self.kind::<KIND>() == CurveKind::Hilbert {
            (digit << turn | digit >> 1 >> (dims - 1 - turn)) & W::ones(dims)
        } else {
            digit
        }
    }

    /// Turns a piece that lies in the sub-cube of this rank into a piece of that sub-cube.
    #[inline(always)]
    fn enter<const KIND: usize>(&self, parent: &Piece<W>, rank: W) -> Piece<W> {
        let (dims, level) = (self.query.dims(), parent.level - 1);
        let (frame, cut) = match self.kind::<KIND>() {
            CurveKind::H => self.cut(level, rank),
            CurveKind::Hilbert => (parent.frame.child(dims, rank.to_wide()), W::ZERO),
            CurveKind::Z | CurveKind::Skilling => {
                let enter = |orders: &AxisOrders| orders.enter(parent.level, parent.frame.entry, rank.to_wide());
                (Frame { entry: self.orders::<KIND>().map_or(0, enter), turn: 0 }, W::ZERO)
            }
        };
        let last = W::ones(dims * level);
        let [from, to] = [parent.from, parent.to].map(|cell| ((cell & last) + cut) & last);
        Piece { level, frame, from, to, key: parent.key }
    }

    /// Where the H-curve enters a cube of this level and rank, in the cube's own numbering: `-c` in docs/curves.md.
    #[inline(always)]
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
