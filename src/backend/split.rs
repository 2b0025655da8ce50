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
use super::triples;
use super::vector::Vector;
use crate::word::Word;

impl<T: Word> Plane for Scalar<T>
where
    Self: Lanes,
{
    #[inline(always)]
    fn split<const SIZE: usize, const AXES: usize>(
        records: &[u8],
        spacing: Spacing,
        spare: &[u8; BLOCK],
    ) -> ([[Self; SIZE]; AXES], Self) {
        let (mut bytes, mut seen) = ([Self::splat(0); SIZE], 0);
        for record in 0..Self::GROUP {
            let mut block = [0; BLOCK];
            block[..SIZE].copy_from_slice(&records[record * spacing.stride..][..SIZE]);
            seen |= u128::from_ne_bytes(block);
            for byte in 0..SIZE {
                bytes[byte] = bytes[byte] | (Self::splat(block[byte].into()) << (8 * record as u32));
            }
        }
        ([bytes; AXES], Self::splat((seen & u128::from_ne_bytes(*spare) != 0).into()))
    }

    #[inline(always)]
    fn join<const SIZE: usize, const AXES: usize>(bytes: [[Self; SIZE]; AXES], records: &mut [u8], spacing: Spacing) {
        for record in 0..Self::GROUP {
            let place = &mut records[record * spacing.stride..][..SIZE];
            for byte in 0..SIZE {
                place[byte] = (bytes[0][byte] >> (8 * record as u32)).0.to_wide() as u8;
            }
        }
    }
}

/// Writes `$body` out once for each `$index` below `$count`, which is at most 24. The compiler would not always unroll
/// a loop, and the registers would then go through memory.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:block) => {
        unrolled!(@ $index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23)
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
    fn split<const SIZE: usize, const AXES: usize>(
        records: &[u8],
        spacing: Spacing,
        spare: &[u8; BLOCK],
    ) -> ([[Self; SIZE]; AXES], Self) {
        let (mut axes, mut seen) = ([[R::splat(0u8); SIZE]; AXES], R::splat(0u8));
        if spacing.blocks_adjoin::<R, SIZE, AXES>() {
            let records = &records[..SIZE * R::BYTES];
            unrolled!(index < SIZE => {
                axes[0][index] = R::load(&records[index * R::BYTES..]);
            });
        } else if const { Spacing::may_alternate::<R, SIZE, AXES>() } && spacing.blocks_alternate::<SIZE>() {
            let (records, pairs) = (&records[..SIZE * R::BYTES], axes[0].as_chunks_mut().0);
            for pair in 0..SIZE / 2 {
                pairs[pair] = R::load_unzipping_blocks(&records[2 * pair * R::BYTES..]);
            }
        } else {
            spacing.check::<R, SIZE, AXES>(records.len());
            unrolled!(at < (AXES * SIZE) => {
                let (axis, index) = (at % AXES, at / AXES);
                let first = records.as_ptr().wrapping_add(spacing.start::<R, SIZE>(index) + axis * BLOCK);
                // SAFETY: the blocks start at a record of the group, and `check` has shown that those fit.
                axes[axis][index] = unsafe { R::load_blocks(first, spacing.run * spacing.stride) };
            });
        }
        unrolled!(index < SIZE => {
            if const { AXES == 3 } && let [x, y, z] = &mut axes[..] {
                [x[index], y[index], z[index]] = triples::to_axes::<R, SIZE>([x[index], y[index], z[index]]);
            }
        });
        unrolled!(at < (AXES * SIZE) => {
            seen = seen.or(axes[at % AXES][at / AXES]);
        });
        unrolled!(axis < AXES => {
            axes[axis] = to_bytes(axes[axis]);
        });
        (bytemuck::must_cast(axes), Self::new(seen.and(R::blocks(spare))))
    }

    #[inline(always)]
    fn join<const SIZE: usize, const AXES: usize>(bytes: [[Self; SIZE]; AXES], records: &mut [u8], spacing: Spacing) {
        let mut axes: [[R; SIZE]; AXES] = bytemuck::must_cast(bytes);
        unrolled!(axis < AXES => {
            axes[axis] = to_records(axes[axis]);
        });
        let alternate = const { Spacing::may_alternate::<R, SIZE, AXES>() } && spacing.blocks_alternate::<SIZE>();
        if alternate {
            for pair in axes[0].as_chunks_mut().0 {
                *pair = R::zip_blocks(*pair);
            }
        }
        if alternate || spacing.blocks_adjoin::<R, SIZE, AXES>() {
            let records = &mut records[..SIZE * R::BYTES];
            unrolled!(index < SIZE => {
                axes[0][index].store(&mut records[index * R::BYTES..]);
            });
            return;
        }
        spacing.check::<R, SIZE, AXES>(records.len());
        if const { AXES == 3 } {
            let [x, y, z] = &axes[..] else { return };
            unrolled!(index < SIZE => {
                let rows = triples::to_rows::<R, SIZE>([x[index], y[index], z[index]]);
                for block in 0..R::BYTES / BLOCK {
                    for (axis, register) in rows.into_iter().enumerate() {
                        // SAFETY: `check` was called above, for three numbers in a record.
                        unsafe { store_block(register, block, spacing.start::<R, SIZE>(index) + axis * BLOCK, records, spacing) };
                    }
                }
            });
        } else {
            unrolled!(block < (R::BYTES / BLOCK) => {
                // SAFETY: `check` was called above.
                unsafe { store_blocks(&axes[0], block, records, spacing) };
            });
        }
    }
}

/// Stores block number `block` of each register, in the order of their records.
///
/// # Safety
/// [`Spacing::check`] must have passed for `records`.
#[inline(always)]
unsafe fn store_blocks<R: Register, const SIZE: usize>(
    registers: &[R; SIZE],
    block: usize,
    records: &mut [u8],
    spacing: Spacing,
) {
    unrolled!(index < SIZE => {
        // SAFETY: the caller has checked that the records of the group fit.
        unsafe { store_block(registers[index], block, spacing.start::<R, SIZE>(index), records, spacing) };
    });
}

/// Stores block number `block` of a register whose first block belongs at `start`.
///
/// # Safety
/// That place must lie within `records`.
#[inline(always)]
unsafe fn store_block<R: Register>(register: R, block: usize, start: usize, records: &mut [u8], spacing: Spacing) {
    let place = records.as_mut_ptr().wrapping_add(start + block * spacing.run * spacing.stride);
    // SAFETY: the caller has promised that the block fits.
    unsafe { place.cast::<wide::u8x16>().write_unaligned(register.block(block)) };
}

impl Spacing {
    /// Returns whether the blocks of all the registers follow one another in memory, so that whole registers can be
    /// loaded and stored.
    #[inline(always)]
    fn blocks_adjoin<R: Register, const SIZE: usize, const AXES: usize>(self) -> bool {
        AXES == 1 && SIZE < BLOCK && (R::BYTES == BLOCK || self.run == BLOCK / SIZE)
    }

    const fn may_alternate<R: Register, const SIZE: usize, const AXES: usize>() -> bool {
        AXES == 1 && SIZE >= 4 && R::BYTES > BLOCK
    }

    /// Returns whether the blocks of each two registers alternate in memory. That is so for keys that are twice as wide
    /// as their coordinates.
    #[inline(always)]
    fn blocks_alternate<const SIZE: usize>(self) -> bool {
        self.stride == SIZE && self.run == 2 * BLOCK / SIZE
    }

    /// Panics unless every block of a group lies within `len` bytes.
    #[inline(always)]
    fn check<R: Register, const SIZE: usize, const AXES: usize>(self, len: usize) {
        assert!(self.run.is_power_of_two() && (BLOCK / SIZE..=BLOCK).contains(&self.run));
        let last_block = (R::BYTES - BLOCK / SIZE).saturating_mul(self.stride);
        assert!(last_block.saturating_add(AXES * BLOCK) <= len);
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
