//! The least and the greatest finite value of a column.

use std::ops::Range;

use bytemuck::Pod;

use super::Column;
use super::block::{Block, InArray, blocks, read_ahead};
use super::convert::{Mark, float_ordinal, head};
use super::scan::{Nulls, Reader};
use crate::Backend;

/// Values a step. Whole rows of the usual numbers of axes fill them.
const LANES: usize = 24;

/// Widens the `extents` of some `axes` by some rows. Columns that share an array take one pass over it together.
pub(super) fn widen(extents: &mut [Extent], backend: Backend, columns: &[Column], axes: &[usize], rows: Range<usize>) {
    let arrays = Vec::from_iter(axes.iter().map(|&axis| (axis, columns[axis].source.in_array())));
    let mut reader = Reader::new(backend);
    for group in arrays.chunk_by(|(_, a), (_, b)| a.zip(*b).is_some_and(|(a, b)| a.is_same_array(&b))) {
        let all = group[0].1.and_then(|array| ends_of_array(backend, array, rows.clone()));
        for &(axis, array) in group {
            if let Some(ends) = all.as_ref().zip(array).and_then(|(all, array)| all[array.first]) {
                extents[axis].include(Some(ends.map(Mark::Ordinal)));
                continue;
            }
            for block in blocks(rows.clone()) {
                let (block, nulls) = reader.read(&columns[axis], block);
                extents[axis].include_block(backend, &block, nulls);
            }
        }
    }
}

/// The ends of each column of an array, found in the array's own type. A column has none if either is not finite.
fn ends_of_array(backend: Backend, array: InArray, rows: Range<usize>) -> Option<Vec<Option<[i128; 2]>>> {
    fn of<T: Pod + PartialOrd>(
        (backend, array, rows): &(Backend, InArray, Range<usize>),
        limits: [T; 2],
        ordinal: impl Fn(T) -> Option<i128>,
    ) -> Option<Vec<Option<[i128; 2]>>> {
        let all = lanewise(*backend, array.rows(rows.clone())?, array.stride, limits);
        Some(all[..array.stride].iter().map(|&[lo, hi]| Some([ordinal(lo)?, ordinal(hi)?])).collect())
    }
    let (task, finite) = (&(backend, array, rows), |value: f64| value.is_finite().then(|| float_ordinal(value)));
    if array.stride > LANES || task.2.is_empty() {
        return None;
    }
    of(task, [f32::INFINITY, f32::NEG_INFINITY], |value| finite(value.into()))
        .or_else(|| of(task, [f64::INFINITY, f64::NEG_INFINITY], finite))
        .or_else(|| of(task, [i32::MAX, i32::MIN], |value| Some(value.into())))
        .or_else(|| of(task, [u32::MAX, u32::MIN], |value| Some(value.into())))
        .or_else(|| of(task, [i64::MAX, i64::MIN], |value| Some(value.into())))
        .or_else(|| of(task, [u64::MAX, u64::MIN], |value| Some(value.into())))
}

/// The ends of the values seen so far.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Extent(pub Option<[Mark; 2]>);

impl Extent {
    pub fn include(&mut self, ends: Option<[Mark; 2]>) {
        self.0 = match (self.0.take(), ends) {
            (Some([a, b]), Some([c, d])) => Some([a.min(c), b.max(d)]),
            (old, new) => old.or(new),
        };
    }

    fn include_block(&mut self, backend: Backend, block: &Block, nulls: &Nulls) {
        // Nulls among numbers are covered by other values of the block, unless it has none.
        let nulls = nulls.flags();
        let is_covered = |count: usize| nulls.is_none_or(|nulls| nulls[..count].contains(&false));
        let ordinals = match *block {
            Block::Floats(values) if is_covered(values.len()) => {
                // The fast loop passes over NaN by itself, but not over infinities.
                let fast = Some(lanewise(backend, values, 1, [f64::INFINITY, f64::NEG_INFINITY])[0]);
                let fast = fast.filter(|ends| ends.iter().all(|end| end.is_finite()));
                let ends = fast.or_else(|| ends(values.iter().copied().filter(|value| value.is_finite())));
                ends.map(|ends| ends.map(float_ordinal))
            }
            Block::Ints(values) if is_covered(values.len()) => {
                Some(lanewise(backend, values, 1, [i64::MAX, i64::MIN])[0].map(Into::into))
            }
            Block::Floats(_) | Block::Ints(_) => None,
            Block::Wide(values) => ends(present(values, nulls)),
            Block::Text(ref values) => {
                let ends = ends(present(values, nulls).map(head));
                return self.include(ends.map(|ends| ends.map(|text| Mark::Text(text.to_vec()))));
            }
        };
        // Few blocks move an end.
        let is_new = |&[lo, hi]: &[i128; 2]| self.0.as_ref().is_none_or(|[a, b]| lo < a.ordinal() || hi > b.ordinal());
        if let Some(ends) = ordinals.filter(is_new) {
            self.include(Some(ends.map(Mark::Ordinal)));
        }
    }
}

fn present<T: Copy>(values: &[T], nulls: Option<&[bool]>) -> impl Iterator<Item = T> {
    values.iter().enumerate().filter(move |&(row, _)| nulls.is_none_or(|nulls| !nulls[row])).map(|(_, &value)| value)
}

#[inline(always)]
fn lesser<T: PartialOrd>(so_far: T, value: T) -> T {
    if value < so_far { value } else { so_far }
}

#[inline(always)]
fn greater<T: PartialOrd>(so_far: T, value: T) -> T {
    if value > so_far { value } else { so_far }
}

fn ends<T: Copy + PartialOrd>(mut values: impl Iterator<Item = T>) -> Option<[T; 2]> {
    let first = values.next()?;
    Some(values.fold([first; 2], |[lo, hi], value| [lesser(lo, value), greater(hi, value)]))
}

/// The ends of each of the `stride` columns of some rows, followed by unused entries.
///
/// It keeps separate ends for each lane, since the compiler may not reorder a reduction of floats by itself.
fn lanewise<T: Copy + PartialOrd>(backend: Backend, values: &[T], stride: usize, limits: [T; 2]) -> [[T; 2]; LANES] {
    // A step moves on by whole rows, so each lane stays with one column.
    let step = LANES / stride * stride;
    let (least, most, rest) = backend.vectorise(
        #[inline(always)]
        move || {
            let (mut least, mut most, mut rest) = ([limits[0]; LANES], [limits[1]; LANES], values);
            while let Some((group, next)) = rest.first_chunk::<LANES>().zip(rest.get(step..)) {
                read_ahead(group);
                for lane in 0..LANES {
                    least[lane] = lesser(least[lane], group[lane]);
                    most[lane] = greater(most[lane], group[lane]);
                }
                rest = next;
            }
            (least, most, rest)
        },
    );
    let mut all = [limits; LANES];
    for (least, most) in
        least[..step].chunks(stride).zip(most.chunks(stride)).chain(rest.chunks(stride).map(|row| (row, row)))
    {
        for ((ends, &lo), &hi) in all.iter_mut().zip(least).zip(most) {
            *ends = [lesser(ends[0], lo), greater(ends[1], hi)];
        }
    }
    all
}
