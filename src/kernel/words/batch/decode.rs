//! The decode loop.
//!
//! Each turn of the loop begins to decode the next set of keys, and then finishes the present set. That gives the
//! processor two independent pieces of work. The loop also ors all keys together, so that one test at the end can check
//! their range.

use std::marker::PhantomData;

use crate::backend::hints::prefetch_words;
use crate::backend::job::{Isa, Job};
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::backend::pair::Pair;
use crate::kernel::words::ahead::Ahead;
use crate::kernel::words::form::{Form, is_compiled};
use crate::kernel::words::interleave::Sink;
use crate::kernel::words::width::{AXES, Wide, Width, last_row};
use crate::shape::Shape;
use crate::word::{Word, ones};

/// The job that decodes `keys` with the form `F`, into the rows of `columns` from `first` on.
pub(super) struct Decode<'a, 'b, W: Width, F> {
    pub(super) shape: Shape,
    pub(super) keys: &'a [W::Key],
    pub(super) columns: &'a mut [&'b mut [W]],
    pub(super) first: usize,
    pub(super) ahead: Option<&'a Ahead>,
    pub(super) form: PhantomData<F>,
}

impl<W: Width, F: Form> Job for Decode<'_, '_, W, F> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        let Self { shape, keys, columns, first, ahead, .. } = self;
        // Cut the columns to length here. The compiler can then keep their addresses in registers, and drop the bounds
        // checks from the loop.
        let mut cut: [&mut [W]; AXES] = Default::default();
        for (slot, column) in cut.iter_mut().zip(&mut columns[..F::DIMS.unwrap_or(shape.dims) as usize]) {
            *slot = &mut column[first..][..keys.len()];
        }
        let points = Columns { columns: &mut cut, first: 0 };
        if const { !is_compiled::<F, I>() } {
            unreachable!("the planes take this shape")
        } else if const { W::WIDTH <= F::PAIRS_DECODE_UP_TO } {
            decode::<F, Pair<W::Lanes<I>>>(shape, keys, points, ahead)
        } else {
            decode::<F, W::Lanes<I>>(shape, keys, points, ahead)
        }
    }
}

/// The job that decodes keys of two dimensions into words as wide as those keys (see [`Wide`]).
pub(super) struct DecodeWide<'a, W: Width, F, const ROWS: bool> {
    pub(super) shape: Shape,
    pub(super) keys: &'a [W::Key],
    pub(super) points: Wide<&'a mut [u8], ROWS>,
    pub(super) form: PhantomData<F>,
}

impl<W: Width, F: Form, const ROWS: bool> Job for DecodeWide<'_, W, F, ROWS> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        if const { W::WIDTH < u64::BITS } {
            decode::<F, Pair<W::Lanes<I>>>(self.shape, self.keys, self.points, None)
        } else {
            decode::<F, W::Lanes<I>>(self.shape, self.keys, self.points, None)
        }
    }
}

#[inline(always)]
fn decode<F: Form, H: HalfLanes>(
    shape: Shape,
    keys: &[<H::Full as Lanes>::Word],
    mut points: impl Points<H>,
    ahead: Option<&Ahead>,
) -> bool {
    let form = F::new(shape);
    let (mut row, last) = (0, last_row(keys.len(), H::COUNT));
    // In two dimensions the range check is a noticeable share of the time. So it is skipped there if the keys fill
    // their words, since every value is then in range.
    let spare_bits = F::DIMS != Some(2) || shape.key_bits() < 2 * H::Word::WIDTH;
    let lanes = points.load(keys);
    let (mut seen, mut begun) = (lanes.fold(), form.begin_decode::<H>(lanes));
    loop {
        let next = (row + H::COUNT).min(last);
        let lanes = points.load(&keys[next..]);
        if spare_bits {
            seen = seen | lanes.fold();
        }
        let next_begun = form.begin_decode::<H>(lanes);
        if let (Some(ahead), Some(dims)) = (ahead, F::DIMS) {
            ahead.fetch::<H::Word>(dims, row, H::COUNT);
            prefetch_words(keys, row + Ahead::ROWS, H::COUNT);
        }
        points.write(row, form, begun);
        if row == last {
            break;
        }
        (row, begun) = (next, next_begun);
    }
    (seen & H::Full::splat(!ones(shape.key_bits())).fold()).is_zero()
}

/// The place to which the loop writes its points.
trait Points<H: HalfLanes> {
    /// Reads one set of keys, in the order of the lanes that [`write`](Self::write) expects.
    #[inline(always)]
    fn load(&self, keys: &[<H::Full as Lanes>::Word]) -> H::Full {
        H::Full::load(keys)
    }
    /// Finishes the decode of one set, and writes its points from `row` on.
    fn write<F: Form>(&mut self, row: usize, form: F, begun: F::Begun<H>);
}

/// Points in columns, which are written from row `first` on.
struct Columns<'a, 'b, T> {
    columns: &'a mut [&'b mut [T]],
    first: usize,
}

impl<H: HalfLanes> Points<H> for Columns<'_, '_, H::Word> {
    #[inline(always)]
    fn write<F: Form>(&mut self, row: usize, form: F, begun: F::Begun<H>) {
        form.end_decode(begun, &mut Columns { columns: self.columns, first: self.first + row });
    }
}

impl<H: Lanes> Sink<H> for Columns<'_, '_, H::Word> {
    #[inline(always)]
    fn set_axis(&mut self, axis: u32, coordinates: H) {
        coordinates.store(&mut self.columns[axis as usize][self.first..]);
    }
}

impl<H: HalfLanes, const ROWS: bool> Points<H> for Wide<&mut [u8], ROWS> {
    #[inline(always)]
    fn load(&self, keys: &[<H::Full as Lanes>::Word]) -> H::Full {
        H::load_unordered(bytemuck::must_cast_slice(&keys[..H::COUNT]))
    }

    #[inline(always)]
    fn write<F: Form>(&mut self, row: usize, form: F, begun: F::Begun<H>) {
        let (mut point, at) = ([H::splat(0); 2], 2 * row * size_of::<H::Word>());
        form.end_decode(begun, &mut point);
        if ROWS {
            H::store_unordered(H::from_halves(point), &mut self.0[at..]);
        } else {
            H::store_unordered(point[0].widen(), &mut self.0[at..]);
            H::store_unordered(point[1].widen(), &mut self.1[at..]);
        }
    }
}
