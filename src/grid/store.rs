//! Copies of some values of one column, for a sample.

use std::ops::Range;
use std::sync::Arc;

use super::block::{Block, Buffers, Source, refill};

/// Values in the form in which they came. Until it has one, a store takes any form.
#[derive(Clone, Debug)]
pub(crate) enum Store {
    Floats(Vec<f64>),
    Ints(Vec<i64>),
    Wide(Vec<i128>),
    Text(Vec<Box<[u8]>>),
}

impl Default for Store {
    fn default() -> Self {
        Self::Ints(Vec::new())
    }
}

impl Store {
    /// Appends these rows of a block, and returns their [`bytes`].
    pub fn extend(&mut self, block: &Block, rows: &[usize]) -> usize {
        if rows.is_empty() {
            return 0;
        }
        match (&mut *self, block) {
            (Self::Floats(kept), Block::Floats(values)) => kept.extend(rows.iter().map(|&row| values[row])),
            (Self::Ints(kept), Block::Ints(values)) => kept.extend(rows.iter().map(|&row| values[row])),
            (Self::Ints(kept), Block::Wide(values)) if rows.iter().all(|&row| is_narrow(values[row])) => {
                kept.extend(rows.iter().map(|&row| values[row] as i64));
            }
            (Self::Wide(kept), Block::Ints(values)) => kept.extend(rows.iter().map(|&row| i128::from(values[row]))),
            (Self::Wide(kept), Block::Wide(values)) => kept.extend(rows.iter().map(|&row| values[row])),
            (Self::Text(kept), Block::Text(_)) => kept.extend(rows.iter().map(|&row| block.text(row).into())),
            // The sample has checked the types, so only integers that have to widen bring values here.
            (store, _) => {
                *store = match (&*store, block) {
                    (_, Block::Floats(_)) => Self::Floats(Vec::new()),
                    (_, Block::Text(_)) => Self::Text(Vec::new()),
                    (Self::Ints(kept), _) => Self::Wide(kept.iter().map(|&value| value.into()).collect()),
                    _ => Self::default(),
                };
                return self.extend(block, rows);
            }
        }
        bytes(block, rows.iter().copied())
    }

    /// Appends one value of the given type.
    #[cfg(feature = "serde")]
    pub fn push(&mut self, mark: &super::convert::Mark, value_type: Option<crate::ValueType>) {
        let mut buffers = Buffers::new(crate::Backend::Scalar);
        let block = match value_type {
            Some(crate::ValueType::Text) => Block::Text(vec![mark.text()]),
            _ => Block::of_ordinals([mark.ordinal()].into_iter(), value_type, &mut buffers),
        };
        self.extend(&block, &[0]);
    }

    /// Keeps the values whose flag is set, and returns their [`bytes`].
    pub fn retain(&mut self, keep: &[bool]) -> usize {
        let kept = match self {
            Self::Floats(values) => retain(values, keep),
            Self::Ints(values) => retain(values, keep),
            Self::Wide(values) => retain(values, keep),
            Self::Text(values) => retain(values, keep),
        };
        bytes(&self.block(), 0..kept)
    }

    /// All values.
    pub fn block(&self) -> Block<'_> {
        match self {
            Self::Floats(values) => Block::Floats(values),
            Self::Ints(values) => Block::Ints(values),
            Self::Wide(values) => Block::Wide(values),
            Self::Text(values) => Block::Text(values.iter().map(AsRef::as_ref).collect()),
        }
    }
}

/// Keeps the items whose flag is set, and returns how many there are.
pub(crate) fn retain<T>(items: &mut Vec<T>, keep: &[bool]) -> usize {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
    items.len()
}

fn is_narrow(value: i128) -> bool {
    i64::try_from(value).is_ok()
}

/// What some values count against the size of a sample. It depends on them alone, not on their form or neighbours.
fn bytes(block: &Block, rows: impl ExactSizeIterator<Item = usize>) -> usize {
    /// The pointer, the length and the allocator's own share.
    const A_STRING: usize = 32;
    match block {
        Block::Floats(_) | Block::Ints(_) => rows.len() * size_of::<u64>(),
        Block::Wide(values) => rows.map(|row| size_of::<u64>() << u32::from(!is_narrow(values[row]))).sum(),
        Block::Text(_) => rows.map(|row| A_STRING + block.text(row).len()).sum(),
    }
}

/// The values of a store in another order, as the source of a column.
pub(crate) struct Reordered<'a> {
    pub store: &'a Store,
    pub order: Arc<[usize]>,
}

impl Source for Reordered<'_> {
    fn read<'s>(&'s self, rows: Range<usize>, buffers: &'s mut Buffers) -> Block<'s> {
        let places = self.order[rows].iter();
        match self.store {
            Store::Floats(values) => Block::Floats(refill(&mut buffers.floats, places.map(|&place| values[place]))),
            Store::Ints(values) => Block::Ints(refill(&mut buffers.ints, places.map(|&place| values[place]))),
            Store::Wide(values) => Block::Wide(refill(&mut buffers.wide, places.map(|&place| values[place]))),
            Store::Text(values) => Block::Text(places.map(|&place| &*values[place]).collect()),
        }
    }

    fn text(&self, row: usize) -> &[u8] {
        if let Store::Text(values) = self.store { &values[self.order[row]] } else { &[] }
    }
}
