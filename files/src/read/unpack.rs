//! Text in gzip or zstd, unpacked as it is read.

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use anyhow::{Result, bail};
use flate2::read::MultiGzDecoder;

use super::signature::{self, Packing};
use crate::base::budget::{Budget, Size};

/// How many times its packed size the text may be, beyond [`FREE_BYTES`]. Real tables shrink 3 to 30 times.
const MOST_EXPANSION: u64 = 200;
const FREE_BYTES: u64 = 32 << 20;
/// The window that all of zstd's ordinary levels stay within.
const LEAST_WINDOW: usize = 8 << 20;
const MOST_WINDOW: usize = 1 << 30;

/// The bytes of `input`, unpacked if they start as gzip or zstd does.
pub fn unpack(input: Box<dyn Read>, budget: Budget) -> Result<Box<dyn Read>> {
    let (start, input) = signature::peek(input)?;
    let Some(packing) = Packing::of(&start) else { return Ok(input) };
    let packed_bytes = Rc::new(Cell::new(0));
    let input = Counted { input, bytes: packed_bytes.clone() };
    let window_log = (budget.total_bytes() / 4).clamp(LEAST_WINDOW, MOST_WINDOW).ilog2();
    let decoder: Box<dyn Read> = match packing {
        Packing::Gzip => Box::new(MultiGzDecoder::new(input)),
        Packing::Zstd => {
            let mut decoder = zstd::Decoder::new(input)?;
            decoder.window_log_max(window_log)?;
            Box::new(decoder)
        }
    };
    let mut unpacked = Unpacked { decoder, packing, window: 1 << window_log, packed_bytes, bytes: 0 };
    let mut start = Vec::new();
    unpacked.by_ref().take(signature::LEN).read_to_end(&mut start)?;
    if Packing::of(&start).is_some() || signature::binary_format(&start).is_some() {
        bail!(
            "this {} file holds a binary file, and only text can be read while it is compressed; unpack it first",
            packing.name()
        );
    }
    signature::refuse_foreign(None, &start)?;
    Ok(Box::new(Cursor::new(start).chain(unpacked)))
}

/// Counts the bytes that are read.
struct Counted {
    input: Box<dyn Read>,
    bytes: Rc<Cell<u64>>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|&read| self.bytes.set(self.bytes.get() + read as u64))
    }
}

/// A decoder, with the limit on expansion and with errors in the user's terms.
struct Unpacked {
    decoder: Box<dyn Read>,
    packing: Packing,
    window: usize,
    packed_bytes: Rc<Cell<u64>>,
    bytes: u64,
}

impl Unpacked {
    fn explain(&self, error: io::Error) -> io::Error {
        if error.raw_os_error().is_some() {
            error
        } else if error.to_string().contains("too much memory") {
            let limit = Size(self.window);
            io::Error::other(format!(
                "unpacking this file needs a zstd window larger than the limit of {limit} (a quarter of `memory`); \
                 raise `memory`, or unpack the file first"
            ))
        } else {
            io::Error::other(format!("the {} data is truncated or corrupt: {error}", self.packing.name()))
        }
    }
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer).map_err(|error| self.explain(error))?;
        self.bytes += read as u64;
        if self.bytes > FREE_BYTES + MOST_EXPANSION * self.packed_bytes.get() {
            return Err(io::Error::other(format!(
                "the {} data expands past the limit of {MOST_EXPANSION} times its size; if you trust the file, \
                 unpack it first",
                self.packing.name()
            )));
        }
        Ok(read)
    }
}
