//! Criterion benchmarks by shape, backend and batch size, with the rival, Z-order and the packing loop beside them.
//!
//! `cargo bench --bench kernels -- 2x32` runs one shape.

#[expect(dead_code, reason = "shared with the other benchmarks")]
mod contenders;

use std::time::Duration;

use contenders::{DIRECTIONS, SHAPES};
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use hcurve::{Backend, Curve};

fn shapes(criterion: &mut Criterion) {
    for shape in &SHAPES {
        for direction in DIRECTIONS {
            let name = format!("{}x{}/{direction:?}", shape.dims, shape.bits).to_lowercase();
            let mut group = criterion.benchmark_group(name);
            for rows in [64, 4096, 1 << 20] {
                group.throughput(Throughput::Elements(rows as u64));
                let mut bench = |name: &str, make: &dyn Fn() -> contenders::Contender| {
                    let mut contender = None;
                    group.bench_function(BenchmarkId::new(name, rows), |bencher| {
                        let contender = contender.get_or_insert_with(make);
                        bencher.iter(|| contender(direction));
                    });
                };
                for backend in Backend::available() {
                    bench(&backend.to_string(), &|| (shape.ours)(&shape.curve(backend), rows));
                }
                bench(shape.rival, &|| shape.theirs(rows));
                bench("z-order", &|| (shape.ours)(&Curve::z(shape.dims, shape.bits).unwrap(), rows));
                if matches!((shape.dims, shape.bits), (2, 32) | (3, 21)) {
                    bench("packing", &|| contenders::packing(shape.dims, rows));
                }
            }
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600));
    targets = shapes
}
criterion_main!(benches);
