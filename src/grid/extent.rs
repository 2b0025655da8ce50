//! The least and the greatest finite value of a column.

use super::block::{Block, LANES, read_ahead};
use super::convert::{Mark, float_ordinal, head};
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
        let ordinals = match *block {
            Block::Floats(values) => {
                // The fast loop passes over NaN by itself, but not over infinities or what lies under a null.
                let fast = nulls.is_none().then(|| lanewise(backend, values, [f64::INFINITY, f64::NEG_INFINITY]));
                let fast = fast.filter(|ends| ends.iter().all(|end| end.is_finite()));
                let ends = fast.or_else(|| ends(present(values, nulls).filter(|value| value.is_finite())));
                ends.map(|ends| ends.map(float_ordinal))
            }
            Block::Ints(values) if nulls.is_none() => {
                Some(lanewise(backend, values, [i64::MAX, i64::MIN]).map(Into::into))
            }
            Block::Ints(values) => ends(present(values, nulls)).map(|ends| ends.map(Into::into)),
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

/// Keeps separate ends for each lane, since the compiler may not reorder a reduction of floats by itself.
fn lanewise<T: Copy + PartialOrd>(backend: Backend, values: &[T], [top, bottom]: [T; 2]) -> [T; 2] {
    backend.vectorise(
        #[inline(always)]
        move || {
            let (groups, rest) = values.as_chunks::<LANES>();
            let (mut least, mut most) = ([top; LANES], [bottom; LANES]);
            for group in groups {
                read_ahead(group);
                for lane in 0..LANES {
                    least[lane] = lesser(least[lane], group[lane]);
                    most[lane] = greater(most[lane], group[lane]);
                }
            }
            // Through memory, or the compiler shapes the loop above after the halving below.
            let (mut least, mut most) = std::hint::black_box((least, most));
            for half in [LANES / 2, LANES / 4, LANES / 8, 1] {
                for lane in 0..half {
                    least[lane] = lesser(least[lane], least[lane + half]);
                    most[lane] = greater(most[lane], most[lane + half]);
                }
            }
            rest.iter().fold([least[0], most[0]], |[lo, hi], &value| [lesser(lo, value), greater(hi, value)])
        },
    )
}
