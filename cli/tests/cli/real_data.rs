//! Files from outside the project, in the folder that HCURVE_DATA names.

use crate::reports::inspected;
use crate::support::{Dir, integers, project};

fn with(name: &str) -> Dir {
    let (dir, folder) = (Dir::new(), std::env::var("HCURVE_DATA").expect("HCURVE_DATA names the data folder"));
    // A relative path is taken from the project's root.
    dir.write(name, std::fs::read(project("..").join(folder).join(name)).unwrap());
    dir
}

#[test]
#[ignore = "needs HCURVE_DATA"]
fn lidar_has_the_known_keys() {
    let keys = with("lidar.csv").run("encode lidar.csv --columns x,y,z --bits 21 --scale none").keys();
    assert_eq!(keys[0], 387045239240287390);
    assert_eq!(keys.into_iter().fold(0, u64::wrapping_add), 0x392b14556aaabf8f);
}

#[test]
#[ignore = "needs HCURVE_DATA"]
fn zipcodes_keep_their_lines_and_cluster() {
    let dir = with("zipcodes.csv");
    let (input, out) =
        (String::from_utf8(dir.read("zipcodes.csv")).unwrap(), dir.run("sort zipcodes.csv -c longitude,latitude").out);
    let mut rows = [input.lines().collect(), Vec::from_iter(out.lines().map(|line| line.rsplit_once(',').unwrap().0))];
    rows.iter_mut().for_each(|rows| rows.sort_unstable());
    assert!(rows[0] == rows[1]);
    let report = dir.run("inspect zipcodes.csv -c longitude,latitude --row-group-size 300").out;
    assert!(inspected(&report, "h")[1] < inspected(&report, "z")[1], "{report}");
}

#[test]
#[ignore = "needs HCURVE_DATA"]
fn geometry_needs_no_columns() {
    for (name, rows, nulls) in [
        ("cities-native.parquet", 243, 0),
        ("geoparquet-point-encoding_wkb.parquet", 4, 2),
        ("geoparquet-polygon-encoding_wkb.parquet", 4, 2),
        ("geospatial-with-nan.parquet", 3, 0),
    ] {
        let dir = with(name);
        dir.run(&format!("sort {name} -o out.parquet"));
        let keys = integers(&dir.read_parquet("out.parquet"), "hkey");
        let (valid, null) = keys.split_at(rows - nulls);
        assert!(valid[0].is_some() && valid.is_sorted() && null == vec![None; nulls], "{name}");
        let [before, after] = [name, "out.parquet"].map(|name| dir.parquet(name));
        let fields = before.parquet_schema().root_schema().get_fields();
        assert_eq!(fields, &after.parquet_schema().root_schema().get_fields()[..fields.len()], "{name}");
        assert_eq!(before.schema().metadata().get("geo"), after.schema().metadata().get("geo"));
    }
}
