//! Text in gzip or zstd, unpacked as it is read.

use std::io::{self, BufReader, Read, Take};

use anyhow::{Result, ensure};
use flate2::read::MultiGzDecoder;

use super::signature;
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
    if !signature::is_packed(&start) {
        return Ok(input);
    }
    let (input, window_log) =
        (input.take(u64::MAX), (budget.total_bytes() / 4).clamp(LEAST_WINDOW, MOST_WINDOW).ilog2());
    let (name, decoder) = if signature::is_gzip(&start) {
        ("gzip", Unpacker::Gzip(MultiGzDecoder::new(input).into()))
    } else {
        let mut decoder = zstd::Decoder::new(input)?;
        decoder.window_log_max(window_log)?;
        ("zstd", Unpacker::Zstd(decoder))
    };
    let (start, text) = signature::peek(Box::new(Unpacked { decoder, name, window: Size(1 << window_log), bytes: 0 }))?;
    ensure!(
        !signature::is_packed(&start) && signature::binary_format(&start).is_none(),
        "this {name} file holds a binary file, and only text can be read while it is compressed; unpack it first"
    );
    signature::refuse_foreign(None, &start)?;
    Ok(text)
}

/// Each reads through a [`Take`], whose limit counts the packed bytes down from `u64::MAX`.
enum Unpacker {
    Gzip(Box<MultiGzDecoder<Take<Box<dyn Read>>>>),
    Zstd(zstd::Decoder<'static, BufReader<Take<Box<dyn Read>>>>),
}

/// A decoder, with the limit on expansion and with errors in the user's terms.
struct Unpacked {
    decoder: Unpacker,
    name: &'static str,
    window: Size,
    bytes: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { decoder, name, window, bytes } = self;
        let (outcome, limit) = match decoder {
            Unpacker::Gzip(gzip) => (gzip.read(buffer), gzip.get_ref().limit()),
            Unpacker::Zstd(zstd) => (zstd.read(buffer), zstd.get_ref().get_ref().limit()),
        };
        *bytes += *outcome.as_ref().unwrap_or(&0) as u64;
        Err(io::Error::other(match outcome {
            Ok(read) if *bytes <= FREE_BYTES + MOST_EXPANSION * (u64::MAX - limit) => return Ok(read),
            Ok(_) => format!(
                "the {name} data expands past the limit of {MOST_EXPANSION} times its size; if you trust the file, \
                 unpack it first"
            ),
            Err(error) if error.raw_os_error().is_some() => return Err(error),
            Err(error) if error.to_string().contains("too much memory") => format!(
                "unpacking this file needs a zstd window larger than the limit of {window} (a quarter of `memory`); \
                 raise `memory`, or unpack the file first"
            ),
            Err(error) => format!("the {name} data is truncated or corrupt: {error}"),
        }))
    }
}
