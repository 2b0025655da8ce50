//! What goes to standard error: notes, progress bars, and panics turned into one-line errors.

use std::any::Any;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

static QUIET: AtomicBool = AtomicBool::new(false);
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Turns notes and progress bars off.
pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

/// Tells the user something that is not an error.
pub fn note(message: impl AsRef<str>) {
    if !QUIET.load(Ordering::Relaxed) {
        line(message.as_ref());
    }
}

/// Prints exactly one line. Messages quote file content, so control characters are spelled out.
pub fn line(message: &str) {
    let mut text = String::from("hcurve: ");
    for c in message.trim_end().chars() {
        if c.is_control() { text.extend(c.escape_default()) } else { text.push(c) }
    }
    // With standard error closed there is nowhere left to complain.
    BARS.suspend(|| writeln!(std::io::stderr(), "{text}").ok());
}

/// A bar that counts rows. It is drawn on a terminal only, and goes away when dropped.
pub fn progress(stage: &'static str, rows: Option<u64>) -> ProgressBar {
    if QUIET.load(Ordering::Relaxed) {
        return ProgressBar::hidden();
    }
    let (bar, template) = match rows {
        Some(rows) => (ProgressBar::new(rows), "{prefix:8} {wide_bar} {human_pos}/{human_len} rows"),
        None => (ProgressBar::no_length(), "{prefix:8} {human_pos} rows"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    BARS.add(bar.with_style(style).with_prefix(stage).with_finish(ProgressFinish::AndClear))
}

/// "1 row", "2 rows".
pub fn count(n: u64, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// A value from a file, quoted and cut to a length that suits a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Runs `job`, and turns a panic into an error that starts with `what`.
pub fn catch<T>(what: &str, job: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|panic| Err(anyhow!("{what}: {}", panic_text(&*panic))))
}

fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let literal = panic.downcast_ref::<&str>().copied();
    literal.or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("no details")
}

/// The chain of causes on one line, without those that only repeat the one before.
pub fn describe(error: &anyhow::Error) -> String {
    let mut text = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}
