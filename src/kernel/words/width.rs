//! The three widths of the kernel, and the loop that walks over a batch one set of points at a time.

use crate::backend::job::Isa;
use crate::backend::lanes::{HalfLanes, Lanes};
use crate::{Coord, Key};

/// The most axes that the batch loops take.
pub(super) const AXES: usize = 4;

/// One width of the kernel. It is implemented by the type of the coordinates, and names the keys and lanes that go with
/// them.
pub(super) trait Width: Coord {
    type Key: Key;
    type Lanes<I: Isa>: HalfLanes<Word = Self, Full: Lanes<Word = Self::Key>>;
}

impl Width for u16 {
    type Key = u32;
    type Lanes<I: Isa> = I::U16;
}

impl Width for u32 {
    type Key = u64;
    type Lanes<I: Isa> = I::U32;
}

impl Width for u64 {
    type Key = u128;
    type Lanes<I: Isa> = I::U64;
}

/// The bytes of points of two dimensions that lie in words as wide as their keys. If `ROWS`, the first part has both
/// coordinates of a point in each word, and the second part is empty. Otherwise each part is a column of such words.
///
/// Points and keys then line up register by register, so a loop needs neither a copy nor a change of their order.
pub(super) struct Wide<T, const ROWS: bool>(pub(super) T, pub(super) T);

/// Returns the first row of the last set, for sets of `count` rows. If the rows do not divide evenly, that set overlaps
/// the one before it, so no rows are left over for a scalar loop.
#[inline(always)]
pub(super) fn last_row(rows: usize, count: usize) -> usize {
    rows.checked_sub(count).expect("short batches are padded before they get here")
}

/// Runs `$body` for each set of `$count` rows, with `$row` as the first row of the set.
macro_rules! for_each_set {
    ($row:ident in $rows:expr, $count:expr => $body:block) => {
        let (mut $row, last) = (0, $crate::kernel::words::width::last_row($rows, $count));
        loop {
            $body
            if $row == last {
                break;
            }
            $row = ($row + $count).min(last);
        }
    };
}
pub(super) use for_each_set;
