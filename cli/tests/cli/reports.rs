//! `ranges`, `inspect`, `clusters` and `plot`.

use hcurve::Curve;

use crate::support::Dir;

#[test]
fn ranges_cover_the_box_within_the_cap() {
    let (dir, curve) = (Dir::new(), Curve::h(2, 5).unwrap());
    let inside: Vec<u64> =
        (3..=8u8).flat_map(|x| (3..=10).map(move |y| [x, y])).map(|p| curve.encode_point(&p).unwrap()).collect();
    for cap in [None, Some(1), Some(2)] {
        let option = cap.map_or(String::new(), |cap| format!(" --max-ranges {cap}"));
        let out = dir.run(&format!("ranges --bits 5 --min 3,3 --max 8,10{option}")).out;
        let ends = out.lines().map(|line| line.split_once(',').unwrap());
        let keys: Vec<u64> =
            ends.flat_map(|(first, last)| first.parse::<u64>().unwrap()..=last.parse().unwrap()).collect();
        assert!(inside.iter().all(|key| keys.contains(key)));
        assert!(cap.map_or(keys.len() == inside.len(), |cap| out.lines().count() <= cap));
    }
    assert!(
        dir.run("ranges --bits 32 --min 3,3 --max 4000000000,3000000000 --max-ranges 64").out.lines().count() <= 64
    );
    dir.fails("ranges --bits 5 --min 9,3 --max 8,10", &["inverted"]);
    dir.fails("ranges --bits 5 --min 3,3 --max 8,32", &["32", "limit 31"]);
    dir.fails("ranges --bits 5 --min 3 --max 8,10", &["--min has 1"]);
}

#[test]
fn a_predicate_quotes_names_and_strings() {
    let dir = Dir::with_csv("\"a\"\"b\",who\n0,Ann\n3,Zoe\n");
    dir.run("sort in.csv -o out.parquet --columns a\"b,who --bits 1 --key-column k\"k");
    assert_eq!(
        dir.run("ranges out.parquet --min 0, --max 1,O'Neil").out,
        "((\"k\"\"k\" BETWEEN 0 AND 0) AND \"a\"\"b\" >= 0 AND \"a\"\"b\" <= 1 AND \"who\" <= 'O''Neil')\n"
    );
    dir.fails("ranges out.parquet --min 0;drop,A --max 1,B", &["not a number"]);
}

/// Groups, and groups read by min/max and by key range, on the line of `order`.
pub fn inspected(report: &str, order: &str) -> [f64; 3] {
    let line = report.lines().find_map(|line| line.strip_prefix(&format!("{order} "))).unwrap();
    Vec::from_iter(line.split_whitespace().map(|figure| figure.parse::<f64>().unwrap())).try_into().unwrap()
}

#[test]
fn inspect_foretells_what_sort_achieves() {
    let dir = Dir::with_places();
    let before = dir.run("inspect in.csv --columns lon,lat --row-group-size 100").out;
    assert!(inspected(&before, "present")[1] > 70.0 && inspected(&before, "h")[1] < 3.0, "{before}");
    for curve in ["h", "hilbert", "z"] {
        dir.run(&format!("sort in.csv -o out.parquet --columns lon,lat --row-group-size 100 --curve {curve}"));
        let after = inspected(&dir.run("inspect out.parquet").out, "present");
        assert!(after == inspected(&before, curve) && (1.0..=after[1]).contains(&after[2]), "{after:?} {before}");
    }
    let even = dir.run("inspect in.csv --columns lon,lat --row-group-size 100 --row-group-tolerance 0").out;
    assert!(inspected(&before, "h")[1] < inspected(&even, "h")[1], "{before}{even}");
}

#[test]
fn clusters_match_the_paper() {
    let out = Dir::new().run("clusters --dims 2 --sides 8").out;
    assert!(out.lines().next().unwrap().split_whitespace().eq(["dims", "side", "z", "hilbert", "h"]));
    let figures = out.split_whitespace().skip(5).map(|figure| figure.parse::<f64>().unwrap());
    let errors: Vec<f64> = figures.zip([2.0, 8.0, 14.23, 8.03, 8.0]).map(|(ours, paper)| ours / paper - 1.0).collect();
    assert!(errors.len() == 5 && errors.iter().all(|error| error.abs() < 0.02), "{out}");
}

#[test]
fn plots_draw_every_step_and_escape_names() {
    let dir = Dir::with_csv("<a&b>,y\n1,2\n3,4\n5,9\n");
    let coloured = |line: &str| {
        dir.run(line)
            .out
            .lines()
            .filter(|l| l.contains("<polyline") && !l.contains("#dcdcdc") && !l.contains("white"))
            .count()
    };
    assert_eq!(
        [coloured("plot --bits 2"), coloured("plot --bits 2 --curve hilbert"), coloured("plot --dims 3")],
        [16, 15, 64]
    );
    let svg = dir.run("plot in.csv --columns <a&b>,y --row-group-size 2").out;
    assert!(svg.contains("&lt;a&amp;b&gt;") && !svg.contains("<a&") && svg.matches("<rect x").count() == 2);
    assert!(dir.run("plot --curve skilling").out.contains("<title>Skilling"));
    dir.fails("plot --bits 20", &["--bits 8 or fewer"]);
    dir.fails("plot in.csv -o in.csv", &[".svg"]);
}
