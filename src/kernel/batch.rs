//! The loop over rows, with the range check folded in.

use std::marker::PhantomData;

use super::form::{Form, Sink, Source, with_form};
use crate::backend::lanes::{HalfLanes, Isa, Job, Lanes};
use crate::backend::pair::Pair;
use crate::word::ones;
use crate::{Backend, Coord, Curve, Key};

/// A width of kernel, named by its coordinate word. Its two calls are compiled in this crate, not in the caller's.
pub(super) trait Width: Coord {
    type Key: Key;
    type Lanes<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;

    /// The fewest rows that the two calls take.
    #[inline]
    fn min_rows(backend: Backend) -> usize {
        2 * backend.lanes(Self::WIDTH)
    }
    /// Encodes a row for each key, from row `first` on. Returns whether all were in range.
    fn encode(curve: &Curve, columns: &[&[Self]], first: usize, keys: &mut [Self::Key]) -> bool;
    /// Decodes each key to a row, from row `first` on. Returns whether all were in range.
    fn decode(curve: &Curve, keys: &[Self::Key], columns: &mut [&mut [Self]], first: usize) -> bool;
}

macro_rules! widths {
    ($($half:ty, $key:ty, $lanes:ident;)*) => {$(
        impl Width for $half {
            type Key = $key;
            type Lanes<I: Isa> = I::$lanes;

            fn encode(curve: &Curve, columns: &[&[Self]], first: usize, keys: &mut [$key]) -> bool {
                with_form!(curve, F => curve.backend().run(Encode::<Self, F> { curve, columns, first, keys, form: PhantomData }))
            }

            fn decode(curve: &Curve, keys: &[$key], columns: &mut [&mut [Self]], first: usize) -> bool {
                with_form!(curve, F => curve.backend().run(Decode::<Self, F> { curve, keys, columns, first, form: PhantomData }))
            }
        }
    )*};
}
widths! {
    u16, u32, U16;
    u32, u64, U32;
    u64, u128, U64;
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
        if F::PAIRED[0] { self.rows::<Pair<W::Lanes<I>>>() } else { self.rows::<W::Lanes<I>>() }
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
        let mut seen = H::splat(0);
        for row in Steps::new(rows, H::COUNT) {
            let mut points = Reader { columns, row: first + row, seen };
            form.encode(&mut points).store(&mut keys[row..]);
            seen = points.seen;
        }
        (seen & H::splat(!ones(curve.bits()))).is_zero()
    }
}

struct Reader<'a, H: Lanes> {
    columns: &'a [&'a [H::Word]],
    row: usize,
    /// The or of all coordinates read.
    seen: H,
}

impl<H: Lanes> Source<H> for Reader<'_, H> {
    #[inline(always)]
    fn axis(&mut self, axis: u32) -> H {
        let coordinates = H::load(&self.columns[axis as usize][self.row..]);
        self.seen = self.seen | coordinates;
        coordinates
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
            return decode_rows::<F, Pair<W::Lanes<I>>>(curve, keys, columns, first);
        }
        let mut few: [&mut [W]; 4] = [&mut [], &mut [], &mut [], &mut []];
        for (slot, column) in few.iter_mut().zip(&mut columns[..F::DIMS as usize]) {
            *slot = &mut column[first..][..keys.len()];
        }
        if F::PAIRED[1] {
            decode_rows::<F, Pair<W::Lanes<I>>>(curve, keys, &mut few, 0)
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
    let mut seen = H::Full::splat(0);
    for row in Steps::new(keys.len(), H::COUNT) {
        let keys = H::Full::load(&keys[row..]);
        seen = seen | keys;
        form.decode::<H>(keys, &mut Writer { columns, row: first + row });
    }
    (seen & H::Full::splat(!ones(curve.key_bits()))).is_zero()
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

/// The first row of each set of lanes. The last set overlaps the one before it, so there is no scalar tail.
struct Steps {
    next: usize,
    rows: usize,
    count: usize,
}

impl Steps {
    #[inline(always)]
    fn new(rows: usize, count: usize) -> Self {
        assert!(rows >= count, "short batches are padded before they get here");
        Self { next: 0, rows, count }
    }
}

impl Iterator for Steps {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.next >= self.rows {
            return None;
        }
        let row = self.next.min(self.rows - self.count);
        self.next += self.count;
        Some(row)
    }
}
