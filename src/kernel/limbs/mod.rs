//! The kernel for short batches of long keys. It holds a key as several 64-bit words, which are called *limbs*.
//!
//! A block of planes costs nearly as much for one point as for hundreds, and that is too much when a key has thousands
//! of bits. This kernel takes only eight points at a time. To encode them, it does three things:
//!
//! 1. It transposes the coordinates into one corner for each level (`transpose`).
//! 2. It goes through the levels as the curve's definition does (`h`, `hilbert`), with long arithmetic (`number`).
//! 3. It writes the limbs out as big-endian bytes.
//!
//! Decode takes the same steps backwards.

mod h;
mod hilbert;
mod number;
mod transpose;

use h::H;
use hilbert::Hilbert;
use number::*;
use transpose::Transposer;

use crate::shape::{CurveKind, Shape};
use crate::{Backend, Coord};

/// Writes the byte key of each point to `bytes`. Returns whether all coordinates were in range.
pub(super) fn encode<C: Coord>(backend: Backend, shape: Shape, columns: &[&[C]], bytes: &mut [u8]) -> bool {
    let (mut block, mut all_bits) = (Block::new(backend, shape), 0);
    for (bytes, start) in bytes.chunks_mut(ROWS * shape.key_bytes()).zip((0..).step_by(ROWS)) {
        all_bits |= backend.vectorise_narrowly(
            #[inline(always)]
            || load(columns, start, &mut block.axes),
        );
        block.encode(bytes);
    }
    all_bits.unbounded_shr(shape.bits) == 0
}

/// Writes the point of each byte key to `columns`. The keys must be in range.
pub(super) fn decode<C: Coord>(backend: Backend, shape: Shape, bytes: &[u8], columns: &mut [&mut [C]]) {
    let mut block = Block::new(backend, shape);
    for (bytes, start) in bytes.chunks(ROWS * shape.key_bytes()).zip((0..).step_by(ROWS)) {
        block.decode(bytes);
        backend.vectorise_narrowly(
            #[inline(always)]
            || store(&block.axes, columns, start),
        );
    }
}

/// Copies [`ROWS`] rows, from row `start` on, to `axes`, and fills up with zeros past the last row. Returns the bitwise
/// or of all the coordinates, for the range check.
#[inline(always)]
fn load<C: Coord>(columns: &[&[C]], start: usize, axes: &mut [Limb]) -> u64 {
    let mut all_bits = ZERO;
    for (axis, column) in axes.iter_mut().zip(columns) {
        let rest = &column[start..];
        match rest.first_chunk::<ROWS>() {
            Some(rows) => *axis = each(|i| rows[i].to_wide() as u64),
            None => load_last(rest, axis),
        }
        all_bits = each(|i| all_bits[i] | axis[i]);
    }
    all_bits.0.into_iter().fold(0, |all, lane| all | lane)
}

#[cold]
#[inline(never)]
fn load_last<C: Coord>(rows: &[C], axis: &mut Limb) {
    *axis = each(|i| rows.get(i).map_or(0, |x| x.to_wide() as u64));
}

#[inline(always)]
fn store<C: Coord>(axes: &[Limb], columns: &mut [&mut [C]], start: usize) {
    for (axis, column) in axes.iter().zip(columns) {
        let (rest, values) = (&mut column[start..], axis.0.map(|x| C::from_wide(x.into())));
        match rest.first_chunk_mut() {
            Some(rows) => *rows = values,
            None => rest.copy_from_slice(&values[..rest.len()]),
        }
    }
}

/// The working memory for [`ROWS`] rows.
struct Block {
    backend: Backend,
    key_bytes: usize,
    axes: Vec<Limb>,
    transposer: Transposer,
    corners: Vec<Limb>,
    order: Order,
    /// The keys. They have one spare limb at the top, because `put` and `get` touch the limb after a field.
    key: Vec<Limb>,
}

enum Order {
    H(H),
    Hilbert(Hilbert),
    Z,
}

impl Block {
    fn new(backend: Backend, shape: Shape) -> Self {
        let (dims, bits) = (shape.dims as usize, shape.bits as usize);
        let key_limbs = (dims * bits).div_ceil(64) + 1;
        Self {
            backend,
            key_bytes: shape.key_bytes(),
            axes: vec![ZERO; dims],
            transposer: Transposer::new(dims, bits),
            corners: vec![ZERO; bits * dims.div_ceil(64)],
            order: match shape.kind {
                CurveKind::H => Order::H(H::new(dims)),
                CurveKind::Hilbert => Order::Hilbert(Hilbert::new(dims)),
                CurveKind::Z => Order::Z,
            },
            key: vec![ZERO; key_limbs],
        }
    }

    /// Writes the keys of the points in `axes`, for as many rows as `bytes` has room for.
    fn encode(&mut self, bytes: &mut [u8]) {
        self.backend.vectorise_narrowly(
            #[inline(always)]
            || {
                self.transposer.write_corners(&self.axes, &mut self.corners);
                self.key.fill(ZERO);
                // Passing the constant 1 makes the compiler build a copy that has no loops over the limbs of a digit.
                match self.axes.len().div_ceil(64) {
                    1 => self.corners_to_key(1),
                    limbs => self.corners_to_key(limbs),
                }
            },
        );
        for (bytes, lane) in bytes.chunks_exact_mut(self.key_bytes).zip(0..ROWS) {
            let (head, words) = bytes.as_rchunks_mut();
            for (word, limb) in words.iter_mut().rev().zip(&self.key) {
                *word = limb[lane].to_be_bytes();
            }
            for (byte, value) in head.iter_mut().rev().zip(self.key[words.len()][lane].to_le_bytes()) {
                *byte = value;
            }
        }
    }

    /// Sets `axes` to the points of the keys in `bytes`.
    fn decode(&mut self, bytes: &[u8]) {
        self.key.fill(ZERO);
        for (bytes, lane) in bytes.chunks_exact(self.key_bytes).zip(0..ROWS) {
            let (head, words) = bytes.as_rchunks();
            for (word, limb) in words.iter().rev().zip(&mut self.key) {
                limb.0[lane] = u64::from_be_bytes(*word);
            }
            self.key[words.len()].0[lane] = head.iter().fold(0, |limb, &byte| limb << 8 | u64::from(byte));
        }
        self.backend.vectorise_narrowly(
            #[inline(always)]
            || {
                match self.axes.len().div_ceil(64) {
                    1 => self.key_to_corners(1),
                    limbs => self.key_to_corners(limbs),
                }
                self.transposer.write_axes(&self.corners, &mut self.axes);
            },
        );
    }

    #[inline(always)]
    fn corners_to_key(&mut self, limbs: usize) {
        match &mut self.order {
            Order::H(h) => h.encode(limbs, &mut self.corners, &mut self.key),
            Order::Hilbert(hilbert) => hilbert.encode(limbs, &self.corners, &mut self.key),
            Order::Z => {
                for (level, corner) in self.corners.chunks_exact(limbs).enumerate() {
                    put(&mut self.key, level * self.axes.len(), corner);
                }
            }
        }
    }

    #[inline(always)]
    fn key_to_corners(&mut self, limbs: usize) {
        match &mut self.order {
            Order::H(h) => h.decode(limbs, &mut self.key, &mut self.corners),
            Order::Hilbert(hilbert) => hilbert.decode(limbs, &mut self.key, &mut self.corners),
            Order::Z => {
                for (level, corner) in self.corners.chunks_exact_mut(limbs).enumerate() {
                    get(&self.key, level * self.axes.len(), self.axes.len(), corner);
                }
            }
        }
    }
}
