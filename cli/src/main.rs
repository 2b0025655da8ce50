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

/// Reorders the rows of CSV, Parquet and Arrow files, so that queries on several columns read less
///
/// Example: hcurve tile places.csv -o tiled.parquet --columns lon,lat
///
/// A key is one number for a row, computed from columns such as lon and lat. It is the row's position along the
/// H-curve, a path that winds through all their values. Rows with close keys are close in every one of those columns.
///
/// Parquet stores rows in blocks called row groups, and a reader skips each group whose minimum and maximum values rule
/// it out. Tiles are row groups that do not overlap, so a query for a small area reads only a few of them.
///
/// Use tile to make such queries read less, sort if you also want the keys, and optimize for a folder that keeps
/// getting new files. inspect shows what you would gain. Run hcurve COMMAND --help for an example and the options of a
/// command.
#[derive(Parser)]
#[command(name = "hcurve", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The number of worker threads [default: one for each core]
    ///
    /// A small --memory can lower the number. Two threads are always allowed, and each further thread needs 128MiB, so
    /// the default of 512MiB allows six.
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[arg(help_heading = "General")]
    threads: Option<u16>,
    /// Print no notes, warnings or progress bars; errors are still printed
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
}

// A command with no doc comment here takes its help from that of its `Args`.
#[derive(Subcommand)]
enum Command {
    Encode(encode::Args),
    Sort(sort::Args),
    Tile(tile::Args),
    Optimize(optimize::Args),
    Decode(decode::Args),
    Ranges(ranges::Args),
    Inspect(inspect::Args),
    Clusters(clusters::Args),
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
        Command::Clusters(args) => clusters::run(&args, options.threads, terminal),
        Command::Plot(args) => draw::run(args, options, terminal),
    }
}
