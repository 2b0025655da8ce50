//! Instruction counts under Callgrind, for 4,096 points a case. `scripts/instructions.py` runs this and prints them
//! a point. Valgrind has no AVX-512.

#![expect(missing_docs, reason = "the macros of iai-callgrind generate public items")]

#[expect(dead_code, reason = "shared with the other benchmarks")]
mod contenders;

use contenders::Direction::{self, Decode, Encode};
use contenders::{Contender, SHAPES};
use hcurve::Backend;
use iai_callgrind::{library_benchmark, library_benchmark_group, main};

const ROWS: usize = 4096;

/// `who` is a backend, a rival, or `points` for our single-point calls.
fn prepare(shape: &str, who: &str, direction: Direction) -> (Contender, Direction) {
    let shape = SHAPES.iter().find(|known| format!("{}x{}", known.dims, known.bits) == shape).expect("a known shape");
    let contender = match who {
        "points" => contenders::points(ROWS),
        "fast_hilbert" => contenders::fast_hilbert(ROWS),
        _ if who == shape.rival => shape.theirs(ROWS),
        _ => {
            let backend = Backend::available().into_iter().find(|backend| backend.to_string() == who);
            (shape.ours)(&shape.curve(backend.expect("these counts need a processor with AVX2")), ROWS)
        }
    };
    (contender, direction)
}

macro_rules! cases {
    ($($id:ident: $shape:literal $($who:literal)*;)*) => {
        #[library_benchmark(setup = prepare)]
        $(#[benches::$id($(($shape, $who, Encode), ($shape, $who, Decode)),*)])*
        fn count((mut contender, direction): (Contender, Direction)) -> Contender {
            contender(direction);
            contender
        }
    };
}

cases! {
    plane_32: "2x32" "scalar" "portable" "avx2" "points" "hakmem" "fast_hilbert";
    plane_16: "2x16" "scalar" "portable" "avx2" "hakmem";
    space_21: "3x21" "scalar" "portable" "avx2" "hakmem";
    four_16: "4x16" "scalar" "portable" "avx2" "lindel";
    eight_8: "8x8" "scalar" "portable" "avx2" "lindel";
    seven_7: "7x7" "scalar" "portable" "avx2" "lindel";
    plane_64: "2x64" "scalar" "portable" "avx2" "lindel";
    four_32: "4x32" "scalar" "portable" "avx2" "lindel";
}

library_benchmark_group!(name = kernels; benchmarks = count);
main!(library_benchmark_groups = kernels);
