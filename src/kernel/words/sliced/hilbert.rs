//! The Hilbert curve in three and four dimensions, as a state machine on bytes.
//!
//! The state is the [`Frame`], which is the orientation of the curve in the current cube. At each level the machine
//! turns a corner into a rank, or a rank into a corner, and moves on to the frame of that sub-cube.
//!
//! A frame fits in a byte, as `turn << d | entry`. The entry corner only reflects the cube, which an xor can do outside
//! the tables. So the tables need to be indexed only by the turn and one digit. They have 24 entries in three
//! dimensions, and 64 in four.

use super::digits::{GROUP, MAX_DIMS, digit, from_planes, put_digit, to_planes, unrolled};
use super::machine::Machine;
use crate::backend::byte_lanes::{ByteJob, ByteLanes, ByteTable};
use crate::kernel::hilbert::Frame;
use crate::kernel::words::width::{Width, for_each_set};
use crate::word::ones;

/// Enough bytes for any coordinate.
const COORDINATE_BYTES: usize = size_of::<u64>();
/// Enough bytes for any key, rounded up to whole groups of eight levels.
const KEY_BYTES: usize = 18;

const fn frame_byte(dims: usize, frame: Frame) -> u8 {
    ((frame.turn as u8) << dims) | frame.entry as u8
}

/// Builds the machine for one direction.
///
/// If it `encodes`, the index is the frame xor the corner, and the output is the rank. Otherwise the index is the turn
/// followed by the rank, and the output is the corner xor the frame. In both, the successor is the value to xor with
/// the frame to get the frame of the sub-cube.
const fn machine(dims: usize, encodes: bool) -> Machine {
    let (mut outputs, mut changes) = ([0; ByteTable::MAX_LEN], [0; ByteTable::MAX_LEN]);
    let mut by_rank = 0;
    while by_rank < dims << dims {
        let (frame, rank) = (Frame { entry: 0, turn: (by_rank >> dims) as u32 }, (by_rank % (1 << dims)) as u128);
        let corner = frame_byte(dims, frame) | frame.corner(dims as u32, rank) as u8;
        let index = if encodes { corner as usize } else { by_rank };
        outputs[index] = if encodes { rank as u8 } else { corner };
        changes[index] = frame_byte(dims, frame) ^ frame_byte(dims, frame.child(dims as u32, rank));
        by_rank += 1;
    }
    Machine::new(&outputs, &changes, dims << dims)
}

/// Returns how many bytes of each coordinate are in use. The `min` changes no result, but lets the compiler drop the
/// bounds checks from the loops.
#[inline(always)]
fn groups<W: Width, const D: usize>(bits: usize) -> usize {
    bits.div_ceil(GROUP).min(size_of::<W::Key>().div_ceil(D))
}

pub(super) struct Encode<'a, W: Width, const D: usize> {
    pub(super) bits: usize,
    pub(super) columns: [&'a [W]; D],
    pub(super) keys: &'a mut [W::Key],
}

impl<W: Width, const D: usize> ByteJob for Encode<'_, W, D> {
    type Output = bool;

    #[inline(always)]
    fn run<B: ByteLanes>(self) -> bool {
        let Self { bits, columns, keys } = self;
        let (machine, zero) = (const { &machine(D, true) }, B::splat(0));
        let (mut axes, mut key) = ([[zero; COORDINATE_BYTES]; D], [zero; KEY_BYTES]);
        for_each_set!(row in keys.len(), B::COUNT => {
            unrolled!(axis in [0, 1, 2, 3] {
                if axis < D && !B::load_coordinates(&columns[axis][row..], &mut axes[axis]).fits::<W>(bits as u32) {
                    return false;
                }
            });
            let mut frame = B::splat(frame_byte(D, Frame::grid(D as u32)).into());
            for group in (0..groups::<W, D>(bits)).rev() {
                let mut planes = [zero; MAX_DIMS];
                for axis in 0..D {
                    planes[axis] = axes[axis][group];
                }
                let (corners, levels, mut ranks) = (from_planes(planes), bits - GROUP * group, [zero; D]);
                unrolled!(level in [7, 6, 5, 4, 3, 2, 1, 0] {
                    if level < levels {
                        let (rank, change) = machine.step(frame ^ corners[level]);
                        put_digit(&mut ranks, D, level, rank);
                        frame = frame ^ change;
                    }
                });
                key[D * group..][..D].copy_from_slice(&ranks);
            }
            B::store_keys(&key, &mut keys[row..]);
        });
        true
    }
}

pub(super) struct Decode<'a, W: Width, const D: usize> {
    pub(super) bits: usize,
    pub(super) keys: &'a [W::Key],
    pub(super) columns: [&'a mut [W]; D],
}

impl<W: Width, const D: usize> ByteJob for Decode<'_, W, D> {
    type Output = bool;

    #[inline(always)]
    fn run<B: ByteLanes>(self) -> bool {
        let Self { bits, keys, columns } = self;
        let (machine, zero, entry_bits) = (const { &machine(D, false) }, B::splat(0), B::splat(ones(D as u32)));
        let (mut axes, mut key) = ([[zero; COORDINATE_BYTES]; D], [zero; KEY_BYTES]);
        for_each_set!(row in keys.len(), B::COUNT => {
            if !B::load_keys(&keys[row..], &mut key).fits::<W::Key>((D * bits) as u32) {
                return false;
            }
            let mut frame = B::splat(frame_byte(D, Frame::grid(D as u32)).into());
            for group in (0..groups::<W, D>(bits)).rev() {
                let (ranks, levels, mut corners) = (&key[D * group..][..D], bits - GROUP * group, [zero; GROUP]);
                unrolled!(level in [7, 6, 5, 4, 3, 2, 1, 0] {
                    if level < levels {
                        let (reflected, change) = machine.step((frame & !entry_bits) | digit(ranks, D, level));
                        corners[level] = reflected ^ frame;
                        frame = frame ^ change;
                    }
                });
                let planes = to_planes(corners);
                for axis in 0..D {
                    axes[axis][group] = planes[axis];
                }
            }
            unrolled!(axis in [0, 1, 2, 3] {
                if axis < D {
                    B::store_coordinates(&axes[axis], &mut columns[axis][row..]);
                }
            });
        });
        true
    }
}
