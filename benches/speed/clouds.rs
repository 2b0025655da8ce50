//! Clouds of 3-D points, uniform, clustered and real, with fresh points for each call of a race.

use std::path::Path;

use rand::Rng;
use rand::distr::weighted::WeightedIndex;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use crate::input::rng;

/// The clouds of one race have at least this many points together, so that no branch is learnt.
const POINTS_A_RACE: usize = 1 << 19;

pub type Cloud = Vec<[f32; 3]>;

/// Clouds of one kind and size.
pub struct Clouds {
    pub name: String,
    pub all: Vec<Cloud>,
}

impl Clouds {
    pub fn points(&self) -> usize {
        self.all.iter().map(Vec::len).sum()
    }
}

/// Each kind of cloud in each size. The real ones need `HCURVE_DATA`, and go up to the size of their file.
pub fn of_sizes(sizes: &[usize]) -> impl Iterator<Item = Clouds> {
    let real = [("laser scan", real("lidar.csv", &[0, 1, 2])), ("postal codes", real("zipcodes.csv", &[2, 1]))];
    sizes.iter().flat_map(move |&size| {
        let many = |kind: &str, size: usize, make: &dyn Fn(&mut SmallRng) -> Cloud| {
            let mut rng = rng(size as u64);
            Clouds {
                name: format!("{kind}, {size}"),
                all: (0..POINTS_A_RACE.div_ceil(size)).map(|_| make(&mut rng)).collect(),
            }
        };
        let mut kinds = vec![
            many("uniform", size, &|rng| (0..size).map(|_| rng.random()).collect()),
            many("towns", size, &|rng| towns(rng, size)),
        ];
        for (kind, whole) in real.iter().filter(|(_, whole)| 3 * whole.len() > size) {
            let some = |rng: &mut SmallRng| whole.clone().partial_shuffle(rng, size).0.to_vec();
            kinds.push(many(kind, size.min(whole.len()), &some));
        }
        kinds
    })
}

/// 300 Gaussian clusters, from 0.02% to 1% of the grid wide, whose weights follow Zipf's law.
fn towns(rng: &mut SmallRng, size: usize) -> Cloud {
    let towns: Vec<([f32; 3], f32)> = (0..300).map(|_| (rng.random(), 0.0002 * 50f32.powf(rng.random()))).collect();
    let weights = WeightedIndex::new((1..=towns.len()).map(|rank| 1.0 / rank as f64)).unwrap();
    let normal = |[a, b]: [f32; 2]| (-2.0 * (1.0 - a).ln()).sqrt() * (std::f32::consts::TAU * b).cos();
    let point = |_| {
        let (centre, width) = towns[rng.sample(&weights)];
        centre.map(|centre| centre + width * normal(rng.random()))
    };
    (0..size).map(point).collect()
}

/// Some `fields` of a CSV file, and 0 on the other axes. It is empty if there is no such file.
fn real(file: &str, fields: &[usize]) -> Cloud {
    let text =
        std::env::var_os("HCURVE_DATA").and_then(|data| std::fs::read_to_string(Path::new(&data).join(file)).ok());
    let point = |line: &str| {
        [0, 1, 2]
            .map(|axis| fields.get(axis).map_or(0.0, |&field| line.split(',').nth(field).unwrap().parse().unwrap()))
    };
    text.unwrap_or_default().lines().skip(1).map(point).collect()
}
