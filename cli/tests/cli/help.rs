//! The help of each command opens with an example that works.

use crate::support::Dir;

#[test]
fn the_examples_in_the_help_run() {
    let dir = Dir::with_places();
    dir.write("places.csv", dir.read("in.csv"));
    dir.run("sort in.csv -o trips/ --columns lon,lat");
    // `sort` comes first, since the examples of `decode` and `ranges` read its output.
    for command in ["sort", "tile", "optimize", "encode", "decode", "ranges", "inspect", "clusters", "plot"] {
        let help = dir.run(&format!("{command} --help")).out;
        let second_paragraph = help.split("\n\n").nth(1).unwrap();
        assert!(second_paragraph.starts_with(&format!("Example: hcurve {command} ")), "{help}");
        for example in help.lines().filter_map(|line| line.strip_prefix("Example: hcurve ")) {
            assert_eq!(dir.run(example).notes.matches("warning").count(), 0, "{example}");
        }
    }
}
