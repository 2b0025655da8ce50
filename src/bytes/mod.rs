//! Keys of any width, as big-endian bytes.
