//! The `hcurve` command. Scaling, keys and their order come from the library; this crate moves rows.

mod args;
mod axes;
mod budget;
mod columns;
mod commands;
mod cuts;
mod file;
mod format;
mod geometry;
mod grids;
mod input;
mod keys;
mod literals;
mod metadata;
mod output;
mod parallel;
mod plain;
mod plot;
mod report;
mod sample;
mod sizes;
mod sort;
mod sql;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::args::{Cli, Command};
use crate::output::PipeClosed;

fn main() -> ExitCode {
    let cli = Cli::parse();
    report::set_quiet(cli.quiet);
    // Every panic is caught and reported on one line.
    std::panic::set_hook(Box::new(|_| {}));
    let thread = std::thread::Builder::new().stack_size(parallel::STACK);
    let outcome = thread.spawn(move || report::catch("internal error", || run(cli))).map_err(Into::into);
    match outcome.and_then(|thread| thread.join().expect("panics are caught")) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if PipeClosed::is_cause_of(&error) => ExitCode::SUCCESS,
        Err(error) => {
            report::line(&format!("error: {}", report::describe(&error)));
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli) -> Result<()> {
    let read = match &cli.command {
        Command::Encode(args) => Some(&args.read),
        Command::Sort(args) => Some(&args.read),
        Command::Decode(args) => Some(&args.read),
        Command::Inspect(args) => Some(&args.read),
        Command::Plot(args) => Some(&args.read),
        Command::Ranges(_) | Command::Clusters(_) => None,
    };
    parallel::start(cli.threads.map(usize::from), read.map(|read| read.memory))?;
    match cli.command {
        Command::Encode(args) => commands::encode::run(&args),
        Command::Sort(args) => commands::sort::run(&args),
        Command::Decode(args) => commands::decode::run(&args),
        Command::Ranges(args) => commands::ranges::run(&args),
        Command::Inspect(args) => commands::inspect::run(&args),
        Command::Clusters(args) => commands::clusters::run(&args),
        Command::Plot(args) => commands::plot::run(&args),
    }
}
