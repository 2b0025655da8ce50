//! Marks every column with `TYPE_ORDER`. [`statistics`](super::statistics) says why, and makes it true.
//!
//! The crate derives the marks from the schema as it writes, so they are changed in the bytes. In Thrift's compact
//! protocol a footer ends with its list of marks and a stop byte. Its length and the magic number follow.

use std::io::{self, BufWriter, Write};

use anyhow::{Result, ensure};

use crate::error::Error;

/// A mark is a union: a byte that names an empty struct as one of its members, and a stop byte for each of the two.
const TYPE_ORDER: [u8; 3] = [0x1c, 0, 0];
/// The marks of total order and of INT96 times.
const NEWER_ORDERS: [[u8; 3]; 2] = [[0x2c, 0, 0], [0x3c, 0, 0]];
/// The stop byte, the length and `PAR1`.
const AFTER_MARKS: usize = 1 + 4 + 4;
/// Small writes are gathered up to this size.
const BUFFER: usize = 256 << 10;

/// Passes a Parquet file on, but for its footer.
pub struct MarkedFile<W: Write> {
    out: BufWriter<W>,
    tail: Option<Vec<u8>>,
}

impl<W: Write> MarkedFile<W> {
    /// For a file that has no bytes yet.
    pub fn new(out: W) -> Self {
        Self { out: BufWriter::with_capacity(BUFFER, out), tail: None }
    }

    /// Keeps all further bytes in memory. Call it before the footer is written.
    pub fn hold_back(&mut self) {
        self.tail = Some(Vec::new());
    }

    /// Writes the end of a file that is complete, and has this many leaf `columns`.
    pub fn finish(mut self, columns: usize) -> Result<W> {
        let unknown = || Error::internal("the Parquet footer does not end with its column orders");
        let mut tail = self.tail.unwrap_or_default();
        let start = tail.len().checked_sub(columns * TYPE_ORDER.len() + AFTER_MARKS).ok_or_else(unknown)?;
        for mark in tail[start..].as_chunks_mut().0.iter_mut().take(columns) {
            ensure!(*mark == TYPE_ORDER || NEWER_ORDERS.contains(mark), unknown());
            *mark = TYPE_ORDER;
        }
        self.out.write_all(&tail)?;
        Ok(self.out.into_inner().map_err(io::IntoInnerError::into_error)?)
    }
}

impl<W: Write> Write for MarkedFile<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.tail.as_mut().map_or_else(|| self.out.write(bytes), |tail| tail.write(bytes))
    }

    /// Does nothing, since [`finish`](Self::finish) writes all that is left.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
