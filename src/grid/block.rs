//! A cache-sized run of one column, widened to one of four forms so that each algorithm is written once.

use std::any::TypeId;
use std::ops::Range;

use bytemuck::Pod;

use super::convert::{Mark, float_ordinal, head, ordinal_float};
use crate::backend::hints::prefetch_words;
use crate::value::decimal_to_f64;
use crate::{Backend, Coord, ValueType};

/// The most rows of a block. The curve's fastest kernels need this many at a time.
pub(crate) const BLOCK: usize = 1024;
/// Blocks of this many rows keep memory busier, so they are better where the curve gains nothing from longer ones.
pub(super) const SHORT_BLOCK: usize = 256;

/// Cuts rows into blocks.
pub(crate) fn blocks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    blocks_of(rows, BLOCK)
}

/// Cuts rows into blocks of `size` rows, which is at most [`BLOCK`].
pub(super) fn blocks_of(rows: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(size).map(move |start| start..rows.end.min(start + size))
}

/// Where the values of a column come from.
pub(crate) trait Source: Send + Sync {
    /// The values of `rows`, in place if they have the form already. Null rows hold anything.
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s>;

    /// Sets the flag of each null among `rows`, and leaves the others alone. False promises that it set none.
    fn mark_nulls(&self, _rows: Range<usize>, _nulls: &mut [bool]) -> bool {
        false
    }

    /// Where the column lies in an array of numbers that has no nulls, if it does.
    fn in_array(&self) -> Option<InArray<'_>> {
        None
    }

    /// The string of one row; empty for a column of another type.
    fn text(&self, _row: usize) -> &[u8] {
        &[]
    }

    /// [`read`](Self::read) for rows that lie anywhere. The source holds values of the type `value_type`.
    fn gather<'s>(&'s self, rows: &[usize], value_type: Option<ValueType>, buffers: &'s mut Buffers) -> Block<'s> {
        if value_type == Some(ValueType::Text) {
            return Block::Text(rows.iter().map(|&row| self.text(row)).collect());
        }
        let mut one = Buffers::new(Backend::Scalar);
        let ordinals = rows.iter().map(|&row| self.read(row..row + 1, &mut one).mark(0).ordinal());
        Block::of_ordinals(ordinals, value_type, buffers)
    }

    /// [`mark_nulls`](Self::mark_nulls) for rows that lie anywhere.
    fn mark_gathered_nulls(&self, rows: &[usize], nulls: &mut [bool]) -> bool {
        rows.iter().zip(nulls.chunks_mut(1)).fold(false, |any, (&row, null)| any | self.mark_nulls(row..row + 1, null))
    }
}

/// A column's place in an array whose rows have `stride` numbers each.
#[derive(Clone, Copy)]
pub(crate) struct InArray<'a> {
    pub bytes: &'a [u8],
    /// The rows of the array that come before the column's first.
    pub skipped: usize,
    /// The type of the numbers.
    pub element: TypeId,
    pub stride: usize,
    /// The column's place in a row.
    pub first: usize,
}

impl<'a> InArray<'a> {
    /// The numbers of some rows, if they have the type `T`.
    pub fn rows<T: Pod>(&self, rows: Range<usize>) -> Option<&'a [T]> {
        let all = bytemuck::try_cast_slice(self.bytes).ok().filter(|_| self.element == TypeId::of::<T>())?;
        Some(&all[(self.skipped + rows.start) * self.stride..][..rows.len() * self.stride])
    }

    pub fn is_same_array(&self, other: &Self) -> bool {
        let shape = |array: &Self| (array.skipped, array.element, array.stride);
        std::ptr::eq(self.bytes, other.bytes) && shape(self) == shape(other)
    }
}

/// Room for the values that have to be widened or gathered.
pub(crate) struct Buffers {
    pub backend: Backend,
    pub floats: Vec<f64>,
    pub ints: Vec<i64>,
    pub wide: Vec<i128>,
}

impl Buffers {
    pub fn new(backend: Backend) -> Self {
        Self { backend, floats: Vec::new(), ints: Vec::new(), wide: Vec::new() }
    }
}

/// Replaces the contents of `buffer` in a loop that inlines, and so vectorises for the backend.
#[inline(always)]
pub(crate) fn refill<T: Copy + Default>(buffer: &mut Vec<T>, values: impl ExactSizeIterator<Item = T>) -> &[T] {
    buffer.resize(values.len(), T::default());
    for (slot, value) in buffer.iter_mut().zip(values) {
        *slot = value;
    }
    buffer
}

/// Values a step of the loops that are written lane by lane.
pub(super) const LANES: usize = 16;

/// Starts loading what lies two short blocks past `group`. Asked for a little at a time like this, memory keeps
/// working while the curve's kernel runs; a burst for a whole block would stall.
#[inline(always)]
pub(super) fn read_ahead<T, const COUNT: usize>(group: &[T; COUNT]) {
    prefetch_words(group, 2 * SHORT_BLOCK, COUNT);
}

/// Writes the cell that `convert` gives for each value, and returns the bitwise or of the flags that it gives.
#[inline(always)]
pub(super) fn convert_all<T: Copy, C: Coord>(values: &[T], cells: &mut [C], convert: impl Fn(T) -> (u64, u64)) -> u64 {
    let ((groups, rest), (outputs, rest_cells)) = (values.as_chunks::<LANES>(), cells.as_chunks_mut::<LANES>());
    let mut flags = [0; LANES];
    for (output, group) in outputs.iter_mut().zip(groups) {
        read_ahead(group);
        // Copies in and out tell the compiler that the two slices do not overlap.
        let (group, mut cells) = (*group, [C::default(); LANES]);
        for lane in 0..LANES {
            let (cell, flag) = convert(group[lane]);
            cells[lane] = C::from_wide(cell.into());
            flags[lane] |= flag;
        }
        *output = cells;
    }
    let mut all = flags.iter().fold(0, |all, flag| all | flag);
    for (slot, &value) in rest_cells.iter_mut().zip(rest) {
        let (cell, flag) = convert(value);
        *slot = C::from_wide(cell.into());
        all |= flag;
    }
    all
}

/// Values of one column.
pub(crate) enum Block<'s> {
    Floats(&'s [f64]),
    Ints(&'s [i64]),
    Wide(&'s [i128]),
    Text(Vec<&'s [u8]>),
}

impl<'s> Block<'s> {
    /// Numbers or times of the type `value_type`, from their ordinals.
    pub fn of_ordinals(
        ordinals: impl ExactSizeIterator<Item = i128>,
        value_type: Option<ValueType>,
        buffers: &'s mut Buffers,
    ) -> Self {
        match value_type.is_some_and(ValueType::is_float) {
            true => Self::Floats(refill(&mut buffers.floats, ordinals.map(ordinal_float))),
            false => Self::Wide(refill(&mut buffers.wide, ordinals)),
        }
    }

    /// A copy of some numbers in which each null has the value of the row `like`, or else is zero.
    pub fn filled<'b>(&self, nulls: &[bool], like: Option<usize>, buffers: &'b mut Buffers) -> Block<'b> {
        #[inline(always)]
        fn fill<'b, T: Copy + Default>(
            values: &[T],
            nulls: &[bool],
            like: Option<usize>,
            to: &'b mut Vec<T>,
        ) -> &'b [T] {
            let filler = like.map_or(T::default(), |row| values[row]);
            refill(to, values.iter().zip(nulls).map(|(&value, &null)| if null { filler } else { value }))
        }
        buffers.backend.vectorise(
            #[inline(always)]
            move || match self {
                Self::Floats(values) => Block::Floats(fill(values, nulls, like, &mut buffers.floats)),
                Self::Ints(values) => Block::Ints(fill(values, nulls, like, &mut buffers.ints)),
                Self::Wide(values) => Block::Wide(fill(values, nulls, like, &mut buffers.wide)),
                Self::Text(_) => unreachable!("text is not filled"),
            },
        )
    }

    /// Replaces whatever lies under the nulls with a value that the block has, so that loops need not mind them.
    #[inline]
    pub fn covered(self, nulls: Option<&[bool]>, buffers: &'s mut Buffers) -> Self {
        let count = match self {
            Self::Floats(values) => values.len(),
            Self::Ints(values) => values.len(),
            _ => 0,
        };
        match nulls.and_then(|nulls| Some((nulls, nulls[..count].iter().position(|null| !null)?))) {
            Some((nulls, present)) => self.filled(nulls, Some(present), buffers),
            None => self,
        }
    }

    #[inline]
    pub(super) fn is_nan(&self, row: usize) -> bool {
        matches!(self, Self::Floats(values) if values[row].is_nan())
    }

    /// The part that counts of a string; empty for other values.
    #[inline]
    pub(crate) fn text(&self, row: usize) -> &[u8] {
        if let Self::Text(values) = self { head(values[row]) } else { &[] }
    }

    /// The ordinal on an axis of type `to` of a value of type `from`, and whether it is known to be exact.
    #[inline(always)]
    pub(super) fn place(&self, row: usize, from: ValueType, to: ValueType) -> (i128, bool) {
        match self {
            Self::Floats(values) => to.place_float(values[row]),
            Self::Ints(values) => to.place_ticks(values[row].into(), from),
            Self::Wide(values) => to.place_ticks(values[row], from),
            Self::Text(_) => (0, false),
        }
    }

    /// Whether a value of type `from` lies between two ticks of an axis of type `to`, given what
    /// [`place`](Self::place) found. The float nearest to a decimal counts as that decimal.
    pub(super) fn was_rounded(&self, row: usize, from: ValueType, to: ValueType, (tick, exact): (i128, bool)) -> bool {
        let Self::Floats(values) = self else { return !exact };
        let nearest = || decimal_to_f64(tick, to.places());
        !exact && values[row] != if from == ValueType::Float32 { f64::from(nearest() as f32) } else { nearest() }
    }

    /// A value in the terms of its own type.
    pub fn mark(&self, row: usize) -> Mark {
        match self {
            Self::Floats(values) => Mark::Ordinal(float_ordinal(values[row])),
            Self::Ints(values) => Mark::Ordinal(values[row].into()),
            Self::Wide(values) => Mark::Ordinal(values[row]),
            Self::Text(_) => Mark::Text(self.text(row).to_vec()),
        }
    }
}
