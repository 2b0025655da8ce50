//! The three widths of kernel, and their lanes.

use crate::backend::lanes::{HalfLanes, Isa, Lanes};
use crate::backend::pair::Pair;
use crate::{Backend, Coord, Key};

/// A width of kernel, named by its coordinate word.
pub(in crate::kernel) trait Width: Coord {
    type Key: Key;
    type Lanes<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;
    /// Two sets of lanes where the registers allow: keys of 128 bits fill them with one.
    type Paired<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;

    /// The fewest rows that the calls take.
    #[inline]
    fn min_rows(backend: Backend) -> usize {
        backend.lanes(Self::WIDTH) * if Self::WIDTH < 64 { 2 } else { 1 }
    }
}

macro_rules! widths {
    ($($half:ty, $key:ty, $lanes:ident, $paired:ty;)*) => {$(
        impl Width for $half {
            type Key = $key;
            type Lanes<I: Isa> = I::$lanes;
            type Paired<I: Isa> = $paired;
        }
    )*};
}
widths! {
    u16, u32, U16, Pair<I::U16>;
    u32, u64, U32, Pair<I::U32>;
    u64, u128, U64, I::U64;
}

/// The first row of the last set of lanes. That set overlaps the one before it, so there is no scalar tail.
#[inline(always)]
pub(super) fn last_row(rows: usize, count: usize) -> usize {
    rows.checked_sub(count).expect("short batches are padded before they get here")
}
