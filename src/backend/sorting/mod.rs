//! The vector operations that order numbers: a partition of a register, and small sorting networks.
