//! The general kernel, which serves every curve, shape, type and layout.
//!
//! The idea is to turn a block of points on its side, so that a register holds *one bit* of all those points. Such a
//! register is called a *plane*. For example, four coordinates of three bits become three planes:
//!
//! ```text
//! coordinate   5  3  6  1
//! plane 2      1  0  1  0
//! plane 1      0  1  1  0
//! plane 0      1  1  0  1
//! ```
//!
//! One `xor` of two planes then does one step for every point of the block. A block has as many points as a register
//! has bits, from 64 to 512. A key of any length is just an array of planes, and moving a bit within the keys only
//! means choosing another plane.
//!
//! Bit `i` of axis `j` goes to plane `d·i + j`, so the planes start out as the points' Z-order keys. The other curves
//! are *circuits* of and, or, xor and not, which rewrite those planes. An encode goes through these steps from left to
//! right, and a decode from right to left. The second line names the module that does each step.
//!
//! ```text
//! coordinates <-> bytes <-> planes of the corners <-> planes of the key <-> bytes <-> keys
//!           `bytes`   `bits`                  `circuit`               `bits`   `bytes`
//! ```
//!
//! All steps work in place, in one array of planes.

mod bits;
mod bytes;
mod circuit;
mod gates;
mod h;
mod hilbert;
mod records;
mod skilling;

use std::ops::Range;

use bytes::Mover;
use records::Records;

use crate::Backend;
use crate::backend::job::{Isa, Job};
use crate::backend::memory::{MOST_ON_STACK, with_scratch};
use crate::backend::plane::{BLOCK, Plane};
use crate::backend::scalar;
use crate::kernel::layout::{Direction, Input, Output};
use crate::shape::Shape;
use crate::small_slice::with_slice;
use crate::word::Word;

/// Returns how many rows a block has.
#[inline(always)]
pub(super) fn block_rows(backend: Backend) -> usize {
    backend.lanes(u64::BITS) * u64::BITS as usize
}

/// Writes the keys of the first `rows` points, and returns whether all coordinates were in range. If `K` is `u8`, the
/// keys are byte keys.
#[inline]
pub(super) fn encode<C: Word, K: Word>(
    backend: Backend,
    shape: Shape,
    points: Input<C>,
    rows: usize,
    keys: &mut [K],
) -> bool {
    let (parts, per_record) = points.parts(shape.dims as usize);
    let (from, to) = (&Records::coordinates::<C>(backend, shape, per_record), &Records::keys::<K>(shape));
    let output = &mut [bytemuck::must_cast_slice_mut(keys)];
    let part = |index: usize| bytemuck::must_cast_slice(parts[index]);
    with_slice(parts.len(), part, |input| {
        Call { shape, direction: Direction::Encode, rows, from, input, to, output }.run_on(backend)
    })
}

/// Writes the points of the first `rows` keys, and returns whether all integer keys were in range. If `K` is `u8`, the
/// keys are byte keys, and the caller must check their range.
#[inline]
pub(super) fn decode<C: Word, K: Word>(
    backend: Backend,
    shape: Shape,
    keys: &[K],
    rows: usize,
    points: &mut Output<C>,
) -> bool {
    let (parts, per_record) = points.parts(shape.dims as usize);
    let (from, to) = (&Records::keys::<K>(shape), &Records::coordinates::<C>(backend, shape, per_record));
    let input = &[bytemuck::must_cast_slice(keys)];
    let (count, mut parts) = (parts.len(), parts.iter_mut());
    let part = |_| parts.next().map_or(&mut [][..], |part| bytemuck::must_cast_slice_mut(part));
    with_slice(count, part, |output| {
        Call { shape, direction: Direction::Decode, rows, from, input, to, output }.run_on(backend)
    })
}

/// One call, with its types reduced to bytes. It reads `rows` records from `input`, which is laid out as `from` says,
/// and writes `output` as `to` says.
struct Call<'a, 'b> {
    shape: Shape,
    direction: Direction,
    rows: usize,
    from: &'a Records,
    input: &'a [&'a [u8]],
    to: &'a Records,
    output: &'a mut [&'b mut [u8]],
}

impl Call<'_, '_> {
    /// Runs the call, and returns whether all numbers were in range. If the backend's planes need too much memory, it
    /// tries again with narrower registers.
    ///
    /// A few points of many dimensions take planes of one byte. Those need little memory, and the compiler packs the
    /// planes of a digit into vectors.
    ///
    /// This function is not generic, so the kernel is compiled once in this crate, for all types.
    #[inline(never)]
    fn run_on(&mut self, backend: Backend) -> bool {
        let is_few = self.rows <= 8 && self.shape.dims > 8;
        let valid = if is_few { scalar::run_on_narrow_planes(&mut *self) } else { backend.run(&mut *self) };
        valid.unwrap_or_else(|| self.run_on(backend.halved()))
    }

    /// Returns the most working memory that the call may take with blocks of `block` rows. A call with integer keys
    /// must fit on the stack, so that it allocates nothing, and so should a call that half a block could hold. With
    /// registers of 16 bytes, the limit does not apply.
    fn memory_limit(&self, block: usize) -> usize {
        if self.shape.key_bits() <= u128::BITS || self.rows <= block / 2 { MOST_ON_STACK } else { 5 << 20 }
    }

    /// Takes `rows` through all the steps. They must be no more than `planes` can hold. Each step in turn uses `room`
    /// as its working memory.
    #[inline(always)]
    fn run_rows<I: Isa>(
        &mut self,
        [reader, writer]: &mut [Mover; 2],
        rows: Range<usize>,
        planes: &mut [u8],
        room: &mut [u8],
    ) -> bool {
        let (shape, groups) = (self.shape, rows.len().div_ceil(I::Plane::GROUP));
        let blocks = groups.div_ceil(bits::GROUPS);
        let plane_bytes = blocks * size_of::<I::Plane>();
        (reader.blocks, writer.blocks) = (blocks, blocks);

        let valid = reader.split::<I>(self.input, rows.clone(), &mut planes[..plane_bytes * self.from.planes()], room);
        bits::transpose::<I, false>(self.from, blocks, groups, planes);
        let key = &mut planes[..plane_bytes * shape.key_bits() as usize];
        let circuit_room = &mut room[..plane_bytes * circuit::room(shape)];
        match self.direction {
            Direction::Encode => circuit::run::<I, false>(shape, groups, key, circuit_room),
            Direction::Decode => circuit::run::<I, true>(shape, groups, key, circuit_room),
        }
        bits::transpose::<I, true>(self.to, blocks, groups, planes);
        writer.join::<I>(&planes[..plane_bytes * self.to.planes()], self.output, rows, room);
        valid
    }
}

impl Job for &mut Call<'_, '_> {
    /// Whether all numbers were in range, or `None` if registers this wide need too much memory.
    type Output = Option<bool>;

    #[inline(always)]
    fn run<I: Isa>(self) -> Option<bool> {
        let prefetches = self.direction.prefetches(self.rows * self.from.size);
        let (rows, blocks, run) = (
            self.rows,
            circuit::blocks::<I>(self.shape, self.rows, !prefetches),
            self.from.least_run().max(self.to.least_run()),
        );
        let mover = |records| Mover::new::<I::Plane>(records, run, blocks, rows, prefetches);
        let mut movers = [mover(self.from), mover(self.to)];
        let (plane_bytes, block) = (blocks * size_of::<I::Plane>(), bits::GROUPS * I::Plane::GROUP);
        let planes_len = plane_bytes * self.from.planes().max(self.to.planes());
        let padded_len = movers[0].room(self.input.len()).max(movers[1].room(self.output.len()));
        let bytes = planes_len + padded_len.max(plane_bytes * circuit::room(self.shape));
        if size_of::<I::Plane>() > BLOCK && bytes > self.memory_limit(block) {
            return None;
        }
        let (mut start, mut valid) = (0, true);
        // A closure is compiled without the backend's instructions. That does no harm here, because each step is a job
        // of its own, which enables them again.
        with_scratch(bytes, &mut |scratch| {
            let (planes, room) = scratch.split_at_mut(planes_len);
            while valid && start < rows {
                let end = rows.min(start + circuit::blocks::<I>(self.shape, rows - start, !prefetches) * block);
                valid = self.run_rows::<I>(&mut movers, start..end, planes, room);
                start = end;
            }
        });
        Some(valid)
    }
}
