//! How a call talks to its caller.

/// Hears of a call's progress, and can stop it. `()` hears nothing.
///
/// The methods run on the thread that made the call. Messages name options as those of [`Error`](crate::Error) do.
pub trait Observer {
    /// Something that the user should know: what was left out, changed or counted.
    fn note(&mut self, _message: &str) {}

    /// Something that the user probably wants to change.
    fn warning(&mut self, _message: &str) {}

    /// `stage`, such as "reading", has done `rows` rows, out of `total` if that is known.
    fn progress(&mut self, _stage: &str, _rows: u64, _total: Option<u64>) {}

    /// Asked several times a second. After a yes the call soon fails with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled), and leaves nothing behind.
    fn is_cancelled(&mut self) -> bool {
        false
    }
}

impl Observer for () {}
