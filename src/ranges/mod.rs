//! Box queries: the key ranges that cover a box.
