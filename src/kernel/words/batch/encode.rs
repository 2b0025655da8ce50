//! The encode loops.
//!
//! Each turn of a loop loads one set of points, runs the form on it, and stores the keys. The loop also ors all
//! coordinates together, so that one test at the end can check their range.

use std::marker::PhantomData;

use crate::backend::hints::{prefetch, prefetch_words};
use crate::backend::job::{Isa, Job};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::backend::pair::Pair;
use crate::kernel::words::ahead::Ahead;
use crate::kernel::words::form::{Form, is_compiled};
use crate::kernel::words::interleave::Source;
use crate::kernel::words::width::{AXES, Wide, Width, for_each_set};
use crate::shape::Shape;
use crate::word::ones;

/// The job that fills `keys` from the rows of `columns` from `first` on, with the form `F`.
pub(super) struct Encode<'a, W: Width, F> {
    pub(super) shape: Shape,
    pub(super) columns: &'a [&'a [W]],
    pub(super) first: usize,
    pub(super) ahead: &'a Ahead,
    pub(super) keys: &'a mut [W::Key],
    pub(super) form: PhantomData<F>,
}

impl<W: Width, F: Form> Job for Encode<'_, W, F> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        if const { !is_compiled::<F, I>() } {
            unreachable!("the planes take this shape")
        } else if const { W::WIDTH <= F::PAIRS_ENCODE_UP_TO } {
            self.rows::<Pair<W::Lanes<I>>>()
        } else {
            self.rows::<W::Lanes<I>>()
        }
    }
}

impl<W: Width, F: Form> Encode<'_, W, F> {
    #[inline(always)]
    fn rows<H: HalfLanes<Word = W, Full: Lanes<Word = W::Key>>>(self) -> bool {
        let Self { shape, columns, first, ahead: &ahead, keys, .. } = self;
        let (form, rows) = (F::new(shape), keys.len());
        // Cut the columns to length here. The compiler can then keep their addresses in registers, and drop the bounds
        // checks from the loop.
        let (dims, mut cut) = (F::DIMS.unwrap_or(shape.dims), [&[][..]; AXES]);
        for axis in 0..dims as usize {
            cut[axis] = &columns[axis][first..][..rows];
        }
        let mut seen = H::Folded::splat(0);
        for_each_set!(row in rows, H::COUNT => {
            ahead.fetch::<W>(dims, row, H::COUNT);
            prefetch(keys.as_ptr().wrapping_add(row + Ahead::ROWS));
            let mut points = Reader { columns: &cut, row, seen };
            form.encode::<H>(&mut points).store(&mut keys[row..]);
            seen = points.seen;
        });
        (seen & H::Folded::splat(!ones(shape.bits))).is_zero()
    }
}

/// Loads the coordinates of one set as the form asks for them.
struct Reader<'a, H: Lanes> {
    columns: &'a [&'a [H::Word]],
    row: usize,
    /// The bitwise or of all coordinates read so far.
    seen: H::Folded,
}

impl<H: Lanes> Source<H> for Reader<'_, H> {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        let coordinates = H::load(&self.columns[axis as usize][self.row..]);
        self.seen = self.seen | coordinates.fold();
        coordinates
    }
}

/// The job that encodes points of two dimensions that lie in words as wide as their keys (see [`Wide`]).
pub(super) struct EncodeWide<'a, W: Width, F, const ROWS: bool> {
    pub(super) shape: Shape,
    pub(super) points: Wide<&'a [u8], ROWS>,
    pub(super) keys: &'a mut [W::Key],
    pub(super) form: PhantomData<F>,
}

impl<W: Width, F: Form, const ROWS: bool> Job for EncodeWide<'_, W, F, ROWS> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        if const { ROWS } { self.rows::<W::Lanes<I>>() } else { self.rows::<Pair<W::Lanes<I>>>() }
    }
}

impl<W: Width, F: Form, const ROWS: bool> EncodeWide<'_, W, F, ROWS> {
    #[inline(always)]
    fn rows<H: HalfLanes>(self) -> bool {
        let Self { shape, points: Wide(first, second), keys, .. } = self;
        let (form, keys) = (F::new(shape), bytemuck::must_cast_slice_mut::<_, u8>(keys));
        let (first, second) = (&first[..keys.len()], if ROWS { first } else { &second[..keys.len()] });
        let (mut seen, ahead) = (H::Full::splat(0).fold(), Ahead::ROWS * size_of::<W::Key>());
        for_each_set!(at in keys.len(), size_of::<H::Full>() => {
            let (xs, ys) = (H::load_unordered(&first[at..]), H::load_unordered(&second[at..]));
            if ROWS {
                prefetch_words(first, at + ahead, size_of::<H::Full>());
                prefetch_words(keys, at + ahead, size_of::<H::Full>());
            }
            seen = seen | (xs | ys).fold();
            let mut point = if ROWS { H::halves(xs) } else { [H::narrow(xs), H::narrow(ys)] };
            H::store_unordered(form.encode::<H>(&mut point), &mut keys[at..]);
        });
        let allowed = if ROWS { ones(shape.bits) << W::WIDTH | ones(shape.bits) } else { ones(shape.bits) };
        (seen & H::Full::splat(!allowed).fold()).is_zero()
    }
}

impl<H: Lanes> Source<H> for [H; 2] {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        self[axis as usize]
    }
}
