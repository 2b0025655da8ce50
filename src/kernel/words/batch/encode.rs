//! The encode loops.
//!
//! Each turn of a loop loads one set of points, runs the form on it, and stores the keys. The loop also ors all
//! coordinates together, so that one test at the end can check their range.

use std::marker::PhantomData;

use crate::backend::hints::prefetch;
use crate::backend::job::{Isa, Job};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::backend::pair::Pair;
use crate::kernel::words::ahead::Ahead;
use crate::kernel::words::form::{Form, H2, TwoDims, is_compiled};
use crate::kernel::words::interleave::Source;
use crate::kernel::words::width::{AXES, Width, for_each_set};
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

/// The job that encodes row-major points of the H-curve in two dimensions.
pub(super) struct EncodeTwoDimRows<'a, W: Width> {
    pub(super) shape: Shape,
    pub(super) points: &'a [W],
    pub(super) keys: &'a mut [W::Key],
}

impl<W: Width> Job for EncodeTwoDimRows<'_, W> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        let Self { shape, points, keys } = self;
        let (form, count) = (TwoDims::<H2>::new(shape), W::Lanes::<I>::COUNT);
        let mut seen = W::Lanes::<I>::splat(0);
        for_each_set!(row in keys.len(), count => {
            prefetch(points.as_ptr().wrapping_add(2 * (row + Ahead::ROWS)));
            prefetch(keys.as_ptr().wrapping_add(row + Ahead::ROWS));
            let mut point = W::Lanes::<I>::load_rows(&points[2 * row..]);
            seen = seen | point[0] | point[1];
            form.encode::<W::Lanes<I>>(&mut point).store(&mut keys[row..]);
        });
        (seen & Lanes::splat(!ones(shape.bits))).is_zero()
    }
}

impl<H: Lanes> Source<H> for [H; 2] {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        self[axis as usize]
    }
}
