//! The pipeline against its rivals, as ratios from one run. Every answer is checked before it is timed.
//!
//! `cargo bench --bench pipeline --features rayon [-- SECTION...]`

mod encode;
mod sort;
mod threads;

use std::process::ExitCode;
use std::time::Instant;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const SECTIONS: [(&str, fn()); 6] = [
    ("fused", encode::fused),
    ("scales", encode::scales),
    ("threads", threads::run),
    ("argsort", sort::widths),
    ("patterns", sort::patterns),
    ("order", sort::from_values),
];

fn main() -> ExitCode {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let names = SECTIONS.map(|(name, _)| name);
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("no section {unknown:?}: the sections are {names:?}");
        return ExitCode::FAILURE;
    }
    println!(
        "backend {}, {} threads; ns a row, best of several runs",
        hcurve::Backend::best(),
        rayon::current_num_threads()
    );
    for (name, run) in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            run();
        }
    }
    ExitCode::SUCCESS
}

fn random<T>(seed: u64, rows: usize, mut make: impl FnMut(u64) -> T) -> Vec<T> {
    let mut rng = SmallRng::seed_from_u64(seed);
    (0..rows).map(|_| make(rng.random())).collect()
}

fn longitudes(seed: u64, rows: usize) -> Vec<f64> {
    random(seed, rows, |x| x as f64 / u64::MAX as f64 * 360.0 - 180.0)
}

/// Nanoseconds a row for each of two rivals, which take turns so that a drift in speed hits both.
fn race<S>(
    runs: usize,
    rows: usize,
    state: &mut S,
    mut first: impl FnMut(&mut S),
    mut second: impl FnMut(&mut S),
) -> [f64; 2] {
    let mut time = |work: &mut dyn FnMut(&mut S)| {
        let start = Instant::now();
        work(std::hint::black_box(state));
        start.elapsed().as_secs_f64() * 1e9 / rows as f64
    };
    (0..runs).fold([f64::MAX; 2], |[a, b], _| [a.min(time(&mut first)), b.min(time(&mut second))])
}

fn heading(title: &str, [first, second]: [&str; 2]) {
    println!("\n{title:<44} {first:>11} {second:>11} {:>7}  target", "ratio");
}

/// Prints two times and the first over the second.
fn row(name: &str, [first, second]: [f64; 2], target: &str) {
    println!("  {name:<42} {first:>11.2} {second:>11.2} {:>7.2}  {target}", first / second);
}
