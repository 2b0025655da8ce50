//! The least and the greatest finite value of a column.

use super::block::{Block, LANES, read_ahead};
use super::convert::{Mark, float_ordinal};
use super::scan::Nulls;
use crate::Backend;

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

    pub fn include_block(&mut self, backend: Backend, block: &Block, nulls: &Nulls) {
        let nulls = nulls.flags();
        let ordinals = |ends: [i128; 2]| ends.map(Mark::Ordinal);
        self.include(match *block {
            Block::Floats(values) => {
                // The fast loop passes over NaN by itself, but not over infinities or what lies under a null.
                let fast = nulls.is_none().then(|| lanewise(backend, values, [f64::INFINITY, f64::NEG_INFINITY]));
                let fast = fast.filter(|ends| ends.iter().all(|end| end.is_finite()));
                let ends = fast.or_else(|| ends(present(values, nulls).filter(|value| value.is_finite())));
                ends.map(|ends| ordinals(ends.map(float_ordinal)))
            }
            Block::Ints(values) if nulls.is_none() => {
                Some(ordinals(lanewise(backend, values, [i64::MAX, i64::MIN]).map(Into::into)))
            }
            Block::Ints(values) => ends(present(values, nulls)).map(|ends| ordinals(ends.map(Into::into))),
            Block::Wide(values) => ends(present(values, nulls)).map(ordinals),
            Block::Text(ref values) => ends(present(values, nulls).map(super::convert::head))
                .map(|ends| ends.map(|text| Mark::Text(text.to_vec()))),
        });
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

/// Keeps separate ends for each lane, since the compiler may not reorder a reduction of floats by itself.
fn lanewise<T: Copy + PartialOrd>(backend: Backend, values: &[T], [top, bottom]: [T; 2]) -> [T; 2] {
    let (groups, rest) = values.as_chunks::<LANES>();
    let (mut lo, mut hi) = ([top; LANES], [bottom; LANES]);
    backend.vectorise(
        #[inline(always)]
        || {
            let (mut least, mut most) = (lo, hi);
            for group in groups {
                read_ahead(group);
                for lane in 0..LANES {
                    least[lane] = lesser(least[lane], group[lane]);
                    most[lane] = greater(most[lane], group[lane]);
                }
            }
            (lo, hi) = (least, most);
        },
    );
    [lo.iter().chain(rest).copied().fold(top, lesser), hi.iter().chain(rest).copied().fold(bottom, greater)]
}
