"""`--partition-by`: the order within each partition, hcurve's own reading of a tree, replacing one, and the limits."""

import itertools
import os
import shutil
import subprocess
import sys
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as csv
import pyarrow.parquet as pq
import pytest

from test_cli_memory import MEASURE, MIB

posix = pytest.mark.skipif(os.name != "posix", reason="needs the permissions and links of POSIX")


def points(path="in.parquet", rows=6000, seed=1, names=("big", "mid", "tiny")):
    """The partitions by `a` differ in their sizes and their extents, and some rows of each have no `y`."""
    random = np.random.default_rng(seed)
    which = random.choice(3, rows, p=[0.8, 0.19, 0.01])
    y = pa.array(random.random(rows), mask=random.random(rows) < 0.04)
    columns = {"id": np.arange(rows) + seed * 10**6, "a": np.array(names)[which], "b": random.integers(0, 2, rows)}
    table = pa.table(columns | {"x": random.random(rows) / 10.0**which + which, "y": y})
    pq.write_table(table, path, row_group_size=1000)
    return table


def rows_of(source):
    return duckdb.sql(f"SELECT id, a, b, x, y FROM '{source}' ORDER BY id").fetchall()


def tree_rows(folder="tree"):
    return rows_of(f"{folder}/**/*.parquet")


def files(folder="tree"):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


def groups(folder):
    parts = [pq.ParquetFile(path) for path in sorted(Path(folder).glob("*.parquet"))]
    return [part.read_row_group(group) for part in parts for group in range(part.num_row_groups)]


@pytest.mark.parametrize("flags", ["", "--bits 40", "--file-rows 500", "--memory 64KiB --threads 1"])
def test_each_partition_is_the_sorted_table_without_the_other_rows(cli, flags):
    points(rows=60_000 if "memory" in flags else 6000)
    cli(f"sort in.parquet -o whole/ -c x,y {flags}")
    cli(f"sort in.parquet -o tree/ -c x,y --partition-by a,b --row-group-size 200 {flags}")
    whole = pa.concat_tables(groups("whole"))
    for a, b in itertools.product(["big", "mid", "tiny"], [0, 1]):
        expected = whole.filter((pc.field("a") == a) & (pc.field("b") == b)).drop_columns(["a", "b"])
        written = groups(f"tree/a={a}/b={b}")
        assert pa.concat_tables(written) == expected
        assert all(100 <= len(group) <= 250 for group in written[:-1])
    if "file-rows" in flags:
        assert max(pq.read_metadata(path).num_rows for path in Path("tree").rglob("*.parquet")) <= 500
        assert Path("tree/a=mid/b=1/part-00001.parquet").exists()


@pytest.mark.parametrize("flags", ["-c x,y", "-c x,y --bits 40 --file-rows 1000", "-c x,a,y"])
def test_each_partition_has_tiles_of_its_own(cli, flags):
    table = points()
    said = cli(f"tile in.parquet -o tree/ --partition-by a --row-group-size 200 --key-column k {flags}").stderr
    assert "warning" not in said and tree_rows() == rows_of("in.parquet")
    for name in ["big", "mid", "tiny"]:
        tiles, rows = groups(f"tree/a={name}"), table["a"].to_pylist().count(name)
        assert len(tiles) <= -(-rows // 200) and max(map(len, tiles)) <= 250
        assert all(tile["k"] == tile.sort_by("k")["k"] for tile in tiles)
        located = [tile.drop_null() for tile in tiles if tile["y"].null_count < len(tile)]
        boxes = [[(min(tile[axis].to_pylist()), max(tile[axis].to_pylist())) for axis in "xy"] for tile in located]
        for one, other in itertools.combinations(boxes, 2):
            assert any(
                high <= other_low or other_high <= low
                for (low, high), (other_low, other_high) in zip(one, other, strict=True)
            )


def test_tiles_from_a_sample_do_not_depend_on_threads_or_memory(cli):
    points(rows=400_000)
    cli("tile in.parquet -o tree/ -c x,y --partition-by a --row-group-size 10000")
    cli("tile in.parquet -o again/ -c x,y --partition-by a --row-group-size 10000 --memory 1MiB --threads 1")
    assert files() == files("again")
    sizes = [len(tile) for name in ["big", "mid"] for tile in groups(f"tree/a={name}") if not tile["y"].null_count]
    assert 7500 < min(sizes) and max(sizes) <= 12_500


@pytest.mark.parametrize(("command", "axes"), [("sort", "x,y"), ("tile", "x,y"), ("sort", "x,b"), ("tile", "x,b")])
def test_one_grid_serves_the_whole_tree(cli, command, axes):
    points()
    cli(f"{command} in.parquet -o tree/ -c {axes} --partition-by b,a --row-group-size 200")
    predicate = cli("ranges tree --min 0.5,0.5 --max 1.05,1").stdout
    count = "SELECT count(*) FROM 'tree/**/*.parquet' WHERE"
    expected = duckdb.sql(f"{count} x BETWEEN 0.5 AND 1.05 AND {axes[-1]} BETWEEN 0.5 AND 1").fetchall()
    assert duckdb.sql(f"{count} {predicate}").fetchall() == expected > [(100,)]
    assert "6000" in cli("inspect tree").stdout.replace(",", "")
    before = files()
    cli(f"{command} tree -o tree/ --partition-by b,a --row-group-size 200")
    assert files().keys() == before.keys() and tree_rows() == rows_of("in.parquet")


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_csv_and_standard_input(cli, binary, command):
    csv.write_csv(points(names=("a,b", 'say "hi"', "é")), "in.csv")
    cli(f"{command} in.csv -o tree/ -c x,y --partition-by A --partition-by b --infer-types")
    assert tree_rows() == rows_of("in.parquet")
    with open("in.csv") as text:
        line = f"{command} - -o piped/ -c x,y --partition-by a,b --infer-types -q"
        subprocess.run([binary, *line.split()], stdin=text, check=True)
    assert files("piped") == files()


EXACT = {
    "text": ["a/b", "", None, "..", "é", "NULL", "__HIVE_DEFAULT_PARTITION__", "%41", "A", "a"],
    "digits": ["1", "2"],
    "digits_and_gaps": ["1", "", "NULL", None],
    "written_times": ["2024-01-31 08:30:00", "2024-01-31T08:30:00"],
    "flag": [True, False, None],
    "small": pa.array([-128, 127], pa.int8()),
    "huge": pa.array([0, 2**64 - 1], pa.uint64()),
    "float": pa.array([0.1, -0.0, 0.0, 2.0, float("inf")], pa.float32()),
    "decimal": [Decimal("1.50"), Decimal("-20.00")],
    "day": [date(1, 1, 1), date(2024, 2, 29)],
    "instant": pa.array([datetime(2024, 1, 31), datetime(2024, 7, 1)], pa.timestamp("ms", "Europe/Stockholm")),
    "nanos": pa.array([0, 1], pa.timestamp("ns")),
    "clock": [time(8, 30), time(0, 0, 0, 1)],
    "unknown": pa.array([None], pa.bool_()),
}


@pytest.mark.parametrize("command", ["sort", "tile"])
@pytest.mark.parametrize("names", [list(EXACT)[:7], list(EXACT)[7:]], ids=["text", "typed"])
def test_hcurve_gets_every_value_and_type_back(cli, command, names):
    columns = {name: pa.array(EXACT[name]).take(np.arange(10) % len(EXACT[name])) for name in names}
    table = pa.table({"i": range(10)} | columns)
    pq.write_table(table, "in.parquet")
    cli(f"{command} in.parquet -o tree/ -c i --no-key --force --partition-by {','.join(names)}")
    cli(f"{command} tree -o tree/ --no-key --force --partition-by {','.join(reversed(names))}")
    cli(f"{command} tree -o out.parquet --no-key")
    back = pq.read_table("out.parquet").select(table.column_names)
    assert back == table and str(back.to_pylist()) == str(table.to_pylist())
    assert b"hcurve.partitions" not in pq.read_schema("out.parquet").metadata


@pytest.mark.parametrize(
    ("values", "literal"),
    [([True, False], "true"), (["1", "2"], "1"), ([date(2024, 1, 31), date(2024, 2, 1)], "2024-01-31")],
)
def test_ranges_and_inspect_know_the_type_of_an_axis_that_is_a_partition_column(cli, values, literal):
    pq.write_table(pa.table({"x": [0, 1, 2, 3], "p": values * 2}), "in.parquet")
    cli("tile in.parquet -o tree/ -c x,p --partition-by p")
    cli("tile in.parquet -o whole.parquet -c x,p")
    box = f"--min 1,{literal} --max 3,{literal}"
    assert cli(f"ranges tree {box}").stdout == cli(f"ranges whole.parquet {box}").stdout
    assert "as text" not in cli("inspect tree").stderr


def test_nans_share_a_partition(cli):
    pq.write_table(pa.table({"i": [1, 2], "p": np.array([np.nan, -np.nan])}), "in.parquet")
    cli("tile in.parquet -o tree/ -c i --partition-by p")
    assert list(files()) == ["p=NaN/part-00000.parquet"] and pq.read_table("tree").num_rows == 2


def test_the_record_of_types_in_its_first_format(cli, root):
    """The fixture is the one file of a tree by a boolean `flag` and a string `code`. Never regenerate it."""
    for folder in ["tree/flag=true/code=7", "edited/flag=maybe/code=7"]:
        os.makedirs(folder)
        shutil.copy(root / "cli/tests/data/partitions1.parquet", folder)
    for source, flag in [("tree", True), ("edited", "maybe")]:
        cli(f"tile {source} -o out.parquet")
        assert pq.read_table("out.parquet").to_pylist() == [{"x": 1, "flag": flag, "code": "7"}]


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_a_tree_is_partitioned_again_in_place_and_grows(cli, command):
    points()
    for columns, first in [("a", "a=big"), ("b,a", "b=0/a=big"), ("b", "b=0"), ("a,b", "a=big/b=0")]:
        cli(f"{command} {'tree' if Path('tree').exists() else 'in.parquet'} -o tree/ -c x,y --partition-by {columns}")
        assert min(files()) == f"{first}/part-00000.parquet" and tree_rows() == rows_of("in.parquet")
    points("in2.parquet", seed=2, names=("big", "new", "other"))
    cli(f"{command} tree/a=mid -o tree/a=mid/ --partition-by b")
    cli(f"{command} in2.parquet -o tree/ --append --partition-by a")
    assert len(files()) == 5 and tree_rows() == rows_of("in*.parquet")
    cli(f"{command} tree -o tree/")
    assert os.listdir("tree") == ["part-00000.parquet"] and tree_rows() == rows_of("in*.parquet")


def test_an_input_that_another_tool_partitioned(cli):
    pq.write_to_dataset(points(), "theirs", partition_cols=["a"])
    for columns in ["a", "b"]:
        cli(f"tile theirs -o tree/ -c x,y --overwrite --partition-by {columns}")
        assert tree_rows() == rows_of("in.parquet")


def test_overwrite_replaces_the_tree_and_keeps_hidden_files(cli, tmp_path):
    points()
    points("other.parquet", seed=2, names=("big", "new", "other"))
    cli("tile in.parquet -o tree/ -c x,y --partition-by a")
    first = files()
    cli("tile in.parquet -o tree/ -c x,y --partition-by a --overwrite")
    assert files() == first
    for name in ["_SUCCESS", "a=mid/_notes", "a=big/.part-00000.parquet.crc"]:
        Path("tree", name).write_text("mine")
    cli("tile other.parquet -o tree/ -c x,y --partition-by a --overwrite")
    assert tree_rows() == rows_of("other.parquet")
    assert sorted(os.listdir("tree")) == ["_SUCCESS", "a=big", "a=mid", "a=new", "a=other"]
    assert {name for name, content in files().items() if content == b"mine"} == {"_SUCCESS", "a=mid/_notes"}
    assert sorted(os.listdir(tmp_path)) == ["in.parquet", "other.parquet", "tree"]


def test_partitions_that_were_written_one_by_one_are_replaced_only_if_they_are_read(cli):
    points()
    cli("tile in.parquet -o tree/year=2024/ -c x,y")
    assert "not among the inputs" in cli("tile in.parquet -o tree/ -c x,y --partition-by a", status=1).stderr
    cli("tile tree -o tree/ --partition-by a")
    assert tree_rows() == rows_of("in.parquet") and set(pq.read_table("tree")["year"].to_pylist()) == {2024}


@posix
def test_links_are_not_followed_and_permissions_are_kept(cli):
    points()
    cli("tile in.parquet -o tree/ -c x,y --partition-by a")
    for path in Path("tree").rglob("*"):
        path.chmod(0o700 if path.is_dir() else 0o600)
    cli("tile in.parquet -o tree/ -c x,y --partition-by b,a --overwrite")
    assert {path.stat().st_mode & 0o777 for path in Path("tree").rglob("*")} == {0o700, 0o600}
    os.rename("tree/b=0", "elsewhere")
    os.symlink("../elsewhere", "tree/b=0")
    cli("tile in.parquet -o tree/ -c x,y --partition-by a --overwrite", status=1)
    assert len(files("elsewhere")) == 3


@posix
def test_a_failure_while_writing_leaves_the_earlier_tree(cli, binary, tmp_path):
    random = np.random.default_rng(1)
    pq.write_table(pa.table({"i": range(4), "p": list("aaab"), "blob": [b""] * 3 + [random.bytes(MIB)]}), "in.parquet")
    cli("tile in.parquet -o tree/ -c i --partition-by p")
    before = files()
    limited = ["sh", "-c", 'trap "" XFSZ; ulimit -f 100; exec "$@"', "sh", binary]
    done = subprocess.run(
        [*limited, *"sort in.parquet -o tree/ -c i --partition-by p --overwrite".split()], capture_output=True
    )
    assert done.returncode == 1 and b"too large" in done.stderr
    assert files() == before and sorted(os.listdir(tmp_path)) == ["in.parquet", "tree"]


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_no_rows_give_one_file_with_all_columns(cli, command):
    table = points()
    pq.write_table(table.slice(0, 0), "empty.parquet")
    cli(f"{command} in.parquet -o tree/ -c x,y --partition-by a")
    cli(f"{command} empty.parquet -o tree/ -c x,y --partition-by a --no-key --overwrite")
    assert os.listdir("tree") == ["part-00000.parquet"] and pq.read_table("tree") == table.slice(0, 0)


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        ({"p": [1]}, "-o out.parquet --partition-by p", "end the output's name in a slash"),
        ({"p": [1]}, "-o out --partition-by p", "end the output's name in a slash"),
        ({"p": [1]}, "-o - --partition-by p", "end the output's name in a slash"),
        ({"p": [1]}, "-o out/ --partition-by q", 'there is no column "q"'),
        ({"p": [1]}, "-o out/ --partition-by p,P", "twice"),
        ({"p": [1]}, "-o out/ --partition-by p,i", "every column"),
        ({"p": [1]}, "-o out/p=1/ --partition-by p", "gives that column a value already"),
        ({"p": [1]}, "-o out/ --partition-by a,b,c,d,e,f,g,h,i,j,k", "at most 10 columns"),
        ({"p": [b"a"]}, "-o out/ --partition-by p", "the type Binary"),
        ({"p": [[1]]}, "-o out/ --partition-by p", "the type List"),
        ({"../p": [1]}, "-o out/ --partition-by ../p", "rename the column"),
        ({"_p": [1]}, "-o out/ --partition-by _p", "rename the column"),
        ({"hkey": [1]}, "-o out/ --partition-by hkey --replace-key", "keys of an earlier run"),
        ({"p": ["x" * 254]}, "-o out/ --partition-by p", "256 bytes; the limit is 255"),
        ({"p": ["/" * 85]}, "-o out/ --partition-by p", "257 bytes; the limit is 255"),
        ({"p": pa.array([2**31 - 1], pa.date32())}, "-o out/ --partition-by p", "cannot be written in the name"),
        ({"p": range(20_001)}, "-o out/ --partition-by p", "more partitions than the limit of 20000"),
    ],
)
def test_refusals(cli, tmp_path, columns, flags, message):
    (values,) = columns.values()
    pq.write_table(pa.table({"i": range(len(values))} | columns), "in.parquet")
    assert message in cli(f"tile in.parquet -c i {flags}", status=1).stderr
    assert os.listdir(tmp_path) == ["in.parquet"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads ru_maxrss as KiB")
@pytest.mark.parametrize("command", ["sort", "tile"])
def test_thousands_of_partitions_with_little_memory_and_few_open_files(cli, binary, command):
    rows, partitions = 6000, 2000
    table = pa.table({"x": np.random.default_rng(1).random(rows), "p": np.arange(rows) % partitions})
    pq.write_table(table, "in.parquet")
    limited = ["sh", "-c", 'ulimit -n 16; exec "$@"', "sh", binary]
    line = f"{command} in.parquet -o tree/ -c x --partition-by p --memory 8MiB --row-group-size 2"
    peak = subprocess.check_output([sys.executable, "-c", MEASURE, *limited, *line.split()])
    assert int(peak) * 1024 <= (8 + 100) * MIB and len(os.listdir("tree")) == partitions
    assert duckdb.sql("SELECT x, p FROM 'tree/*/*.parquet' EXCEPT ALL FROM 'in.parquet'").fetchall() == []
    assert duckdb.sql("SELECT count(*) FROM 'tree/*/*.parquet'").fetchall() == [(rows,)]
