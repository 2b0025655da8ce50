//! The loop over rows, with the range check folded in.

use std::marker::PhantomData;

use super::form::{Form, Plane, with_form};
use super::interleave::{Sink, Source};
use crate::backend::lanes::{HalfLanes, Isa, Job, Lanes};
use crate::backend::pair::Pair;
use crate::word::ones;
use crate::{Backend, Coord, Curve, Key};

/// A width of kernel, named by its coordinate word. Its calls are compiled in this crate, not in the caller's.
pub(super) trait Width: Coord {
    type Key: Key;
    type Lanes<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;
    /// Two sets of lanes where the registers allow: keys of 128 bits fill them with one.
    type Paired<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;

    /// The fewest rows that the calls take.
    #[inline]
    fn min_rows(backend: Backend) -> usize {
        backend.lanes(Self::WIDTH) * if Self::WIDTH < 64 { 2 } else { 1 }
    }
    /// Encodes a row for each key, from row `first` on. Returns whether all were in range.
    fn encode(curve: &Curve, columns: &[&[Self]], first: usize, keys: &mut [Self::Key]) -> bool;
    /// Encodes row-major points of the H-curve in two dimensions, with two bits or more.
    fn encode_plane_rows(curve: &Curve, points: &[Self], keys: &mut [Self::Key]) -> bool;
    /// Decodes each key to a row, from row `first` on. Returns whether all were in range.
    fn decode(curve: &Curve, keys: &[Self::Key], columns: &mut [&mut [Self]], first: usize) -> bool;
}

macro_rules! widths {
    ($($half:ty, $key:ty, $lanes:ident, $paired:ty;)*) => {$(
        impl Width for $half {
            type Key = $key;
            type Lanes<I: Isa> = I::$lanes;
            type Paired<I: Isa> = $paired;

            fn encode(curve: &Curve, columns: &[&[Self]], first: usize, keys: &mut [$key]) -> bool {
                with_form!(curve, F => curve.backend().run(Encode::<Self, F> { curve, columns, first, keys, form: PhantomData }))
            }

            fn encode_plane_rows(curve: &Curve, points: &[Self], keys: &mut [$key]) -> bool {
                curve.backend().run(EncodePlaneRows { curve, points, keys })
            }

            fn decode(curve: &Curve, keys: &[$key], columns: &mut [&mut [Self]], first: usize) -> bool {
                with_form!(curve, F => curve.backend().run(Decode::<Self, F> { curve, keys, columns, first, form: PhantomData }))
            }
        }
    )*};
}
widths! {
    u16, u32, U16, Pair<I::U16>;
    u32, u64, U32, Pair<I::U32>;
    u64, u128, U64, I::U64;
}

/// Runs `$body` with `$row` at the start of each set of `$count` lanes.
macro_rules! for_each_set {
    ($row:ident in $rows:expr, $count:expr => $body:block) => {
        let (mut $row, last) = (0, last_row($rows, $count));
        loop {
            $body
            if $row == last {
                break;
            }
            $row = ($row + $count).min(last);
        }
    };
}

struct Encode<'a, W: Width, F> {
    curve: &'a Curve,
    columns: &'a [&'a [W]],
    first: usize,
    keys: &'a mut [W::Key],
    form: PhantomData<F>,
}

impl<W: Width, F: Form> Job for Encode<'_, W, F> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        if F::PAIRED[0] { self.rows::<W::Paired<I>>() } else { self.rows::<W::Lanes<I>>() }
    }
}

impl<W: Width, F: Form> Encode<'_, W, F> {
    #[inline(always)]
    fn rows<H: HalfLanes<Word = W, Full: Lanes<Word = W::Key>>>(self) -> bool {
        let Self { curve, columns, first, keys, .. } = self;
        let (form, rows) = (F::new(curve), keys.len());
        // Few columns are cut to length here, which keeps them in registers and drops the loop's bounds checks.
        let mut few: [&[W]; 4] = [&[]; 4];
        for axis in 0..F::DIMS as usize {
            few[axis] = &columns[axis][first..][..rows];
        }
        let (columns, first) = if F::DIMS > 0 { (&few[..], 0) } else { (columns, first) };
        let mut seen = H::Folded::splat(0);
        for_each_set!(row in rows, H::COUNT => {
            let mut points = Reader { columns, row: first + row, seen };
            form.encode::<H>(&mut points).store(&mut keys[row..]);
            seen = points.seen;
        });
        (seen & H::Folded::splat(!ones(curve.bits()))).is_zero()
    }
}

struct Reader<'a, H: Lanes> {
    columns: &'a [&'a [H::Word]],
    row: usize,
    /// The or of all coordinates read.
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

/// This kernel is so short that staging the rows as columns would be a large part of it.
struct EncodePlaneRows<'a, W: Width> {
    curve: &'a Curve,
    points: &'a [W],
    keys: &'a mut [W::Key],
}

impl<W: Width> Job for EncodePlaneRows<'_, W> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        let Self { curve, points, keys } = self;
        let (form, count) = (Plane::<true>::new(curve), W::Lanes::<I>::COUNT);
        let mut seen = W::Lanes::<I>::splat(0);
        for_each_set!(row in keys.len(), count => {
            let mut point = W::Lanes::<I>::load_rows(&points[2 * row..]);
            seen = seen | point[0] | point[1];
            form.encode::<W::Lanes<I>>(&mut point).store(&mut keys[row..]);
        });
        (seen & Lanes::splat(!ones(curve.bits()))).is_zero()
    }
}

impl<H: Lanes> Source<H> for [H; 2] {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        self[axis as usize]
    }
}

struct Decode<'a, 'b, W: Width, F> {
    curve: &'a Curve,
    keys: &'a [W::Key],
    columns: &'a mut [&'b mut [W]],
    first: usize,
    form: PhantomData<F>,
}

impl<W: Width, F: Form> Job for Decode<'_, '_, W, F> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        let Self { curve, keys, columns, first, .. } = self;
        if F::DIMS == 0 {
            return decode_rows::<F, W::Paired<I>>(curve, keys, columns, first);
        }
        let mut few: [&mut [W]; 4] = [&mut [], &mut [], &mut [], &mut []];
        for (slot, column) in few.iter_mut().zip(&mut columns[..F::DIMS as usize]) {
            *slot = &mut column[first..][..keys.len()];
        }
        if F::PAIRED[1] {
            decode_rows::<F, W::Paired<I>>(curve, keys, &mut few, 0)
        } else {
            decode_rows::<F, W::Lanes<I>>(curve, keys, &mut few, 0)
        }
    }
}

#[inline(always)]
fn decode_rows<F: Form, H: HalfLanes>(
    curve: &Curve,
    keys: &[<H::Full as Lanes>::Word],
    columns: &mut [&mut [H::Word]],
    first: usize,
) -> bool {
    let form = F::new(curve);
    let (mut row, last) = (0, last_row(keys.len(), H::COUNT));
    let lanes = H::Full::load(keys);
    let (mut seen, mut begun) = (lanes.fold(), form.begin_decode::<H>(lanes));
    loop {
        let next = (row + H::COUNT).min(last);
        let lanes = H::Full::load(&keys[next..]);
        seen = seen | lanes.fold();
        let ahead = form.begin_decode::<H>(lanes);
        form.end_decode::<H>(begun, &mut Writer { columns, row: first + row });
        if row == last {
            break;
        }
        (row, begun) = (next, ahead);
    }
    (seen & H::Full::splat(!ones(curve.key_bits())).fold()).is_zero()
}

struct Writer<'a, 'b, T> {
    columns: &'a mut [&'b mut [T]],
    row: usize,
}

impl<H: Lanes> Sink<H> for Writer<'_, '_, H::Word> {
    #[inline(always)]
    fn set_axis(&mut self, axis: u32, coordinates: H) {
        coordinates.store(&mut self.columns[axis as usize][self.row..]);
    }
}

/// The first row of the last set of lanes. That set overlaps the one before it, so there is no scalar tail.
#[inline(always)]
fn last_row(rows: usize, count: usize) -> usize {
    rows.checked_sub(count).expect("short batches are padded before they get here")
}
