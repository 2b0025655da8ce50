"""No run deletes a row that it has not read, and no row enters twice."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hcurve
from growing import add, contents, ids_in, ids_of, load, refused

unix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and locks on folders")


def month(number):
    return load(number, 20).append_column("month", [[f"m{number}"] * 20])


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_a_folder_s_rows_go_only_if_the_user_says_so(cli, command):
    for number in range(3):
        add(f"{number}.parquet", month(number))
    cli(f"{command} 0.parquet -o t/ -c x,y --partition-by month --append")
    message = refused(cli, f"{command} 1.parquet -o t/ -c x,y --partition-by month")
    assert "--append" in message and "--overwrite" in message
    assert "--append" in refused(cli, f"{command} 1.parquet -o t/ -c x,y --force")
    assert "--append" in refused(cli, f"{command} t 1.parquet -o t/ --overwrite")

    cli(f"{command} 1.parquet -o t/ --append")
    assert sorted(os.listdir("t")) == ["month=m0", "month=m1"] and ids_in("t") == ids_of(month(0), month(1))
    assert "not among the inputs" in refused(cli, f"{command} t/month=m0 -o t/ --partition-by month")
    cli(f"{command} t -o t/ --partition-by month")
    assert ids_in("t") == ids_of(month(0), month(1))

    cli(f"{command} 2.parquet -o t/ -c x,y --overwrite")
    assert ids_in("t") == ids_of(month(2))


@pytest.mark.parametrize("output", ["all.parquet", "all.csv", "all.arrow"])
def test_append_to_a_file(cli, output):
    for number in range(3):
        add(f"{number}.parquet", load(number))
    assert "--append" in refused(cli, "sort 0.parquet 1.parquet -o 0.parquet -c x,y")
    for inputs in ["0.parquet", "1.parquet", f"{output} 2.parquet"]:
        cli(f"tile {inputs} -o {output} -c x,y --append")
    cli(f"tile {output} -o read.parquet -c x,y")
    assert ids_of(pq.read_table("read.parquet")) == ids_of(*map(load, range(3)))
    assert "a file or a folder" in refused(cli, "sort 0.parquet -c x,y --append")


def test_the_keywords_of_python(cli):
    add("0.parquet", load(0))
    add("1.parquet", load(1))
    hcurve.tile_files("0.parquet", "t/", columns="x,y")
    with pytest.raises(ValueError, match="overwrite"):
        hcurve.tile_files("1.parquet", "t/", columns="x,y")
    with pytest.raises(ValueError, match="not both"):
        hcurve.tile_files("1.parquet", "t/", append=True, overwrite=True)
    with pytest.warns(hcurve.FileWarning, match="new keys"):
        assert hcurve.sort_files("1.parquet", "t/", append=True).rows == 600
    assert hcurve.sort_files("1.parquet", "t/", columns="x,y", overwrite=True).rows == 300


@pytest.mark.parametrize("other", ["notes.txt", "more/a.parquet", "k=1/_delta_log/0.json"])
def test_overwrite_deletes_nothing_but_a_plain_table(cli, other):
    add("a.parquet", load(0))
    add("t/old.parquet", load(1))
    Path("t", other).parent.mkdir(parents=True, exist_ok=True)
    Path("t", other).write_text("words")
    refused(cli, "tile a.parquet -o t/ -c x,y --overwrite")


def test_the_files_of_a_loader_and_of_optimize_can_be_rewritten_in_place(cli):
    add("t/2024-01-01.parquet", load(0))
    cli("optimize t -c x,y")
    add("t/2024-01-02.parquet", load(1))
    cli("tile t -o t/")
    assert os.listdir("t") == ["part-00000.parquet"] and ids_in("t") == ids_of(load(0), load(1))
    add("t/train.parquet", load(2))
    add("t/test.parquet", load(3))
    assert "--force" in refused(cli, "tile t -o t/")


def test_a_title_stays_in_a_file_that_is_rewritten_in_place(cli):
    title = "Licence: CC-BY\n# units: m\n\n"
    Path("a.csv").write_text(f"{title}x,y\n3,4\n1,2\n")
    Path("b.csv").write_text("Another title\nx,y\n2,3\n")
    for line in ["sort a.csv -o a.csv -c x,y", "sort a.csv -o a.csv -c x,y", "sort b.csv -o a.csv -c x,y --append"]:
        cli(line)
        assert Path("a.csv").read_text().startswith(f"{title}x,y,hkey\n")
    assert cli("sort a.csv -c x,y --no-key --replace-key").stdout.startswith("x,y\n")


def stalled(binary, line):
    """Starts a run whose last input is a pipe, and waits until it has opened its output. Returns what ends it."""
    os.mkfifo("pipe.csv")
    process = subprocess.Popen([binary, *line.split(), "pipe.csv"], stderr=subprocess.PIPE, text=True)
    deadline = time.monotonic() + 60
    while not list(Path().glob(".hcurve-*")):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)

    def finish():
        Path("pipe.csv").write_text("x,y,id\n0.5,0.5,-1\n")
        return process.communicate()[1], process.returncode

    return finish


@unix_only
@pytest.mark.parametrize("output", ["t/", "t.parquet"])
@pytest.mark.parametrize("exists", [True, False])
def test_two_runs_that_add_rows_at_once_lose_none(cli, binary, output, exists):
    add("0.parquet", load(0))
    add("1.parquet", load(1))
    if exists:
        cli(f"tile 0.parquet -o {output} -c x,y")
    finish = stalled(binary, f"tile -o {output} -c x,y --append")
    second = cli(f"tile 1.parquet -o {output} -c x,y --append", status=int(exists))
    message, status = finish()
    assert status == int(not exists) and ("another run" in second.stderr if exists else "changed during" in message)
    assert ids_of(pq.read_table(output)) == ([-1, *ids_of(load(0))] if exists else ids_of(load(1)))


@unix_only
@pytest.mark.parametrize(("output", "file"), [("t/", "t/part-00000.parquet"), ("t.parquet", "t.parquet")])
def test_what_another_program_writes_meanwhile_is_not_replaced(cli, binary, output, file):
    add(file, load(0))
    finish = stalled(binary, f"tile -o {output} -c x,y --append")
    add(file, load(1))
    message, status = finish()
    assert status == 1 and "changed during" in message and ids_of(pq.read_table(output)) == ids_of(load(1))


@unix_only
def test_optimize_keeps_out_of_a_tree_that_is_being_replaced(cli, binary):
    add("t/k=1/0.parquet", load(0))
    finish = stalled(binary, "tile -o t/ -c x,y --append --union-by-name")
    before = contents("t")
    assert "another run" in cli("optimize t/k=1 -c x,y").stderr and contents("t") == before
    assert finish()[1] == 0 and ids_in("t") == [-1, *ids_of(load(0))]


@unix_only
@pytest.mark.parametrize("link", [os.link, lambda to, name: os.symlink(os.path.abspath(to), name)])
def test_one_file_under_two_names_is_read_once(cli, link):
    add("d/day=2/a.parquet", load(0))
    link("d/day=2/a.parquet", "d/a-latest.parquet")
    for inputs in ["d", "d/day=2/a.parquet d/a-latest.parquet d/day=2/a.parquet"]:
        cli(f"tile {inputs} -o out.parquet -c x,y")
        assert pq.read_table("out.parquet")["day"].to_pylist() == [2] * 300
    before = contents("d")
    assert "one name" in cli("optimize d -c x,y").stderr and contents("d") == before
    os.mkdir("d/day=3")
    link("d/day=2/a.parquet", "d/day=3/a.parquet")
    assert "another partition" in refused(cli, "tile d -o out.parquet -c x,y")


@pytest.mark.parametrize(
    "twin", "a.csv a.CSV.gz a.parquet.bak a.parquet.1 a.csv.parquet a a.parquet~ a.bak a.snappy.parquet".split()
)
def test_names_that_differ_only_in_their_extensions(cli, twin):
    add("d/a.parquet", load(0))
    shutil.copy("d/a.parquet", f"d/{twin}")
    for inputs in ["d", f"d/a.parquet d/{twin}"]:
        assert "extensions" in refused(cli, f"tile {inputs} -o out.parquet -c x,y --force")
    os.rename(f"d/{twin}", "d/a.1.parquet")
    cli("tile d -o out.parquet -c x,y")


@pytest.mark.parametrize("output", ["d/all.parquet", "d/all.csv", "d/sorted/"])
def test_an_output_inside_an_input_folder(cli, output):
    add("d/a.parquet", load(0))
    assert "twice" in refused(cli, f"sort d -o {output} -c x,y --append")
    cli(f"sort d -o {output.replace('d/', 'd/_', 1)} -c x,y")


@pytest.mark.parametrize(
    ("pattern", "listed", "apart"),
    [
        ("d/*.parquet", "d/all.parquet", "d/all.csv"),
        ("d/*.parquet", "d/../d/all.parquet", "d/_all.parquet"),
        ("d/**/*.parquet", "d/sorted/", "d/k=1/all.csv"),
        ("d/*/", "d/k=1/all.parquet", "d/all.parquet"),
    ],
)
def test_a_pattern_that_would_match_the_output_is_refused_the_first_time(cli, pattern, listed, apart):
    add("d/a.parquet", load(0))
    add("d/k=1/b.parquet", load(1))
    assert "twice" in refused(cli, f"tile {pattern} -o {listed} -c x,y --union-by-name")
    for _ in range(2):
        cli(f"tile {pattern} -o {apart} -c x,y --union-by-name --force")


@pytest.mark.parametrize("summary", ["t/_metadata", "t/k=1/_metadata"])
def test_a_folder_whose_files_are_listed_in_a_summary_is_not_replaced(cli, summary):
    add("t/k=1/0.parquet", load(0))
    Path(summary).touch()
    assert "_metadata lists" in refused(cli, "tile t -o t/ -c x,y --partition-by k")


@unix_only
@pytest.mark.parametrize("inputs", ["t", "t/*.parquet", "t/0.parquet t/1.parquet"])
def test_a_link_in_an_output_folder_is_named(cli, inputs):
    add("t/0.parquet", load(0))
    add("elsewhere.parquet", load(1))
    os.symlink("../elsewhere.parquet", "t/1.parquet")
    assert 'symbolic link "1.parquet"' in refused(cli, f"tile {inputs} -o t/ -c x,y")


@pytest.mark.parametrize(("tree", "partition"), [("tile", "sort"), ("sort", "tile"), ("sort", "sort")])
def test_a_partition_that_is_rewritten_in_place_stays_like_the_others(cli, tree, partition):
    def rows():
        return [pq.read_table(f"t/month=m{number}").sort_by("id") for number in range(2)]

    add("in.parquet", pa.concat_tables([month(0), month(1)]))
    cli(f"{tree} in.parquet -o t/ -c x,y --partition-by month --curve z --bits 12")
    before = rows()
    cli(f"{partition} t/month=m0 -o t/month=m0/")
    assert rows() == before and hcurve.saved_grid("t").to_json() == hcurve.saved_grid("t/month=m1").to_json()


@pytest.mark.parametrize("output", ["all.parquet", "all/"])
def test_append_goes_on_with_the_grid_of_the_output(cli, output):
    for name, x in [("first", [1.0, 2.0]), ("inside", [3.0, 4.0]), ("outside", [5.0, 20.0])]:
        add(f"{name}.parquet", pa.table({"x": x, "y": [1.0, 2.0]}))
    cli(f"sort first.parquet -o {output} -c x,y --curve z --bits 8 --bounds 0..10,0..10")
    earlier = hcurve.saved_grid(output).to_json()
    assert cli(f"sort inside.parquet -o {output} --append").stderr == ""
    assert hcurve.saved_grid(output).to_json() == earlier

    assert "new keys" in cli(f"sort outside.parquet -o {output} --append").stderr
    cli(f"sort {output} -o expected.parquet --curve z --bits 8 --bounds 0..20,0..10")
    assert hcurve.saved_grid(output).to_json() == hcurve.saved_grid("expected.parquet").to_json()
    assert pq.read_table(output) == pq.read_table("expected.parquet")


def test_append_takes_no_bounds_from_files_that_hold_no_grid(cli):
    for name in ["t/0.parquet", "1.parquet"]:
        add(name, pa.table({"x": [50.0, 60.0], "y": [70.0, 80.0]}))
    cli("optimize t -c x,y")
    cli("sort 1.parquet -o t/ --append")
    cli("sort 1.parquet -o alone.parquet -c x,y")
    assert hcurve.saved_grid("t").to_json() == hcurve.saved_grid("alone.parquet").to_json()


@pytest.mark.parametrize(
    ("file", "marks"),
    [
        ("t/a.parquet", ["t/_delta_log/0.json"]),
        ("t/k=1/a.parquet", ["t/.hoodie/hoodie.properties"]),
        ("t/data/a.parquet", ["t/metadata/v1.metadata.json.gz"]),
        ("t/bucket-0/data-0.parquet", ["t/schema/schema-0", "t/snapshot/LATEST"]),
        ("t/a.parquet", ["t/_spark_metadata/0"]),
        ("t/ducklake-1.parquet", []),
        ("t/delta_0000001_0000001_0000/000000_0", []),
    ],
)
def test_no_file_of_a_table_with_a_log_is_read_or_replaced(cli, file, marks):
    add(file, load(0))
    add("a.parquet", load(1))
    for mark in map(Path, marks):
        mark.parent.mkdir()
        mark.touch()
    for line in [f"tile {file} -o o.parquet", "tile t -o o.parquet", "optimize t", f"tile a.parquet -o {file}"]:
        assert "a table of" in refused(cli, f"{line} -c x,y --force")


def test_a_load_that_is_done_again_is_refused(cli):
    optimize = "optimize t -c x,y --row-group-size 50 --file-rows 100"
    for number in range(4):
        add(f"t/load-{number}.parquet", load(number))
        cli(optimize)
    add("t/load-0.parquet", load(0))
    for line in [f"{optimize} --force", f"{optimize} --dry-run", "tile t -o all.parquet"]:
        assert "load-0.parquet has the name of a load" in refused(cli, line)
    add("t/load-0.parquet", load(4)), os.rename("t/load-0.parquet", "t/load-4.parquet")
    cli(optimize)
    assert ids_in("t") == ids_of(*map(load, range(5)))

    shutil.rmtree("t")
    add("t/load-0.parquet", load(0))
    cli(optimize)


@pytest.mark.parametrize(("folder", "options"), [("t", ""), ("t/k=1", "--partition-by k")])
def test_tiling_in_place_keeps_the_list_of_loads(cli, folder, options):
    add(f"{folder}/load-1.parquet", load(0))
    cli("optimize t -c x,y")
    cli(f"tile t -o t/ {options}")
    add(f"{folder}/load-1.parquet", load(0))
    assert "merged already" in refused(cli, "optimize t -c x,y")


def test_optimize_does_not_hide_that_two_files_are_twins(cli):
    add("t/a.parquet", load(0))
    add("t/a.pq", load(0))
    assert "extensions" in refused(cli, "optimize t -c x,y")


def test_format_1_of_the_list_of_loads(cli, root):
    os.mkdir("t")
    shutil.copy(root / "cli/tests/data/loads1.parquet", "t/hcurve-0-00000.parquet")
    stored = pq.read_metadata("t/hcurve-0-00000.parquet").metadata
    assert json.loads(stored[b"hcurve.loads"]) == {"format": 1, "names": ["load-1.parquet"]}
    assert json.loads(stored[b"hcurve.layout"])["format"] == 2
    assert cli("optimize t -c x,y").stdout.startswith("rewrote 0 files")
    add("t/load-1.parquet", load(0))
    assert "merged already" in refused(cli, "optimize t -c x,y")


UUID = "7c9e6679-beef-40de-944b-e07fc1f90ae7"
ORDINARY = {
    "spark": [
        f"part-00000-{UUID}-c000.snappy.parquet",
        "part-00001-0a1b2c3d-1111-abcd-2222-333344445555.c000.zstd.parquet",
    ],
    "duckdb": ["data_0.parquet", "data_1.parquet", f"data_{UUID}.parquet", f"{UUID}.parquet"],
    "pyarrow": ["part-0.parquet", "part.1.parquet", "0123456789abcdef0123456789abcdef-0.parquet"],
    "dated": ["trips_2024-01-31.parquet", "trips_20240201T0830Z.parquet", "trips-Mar-2024.parquet", "part-0.parquet"],
    "trino": [f"20240101_101010_00012_zkadx_{UUID}.parquet", f"20240102_101010_00013_b3rty_{UUID}.parquet"],
    "datafusion": ["kQzXwPbnRtyuLmao_0.parquet", "Zt7rWqplMnbvXcde_0.parquet"],
    "short": ["load-a3f9cb.parquet", "load-e2d1fa.parquet"],
    "ids": ["events-01ARZ3NDEKTSV4RRFFQ69G5FAV.parquet", "events-01BX5ZZKBKACTAV9WEVGEMMVRZ.parquet"],
}
MEANINGFUL = [
    ["train.parquet", "test.parquet"],
    ["x_train.parquet", "y_train.parquet"],
    ["train-00000-of-00001.parquet", "validation-00000-of-00001.parquet"],
    [f"se-{UUID}.parquet", f"no-{UUID}.parquet"],
    ["2024-01-01.parquet", "2024-01-01-rejected.parquet"],
    ["part-0.parquet", "holdout.parquet"],
    ["0.parquet", "Npix=44.parquet"],
]


@pytest.mark.parametrize("names", ORDINARY.values(), ids=ORDINARY)
def test_names_that_writers_make_need_no_flag(cli, names):
    for number, name in enumerate(names):
        add(f"t/{name}", load(number))
    assert cli("optimize t -c x,y").stdout.startswith(f"rewrote {len(names)} files")


@pytest.mark.parametrize("names", MEANINGFUL)
@pytest.mark.parametrize("is_in_turn", [False, True])
def test_names_that_carry_meaning_need_force(cli, names, is_in_turn):
    add(f"t/k=1/{names[0]}", load(0))
    if is_in_turn:
        cli("optimize t -c x,y")
    add(f"t/k=1/{names[1]}", load(1))
    add("t/k=0/0.parquet", load(2))
    assert names[1] in refused(cli, "optimize t -c x,y") and "--force" in refused(cli, "optimize t -c x,y --dry-run")
    cli("optimize t -c x,y --force")
    add("t/k=1/load-1.parquet", load(3))
    cli("optimize t -c x,y")
    assert ids_in("t") == ids_of(*map(load, range(4)))


@pytest.mark.parametrize("where", ["file", "column"])
@pytest.mark.parametrize("other", [{"unit": "metres"}, None])
def test_metadata_that_differs_needs_union_by_name(cli, where, other):
    def marked(table, metadata):
        schema = table.schema.with_metadata(metadata or {})
        return table.cast(schema if where == "file" else table.schema.set(0, pa.field("x", "double", True, metadata)))

    add("t/0.parquet", marked(load(0, 900), {"unit": "feet"}))
    cli("optimize t -c x,y --file-rows 500")
    add("t/1.parquet", marked(load(1, 10), other))
    assert "--union-by-name" in refused(cli, "optimize t -c x,y --file-rows 500")
    cli("optimize t -c x,y --union-by-name")


@pytest.mark.skipif(not sys.platform.startswith("linux") or not shutil.which("strace"), reason="needs strace")
@pytest.mark.parametrize("line", ["tile t/a.parquet -o t/a.parquet", "tile t -o t/", "optimize t"])
def test_new_data_is_durable_under_a_name_before_old_data_goes(cli, binary, line):
    def traced(*options):
        add("t/a.parquet", load(0))
        command = ["strace", "-fy", "-o", "trace", *options, binary, *line.split(), "-c", "x,y"]
        return subprocess.run(command, capture_output=True, check=False).returncode

    assert traced("-e", "trace=fsync,/^rename,/^unlink,/^link") == 0
    calls = [call.split(None, 1)[1] for call in Path("trace").read_text().splitlines() if "(" in call]
    assert calls[0].startswith("fsync") and "hcurve-" in calls[0] and "deleted" not in calls[0]
    for number in range(1, sum(call.startswith("fsync") for call in calls) + 1):
        shutil.rmtree("t")
        assert traced("-e", f"inject=fsync:error=EACCES:when={number}") == 1
        assert set(ids_in("t")) == set(ids_of(load(0)))
