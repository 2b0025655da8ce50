//! What a call returns when it fails.

use std::{fmt, io};

/// A failure, with a message of one line that names its cause and, where there is one, the file and the row.
///
/// The message names a field of the options in backticks, as in `` `replace_key` `` or `` `scale=rank` ``.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option has a value that no input could make right.
    Options,
    /// The input is damaged, is past a limit, or does not suit the options.
    Input,
    /// The system could not open, read or write a file.
    Io(io::ErrorKind),
    /// The output is a pipe, and its reader has gone away.
    PipeClosed,
    /// The [`Observer`](crate::Observer) asked to stop.
    Cancelled,
    /// A fault in hcurve.
    Internal,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What sort of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Inside the crate an error is a chain of causes. This flattens one, and takes the kind from its links.
    pub(crate) fn from_chain(chain: anyhow::Error) -> Self {
        let mut message = chain.to_string();
        for cause in chain.chain().skip(1).map(ToString::to_string) {
            if !message.contains(&cause) {
                message = format!("{message}: {cause}");
            }
        }
        Self { kind: chain.chain().find_map(kind_of).unwrap_or(ErrorKind::Input), message }
    }
}

fn kind_of(cause: &(dyn std::error::Error + 'static)) -> Option<ErrorKind> {
    if let Some(error) = cause.downcast_ref::<Error>() {
        return Some(error.kind);
    }
    let error = cause.downcast_ref::<io::Error>()?;
    // Our own errors travel through the writer crates inside an `io::Error`.
    let inner = error.get_ref().and_then(|inner| inner.downcast_ref::<Error>()).map(Error::kind);
    // Decompressors and readers use `io::Error` for damaged data too, but those have no code of the system's.
    inner.or(error.raw_os_error().map(|_| ErrorKind::Io(error.kind())))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
