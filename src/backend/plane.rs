//! The trait [`Plane`], for a register that holds one bit of many points. It also has the first step of filling such
//! registers, which sorts the points' bytes.
//!
//! A *record* is what one point has in one place of memory: a coordinate, a row of coordinates or a key. A *group* is
//! as many records as a register has bytes. *Splitting* a group gives one register with the first byte of every record,
//! one with the second byte, and so on. `kernel::planes::bits` then turns the registers of eight groups into planes.

use super::lanes::Lanes;

/// The size in bytes of a *block*, which is the part of a register that a shuffle stays within. It is also the most
/// bytes of a record that are moved at once.
pub(crate) const BLOCK: usize = 16;

/// Where the records of a group lie.
#[derive(Clone, Copy)]
pub(crate) struct Spacing {
    /// The distance in bytes from one record to the next. If `SIZE` is less than [`BLOCK`], the stride must equal
    /// `AXES × SIZE`.
    pub(crate) stride: usize,
    /// How the records of a group are dealt out to the blocks of a register: the first `run` records go to the first
    /// block, the next `run` to the second, and so on in turn.
    ///
    /// The run is a power of two up to 16, and its records must fill at least one block. It decides the order of the
    /// points within a plane, so coordinates and their keys must use the same run.
    pub(crate) run: usize,
}

/// A register with one bit of each of `8 × GROUP` points.
pub(crate) trait Plane: Lanes + bytemuck::Pod {
    /// How many records a group has.
    const GROUP: usize = size_of::<Self>();

    /// Reads `AXES` numbers of `SIZE` bytes from each record of a group, and returns one register for each of those
    /// bytes. `AXES` is 1, or 3 for a register with a byte shuffle.
    ///
    /// The second result is for the range check. `spare` is a mask of the bits that must be zero in a block of records,
    /// and the result is zero unless some record has one of them set.
    fn split<const SIZE: usize, const AXES: usize>(
        records: &[u8],
        spacing: Spacing,
        spare: &[u8; BLOCK],
    ) -> ([[Self; SIZE]; AXES], Self);

    /// The inverse of [`split`](Self::split). With a run of 16, the records are written in order. `SIZE` may then
    /// exceed the stride, because each record overwrites what the one before it wrote too much.
    fn join<const SIZE: usize, const AXES: usize>(bytes: [[Self; SIZE]; AXES], records: &mut [u8], spacing: Spacing);
}
