//! From `f32` rows to their order and to tiles, against meshoptimizer and `geo-index`. Our side includes the fit.
//!
//! The rivals make coarser keys, and do not order the points inside a tile.

use std::hint::black_box;

use geo_index::kdtree::KDTreeBuilder;
use geo_index::rtree::RTreeBuilder;
use geo_index::rtree::sort::HilbertSort;
use hcurve::layout::Layout;
use hcurve::{Column, Grid, GridOptions, Scale};

use crate::clouds::{self, Cloud, Clouds};
use crate::timing::{figure, heading, race, row};

const CACHED: [usize; 3] = [4096, 16_384, 100_000];
const TILES: [usize; 3] = [32, 256, 1000];

fn fitted(points: &[f32], dims: usize, scale: Scale) -> (Grid, Vec<Column<'_>>) {
    let columns = Column::from_rows(points, dims).unwrap();
    (Grid::fit(&columns, &GridOptions::new(dims).scale(scale)).unwrap(), columns)
}

fn argsort(points: &[f32], dims: usize, scale: Scale, order: &mut [u64]) {
    let (grid, columns) = fitted(points, dims, scale);
    grid.argsort_into(&columns, order).unwrap();
}

fn tile(points: &[f32], dims: usize, size: usize) -> Layout {
    let (grid, columns) = fitted(points, dims, Scale::Linear);
    Layout::tiled(&grid, &columns, size).unwrap()
}

/// The crate has no safe wrappers for these calls. Without a `size` it sorts, and with one it cuts tiles.
#[allow(unsafe_code)]
fn meshoptimizer(cloud: &Cloud, size: Option<usize>, order: &mut [u32]) {
    let (order, points, stride) = (order[..cloud.len()].as_mut_ptr(), cloud.as_ptr().cast(), size_of::<[f32; 3]>());
    // SAFETY: `points` has `cloud.len()` rows of `stride` bytes, and `order` has a slot for each.
    unsafe {
        match size {
            None => meshopt::ffi::meshopt_spatialSortRemap(order, points, cloud.len(), stride),
            Some(size) => meshopt::ffi::meshopt_spatialClusterPoints(order, points, cloud.len(), stride, size),
        }
    }
}

/// Checks that each group between two `offsets` rises strictly by key and row, and that no row is missing.
fn check(cloud: &Cloud, scale: Scale, order: &[u64], offsets: &[usize]) {
    let ((grid, columns), mut keys) = (fitted(cloud.as_flattened(), 3, scale), vec![0u64; cloud.len()]);
    grid.encode(&columns, &mut keys).unwrap();
    assert!(offsets.windows(2).all(|ends| order[ends[0]..ends[1]].is_sorted_by_key(|&row| (keys[row as usize], row))));
    let mut seen = vec![false; cloud.len()];
    assert!(order.len() == seen.len() && order.iter().all(|&row| !std::mem::replace(&mut seen[row as usize], true)));
}

/// Our time, and how many times as long the other side takes.
fn versus<T>(points: usize, all: &[T], mut ours: impl FnMut(&T), mut theirs: impl FnMut(&T)) -> String {
    let [ours, theirs] =
        race(points, [&mut || all.iter().for_each(&mut ours), &mut || all.iter().for_each(&mut theirs)]);
    format!("{} ({}×)", figure(ours), figure(theirs / ours))
}

fn race_sort(clouds: &Clouds, scale: Scale, theirs: impl FnMut(&Cloud)) -> String {
    let mut order = vec![0; clouds.all[0].len()];
    argsort(clouds.all[0].as_flattened(), 3, scale, &mut order);
    check(&clouds.all[0], scale, &order, &[0, order.len()]);
    versus(clouds.points(), &clouds.all, |cloud| argsort(cloud.as_flattened(), 3, scale, &mut order), theirs)
}

fn race_tiles(clouds: &Clouds, size: usize) -> String {
    let (tiled, mut order) = (tile(clouds.all[0].as_flattened(), 3, size), vec![0; clouds.all[0].len()]);
    check(&clouds.all[0], Scale::Linear, &tiled.order, &tiled.offsets);
    let ours = |cloud: &Cloud| _ = black_box(tile(cloud.as_flattened(), 3, size));
    versus(clouds.points(), &clouds.all, ours, |cloud| meshoptimizer(cloud, Some(size), &mut order))
}

fn against_meshoptimizer(sizes: &[usize]) {
    let columns = ["Points", "Order", "Tiles of 32", "Tiles of 256", "Tiles of 1,000", "Order by rank, against linear"];
    heading("3-D points: our time, and our speed over meshoptimizer's", &columns);
    for clouds in clouds::of_sizes(sizes) {
        let (mut narrow, mut wide) = (vec![0; clouds.all[0].len()], vec![0; clouds.all[0].len()]);
        let sorted = race_sort(&clouds, Scale::Linear, |cloud| meshoptimizer(cloud, None, &mut narrow));
        let ranked =
            race_sort(&clouds, Scale::Rank, |cloud| argsort(cloud.as_flattened(), 3, Scale::Linear, &mut wide));
        row(&clouds.name, [sorted].into_iter().chain(TILES.map(|size| race_tiles(&clouds, size))).chain([ranked]));
    }
}

pub fn cached() {
    against_meshoptimizer(&CACHED);
}

pub fn large() {
    against_meshoptimizer(&[10_000_000]);
}

/// `geo-index` has two dimensions. Its R-tree sorts along the Hilbert curve, down to nodes of 16 points.
pub fn flat() {
    heading(
        "2-D points: our time, and our speed over that of `geo-index`",
        &["Points", "Order", "Tiles of 32", "Tiles of 1,000"],
    );
    for clouds in clouds::of_sizes(&[CACHED[0], CACHED[2]]) {
        let all = Vec::from_iter(clouds.all.iter().map(|cloud| Vec::from_iter(cloud.iter().map(|&[x, y, _]| [x, y]))));
        let mut order = vec![0; all[0].len()];
        let r_tree = |points: &Vec<[f32; 2]>| {
            let mut tree = RTreeBuilder::<f32>::new(points.len() as u32);
            points.iter().for_each(|&[x, y]| _ = tree.add(x, y, x, y));
            black_box(tree.finish::<HilbertSort>());
        };
        let sorted = versus(
            clouds.points(),
            &all,
            |points| argsort(points.as_flattened(), 2, Scale::Linear, &mut order),
            r_tree,
        );
        let tiled = [32, 1000].map(|size| {
            let kd_tree = |points: &Vec<[f32; 2]>| {
                let mut tree = KDTreeBuilder::<f32>::new_with_node_size(points.len() as u32, size);
                points.iter().for_each(|&[x, y]| _ = tree.add(x, y));
                black_box(tree.finish());
            };
            versus(clouds.points(), &all, |points| _ = black_box(tile(points.as_flattened(), 2, size.into())), kd_tree)
        });
        row(&clouds.name, [sorted].into_iter().chain(tiled));
    }
}

pub fn take() {
    heading("Moving rows of three f32 into their order", &["Points", "take, against indexing in a loop"]);
    for clouds in clouds::of_sizes(&[4096, 100_000, 10_000_000]) {
        let with_order = |cloud| {
            let mut order = vec![0; Vec::len(cloud)];
            argsort(cloud.as_flattened(), 3, Scale::Linear, &mut order);
            (cloud, Vec::from_iter(order.into_iter().map(|row| row as usize)))
        };
        let all = Vec::from_iter(clouds.all.iter().map(with_order));
        let ours = |(cloud, order): &(&Cloud, Vec<usize>)| black_box(hcurve::take(cloud, order).unwrap());
        let plain =
            |(cloud, order): &(&Cloud, Vec<usize>)| black_box(Vec::from_iter(order.iter().map(|&row| cloud[row])));
        assert!(ours(&all[0]) == plain(&all[0]));
        row(&clouds.name, [versus(clouds.points(), &all, |each| _ = ours(each), |each| _ = plain(each))]);
    }
}
