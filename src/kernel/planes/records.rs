//! Describes how coordinates or keys lie in memory, and which plane each of their bytes belongs to.
//!
//! The kernel treats every type and layout alike, as a list of *parts*. A part is an array with one *record* for each
//! point:
//!
//! | Memory | Parts | A record holds |
//! | --- | --- | --- |
//! | Columns | One for each axis | One coordinate |
//! | Row-major points | One | All coordinates of a point |
//! | Integer keys or byte keys | One | One key |
//!
//! A record is moved in pieces of up to 16 bytes, which are called *windows*. With this description, the same code can
//! read and write both coordinates and keys of every type. Rows of three coordinates with keys of up to 64 bits are
//! common and would fill their windows badly, so they are moved as three windows of one coordinate each.

use crate::Backend;
use crate::backend::plane::BLOCK;
use crate::shape::Shape;
use crate::word::Word;

/// An index past the last plane of any shape. It is the place of the bytes that are not in use.
const NOWHERE: u32 = 1 << 30;

/// The layout of one side of a call, which is either its coordinates or its keys. A *number* is one coordinate or one
/// key.
pub(super) struct Records {
    /// The size of a record, in bytes.
    pub(super) size: usize,
    /// How many bits of each number are in use.
    pub(super) bits: usize,
    /// How many numbers a point has. This is also the distance between successive planes of one number.
    pub(super) step: usize,
    /// A mask of the bits that must be zero in 16 bytes of numbers, for the range check.
    pub(super) spare: [u8; BLOCK],
    pub(super) window: Window,
    /// For each byte of the first window of the first part, the index of the plane of its lowest bit. For a byte that
    /// is not in use, the index lies past the last plane.
    pub(super) places: [u32; BLOCK],
    /// How far the `places` move when a window starts eight bytes later in the record.
    shift_for_eight: isize,
}

/// How many bytes of a record are moved at once, and how many of those can be in use. The size is a power of two.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) size: usize,
    pub(super) used: usize,
    /// How many windows are moved together, which is 3 for rows of three coordinates, and otherwise 1.
    pub(super) axes: usize,
}

impl Window {
    /// Chooses the window for records of `size` bytes, of which only the first `used` can be other than zero.
    #[inline(always)]
    fn new(size: usize, used: usize) -> Self {
        Self { size: if matches!(size, 1 | 2 | 4 | 8) { size } else { BLOCK }, used, axes: 1 }
    }
}

impl Records {
    /// Describes coordinates of type `C`, of which each record holds `per_record`.
    #[inline(always)]
    pub(super) fn coordinates<C: Word>(backend: Backend, shape: Shape, per_record: usize) -> Self {
        // Those keys leave at most three bytes for a coordinate.
        if per_record == 3 && shape.key_bits() <= u64::BITS && backend.has_byte_lanes() {
            let column = Self::integers::<C>(shape.bits, 1, 3);
            return Self { size: 3 * column.size, window: Window { axes: 3, ..column.window }, ..column };
        }
        Self::integers::<C>(shape.bits, per_record, shape.dims as usize)
    }

    /// Describes keys of type `K`. If `K` is `u8`, they are byte keys. Those get no `spare` bits, because the caller
    /// checks their range.
    #[inline(always)]
    pub(super) fn keys<K: Word>(shape: Shape) -> Self {
        if K::WIDTH > u8::BITS {
            return Self::integers::<K>(shape.key_bits(), 1, 1);
        }
        let (bits, size) = (shape.key_bits() as usize, shape.key_bytes());
        let mut places = [NOWHERE; BLOCK];
        for byte in 0..BLOCK as u32 {
            places[byte as usize] = if byte < size as u32 { 8 * (size as u32 - 1 - byte) } else { NOWHERE };
        }
        Self { size, bits, step: 1, spare: [0; BLOCK], window: Window::new(size, size), places, shift_for_eight: -64 }
    }

    #[inline(always)]
    fn integers<T: Word>(bits: u32, per_record: usize, step: usize) -> Self {
        let (width, size) = (size_of::<T>(), per_record * size_of::<T>());
        let big_endian = cfg!(target_endian = "big");
        let window = Window::new(size, if per_record > 1 || big_endian { size } else { bits.div_ceil(8) as usize });
        let mut spare = 0u128;
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut spare)).fill(T::from_wide(u128::MAX.unbounded_shl(bits)));
        let mut places = [NOWHERE; BLOCK];
        for (byte, slot) in places.iter_mut().enumerate() {
            let significance = if big_endian { width - 1 - byte % width } else { byte % width };
            let place = (8 * significance) as u32 * step as u32 + (byte / width) as u32;
            *slot = if (byte as u32) < size as u32 { place } else { NOWHERE };
        }
        let shift_for_eight = (8 / width) as isize;
        Self { size, bits: bits as usize, step, spare: spare.to_ne_bytes(), window, places, shift_for_eight }
    }

    /// Returns how many planes the numbers take, with their bits rounded up to whole bytes.
    #[inline(always)]
    pub(super) fn planes(&self) -> usize {
        self.bits.next_multiple_of(8) * self.step
    }

    /// Returns by how many bytes a window is longer than its record, and so *spills* into the records after it.
    #[inline(always)]
    pub(super) fn spill(&self) -> usize {
        self.window.size.saturating_sub(self.size)
    }

    /// Returns the shortest [run](crate::backend::plane::Spacing::run) that these records allow.
    #[inline(always)]
    pub(super) fn least_run(&self) -> usize {
        // Records that spill must be written in order, so that each overwrites the spill of the one before it.
        if self.spill() > 0 { BLOCK } else { BLOCK >> self.window.size.trailing_zeros() }
    }

    /// Returns the byte of a record at which window `index` starts, and what to add to the [`places`](Self::places) for
    /// that window. The last window of a long record overlaps the one before it, so that it ends where the record ends.
    #[inline(always)]
    pub(super) fn window_at(&self, index: usize) -> (usize, usize) {
        let start = (index * BLOCK).min(self.size.saturating_sub(BLOCK));
        (start, ((start as isize * self.shift_for_eight) >> 3) as usize)
    }
}
