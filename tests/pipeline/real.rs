//! Real files, from the folder that `HCURVE_DATA` names.

use hcurve::{Column, Curve, Grid, GridOptions, Scale};

use crate::keys_and_report;

fn read<const N: usize>(file: &str, fields: [usize; N]) -> [Vec<f64>; N] {
    let folder = std::env::var_os("HCURVE_DATA").expect("HCURVE_DATA names the folder of outside data");
    let mut reader = csv::Reader::from_path(std::path::Path::new(&folder).join(file)).unwrap();
    let records: Vec<_> = reader.records().map(Result::unwrap).collect();
    fields.map(|field| records.iter().map(|record| record[field].parse().unwrap()).collect())
}

#[test]
#[ignore = "needs HCURVE_DATA"]
fn boxes_over_postal_codes_match_a_full_scan() {
    let [lon, lat] = read("zipcodes.csv", [2, 1]);
    let columns = [Column::new(&lon), Column::new(&lat)];
    for scale in [Scale::Linear, Scale::Rank] {
        let grid = Grid::fit(&columns, &GridOptions::new(2).scale(scale)).unwrap();
        let keys: Vec<u64> = keys_and_report(&grid, &columns).0.into_iter().flatten().collect();
        let order = hcurve::argsort(&keys);
        for (corner, size) in (0..lon.len()).step_by(701).zip([0.0, 0.1, 3.0, 40.0].into_iter().cycle()) {
            let (lo, hi) = ([lon[corner], lat[corner]], [lon[corner] + size, lat[corner] + size]);
            let inside = |&row: &usize| (lo[0]..=hi[0]).contains(&lon[row]) && (lo[1]..=hi[1]).contains(&lat[row]);
            let mut found: Vec<usize> = Vec::new();
            for range in grid.ranges::<u64>(&lo.map(|x| Some(x.into())), &hi.map(|x| Some(x.into())), 16).unwrap() {
                let from = &order[order.partition_point(|&row| keys[row] < *range.start())..];
                found.extend(from.iter().copied().take_while(|&row| keys[row] <= *range.end()).filter(inside));
            }
            found.sort_unstable();
            assert!(found.contains(&corner) && found.into_iter().eq((0..lon.len()).filter(inside)), "{lo:?} to {hi:?}");
        }
    }
}

#[test]
#[ignore = "needs HCURVE_DATA"]
fn an_unscaled_grid_gives_the_known_lidar_keys() {
    let points = read("lidar.csv", [0, 1, 2]);
    let grid = Grid::unscaled(&Curve::h(3, 21).unwrap());
    let keys = keys_and_report(&grid, &points.each_ref().map(|axis| Column::new(axis))).0;
    assert_eq!(keys.into_iter().flatten().fold(0, u64::wrapping_add), 0x392b_1455_6aaa_bf8f);
}
