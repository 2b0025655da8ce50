//! What `inspect` and `plot` say of tiles, rows, sides and statistics.

use std::fmt::Write;

use crate::reports::inspected;
use crate::support::{Dir, noise};

/// The mean rows read from the layout `order`.
fn rows_read(report: &str, order: &str) -> f64 {
    let line = |label: &str| report.lines().find_map(|line| line.strip_prefix(label)).unwrap().split_whitespace();
    line("layout ").zip(line("rows ")).find(|(name, _)| *name == order).unwrap().1.parse().unwrap()
}

#[test]
fn tiles_and_rows_stand_beside_the_curves() {
    let printed = Dir::with_places().run("inspect in.csv --columns lon,lat --row-group-size 100 --box-size 0.002");
    let (report, [groups, by_box, _]) = (&printed.out, inspected(&printed.out, "tiles"));
    assert!(groups == 80.0 && (rows_read(report, "tiles") - 100.0 * by_box).abs() <= 1.0, "{report}");
    assert!(
        ["h", "hilbert", "z"].iter().all(|curve| rows_read(report, curve) > rows_read(report, "tiles")),
        "{report}"
    );
    let last: Vec<&str> = report.lines().rev().take(3).flat_map(|line| line.split(' ').next()).collect();
    assert_eq!(last, ["z", "hilbert", "h"]);
    assert!(
        printed.notes.lines().count() == 1 && printed.notes.contains("advice: after hcurve tile --row-group-size 100,"),
        "{}",
        printed.notes
    );
}

#[test]
fn a_filter_on_one_long_tailed_column_needs_no_other_scale() {
    let mut csv = String::from("tail,even\n");
    (0..20_000).for_each(|row| writeln!(csv, "{},{}", noise(2 * row) % 1000, noise(2 * row + 1)).unwrap());
    let dir = Dir::with_csv(csv + "100000,0\n");
    let printed = dir.run("inspect in.csv --columns tail,even --row-group-size 200 --box-size 0.0001,all");
    assert!(printed.out.contains("a box of 0.01% of tail, all of even"), "{}", printed.out);
    assert!(inspected(&printed.out, "tiles")[1] < 15.0, "{}", printed.out);
    assert!(printed.notes.lines().last().unwrap().contains("hcurve tile --row-group-size 200,"), "{}", printed.notes);

    let other = dir.run("inspect in.csv --columns tail,even --row-group-size 200 --box-size all,0.0001").out;
    assert!(inspected(&other, "tiles")[1] < 15.0, "{other}");
    dir.fails("inspect in.csv --columns tail,even --box-size 0.1,0.1,0.1", &["--box-size", "each of the 2 axes"]);
}

#[test]
fn a_file_that_is_laid_out_well_gets_no_advice() {
    let dir = Dir::with_places();
    dir.run("sort in.csv -o out.parquet --columns lon,lat --row-group-size 100 --curve hilbert");
    assert_eq!(dir.run("inspect out.parquet --box-size 0.3").notes, "");
}

#[test]
fn arrow_batches_have_no_statistics() {
    let dir = Dir::with_places();
    dir.run("sort in.csv -o out.arrow --columns lon,lat --row-group-size 100");
    let printed = dir.run("inspect out.arrow");
    let [groups, by_box, _] = inspected(&printed.out, "present");
    assert!(groups > 1.0 && by_box == groups && rows_read(&printed.out, "present") == 8000.0, "{}", printed.out);
    assert!(
        printed.notes.contains("missing: an Arrow file has no statistics by which to skip rows; pass --row-group-size")
    );
    assert!(inspected(&dir.run("inspect out.arrow --row-group-size 100").out, "present")[1] < 4.0);
}

#[test]
fn keys_past_128_bits_count_by_boxes_alone() {
    let report = Dir::with_places().run("inspect in.csv --columns lon,lat,kind --bits 50 --row-group-size 80").out;
    let [groups, by_box, by_keys] = inspected(&report, "h");
    assert!(by_box < groups / 4.0 && by_keys == by_box, "{report}");
}

#[test]
fn plot_draws_tiles_beside_the_curves() {
    let dir = Dir::with_places();
    let plot =
        |layouts: &str| dir.run(&format!("plot in.csv --columns lon,lat --row-group-size 500 --layouts {layouts}")).out;
    let all = plot("all");
    for title in ["in.csv: 16 row", "in tiles: 16 row", "the H-curve", "the Hilbert curve", "the Z-curve"] {
        assert!(all.contains(title), "{title}");
    }
    assert_eq!(plot("tiles").matches("<rect x").count(), 16);
    assert_eq!(dir.output("plot in.csv --layouts peano", b"").status.code(), Some(2));
}
