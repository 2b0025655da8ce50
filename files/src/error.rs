//! What a call returns when it fails.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::{fmt, io};

/// The reason why a call failed. Its message is one line, which names the cause and any file and row.
///
/// The message names fields of [`Options`](crate::Options) in backticks, as in `` `replace_key` ``.
/// It names a field with a value as in `` `scale=rank` ``.
///
/// If a read or a write failed, [`source`](std::error::Error::source) returns its [`io::Error`]. Otherwise it returns
/// the underlying error, such as that of the Parquet decoder, if there is one. The message already includes the text of
/// the source.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The chain of causes that the message was made from.
    causes: Option<Arc<anyhow::Error>>,
}

// The causes are never changed, so a panic cannot leave them half changed.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

/// The kind of an [`Error`], for programs that treat failures differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option has a value that is wrong whatever the input is.
    Options,
    /// The input is damaged, exceeds a limit, or does not suit the options.
    Input,
    /// The system could not open, read or write a file.
    Io(io::ErrorKind),
    /// The output is a pipe, and its reader has gone away.
    PipeClosed,
    /// The [`Observer`](crate::Observer) asked to stop.
    Cancelled,
    /// The failure is a bug in hcurve, or the system would not start its threads.
    Internal,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), causes: None }
    }

    /// An I/O error that hcurve raises itself, because the system would raise it later or with a less clear message.
    pub(crate) fn io(kind: io::ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self::new(ErrorKind::Io(kind), &message).caused_by(io::Error::new(kind, message))
    }

    /// A state that hcurve should never be in.
    pub(crate) fn internal(what: &str) -> Self {
        Self::new(ErrorKind::Internal, format!("internal error: {what}"))
    }

    pub(crate) fn caused_by(self, cause: io::Error) -> Self {
        Self { causes: Some(Arc::new(cause.into())), ..self }
    }

    /// Returns the kind of the failure.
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
        // `chain()` does not yield an error that was attached as a context, but `downcast_ref` finds it.
        let kind = chain.chain().find_map(kind_of).or_else(|| chain.downcast_ref().map(Self::kind));
        Self { kind: kind.unwrap_or(ErrorKind::Input), message, causes: Some(Arc::new(chain)) }
    }
}

type Cause = dyn std::error::Error + 'static;

/// Our own errors travel through the writer crates inside an `io::Error`.
fn ours(cause: &Cause) -> Option<&Error> {
    cause.downcast_ref().or_else(|| cause.downcast_ref::<io::Error>()?.get_ref()?.downcast_ref())
}

fn kind_of(cause: &Cause) -> Option<ErrorKind> {
    // Decompressors and readers use `io::Error` for damaged data too, but those have no code of the system's.
    let of_system = || cause.downcast_ref::<io::Error>().filter(|error| error.raw_os_error().is_some());
    ours(cause).map(Error::kind).or_else(|| Some(ErrorKind::Io(of_system()?.kind())))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error").field("kind", &self.kind).field("message", &self.message).finish_non_exhaustive()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&Cause> {
        let causes = self.causes.as_ref()?;
        let of_system = causes.chain().find(|cause| cause.is::<io::Error>() && ours(*cause).is_none());
        of_system.or_else(|| causes.chain().skip(1).last())
    }
}
