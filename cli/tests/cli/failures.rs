//! Damaged input, full disks, signals and closed pipes.

#[cfg(target_os = "linux")]
use std::process::{Child, Command, Stdio};
#[cfg(target_os = "linux")]
use std::time::Duration;

use crate::support::{Dir, noise};

const SORT: &str = "sort in.csv --columns lon,lat";

#[test]
fn damaged_files_get_one_line_and_leave_the_output_alone() {
    let rows = String::from_iter((0..60).map(|row| format!("{row},{},n{}\n", noise(row), row % 3)));
    let dir = Dir::with_csv(format!("x,y,name\n{rows}"));
    for extension in ["parquet", "arrow", "arrows"] {
        dir.run(&format!("encode in.csv -o good.{extension} --columns x,y"));
        let (good, bad) = (dir.read(&format!("good.{extension}")), format!("bad.{extension}"));
        let command = format!("sort {bad} -o out.parquet --columns x,y --replace-key --quiet");
        dir.write("out.parquet", "earlier");
        for len in [0, 3, good.len() / 2, good.len() - 20] {
            dir.write(&bad, &good[..len]);
            dir.fails(&command, &[&bad, "truncated"]);
        }
        assert_eq!(dir.read("out.parquet"), b"earlier");
        // Without checksums some damage goes unseen, but none may crash.
        for trial in 0..40 {
            let mut bytes = good.clone();
            bytes[noise(trial) as usize % good.len()] ^= 1 << (trial % 8);
            dir.write(&bad, bytes);
            let output = dir.output(&command, b"");
            let message = String::from_utf8_lossy(&output.stderr);
            let clean = matches!((output.status.code(), message.lines().count()), (Some(0), 0) | (Some(1), 1));
            assert!(clean && !message.contains("internal"), "{extension}, trial {trial}: {message}");
        }
    }
}

#[test]
fn missing_files_and_directories_are_named() {
    let dir = Dir::with_places();
    dir.fails("sort absent.csv --columns x", &["absent.csv"]);
    dir.fails(&format!("{SORT} -o absent/out.csv"), &["cannot write absent/out.csv"]);
    dir.fails(
        &format!("{SORT} --memory 64KiB --temp-dir absent -o out.csv"),
        &["do not fit in memory to a temporary \
                                                                                 file in absent"],
    );
    dir.fails("sort in.csv", &["--columns", "\"lon\", \"lat\""]);
    dir.fails(&format!("{SORT} --bits 65"), &["bits 1 to 64"]);
}

#[test]
fn the_output_may_be_the_input() {
    let dir = Dir::with_places();
    let expected = dir.run(SORT).out;
    dir.run(&format!("{SORT} -o in.csv"));
    assert_eq!((dir.read("in.csv"), dir.files().len()), (expected.into_bytes(), 1));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let dir = Dir::with_places();
    for line in [SORT, "clusters --queries 10", "plot"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = dir.command(line).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_its_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let dir = Dir::with_places();
    let set_mode = |mode| std::fs::set_permissions(dir.path("real.csv"), PermissionsExt::from_mode(mode)).unwrap();
    dir.write("real.csv", "earlier");
    symlink("real.csv", dir.path("link.csv")).unwrap();
    set_mode(0o440);
    dir.fails(&format!("{SORT} -o link.csv"), &["read-only"]);
    set_mode(0o640);
    dir.run(&format!("{SORT} -o link.csv"));
    assert!(dir.path("link.csv").is_symlink() && dir.read("real.csv").starts_with(b"id,lon,lat,kind,hkey"));
    assert_eq!(dir.path("real.csv").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

/// A limit on file size fails a write as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_output() {
    let dir = Dir::with_places();
    for (name, options) in [("out.csv", ""), ("out.parquet", ""), ("out.arrow", ""), ("out.csv", "--memory 64KiB")] {
        dir.write(name, "earlier");
        let before = dir.files();
        let script = format!("trap '' XFSZ; ulimit -f 20; exec \"$0\" {SORT} -o {name} {options}");
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_hcurve")]).current_dir(dir.path("")).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && message.lines().count() == 1, "{message}");
        assert!(message.contains("too large") && message.contains("cannot"), "{message}");
        assert_eq!((dir.read(name), dir.files()), (b"earlier".into(), before));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_midway_leaves_nothing_behind() {
    use std::io::Write;
    let dir = Dir::with_places();
    dir.run("encode in.csv --columns lon,lat --save-grid grid.json -o out.csv");
    let (earlier, before, places) = (dir.read("out.csv"), dir.files(), dir.read("in.csv"));
    for (signal, number) in [("INT", 2), ("TERM", 15), ("KILL", 9)] {
        // A shell that starts tests in the background makes them ignore SIGINT, and the command respects that.
        let mut command = Command::new("env");
        command.args(["--default-signal=INT", env!("CARGO_BIN_EXE_hcurve")]).current_dir(dir.path(""));
        command.args("sort - --grid grid.json -o out.csv --memory 1MiB --threads 1".split(' '));
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        // A pipe holds little, so by the end of these writes runs have been spilled; and it stays open.
        let mut pipe = child.stdin.take().unwrap();
        pipe.write_all(&places).unwrap();
        (0..10).for_each(|_| pipe.write_all(&places["id,lon,lat,kind\n".len()..]).unwrap());
        assert_eq!(ended_by(&mut child, signal), Some(number));
        // Only a kill leaves the unfinished file, under its hidden name.
        let (hidden, others): (Vec<_>, Vec<_>) = dir.files().into_iter().partition(|name| name.starts_with(".hcurve-"));
        assert!(
            dir.read("out.csv") == earlier && others == before && hidden.is_empty() != (signal == "KILL"),
            "{signal}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_removes_an_unfinished_folder() {
    let dir = Dir::new();
    let mut child = dir.command("sort - --columns x -o out/").spawn().unwrap();
    while dir.files().is_empty() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    assert_eq!((ended_by(&mut child, "TERM"), dir.files()), (Some(15), vec![]));
}

/// Sends a signal, and returns the one that ended the process. None if it lives on.
#[cfg(target_os = "linux")]
fn ended_by(child: &mut Child, signal: &str) -> Option<i32> {
    use std::os::unix::process::ExitStatusExt;
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    for _ in 0..3000 {
        if let Some(status) = child.try_wait().unwrap() {
            return status.signal();
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    None
}

#[test]
fn a_url_is_not_taken_for_a_local_path() {
    let dir = Dir::with_places();
    for flags in ["-o s3://bucket/table/", "-o gs://bucket/a.parquet", "-o a.csv --save-grid s3://bucket/grid.json"] {
        dir.fails(&format!("{SORT} {flags}"), &["://bucket/", "URL"]);
    }
    dir.fails("sort https://example.invalid/in.csv --columns lon,lat", &["URL"]);
}
