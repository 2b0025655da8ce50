//! Sorts the records of a block into registers of bytes, and back.
//!
//! A *record* is a point's coordinate, row or key (see `records`), and a *group* is as many records as a register has
//! bytes. *Splitting* a group gives one register with the first byte of each record, one with the second byte, and so
//! on. *Joining* is the way back.
//!
//! Each register is stored where the planes of its byte will lie: the register of group `g` takes the place of the
//! plane of bit `g`. That lets `bits` finish the transposition in place. A byte that the shape does not use is given a
//! place past the last plane. Splitting drops such a byte, and joining writes it as zero.
//!
//! Records are always moved a whole group at a time. So the last few rows of a call are copied to a padded buffer
//! first.

use std::ops::Range;

use super::bits::GROUPS;
use super::records::{Records, Window};
use crate::backend::hints::{prefetch_words, unlikely};
use crate::backend::job::{Isa, Job};
use crate::backend::lanes::Lanes;
use crate::backend::plane::{BLOCK, Plane, Spacing};

/// Moves the input of a call into the planes, or its output out of them, one block at a time.
pub(super) struct Mover<'a> {
    records: &'a Records,
    /// The [run](Spacing::run) that the input and the output of the call have agreed on.
    run: usize,
    /// How many blocks lie side by side in the planes.
    pub(super) blocks: usize,
    /// The rows before this one are moved in whole groups, directly from or to the caller's memory. The other rows go
    /// through padded copies.
    first_padded: usize,
    /// The length of each part's padded copy, in bytes.
    padded_len: usize,
    prefetches: bool,
}

/// Runs a job with the sizes of the window as constants.
///
/// Each set of sizes gets a function of its own. If they shared one large function, the compiler would prepare the
/// addresses for all of them on every call. The first list has a size, the most bytes in use and the axes of each
/// special case.
macro_rules! run_for_window {
    ($isa:ident, $window:expr, $job:ident $fields:tt) => {
        run_for_window!(
            @ $isa, $window, $job $fields,
            [1 1 3, 2 2 3, 4 3 3, 8 3 3, 2 1 1, 4 1 1, 4 2 1, 4 3 1, 8 1 1, 8 2 1, 8 4 1, 16 8 1],
            [1 2 4 8 16]
        )
    };
    (
        @ $isa:ident, $window:expr, $job:ident $fields:tt,
        [$($size:literal $used:literal $axes:literal),*],
        [$($whole:literal)*]
    ) => {
        match $window {
            $(Window { size: $size, used: ..=$used, axes: $axes } if const { $isa::IS_CURRENT } => {
                $isa::call($job::<$size, $used, $axes> $fields)
            })*
            $(Window { size: $whole, axes: 1, .. } => $isa::call($job::<$whole, $whole, 1> $fields),)*
            _ => unreachable!("`Records` makes no other window"),
        }
    };
}

impl<'a> Mover<'a> {
    #[inline(always)]
    pub(super) fn new<P: Plane>(
        records: &'a Records,
        run: usize,
        blocks: usize,
        rows: usize,
        prefetches: bool,
    ) -> Self {
        let group = P::GROUP;
        // A window that is longer than its record reaches into the next records, so those must exist. Such a record has
        // at least three bytes, which bounds how many of them the window can reach.
        let first_padded = rows.saturating_sub(records.spill().div_ceil(3)) & !(group - 1);
        let padded_rows = (rows - first_padded + group - 1) & !(group - 1);
        let padded_len = padded_rows * records.size + if records.spill() > 0 { group.max(BLOCK) } else { 0 };
        Self { records, run, blocks, first_padded, padded_len, prefetches }
    }

    /// Returns how many bytes of working memory the padded copies of `parts` parts need.
    #[inline(always)]
    pub(super) fn room(&self, parts: usize) -> usize {
        parts * self.padded_len
    }

    /// Splits `rows` of the `parts` into the registers of `planes`. Returns whether all numbers were in range.
    #[inline(always)]
    pub(super) fn split<I: Isa>(
        &self,
        parts: &[&[u8]],
        rows: Range<usize>,
        planes: &mut [u8],
        room: &mut [u8],
    ) -> bool {
        let (mut start, mut valid) = (rows.start, true);
        while start < rows.end {
            let stretch = &self.stretch::<I::Plane>(&rows, start);
            if stretch.is_padded {
                room[..self.room(parts.len())].fill(0);
                for (index, part) in parts.iter().enumerate() {
                    room[index * self.padded_len..][..stretch.bytes.len()]
                        .copy_from_slice(&part[stretch.bytes.clone()]);
                }
                if self.records.step == 1 {
                    repeat_start(
                        &mut room[..stretch.groups * I::Plane::GROUP * self.records.size],
                        stretch.bytes.len(),
                    );
                }
            }
            valid &= run_for_window!(I, self.records.window, Split { stretch, parts, copies: room, planes });
            start += stretch.groups * I::Plane::GROUP;
        }
        valid
    }

    /// Joins the registers of `planes` into `rows` of the `parts`.
    #[inline(always)]
    pub(super) fn join<I: Isa>(&self, planes: &[u8], parts: &mut [&mut [u8]], rows: Range<usize>, room: &mut [u8]) {
        let mut start = rows.start;
        while start < rows.end {
            let stretch = &self.stretch::<I::Plane>(&rows, start);
            run_for_window!(I, self.records.window, Join { stretch, parts, copies: room, planes });
            if stretch.is_padded {
                for (index, part) in parts.iter_mut().enumerate() {
                    part[stretch.bytes.clone()]
                        .copy_from_slice(&room[index * self.padded_len..][..stretch.bytes.len()]);
                }
            }
            start += stretch.groups * I::Plane::GROUP;
        }
    }

    /// Prefetches the records that will take the place of this group in the next block, `moved` bytes for each.
    ///
    /// The kernel thus asks for memory in two bursts for each block, one for the input and one for the output. On
    /// batches that exceed the cache, that overlaps less well with the arithmetic than the steady prefetching of
    /// `words`.
    #[inline(always)]
    fn fetch_next_block<P: Plane>(&self, group: &[u8], moved: usize, spacing: Spacing) {
        if self.prefetches {
            prefetch_words(group, self.blocks * GROUPS * P::GROUP * spacing.stride, P::GROUP * moved);
        }
    }

    /// Returns the next stretch of `rows`, which begins at row `start`.
    #[inline(always)]
    fn stretch<P: Plane>(&self, rows: &Range<usize>, start: usize) -> Stretch<'_> {
        let (group, size) = ((start - rows.start) / P::GROUP, self.records.size);
        let (is_padded, block_end) =
            (start >= self.first_padded, rows.end.min(start + (GROUPS - group % GROUPS) * P::GROUP));
        let end = if is_padded { block_end } else { block_end.min(self.first_padded) };
        let place = group % GROUPS * self.records.step * self.blocks + group / GROUPS;
        Stretch {
            mover: self,
            is_padded,
            place,
            groups: (end - start).div_ceil(P::GROUP),
            bytes: start * size..end * size,
        }
    }
}

/// Fills `keys` with copies of their first `filled` bytes. A padding of zeros would send an H decode through its
/// slowest circuit.
#[inline]
fn repeat_start(keys: &mut [u8], mut filled: usize) {
    while filled < keys.len() {
        keys.copy_within(..filled.min(keys.len() - filled), filled);
        filled *= 2;
    }
}

/// A *stretch* is a series of groups that can be moved by one job. They lie in the same block, and either all or none
/// of them go through the padded copies.
struct Stretch<'a> {
    mover: &'a Mover<'a>,
    is_padded: bool,
    /// The index of the register that holds the first group's lowest byte of the first number.
    place: usize,
    groups: usize,
    /// Where the records of the stretch lie in each part.
    bytes: Range<usize>,
}

impl Stretch<'_> {
    /// Returns the spacing of the records. Windows of less than [`BLOCK`] bytes make up exactly one record, so the
    /// stride is then a constant.
    #[inline(always)]
    fn spacing<const SIZE: usize, const AXES: usize>(&self) -> Spacing {
        Spacing { stride: if SIZE < BLOCK { AXES * SIZE } else { self.mover.records.size }, run: self.mover.run }
    }
}

/// The job that splits one stretch. It reads from the `parts`, or from their padded `copies`.
struct Split<'a, const SIZE: usize, const USED: usize, const AXES: usize> {
    stretch: &'a Stretch<'a>,
    parts: &'a [&'a [u8]],
    copies: &'a [u8],
    planes: &'a mut [u8],
}

impl<const SIZE: usize, const USED: usize, const AXES: usize> Job for Split<'_, SIZE, USED, AXES> {
    type Output = bool;

    #[inline(always)]
    fn run<I: Isa>(self) -> bool {
        let Self { stretch, parts, copies, planes } = self;
        let (mover, groups, spacing) = (stretch.mover, stretch.groups, stretch.spacing::<SIZE, AXES>());
        let (&Records { step, spare, places, .. }, blocks) = (mover.records, mover.blocks);
        let (planes, mut faults): (&mut [I::Plane], _) = (bytemuck::cast_slice_mut(planes), I::Plane::splat(0));
        for window in 0..spacing.stride.div_ceil(AXES * SIZE) {
            let (start, shift) = if SIZE < BLOCK { (0, 0) } else { mover.records.window_at(window) };
            for (index, part) in parts.iter().enumerate() {
                let mut memory = match stretch.is_padded {
                    true => &copies[index * mover.padded_len + start..],
                    false => &part[stretch.bytes.start + start..],
                };
                let mut place = shift.wrapping_add(index).wrapping_mul(blocks).wrapping_add(stretch.place);
                for _ in 0..groups {
                    mover.fetch_next_block::<I::Plane>(memory, AXES * SIZE, spacing);
                    let (bytes, fault) = I::Plane::split::<SIZE, AXES>(memory, spacing, &spare);
                    for byte in 0..USED {
                        for (axis, bytes) in bytes.iter().enumerate() {
                            match planes.get_mut(place.wrapping_add((places[byte] as usize + axis) * blocks)) {
                                Some(register) => *register = bytes[byte],
                                None => unlikely(),
                            }
                        }
                    }
                    (faults, place) = (faults | fault, place.wrapping_add(step * blocks));
                    memory = &memory[(I::Plane::GROUP * spacing.stride).min(memory.len())..];
                }
            }
        }
        faults.is_zero()
    }
}

/// The job that joins one stretch, which is the inverse of [`Split`].
struct Join<'a, 'b, const SIZE: usize, const USED: usize, const AXES: usize> {
    stretch: &'a Stretch<'a>,
    parts: &'a mut [&'b mut [u8]],
    copies: &'a mut [u8],
    planes: &'a [u8],
}

impl<const SIZE: usize, const USED: usize, const AXES: usize> Job for Join<'_, '_, SIZE, USED, AXES> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self) {
        let Self { stretch, parts, copies, planes } = self;
        let (mover, groups, spacing) = (stretch.mover, stretch.groups, stretch.spacing::<SIZE, AXES>());
        let (&Records { step, places, .. }, blocks) = (mover.records, mover.blocks);
        let planes: &[I::Plane] = bytemuck::cast_slice(planes);
        for window in 0..spacing.stride.div_ceil(AXES * SIZE) {
            let (start, shift) = if SIZE < BLOCK { (0, 0) } else { mover.records.window_at(window) };
            for (index, part) in parts.iter_mut().enumerate() {
                let mut memory = match stretch.is_padded {
                    true => &mut copies[index * mover.padded_len + start..],
                    false => &mut part[stretch.bytes.start + start..],
                };
                let mut place = shift.wrapping_add(index).wrapping_mul(blocks).wrapping_add(stretch.place);
                for _ in 0..groups {
                    mover.fetch_next_block::<I::Plane>(memory, AXES * SIZE, spacing);
                    let mut bytes = [[I::Plane::splat(0); SIZE]; AXES];
                    for byte in 0..USED {
                        for (axis, bytes) in bytes.iter_mut().enumerate() {
                            match planes.get(place.wrapping_add((places[byte] as usize + axis) * blocks)) {
                                Some(&register) => bytes[byte] = register,
                                None => unlikely(),
                            }
                        }
                    }
                    I::Plane::join(bytes, memory, spacing);
                    place = place.wrapping_add(step * blocks);
                    let len = (I::Plane::GROUP * spacing.stride).min(memory.len());
                    memory = &mut memory[len..];
                }
            }
        }
    }
}
