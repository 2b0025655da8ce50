"""What each reader gets back from a tree that `--partition-by` wrote, and what hcurve says where that differs."""

from datetime import date, datetime, time, timezone
from decimal import Decimal
from pathlib import Path

import duckdb
import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

import spark_files
from geoparquet_rules import assert_valid_geoparquet, geo_of

NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__"
AWKWARD = [
    *["a/b", "..", ".", "../../out", "/etc", "a\\b", "é", "É", "日本語", "🌍", "%", "%41", "%2F", "a=b", "=", "a+b"],
    *[" ", " a ", "a b", "NULL", "null", "se", "SE", "Se", "a\nb", "a\0b", "*", "[a]", "{a}", "?", "#", "a:b", "'\""],
    *["_a", ".a", "a.parquet", "a.crc", "a._COPYING_", "007", "7", "x" * 253],
]


def write(cli, values, name="p", command="tile"):
    """A tree with one row for each value, even if that needs --force. Returns what the command said without it."""
    pq.write_table(pa.table({"i": range(len(values)), name: values}), "in.parquet")
    line = f"{command} in.parquet -o tree/ -c i --no-key --partition-by"
    done = cli(line, name, status=None)
    if done.returncode:
        assert "--force" in done.stderr and not Path("tree").exists()
        cli(line, name, "--force")
    return done.stderr


def in_order(rows):
    return [value for _, value in sorted(rows, key=lambda row: row[0])]


def from_arrow(table, name):
    return in_order(zip(table["i"].to_pylist(), table[name].to_pylist(), strict=True))


def by_pandas(name="p", **options):
    frame = pd.read_parquet("tree", **options).sort_values("i")
    return [None if pd.isna(value) else value for value in frame[name]]


def by_spark(spark, name="p", schema=None):
    reader = spark.read.schema(f"i long, p {schema}") if schema else spark.read
    return in_order((row["i"], row[name]) for row in reader.parquet(str(Path("tree").resolve())).collect())


@pytest.fixture
def readers(spark):
    """Each gives the column's values with its default settings."""
    return {
        "pyarrow": lambda name="p": from_arrow(pq.read_table("tree"), name),
        "pandas": by_pandas,
        "duckdb": lambda name="p": in_order(duckdb.sql(f"SELECT i, \"{name}\" FROM 'tree/**/*.parquet'").fetchall()),
        "polars": lambda name="p": in_order(pl.read_parquet("tree").select("i", name).rows()),
        "spark": lambda name="p": by_spark(spark, name),
    }


def assert_read_back(readers, values, but=()):
    for name, read in readers.items():
        if name not in but:
            assert read() == values, name


def test_awkward_text_comes_back_in_every_reader(cli, readers, tmp_path):
    assert write(cli, AWKWARD) == ""
    assert_read_back(readers, AWKWARD)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.parquet", "tree"]
    assert {len(path.parts) for path in Path("tree").rglob("part-*")} == {3}
    for value in ["a/b", "é", "SE", "NULL"]:
        assert duckdb.execute("SELECT p FROM 'tree/**/*.parquet' WHERE p = ?", [value]).fetchall() == [(value,)]
        assert pq.read_table("tree", filters=[("p", "=", value)])["i"].to_pylist() == [AWKWARD.index(value)]


def test_a_column_name_with_a_space_and_an_accent(cli, readers):
    assert write(cli, ["a", "b"], "pays né") == ""
    assert [read("pays né") for read in readers.values()] == [["a", "b"]] * 5


def test_nulls_come_back_but_pandas_needs_the_argument_that_the_warning_names(cli, readers):
    values = ["a/b", None, "é"]
    assert 'partitioning=pyarrow.dataset.partitioning(flavor="hive")' in write(cli, values)
    assert_read_back(readers, values, but=["pandas"])
    with pytest.raises(pa.ArrowInvalid, match="dictionaries with nulls"):
        by_pandas()
    assert by_pandas(partitioning=ds.partitioning(flavor="hive")) == values


def test_only_nulls(cli, readers):
    assert "only nulls, so pyarrow and pandas will refuse" in write(cli, pa.array([None, None], pa.string()))
    assert_read_back(readers, [None, None], but=["pyarrow", "pandas"])
    with pytest.raises(pa.ArrowInvalid, match="couldn't infer type"):
        readers["pyarrow"]()
    assert by_pandas(partitioning=ds.partitioning(pa.schema({"p": pa.string()}), flavor="hive")) == [None, None]


def test_the_empty_string_comes_back_but_spark_refuses_it(cli, readers):
    assert "Spark refuses" in write(cli, ["a", ""])
    assert_read_back(readers, ["a", ""], but=["spark"])
    with pytest.raises(Exception, match="(?i)empty partition column value"):
        readers["spark"]()


def test_the_name_of_the_null_folder_as_text(cli, readers):
    assert "readers take for null" in write(cli, ["a", NULL_FOLDER])
    assert_read_back(readers, ["a", NULL_FOLDER], but=["pyarrow", "pandas", "polars"])
    assert readers["pyarrow"]() == readers["polars"]() == ["a", None]


@pytest.mark.parametrize(
    ("values", "is_refused"),
    [(["1", "2"], False), (["2024-01-31"], False)]
    + [(values, True) for values in (["007", "7"], ["1.10", "2"], ["1d"], ["0x10"], ["TRUE"], ["2024-1-5"])],
)
def test_text_that_some_reader_takes_for_another_type(cli, readers, values, is_refused):
    said = write(cli, values)
    assert ("--force" if is_refused else "unless they are given the column's type") in said
    assert any(read() != values for read in readers.values())


def test_text_that_only_looks_much_like_another_type(cli, readers):
    values = ["2024-01", "10.0.0.1"]
    assert write(cli, values) == ""
    assert_read_back(readers, values)


@pytest.mark.parametrize("values", [pa.array([-5, 0, 2**31 - 1]), pa.array(["b", "a"]).dictionary_encode()], ids=str)
def test_small_integers_and_dictionaries_need_no_word(cli, readers, values):
    assert write(cli, values, command="sort") == ""
    assert_read_back(readers, values.to_pylist())


TYPED = {
    "string": (["007", "7"], pl.String),
    "boolean": ([True, False], pl.Boolean),
    "bigint": ([-(2**63), 2**40], pl.Int64),
    "double": ([0.1, -2.0, 1e300, 5e-324], pl.Float64),
    "date": ([date(2024, 1, 31), date(1969, 12, 31)], pl.Date),
    "timestamp_ntz": ([datetime(2024, 1, 31, 8, 30), datetime(2024, 1, 31, 8, 30, 0, 123456)], pl.Datetime("us")),
    "decimal(4,2)": ([Decimal("12.50"), Decimal("-0.01")], pl.Decimal(4, 2)),
    "time": ([time(8, 30), time(23, 59, 59)], pl.Time),
}


@pytest.mark.parametrize("sql_type", TYPED)
def test_every_reader_gets_the_values_once_it_is_given_their_type(cli, spark, sql_type):
    values, polars_type = TYPED[sql_type]
    assert ("--force" if sql_type == "string" else "unless they are given the column's type") in write(cli, values)
    if sql_type.startswith("decimal"):
        # pyarrow cannot parse a decimal in a path.
        assert from_arrow(pq.read_table("tree"), "p") == by_pandas() == [str(value) for value in values]
    else:
        partitioning = ds.partitioning(pa.schema({"p": pa.array(values).type}), flavor="hive")
        assert from_arrow(pq.read_table("tree", partitioning=partitioning), "p") == values
        assert by_pandas(partitioning=partitioning) == values
    types = {"p": sql_type.removesuffix("_ntz")}
    assert in_order(duckdb.sql(f"FROM read_parquet('tree/**/*.parquet', hive_types={types})").fetchall()) == values
    assert in_order(pl.read_parquet("tree", hive_schema={"p": polars_type}).rows()) == values
    if sql_type != "time":
        assert by_spark(spark, schema=sql_type) == values


def test_instants_keep_their_offsets(cli, spark):
    values = [datetime(2024, month, 1, tzinfo=timezone.utc) for month in (1, 7)]
    write(cli, pa.array(values, pa.timestamp("us", "Europe/Stockholm")))
    seconds = [value.timestamp() for value in values]
    partitioning = ds.partitioning(pa.schema({"p": pa.timestamp("us", "UTC")}), flavor="hive")
    assert from_arrow(pq.read_table("tree", partitioning=partitioning), "p") == values
    query = "SELECT i, epoch(p) FROM read_parquet('tree/**/*.parquet', hive_types={'p': 'TIMESTAMPTZ'})"
    assert in_order(duckdb.sql(query).fetchall()) == seconds
    assert in_order(pl.read_parquet("tree", hive_schema={"p": pl.Datetime("us", "UTC")}).rows()) == values
    assert [value.timestamp() for value in by_spark(spark, schema="timestamp")] == seconds


def test_instants_are_not_changed_by_a_guess(cli, readers):
    write(cli, pa.array([datetime(2024, 1, 1, tzinfo=timezone.utc)], pa.timestamp("us", "Europe/Stockholm")))
    for name, read in readers.items():
        (value,) = read()
        assert value in ("2024-01-01 01:00:00+01:00", datetime(2024, 1, 1, tzinfo=timezone.utc)), name


def test_the_schema_of_spark_is_that_of_each_file(cli, spark):
    spark_files.write(spark.sql("SELECT id AS i, CAST(id % 2 AS INT) AS p, 0.5D AS x FROM range(6)"), "in.parquet")
    cli("sort in.parquet -o tree/ -c i --partition-by p")
    one_file = spark.read.parquet(str(Path("tree/p=1/part-00000.parquet").resolve()))
    assert one_file.columns == ["i", "x", "hkey"]
    assert by_spark(spark) == [0, 1] * 3


def test_pandas_keeps_its_index_and_its_dtypes(cli):
    frame = pd.DataFrame(
        {"x": pd.array([3, None, 1, 2], "Int64"), "p": list("abab"), "c": pd.Categorical(list("uvvu"))}
    )
    frame.index = pd.Index([10, 20, 30, 40], name="id")
    frame.to_parquet("in.parquet")
    cli("tile in.parquet -o tree/ -c x --partition-by p")
    found = pd.read_parquet("tree").sort_index().astype({"p": "str"})[list(frame)]
    pd.testing.assert_frame_equal(found, frame, check_categorical=False)
    described = pq.read_schema("tree/p=a/part-00000.parquet").pandas_metadata["columns"]
    assert [column["name"] for column in described] == ["x", "c", "id"]

    cli("tile in.parquet -o tree/ -c x --partition-by id --overwrite")
    assert pq.read_schema("tree/id=10/part-00000.parquet").pandas_metadata["index_columns"] == []
    assert sorted(pd.read_parquet("tree")["id"]) == [10, 20, 30, 40]


def test_each_file_of_geoparquet_has_its_own_box(cli):
    x = np.arange(100.0)
    frame = gpd.GeoDataFrame({"p": np.where(x < 30, "west", "east")}, geometry=gpd.points_from_xy(x, -x), crs=3857)
    frame.to_parquet("in.parquet")
    cli("tile in.parquet -o tree/ --partition-by p --row-group-size 10")
    for name, box in [("west", [0, -29, 29, 0]), ("east", [30, -99, 99, -30])]:
        assert_valid_geoparquet(f"tree/p={name}/part-00000.parquet")
        assert geo_of(f"tree/p={name}/part-00000.parquet")["columns"]["geometry"]["bbox"] == box
    found = gpd.read_parquet("tree", bbox=(28, -31, 31, -28))
    assert sorted(found["p"]) == ["east", "east", "west", "west"] and found.crs == frame.crs
