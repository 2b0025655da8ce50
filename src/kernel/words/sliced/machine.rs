//! A state machine that is stored as two tables of bytes.

use crate::backend::byte_lanes::{ByteLanes, ByteTable};

/// Maps an index to an output digit and a *successor*. The index combines a state with an input digit, and the
/// successor is a value from which the caller makes the next state.
///
/// One table could hold both results, but the masks to separate them would cost as much as the second look-up.
pub(super) struct Machine {
    outputs: ByteTable,
    successors: ByteTable,
}

impl Machine {
    /// Builds a machine from the first `len` entries of both tables.
    pub(super) const fn new(outputs: &[u8], successors: &[u8], len: usize) -> Self {
        Self { outputs: ByteTable::new(outputs, len), successors: ByteTable::new(successors, len) }
    }

    /// Returns the output and the successor for the index in each lane.
    #[inline(always)]
    pub(super) fn step<B: ByteLanes>(&self, index: B) -> (B, B) {
        (index.look_up(&self.outputs), index.look_up(&self.successors))
    }
}
