//! The `hcurve` command: flags, messages, progress bars and plots. The work is done by `hcurve-files`.

mod allocator;
mod args;
mod commands;
mod plot;
mod signals;
mod terminal;

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{CommandFactory, Parser, Subcommand};
use hcurve_files::{Error, ErrorKind, Options};

use crate::commands::{clusters, decode, encode, inspect, optimize, plot as draw, ranges, sort, tile};
use crate::terminal::Terminal;

/// Clusters CSV, Parquet and Arrow files along the H-curve, so that box queries read less of them.
#[derive(Parser)]
#[command(name = "hcurve", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Worker threads; each one past the second needs 128MiB of --memory [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[arg(help_heading = "General")]
    threads: Option<u16>,
    /// Print nothing but errors to standard error
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Add a key column, streaming in constant memory
    Encode(encode::Args),
    /// Write the rows in curve order, with their keys; ties keep their order and null keys come last
    Sort(sort::Args),
    /// Write the rows in row groups whose boxes do not overlap, which queries read less of than after a sort
    Tile(tile::Args),
    /// Keep a growing folder of Parquet files in tiles, in place, by rewriting its new files and a few older ones
    ///
    /// Run it after each load. For example:
    ///
    ///     hcurve optimize trips/ --columns lon,lat
    ///
    /// No row is ever missing from the folder, even if the command is killed. But a reader that runs while files are
    /// being swapped may see rows twice, or find a file gone.
    #[command(verbatim_doc_comment)]
    Optimize(optimize::Args),
    /// Turn keys back into cells, or into cell centres when the grid is known
    Decode(decode::Args),
    /// Print the key ranges of a box of cells, or an SQL predicate for a box of values
    Ranges(ranges::Args),
    /// Count the row groups that box queries read, in the present order and along each curve
    Inspect(inspect::Args),
    /// Print the paper's table: the mean number of key runs in a cubic query
    Clusters(clusters::Args),
    /// Draw a curve, or the row groups of a file, as SVG
    Plot(draw::Args),
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut terminal = Terminal::new(&Cli::command(), cli.quiet);
    // Every panic is caught and reported on one line.
    std::panic::set_hook(Box::new(|_| {}));
    let outcome = catch_unwind(AssertUnwindSafe(|| run(cli, &mut terminal)));
    terminal.clear();
    signals::obey();
    match outcome.unwrap_or_else(|_| Err(anyhow!("internal error"))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.downcast_ref().map(Error::kind) == Some(ErrorKind::PipeClosed) => ExitCode::SUCCESS,
        Err(error) => {
            // The engine's message has its causes in it already.
            terminal.error(&if error.is::<Error>() { error.to_string() } else { format!("{error:#}") });
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli, terminal: &mut Terminal) -> Result<()> {
    signals::listen()?;
    let mut options = Options::default();
    options.threads = cli.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
    match cli.command {
        Command::Encode(args) => encode::run(args, options, terminal),
        Command::Sort(args) => sort::run(args, options, terminal),
        Command::Tile(args) => tile::run(args, options, terminal),
        Command::Optimize(args) => optimize::run(args, options, terminal, cli.quiet),
        Command::Decode(args) => decode::run(args, options, terminal),
        Command::Ranges(args) => ranges::run(args, terminal),
        Command::Inspect(args) => inspect::run(args, options, terminal),
        Command::Clusters(args) => clusters::run(&args, options.threads),
        Command::Plot(args) => draw::run(args, options, terminal),
    }
}
