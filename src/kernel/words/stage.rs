//! Fits a call of any types, layout and length to the batch loops, which take only columns of three widths.
//!
//! Columns and keys that already have the types of a width are called *native*, and are used where they lie. Anything
//! else is *staged*: it is converted through a buffer on the stack, one block of rows at a time.
//!
//! The functions here expect that the caller has checked the types and lengths of their arguments. They return whether
//! every value was in range.

use std::ops::Range;

use super::ahead::Ahead;
use super::batch::{Kernels, decode_wide, encode_wide};
use super::convert::convert;
use crate::backend::memory::{columns_as, columns_as_mut, with_scratch};
use crate::kernel::layout::{Direction, Input, Output};
use crate::shape::Shape;
use crate::small_slice::with_slice;
use crate::word::{Word, ones};
use crate::{Backend, Coord, Key};

/// Returns the width, in bits of a coordinate, at which the call runs fastest. That is normally the narrowest width
/// that holds the keys. But in two dimensions, `u32` or `u64` coordinates with `u64` keys are cheaper to run as they
/// are than to convert.
#[inline(always)]
fn width<C: Coord, K: Key>(shape: Shape) -> u32 {
    match shape.key_bits() {
        65.. if K::WIDTH == 128 => 64,
        33.. if K::WIDTH >= 64 => 32,
        _ if C::WIDTH >= 32 && K::WIDTH == 64 && shape.dims == 2 => 32,
        _ => 16,
    }
}

#[inline]
pub(crate) fn encode<C: Coord, K: Key>(backend: Backend, shape: Shape, points: Input<C>, keys: &mut [K]) -> bool {
    match (points, width::<C, K>(shape)) {
        (Input::Columns(&[line]) | Input::Rows(line), _) if shape.dims == 1 => {
            convert(backend, line, keys) <= ones(shape.bits)
        }
        (_, 64) => encode_as::<u64, C, K>(backend, shape, points, keys),
        (_, 32) => encode_as::<u32, C, K>(backend, shape, points, keys),
        _ => encode_as::<u16, C, K>(backend, shape, points, keys),
    }
}

#[inline]
pub(crate) fn decode<C: Coord, K: Key>(backend: Backend, shape: Shape, keys: &[K], points: &mut Output<C>) -> bool {
    match (points, width::<C, K>(shape)) {
        (Output::Columns([line]), _) => convert(backend, keys, line) <= ones(shape.bits),
        (Output::Rows(line), _) if shape.dims == 1 => convert(backend, keys, line) <= ones(shape.bits),
        (points, 64) => decode_as::<u64, C, K>(backend, shape, keys, points),
        (points, 32) => decode_as::<u32, C, K>(backend, shape, keys, points),
        (points, _) => decode_as::<u16, C, K>(backend, shape, keys, points),
    }
}

/// Returns whether one call of a batch loop can read or write all the keys where they lie.
#[inline(always)]
fn keys_are_native<W: Kernels, K: Key>(backend: Backend, keys: &[K]) -> bool {
    K::WIDTH == W::Key::WIDTH && keys.len() >= W::min_rows(backend)
}

/// Encodes at the width `W`, directly if the arguments allow it, and otherwise through the staging buffers.
#[inline]
fn encode_as<W: Kernels, C: Coord, K: Key>(backend: Backend, shape: Shape, points: Input<C>, keys: &mut [K]) -> bool {
    if keys_are_native::<W, K>(backend, keys) {
        let keys = bytemuck::cast_slice_mut(keys);
        match points {
            Input::Columns(columns) => {
                if let Some(columns) = columns_as(columns) {
                    let ahead = Ahead::of_input(points, shape.dims as usize, Ahead::ROWS);
                    return W::encode(backend, shape, columns, 0, &ahead, keys);
                }
                if let Some(&[xs, ys]) = columns_as(columns).filter(|_| K::WIDTH == 64) {
                    return encode_wide(backend, shape, [xs, ys], bytemuck::cast_slice_mut(keys));
                }
            }
            Input::Rows(points) if C::WIDTH == W::WIDTH && shape.is_h_2d() => {
                return W::encode_two_dim_rows(backend, shape, bytemuck::cast_slice(points), keys);
            }
            Input::Rows(_) => {}
        }
    }
    encode_staged::<W, C, K>(backend, shape, points, keys)
}

#[inline(never)]
fn encode_staged<W: Kernels, C: Coord, K: Key>(
    backend: Backend,
    shape: Shape,
    points: Input<C>,
    keys: &mut [K],
) -> bool {
    let (dims, plan) = (shape.dims as usize, Plan::new::<W>(backend, keys.len()));
    let native_columns = match points {
        Input::Columns(columns) if !plan.padded => columns_as::<C, W>(columns),
        _ => None,
    };
    let native_keys = K::WIDTH == W::Key::WIDTH && !plan.padded;

    let (mut seen, mut valid) = (0, true);
    plan.with_buffers::<W>(if native_columns.is_some() { 0 } else { dims }, !native_keys, |staged, staged_keys| {
        for rows in plan.blocks() {
            let out = match native_keys {
                true => bytemuck::cast_slice_mut(&mut keys[rows.clone()]),
                false => &mut staged_keys[..rows.len().max(plan.min_rows)],
            };
            let ahead = Ahead::of_input(points, dims, rows.end);
            valid &= match native_columns {
                Some(columns) => W::encode(backend, shape, columns, rows.start, &ahead, out),
                None => {
                    seen |= points.read(backend, dims, rows.clone(), staged, plan.block);
                    let column = |axis: usize| &staged[axis * plan.block..];
                    with_slice(dims, column, |staged| W::encode(backend, shape, staged, 0, &ahead, out))
                }
            };
            if !native_keys {
                convert(backend, staged_keys, &mut keys[rows]);
            }
        }
    });
    valid && seen <= ones(shape.bits)
}

/// Decodes at the width `W`, directly if the arguments allow it, and otherwise through the staging buffers.
#[inline]
fn decode_as<W: Kernels, C: Coord, K: Key>(backend: Backend, shape: Shape, keys: &[K], points: &mut Output<C>) -> bool {
    if keys_are_native::<W, K>(backend, keys) {
        let (keys, ahead) = (bytemuck::cast_slice(keys), Ahead::of_output(points, shape.dims as usize, Ahead::ROWS));
        let ahead = Direction::Decode.prefetches(size_of_val(keys)).then_some(&ahead);
        match points {
            Output::Columns(columns) => {
                if let Some(columns) = columns_as_mut(columns) {
                    return W::decode(backend, shape, keys, columns, 0, ahead);
                }
                if let Some([xs, ys]) = columns_as_mut(columns).filter(|_| K::WIDTH == 64) {
                    return decode_wide(backend, shape, bytemuck::cast_slice(keys), [xs, ys]);
                }
            }
            Output::Rows(points) if C::WIDTH == W::WIDTH && shape.is_h_2d() => {
                return W::decode_two_dim_rows(backend, shape, keys, bytemuck::cast_slice_mut(points));
            }
            Output::Rows(_) => {}
        }
    }
    decode_staged::<W, C, K>(backend, shape, keys, points)
}

#[inline(never)]
fn decode_staged<W: Kernels, C: Coord, K: Key>(
    backend: Backend,
    shape: Shape,
    keys: &[K],
    points: &mut Output<C>,
) -> bool {
    let (dims, plan) = (shape.dims as usize, Plan::new::<W>(backend, keys.len()));
    let native_columns = matches!(points, Output::Columns(_)) && C::WIDTH == W::WIDTH && !plan.padded;
    let native_keys = K::WIDTH == W::Key::WIDTH && !plan.padded;
    let staged_columns = if native_columns { 0 } else { dims };

    let (mut seen, mut valid) = (0, true);
    plan.with_buffers::<W>(staged_columns, !native_keys, |mut staged, staged_keys| {
        let column = |_| staged.split_off_mut(..plan.block).unwrap_or_default();
        with_slice(staged_columns, column, |staged| {
            for rows in plan.blocks() {
                let keys = if native_keys {
                    bytemuck::cast_slice(&keys[rows.clone()])
                } else {
                    seen |= convert(backend, &keys[rows.clone()], staged_keys);
                    &staged_keys[..rows.len().max(plan.min_rows)]
                };
                if let Output::Columns(columns) = points
                    && let Some(columns) = columns_as_mut(columns).filter(|_| native_columns)
                {
                    valid &= W::decode(backend, shape, keys, columns, rows.start, None);
                    continue;
                }
                valid &= W::decode(backend, shape, keys, staged, 0, Some(&Ahead::of_output(points, dims, rows.start)));
                points.write(backend, rows, staged);
            }
        });
    });
    valid && seen <= ones(shape.key_bits())
}

/// How a staged batch is cut into blocks.
struct Plan {
    rows: usize,
    min_rows: usize,
    /// How many rows the staging buffers hold.
    block: usize,
    /// Whether the batch is too short for the kernel, and is filled up with zeros.
    padded: bool,
}

impl Plan {
    /// The most rows in a block. A block must be long enough to hide the cost of calling the kernel. It must also be
    /// short enough that the prefetching covers the time for which the kernel runs.
    const MAX_BLOCK: usize = 512;

    #[inline(always)]
    fn new<W: Kernels>(backend: Backend, rows: usize) -> Self {
        let min_rows = W::min_rows(backend);
        Self { rows, min_rows, block: rows.clamp(min_rows, Self::MAX_BLOCK), padded: rows < min_rows }
    }

    /// Calls `work` with two buffers for one block. The first holds `columns` columns, one after the other. The second
    /// holds the keys, and is empty unless `keys` is set.
    #[inline(always)]
    fn with_buffers<W: Kernels>(&self, columns: usize, keys: bool, mut work: impl FnMut(&mut [W], &mut [W::Key])) {
        let key_bytes = usize::from(keys) * self.block * size_of::<W::Key>();
        with_scratch(key_bytes + columns * self.block * size_of::<W>(), &mut |bytes| {
            let (keys, columns) = bytes.split_at_mut(key_bytes);
            work(bytemuck::cast_slice_mut(columns), bytemuck::cast_slice_mut(keys));
        });
    }

    /// Returns the rows of each block. If the last block would be too short for the kernel, it starts earlier, and
    /// overlaps the block before it.
    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        let last_start = self.rows.saturating_sub(self.min_rows);
        let range =
            move |start: usize| (start < self.rows).then(|| start.min(last_start)..self.rows.min(start + self.block));
        std::iter::successors(range(0), move |rows| range(rows.end))
    }
}
