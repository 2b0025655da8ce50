"""What is input, what is output and what a path says about partitions do not depend on how a path is spelled."""

import datetime as dt
import os
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def write(path, xs=(1.0,), **more):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table({"x": xs, "y": xs, **more}), path)


def stored(path):
    """The columns of one file, without those of its path."""
    return pq.ParquetFile(path).read().sort_by("x")


@pytest.fixture
def years(cli):
    write("years/year=2023/p.parquet", [1.0, 2.0])
    write("years/year=2024/p.parquet", [3.0, 4.0])


@pytest.mark.parametrize("output", ["d/sorted/", "./d/../d/sorted/", "link/sorted/", "d/all.parquet"])
@pytest.mark.parametrize("inputs", ["d/", "d/**/*.parquet", "link", "."])
def test_an_earlier_output_is_not_read_again(cli, inputs, output):
    write("d/a.parquet", [1.0, 2.0])
    os.symlink("d", "link")
    cli(f"sort d/a.parquet -o {output} -c x,y")
    assert "lies among" in cli(f"sort {inputs} -o {output} -c x,y", status=1).stderr
    assert len(pq.read_table(output)) == 2


def test_an_output_inside_its_input_is_refused_unless_readers_pass_over_it(cli):
    write("d/a.parquet")
    assert "twice" in cli("sort d -o d/sorted/ -c x,y", status=1).stderr
    for _ in range(2):
        assert cli("sort d -o d/_sorted/ -c x,y --overwrite").stderr == ""
    assert len(stored("d/_sorted/part-00000.parquet")) == 1


@pytest.mark.parametrize("inputs", ["d d", "d d/sub", "d/sub/b.parquet ./d", "d/*.parquet d", "d link"])
def test_inputs_that_overlap_are_read_once(cli, inputs):
    write("d/a.parquet")
    write("d/sub/b.parquet", [2.0])
    os.symlink("d/sub", "link")
    assert "read only once" in cli(f"sort {inputs} -o out.parquet -c x,y").stderr
    assert stored("out.parquet")["x"].to_pylist() == [1, 2]


def test_links_keep_the_partitions_that_they_stand_in(cli):
    write("disk/p.parquet", [2.0])
    for year in (2023, 2024):
        write(f"store/{year}")
        os.makedirs(f"t/year={year}")
        os.symlink(f"../../store/{year}", f"t/year={year}/p.parquet")
    os.symlink("../disk", "t/year=2025")
    os.symlink("t/year=2024", "latest")
    cli("sort t -o out.parquet -c year")
    assert stored("out.parquet")["year"].to_pylist() == [2023, 2024, 2025]
    cli("sort latest -o out.parquet -c x")
    assert stored("out.parquet")["year"].to_pylist() == [2024]


@pytest.mark.parametrize("flag", ["--infer-types", "--no-infer-types"])
@pytest.mark.parametrize(
    "names",
    [
        ["0123", "123", "00123"],
        ["+1", "1"],
        ["-0", "0"],
        ["1.50", "1.5"],
        ["1e3", "1000"],
        ["NA", "7"],
        ["True", "true"],
    ]
    + [["2024-1-1", "2024-01-01"], ["2024-01-01", "2024-01-01 00:00:00"], [str(2**64), "1"]],
)
def test_the_spelling_of_a_partition_survives(cli, names, flag):
    if sys.platform != "linux" and len({name.lower() for name in names}) < len(names):
        pytest.skip("the usual file systems of macOS and Windows ignore the case of a name")
    if sys.platform == "win32" and ":" in "".join(names):
        pytest.skip("Windows allows no colon in a name")
    for row, name in enumerate(names):
        write(f"t/k={name}/p.parquet", [float(row)])
    cli(f"tile t -o out.parquet -c x,y {flag}")
    assert stored("out.parquet")["k"].to_pylist() == names


def test_inferred_partitions_have_the_types_of_duckdb_and_polars(cli):
    columns = {
        "day": [dt.date(2024, 1, 1), dt.date(2024, 1, 2), None],
        "cell": [599686042433355775, None, -1],
        "small": [1, 2, 3],
        "moment": [dt.datetime(2024, 1, 1, 10), dt.datetime(2024, 1, 1, 10, 0, 0, 500_000), None],
    }
    table = pa.table({"x": [0.0, 1.0, 2.0], "y": [0.0, 1.0, 2.0], **columns})
    duckdb.from_arrow(table).write_parquet("t", partition_by=list(columns))
    cli("tile t -o out.parquet -c x,y")
    assert stored("out.parquet") == table
    assert dict(pl.read_parquet("out.parquet").schema) == dict(pl.read_parquet("t").schema)
    # DuckDB takes times for text if their colons are escaped, as it escapes them itself.
    del columns["moment"]
    ours, theirs = (
        duckdb.sql(f"SELECT {', '.join(columns)} FROM '{name}'") for name in ("out.parquet", "t/**/*.parquet")
    )
    assert ours.types == theirs.types


@pytest.mark.parametrize(
    ("first", "later"),
    [("7", "8"), ("7", "007"), ("007", "7"), ("7", str(2**40)), ("2024-01-01", "2024-01-02"), ("2024-01-01", "a")]
    + [("__HIVE_DEFAULT_PARTITION__", "2024-01-01"), ("7", "__HIVE_DEFAULT_PARTITION__")],
)
@pytest.mark.parametrize("command", ["sort", "tile"])
def test_an_output_merges_with_more_partitions(cli, command, first, later):
    write(f"t/k={first}/p.parquet", [1.0])
    write(f"t/k={later}/p.parquet", [2.0])
    cli(f"{command} t -o all.parquet -c x,y")
    cli(f"{command} t/k={first} -o grown.parquet -c x,y")
    cli(f"{command} t/k={later} -o grown.parquet --append")
    assert stored("grown.parquet").equals(stored("all.parquet"))


@pytest.mark.parametrize("command", ["sort -c x,y", "tile -c x,year"])
def test_no_column_that_the_path_of_the_output_gives(cli, years, command):
    for year in (2023, 2024):
        cli(f"{command} years/year={year} -o new/year={year}/")
        cli(f"{command} new/year={year} -o new/year={year}/")
    assert "year" not in stored("new/year=2023/part-00000.parquet").column_names
    assert pd.read_parquet("new").sort_values("x")["year"].tolist() == [2023, 2023, 2024, 2024]


def test_nor_one_that_the_input_stores_unless_it_stays_in_its_partition(cli):
    write("flat.parquet", year=[2023])
    write("old/year=2023/p.parquet", year=[2023])
    for source in ("flat.parquet", "old"):
        assert "left out" in cli(f"tile {source} -o new/year=2023/ -c x,y --overwrite").stderr
        assert pd.read_parquet("new")["year"].tolist() == [2023]
    assert "rows that have another" in cli("tile flat.parquet -o new/year=2024/ -c x,y", status=1).stderr
    cli("tile flat.parquet -o new/year=2024/ -c x,y --force")
    assert cli("tile old -o old/year=2023/p.parquet -c x,y").stderr == ""
    for path in ("new/year=2024/part-00000.parquet", "old/year=2023/p.parquet"):
        assert stored(path)["year"].to_pylist() == [2023]


def test_nor_from_encode_and_decode(cli, years):
    os.makedirs("new/year=2023")
    cli("encode years/year=2023/p.parquet -o new/year=2023/keyed.parquet -c x")
    cli("decode new/year=2023/keyed.parquet -o new/year=2023/decoded.parquet")
    assert stored("new/year=2023/decoded.parquet").column_names == ["x", "y", "hkey", "x_decoded"]


def test_every_row_keeps_its_partition_wherever_the_output_lies(cli, years):
    assert '"year"' in cli("tile years -o years/year=2023/_all.parquet -c x,y", status=1).stderr
    cli("tile years -o years/year=2023/_all.parquet -c x,y --force")
    assert stored("years/year=2023/_all.parquet")["year"].to_pylist() == [2023, 2023, 2024, 2024]


def test_the_current_folder_changes_nothing(cli, years):
    whole, part = cli("sort years -c x,y").stdout, cli("sort years/year=2023 -c x,y").stdout
    os.chdir("years/year=2023")
    assert [cli(f"sort {path} -c x,y").stdout for path in ("..", "../../years", "../*/*")] == [whole] * 3
    assert [cli(f"sort {path} -c x,y").stdout for path in (".", "p.parquet", "*.parquet")] == [part] * 3
    assert ",2023," in part


def test_two_dots_are_resolved_first(cli):
    write("t/plain.parquet")
    os.mkdir("t/c=se")
    cli("tile t/c=se/../plain.parquet -o t/c=se/../out.parquet -c x,y")
    assert stored("t/out.parquet").column_names == ["x", "y"]


@pytest.mark.parametrize("mark", ["_delta_log/0.json", ".hoodie/hoodie.properties", "metadata/v1.metadata.json"])
def test_no_part_of_a_table_with_a_log_is_read_or_replaced(cli, mark):
    write("t/data/k=1/a.parquet")
    write("t/data/k=1/b.parquet")
    write(f"t/{mark}")
    write("plain.parquet")
    os.symlink("t/data", "link")
    for inputs in ["t", "t/data/k=1", "t/**/*.parquet", "link", ".", "t/data/k=1/a.parquet t/data/k=1/b.parquet"]:
        assert "only its log" in cli(f"sort {inputs} -c x,y", status=1).stderr
    assert "only its log" in cli("inspect t/data -c x,y", status=1).stderr
    assert "log" in cli("sort plain.parquet -c x,y -o t/data/k=1/a.parquet", status=1).stderr


def test_the_grid_is_not_saved_over_a_file_of_an_input_folder(cli):
    write("d/a.parquet")
    assert "overwrite" in cli("sort d -c x,y --save-grid d/a.parquet", status=1).stderr


@pytest.mark.parametrize(("file_rows", "group_rows"), [(2500, 400), (2000, 300), (3000, 250), (1000, 90)])
def test_files_of_tiles_have_from_half_their_size_to_a_quarter_more(cli, file_rows, group_rows):
    points = np.random.default_rng(1).random((2, 20_000))
    pq.write_table(pa.table(list(points), names=["x", "y"]), "in.parquet")
    cli(f"tile in.parquet -o out/ -c x,y --file-rows {file_rows} --row-group-size {group_rows}")
    rows = [pq.read_metadata(path).num_rows for path in Path("out").iterdir()]
    assert sum(rows) == 20_000 and file_rows / 2 <= min(rows) and max(rows) <= 1.25 * file_rows


def test_too_many_files_are_refused_before_one_is_written(cli):
    write("in.parquet", np.zeros(200_000))
    assert "--file-rows" in cli("tile in.parquet -o out/ -c x,y --file-rows 1", status=1).stderr


@pytest.mark.parametrize("output", ["csv", "parquet"])
def test_an_output_of_csv_partitions_merges_with_more_of_them(cli, output):
    for x, name in enumerate(["7", "007", "a%2C%22b"]):
        Path(f"t/k={name}").mkdir(parents=True)
        Path(f"t/k={name}/p.csv").write_text(f"x\n{x}\n")
    cli("tile t/k=7 -o first.csv -c x")
    cli(f"tile first.csv t/k=007 t/k=a%2C%22b -o out.{output} -c x")
    found = pd.read_csv("out.csv", dtype=str) if output == "csv" else pd.read_parquet("out.parquet")
    assert found["k"].tolist() == ["7", "007", 'a,"b']
