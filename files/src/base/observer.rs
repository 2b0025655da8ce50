//! How a call talks to its caller.

/// Receives the notes, warnings and progress of a call, and can cancel the call. Pass `&mut ()` to ignore them all.
///
/// The methods run on the thread that made the call. Messages name options in backticks, as those of
/// [`Error`](crate::Error) do.
pub trait Observer {
    /// Receives something that the user should know, such as that comment lines were left out.
    fn note(&mut self, _message: &str) {}

    /// Receives something that the user probably wants to change, such as that outliers spoil the order.
    fn warning(&mut self, _message: &str) {}

    /// Reports that a `stage` of the work, such as "reading", has handled `rows` rows. `total` is the number of rows
    /// that the stage will handle, if that is known.
    fn progress(&mut self, _stage: &str, _rows: u64, _total: Option<u64>) {}

    /// Returns whether the call should stop. The call asks several times a second. After `true` it soon fails with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled), and leaves no files behind.
    fn is_cancelled(&mut self) -> bool {
        false
    }
}

impl Observer for () {}
