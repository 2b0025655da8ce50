//! Timing and tables for the benchmarks that print ratios.

use std::time::{Duration, Instant};

use crate::contenders::{Contender, DIRECTIONS};

/// The best ns a point of each contender, for encode and decode. They take turns, so that all meet the same machine.
pub fn race(contenders: &mut [(usize, Contender)], turns: usize, turn: Duration) -> Vec<[f64; 2]> {
    let mut best = vec![[f64::INFINITY; 2]; contenders.len()];
    for (way, direction) in DIRECTIONS.into_iter().enumerate() {
        let mut calls = vec![1; contenders.len()];
        for _ in 0..=turns {
            for (((rows, contender), calls), best) in contenders.iter_mut().zip(&mut calls).zip(&mut best) {
                let start = Instant::now();
                (0..*calls).for_each(|_| contender(direction));
                let each = start.elapsed().as_secs_f64() / *calls as f64;
                best[way] = best[way].min(each * 1e9 / *rows as f64);
                *calls = (turn.as_secs_f64() / each).clamp(1.0, 1e6) as usize;
            }
        }
    }
    best
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
