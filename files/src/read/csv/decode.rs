//! Bytes to text, in any encoding.

use std::io::Read;

use anyhow::{Result, bail};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::split::count_lines;
use crate::base::session;

/// The text of one file, read on demand.
pub struct Text {
    /// What has been read and not yet taken.
    pub unread: String,
    /// The line on which that starts, from 1.
    pub line: u64,
    /// Whether `unread` is all that is left.
    pub has_ended: bool,
    input: Box<dyn Read>,
    decoder: Decoder,
    /// Whether the bytes after `unread` are not valid in the encoding.
    is_malformed: bool,
    bytes: Vec<u8>,
    /// The decoder touches all spare room of its output, so it gets a small string of its own.
    decoded: String,
}

impl Text {
    /// A byte-order mark overrides `encoding`.
    pub fn new(input: Box<dyn Read>, encoding: Option<&'static Encoding>) -> Self {
        let (unread, bytes, decoded) = Default::default();
        let decoder = encoding.unwrap_or(UTF_8).new_decoder();
        Self { unread, line: 1, has_ended: false, input, decoder, is_malformed: false, bytes, decoded }
    }

    /// Fails if what follows `unread` cannot be decoded.
    pub fn check(&self) -> Result<()> {
        if self.is_malformed {
            bail!(
                "line {}: the text is not valid {}; name its encoding, as in `encoding=windows-1252`",
                self.line + count_lines(self.unread.as_bytes()),
                self.decoder.encoding().name()
            );
        }
        Ok(())
    }

    /// Appends the text of up to `most` more bytes to `unread`, and returns it. The text must not have ended.
    pub fn read(&mut self, most: usize) -> Result<&str> {
        session::check_cancelled()?;
        self.check()?;
        self.bytes.clear();
        let is_last = self.input.by_ref().take(most as u64).read_to_end(&mut self.bytes)? < most;
        self.decoded.clear();
        let room = self.decoder.max_utf8_buffer_length_without_replacement(self.bytes.len());
        self.decoded.reserve(room.expect("a read is far smaller than the address space"));
        let (outcome, _) = self.decoder.decode_to_string_without_replacement(&self.bytes, &mut self.decoded, is_last);
        // There is room for the worst case, so only a fault stops the decoder early.
        self.is_malformed = outcome != DecoderResult::InputEmpty;
        self.has_ended = is_last && !self.is_malformed;
        self.unread.push_str(&self.decoded);
        Ok(&self.decoded)
    }

    /// Takes the first `len` bytes of `unread`, which end a line.
    pub fn take(&mut self, len: usize) -> String {
        let rest = self.unread.split_off(len);
        self.line += count_lines(self.unread.as_bytes());
        std::mem::replace(&mut self.unread, rest)
    }
}

/// The encoding of a name that a user gave.
///
/// # Errors
/// If there is none of that name.
pub fn encoding_named(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or("expected a name such as windows-1252, gbk or utf-16le")
}
