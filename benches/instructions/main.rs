//! Instruction counts under Callgrind, for 4,096 points a case. `scripts/instructions.py` runs this and prints them
//! a point. Valgrind has no AVX-512.

#![expect(missing_docs, reason = "the macros of iai-callgrind generate public items")]

#[expect(dead_code, reason = "shared with the timings")]
#[path = "../speed/contenders.rs"]
mod contenders;
#[expect(dead_code, reason = "shared with the timings")]
#[path = "../speed/input.rs"]
mod input;
#[expect(dead_code, reason = "shared with the timings")]
#[path = "../speed/ours.rs"]
mod ours;
#[expect(dead_code, reason = "shared with the timings")]
#[path = "../speed/theirs.rs"]
mod theirs;

use contenders::Contender;
use contenders::Direction::{self, Decode, Encode};
use hcurve::{self as library, Backend, Curve, CurveKind};
use iai_callgrind::{library_benchmark, library_benchmark_group, main};
use input::ROWS;

/// `who` is a rival, `points` for our single-point calls, a backend for the H-curve, or the name of another curve for
/// that curve on AVX2.
fn prepare(shape: &str, who: &str, direction: Direction) -> (Contender, Direction) {
    let (dims, bits) = shape.split_once('x').expect("a shape such as 2x32");
    let (dims, bits) = (dims.parse().expect("a number of dimensions"), bits.parse().expect("a number of bits"));
    let ours = |kind, backend| {
        let curve = Curve::new(kind, dims, bits).expect("a valid shape");
        ours::narrowest(&curve.with_backend(backend).expect("these counts need a processor with AVX2"), ROWS)
    };
    let contender = match who {
        "scalar" => ours(CurveKind::H, Backend::Scalar),
        "portable" => ours(CurveKind::H, Backend::Portable),
        "avx2" => ours(CurveKind::H, Backend::Avx2),
        "hilbert" | "z" | "skilling" => ours(who.parse().expect("a curve"), Backend::Avx2),
        "points" if dims == 7 => ours::points::<7>(CurveKind::H, bits, ROWS),
        "points" if dims == 3 => ours::points::<3>(CurveKind::H, bits, ROWS),
        "points" => ours::points::<2>(CurveKind::H, bits, ROWS),
        _ => theirs::rival(who, dims, bits, ROWS).expect("a rival for this shape"),
    };
    (contender, direction)
}

macro_rules! cases {
    ($($id:ident: $shape:literal $($who:literal)*;)*) => {
        #[library_benchmark(setup = prepare)]
        $(#[benches::$id($(($shape, $who, Encode), ($shape, $who, Decode)),*)])*
        fn count((mut contender, direction): (Contender, Direction)) -> Contender {
            contender.run(direction);
            contender
        }
    };
}

cases! {
    two_32: "2x32" "scalar" "portable" "avx2" "hilbert" "points" "hakmem" "fast_hilbert";
    two_16: "2x16" "scalar" "portable" "avx2" "hakmem";
    three_16: "3x16" "avx2" "hilbert";
    three_21: "3x21" "scalar" "portable" "avx2" "hilbert" "skilling" "points" "hakmem";
    four_16: "4x16" "scalar" "portable" "avx2" "hilbert" "lindel";
    eight_8: "8x8" "scalar" "portable" "avx2" "lindel";
    seven_7: "7x7" "scalar" "portable" "avx2" "hilbert" "z" "points" "lindel";
    two_64: "2x64" "scalar" "portable" "avx2" "lindel";
    four_32: "4x32" "scalar" "portable" "avx2" "lindel";
    twelve_10: "12x10" "avx2" "hilbert" "skilling" "z";
    eight_32: "8x32" "portable" "avx2" "hilbert" "z" "lindel";
}

library_benchmark_group!(name = kernels; benchmarks = count);
main!(library_benchmark_groups = kernels);
