//! What the user sees: results, notes and progress bars.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use hcurve_files::Observer;
use hcurve_files::internal::{Destination, spell_options};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::signals;

/// The engine's observer.
pub struct Terminal {
    quiet: bool,
    /// The long flags of all commands.
    flags: Vec<String>,
    /// The bar of the stage under way. It is drawn on a terminal only, and goes away when dropped.
    bar: Option<ProgressBar>,
}

impl Terminal {
    /// `quiet` turns off all but errors.
    pub fn new(command: &clap::Command, quiet: bool) -> Self {
        let arguments = command.get_subcommands().flat_map(clap::Command::get_arguments).chain(command.get_arguments());
        Self { quiet, flags: arguments.filter_map(|argument| Some(argument.get_long()?.into())).collect(), bar: None }
    }

    /// Prints the error that ends the command.
    pub fn error(&self, message: &str) {
        self.line(&format!("error: {message}"));
    }

    /// Prints exactly one line, with the engine's options as flags. Messages quote file content, so control
    /// characters are spelled out.
    fn line(&self, message: &str) {
        let message = spell_options(message, |name, value| {
            let flag = self.flags.iter().find(|flag| **flag == name.replace('_', "-"))?;
            // With a value it is advice to be typed, and the axes have a short flag.
            if let Some(value) = value.filter(|_| name == "columns") {
                return Some(format!("-c {value}"));
            }
            Some(value.map_or_else(|| format!("--{flag}"), |value| format!("--{flag} {value}")))
        });
        let mut text = String::from("hcurve: ");
        for c in message.trim_end().chars() {
            if c.is_control() { text.extend(c.escape_default()) } else { text.push(c) }
        }
        // With standard error closed there is nowhere left to complain.
        let print = || writeln!(std::io::stderr(), "{text}").ok();
        self.bar.as_ref().map_or_else(print, |bar| bar.suspend(print));
    }

    /// Prints a result. Unlike `print!`, this does not panic on a closed pipe.
    pub fn print(&mut self, text: &str) -> Result<()> {
        self.clear();
        Ok(Destination::create(Path::new("-"), None)?.deliver(text)?)
    }

    /// Takes the bar away.
    pub fn clear(&mut self) {
        self.bar = None;
    }
}

impl Observer for Terminal {
    fn note(&mut self, message: &str) {
        if !self.quiet {
            self.line(message);
        }
    }

    fn warning(&mut self, message: &str) {
        self.note(&format!("warning: {message}"));
    }

    fn progress(&mut self, stage: &str, rows: u64, total: Option<u64>) {
        if self.quiet {
            return;
        }
        self.bar.take_if(|bar| bar.prefix() != stage);
        self.bar.get_or_insert_with(|| bar(stage, total)).set_position(rows);
    }

    fn is_cancelled(&mut self) -> bool {
        signals::received()
    }
}

fn bar(stage: &str, total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(rows) => (ProgressBar::new(rows), "{prefix:8} {wide_bar} {human_pos}/{human_len} rows"),
        None => (ProgressBar::no_length(), "{prefix:8} {human_pos} rows"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    bar.with_style(style).with_prefix(stage.to_owned()).with_finish(ProgressFinish::AndClear)
}
