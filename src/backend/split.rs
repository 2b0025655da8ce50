//! Implements [`Plane`] for each kind of register, by transposing the bytes of a group of records.
//!
//! For example, splitting records of two bytes turns `a0 a1 b0 b1 c0 c1 …` into the registers `a0 b0 c0 …` and
//! `a1 b1 c1 …`.
//!
//! Shuffles stay inside a block of 16 bytes, so each block transposes 16 records of its own. Number the bytes of those
//! records from first to last. Byte `b` of record `p` has the number `p·size + b`, and belongs at `b·16 + p`, so the
//! transposition rotates the bits of every number by four places. Zipping the first half of the registers with the
//! second half rotates them by one place. So four such rounds split the records, and `log2(size)` more rounds join them
//! again.

use super::lanes::Lanes;
use super::plane::{BLOCK, Plane, Spacing};
use super::register::Register;
use super::scalar::Scalar;
use super::vector::Vector;
use crate::word::Word;

impl Plane for Scalar<u64> {
    #[inline(always)]
    fn split<const SIZE: usize>(records: &[u8], spacing: Spacing, spare: &[u8; BLOCK]) -> ([Self; SIZE], Self) {
        let (mut bytes, mut seen) = ([Self::splat(0); SIZE], 0);
        for record in 0..Self::GROUP {
            let mut block = [0; BLOCK];
            block[..SIZE].copy_from_slice(&records[record * spacing.stride..][..SIZE]);
            seen |= u128::from_ne_bytes(block);
            for byte in 0..SIZE {
                bytes[byte] = (bytes[byte] << 8) | Self::splat(block[byte].into());
            }
        }
        (bytes, Self::splat((seen & u128::from_ne_bytes(*spare) != 0).into()))
    }

    #[inline(always)]
    fn join<const SIZE: usize>(bytes: [Self; SIZE], records: &mut [u8], spacing: Spacing) {
        let mut bytes: [u64; SIZE] = bytemuck::must_cast(bytes);
        for record in 0..Self::GROUP {
            let record = &mut records[record * spacing.stride..][..SIZE];
            for byte in 0..SIZE {
                bytes[byte] = bytes[byte].rotate_left(8);
                record[byte] = bytes[byte] as u8;
            }
        }
    }
}

/// Writes `$body` out once for each `$index` below `$count`, which is at most 16. The compiler would not always unroll
/// a loop, and the registers would then go through memory.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:block) => {
        unrolled!(@ $index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    (@ $index:ident, $count:expr, $body:block, $($value:literal)*) => {$(
        if const { $value < $count } {
            // The remainder keeps the index in bounds where the branch is not taken.
            let $index: usize = $value % $count;
            $body
        }
    )*};
}

impl<R: Register> Plane for Vector<R, u64> {
    #[inline(always)]
    fn split<const SIZE: usize>(records: &[u8], spacing: Spacing, spare: &[u8; BLOCK]) -> ([Self; SIZE], Self) {
        let (mut registers, mut seen) = ([R::splat(0u8); SIZE], R::splat(0u8));
        if spacing.blocks_adjoin::<R, SIZE>() {
            let records = &records[..SIZE * R::BYTES];
            unrolled!(index < SIZE => {
                registers[index] = R::load(&records[index * R::BYTES..]);
            });
        } else {
            spacing.check::<R, SIZE>(records.len());
            unrolled!(index < SIZE => {
                let first = records.as_ptr().wrapping_add(spacing.start::<R, SIZE>(index));
                // SAFETY: each block starts at a record of the group, and `check` has shown that those fit.
                registers[index] = unsafe { R::load_blocks(first, spacing.run * spacing.stride) };
            });
        }
        unrolled!(index < SIZE => {
            seen = seen.or(registers[index]);
        });
        (bytemuck::must_cast(to_bytes(registers)), Self::new(seen.and(R::blocks(spare))))
    }

    #[inline(always)]
    fn join<const SIZE: usize>(bytes: [Self; SIZE], records: &mut [u8], spacing: Spacing) {
        let registers = to_records::<R, SIZE>(bytemuck::must_cast(bytes));
        if spacing.blocks_adjoin::<R, SIZE>() {
            let records = &mut records[..SIZE * R::BYTES];
            unrolled!(index < SIZE => {
                registers[index].store(&mut records[index * R::BYTES..]);
            });
        } else {
            spacing.check::<R, SIZE>(records.len());
            unrolled!(block < (R::BYTES / BLOCK) => {
                store_blocks(&registers, block, records, spacing);
            });
        }
    }
}

/// Stores block number `block` of each register. The caller must have called [`Spacing::check`].
#[inline(always)]
fn store_blocks<R: Register, const SIZE: usize>(
    registers: &[R; SIZE],
    block: usize,
    records: &mut [u8],
    spacing: Spacing,
) {
    let first = records.as_mut_ptr().wrapping_add(block * spacing.run * spacing.stride);
    unrolled!(index < SIZE => {
        let place = first.wrapping_add(spacing.start::<R, SIZE>(index)).cast::<wide::u8x16>();
        // SAFETY: the block starts at a record of the group, and the caller has checked that those fit.
        unsafe { place.write_unaligned(registers[index].block(block)) };
    });
}

impl Spacing {
    /// Returns whether the blocks of all the registers follow one another in memory, so that whole registers can be
    /// loaded and stored.
    #[inline(always)]
    fn blocks_adjoin<R: Register, const SIZE: usize>(self) -> bool {
        SIZE < BLOCK && (R::BYTES == BLOCK || self.run == BLOCK / SIZE)
    }

    /// Panics unless every block of a group lies within `len` bytes.
    #[inline(always)]
    fn check<R: Register, const SIZE: usize>(self, len: usize) {
        assert!(self.run.is_power_of_two() && (BLOCK / SIZE..=BLOCK).contains(&self.run));
        let last_block = (R::BYTES - BLOCK / SIZE).saturating_mul(self.stride);
        assert!(last_block.saturating_add(BLOCK) <= len);
    }

    /// Returns the offset in bytes at which the first block of register `index` starts.
    #[inline(always)]
    fn start<R: Register, const SIZE: usize>(self, index: usize) -> usize {
        let record = index * BLOCK / SIZE;
        let whole_runs = record & !(self.run - 1);
        (record + whole_runs * (R::BYTES / BLOCK - 1)) * self.stride
    }
}

/// Turns registers of whole records into one register for each byte of a record.
#[inline(always)]
pub(super) fn to_bytes<R: Register, const SIZE: usize>(mut registers: [R; SIZE]) -> [R; SIZE] {
    if const { !R::HAS_SHUFFLE || SIZE == 1 || SIZE == BLOCK } {
        return zip_rounds::<R, u8, SIZE>(registers, BLOCK.ilog2());
    }
    // One byte shuffle replaces the rounds that would only sort the bytes within each register.
    unrolled!(index < SIZE => {
        registers[index] = registers[index].shuffle(const { &sorted_by_byte(SIZE) });
    });
    if const { SIZE == 2 } {
        zip_rounds::<R, u64, SIZE>(registers, 1)
    } else if const { SIZE == 4 } {
        zip_rounds::<R, u32, SIZE>(registers, 2)
    } else {
        zip_rounds::<R, u16, SIZE>(registers, 3)
    }
}

/// The inverse of [`to_bytes`].
#[inline(always)]
pub(super) fn to_records<R: Register, const SIZE: usize>(registers: [R; SIZE]) -> [R; SIZE] {
    zip_rounds::<R, u8, SIZE>(registers, SIZE.ilog2())
}

/// Returns the shuffle that puts the first bytes of a block's records first, then their second bytes, and so on.
const fn sorted_by_byte(size: usize) -> [u8; BLOCK] {
    let (mut from, mut to, records) = ([0; BLOCK], 0, BLOCK / size);
    while to < BLOCK {
        from[to] = (to % records * size + to / records) as u8;
        to += 1;
    }
    from
}

#[inline(always)]
fn zip_rounds<R: Register, T: Word, const SIZE: usize>(mut registers: [R; SIZE], rounds: u32) -> [R; SIZE] {
    unrolled!(round < 4 => {
        if const { SIZE > 1 } && round < rounds as usize {
            registers = zip_round::<R, T, SIZE>(registers);
        }
    });
    registers
}

#[inline(always)]
fn zip_round<R: Register, T: Word, const SIZE: usize>(registers: [R; SIZE]) -> [R; SIZE] {
    let mut zipped = registers;
    for pair in 0..SIZE / 2 {
        [zipped[2 * pair], zipped[2 * pair + 1]] = R::zip::<T>([registers[pair], registers[SIZE / 2 + pair]]);
    }
    zipped
}
