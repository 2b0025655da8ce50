//! Prints the tables of docs/performance.md for this machine. Every answer is checked before it is timed.
//!
//! `cargo bench -p hcurve-benches --bench speed [-- SECTION...]`, with the sections of [`USUAL`] and [`ON_REQUEST`].

mod clouds;
mod clusters;
mod contenders;
mod grid;
mod hilbertsfc;
mod input;
mod kernels;
mod ours;
mod points;
mod queries;
mod roster;
mod sort;
mod sweep;
mod theirs;
mod threads;
mod timing;

use std::process::ExitCode;

use hcurve as library;

type Section = (&'static str, fn());

const USUAL: [Section; 18] = [
    ("rivals", kernels::rivals),
    ("points", kernels::points),
    ("skilling", kernels::skilling),
    ("backends", kernels::backends),
    ("layouts", kernels::layouts),
    ("inputs", kernels::inputs),
    ("memory", kernels::memory),
    ("fresh", kernels::fresh),
    ("bytes", kernels::bytes),
    ("ranges", queries::ranges),
    ("intersects", queries::intersects),
    ("grid", grid::run),
    ("sort", sort::against_numpy),
    ("patterns", sort::patterns),
    ("order", points::cached),
    ("order-2d", points::flat),
    ("take", points::take),
    ("threads", threads::run),
];
/// These are slow, need 4 GB, or time nothing.
const ON_REQUEST: [Section; 4] = [
    ("order-large", points::large),
    ("sweep", sweep::run),
    ("huge", kernels::huge),
    ("clusters", clusters::paper_table),
];

fn main() -> ExitCode {
    let (flags, asked): (Vec<String>, Vec<String>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    let all = || USUAL.iter().chain(&ON_REQUEST);
    let mut chosen = if asked.is_empty() { USUAL.to_vec() } else { Vec::new() };
    for name in &asked {
        let Some(section) = all().find(|section| section.0 == name) else {
            eprintln!("no section {name:?}: choose from {}", Vec::from_iter(all().map(|each| each.0)).join(", "));
            return ExitCode::FAILURE;
        };
        chosen.push(*section);
    }
    let (backend, threads) = (hcurve::Backend::best(), rayon::current_num_threads());
    println!("Backend {backend}; the pool has {threads} threads. Times are ns a row, and a / b is encode / decode.");
    chosen.iter().for_each(|(_, run)| run());
    ExitCode::SUCCESS
}
