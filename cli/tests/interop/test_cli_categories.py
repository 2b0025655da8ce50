"""Categories and dictionaries: every value reads back, and the categories survive or a note names the column."""

import datetime as dt
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest

FORMATS = ["parquet", "arrow"]

VALUES = {
    "string": pa.array(["b", "a", "c"]),
    "large_string": pa.array(["b", "a", "c"], pa.large_string()),
    "binary": pa.array([b"\xff", b"", b"c"]),
    "fixed binary": pa.array([b"bb", b"aa", b"cc"], pa.binary(2)),
    "bool": pa.array([True, False]),
    "int8": pa.array([3, -1, 2], pa.int8()),
    "uint64": pa.array([2**64 - 1, 0, 2], pa.uint64()),
    "float16": pa.array(np.array([0.5, -1, 2], "float16")),
    "float64": pa.array([0.5, -1.0, 2.0]),
    "decimal": pa.array([Decimal("1.50"), Decimal("-2.25")], pa.decimal128(9, 2)),
    "wide decimal": pa.array([Decimal(10**30), Decimal(-1)], pa.decimal128(38, 0)),
    "date": pa.array([dt.date(2024, 1, 2), dt.date(1960, 1, 1)]),
    "date64": pa.array([86_400_000, 0], pa.date64()),
    "seconds": pa.array([5, 1], pa.timestamp("s")),
    "zoned": pa.array([5, 1], pa.timestamp("us", "Asia/Tokyo")),
    "time": pa.array([5, 1], pa.time32("s")),
    "duration": pa.array([5, 1], pa.duration("ms")),
}


def read(path):
    return pq.read_table(path) if path.endswith(".parquet") else feather.read_table(path)


def hundred_categories(prefix, nested=False):
    column = pa.array([f"{prefix}{row}" for row in range(100)]).cast(pa.dictionary(pa.int8(), pa.string()))
    if nested:
        column = pa.StructArray.from_arrays([pa.ListArray.from_arrays(range(101), column)], ["tags"])
    return pa.table({"x": range(100), "kind": column})


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("nested", [False, True], ids=["flat", "nested"])
@pytest.mark.parametrize("line", ["sort a.parquet b.parquet", "sort both.parquet", "encode both.parquet"])
def test_codes_widen(cli, line, nested, extension):
    tables = {name: hundred_categories(name, nested) for name in "ab"}
    with pq.ParquetWriter("both.parquet", tables["a"].schema) as both:
        for name, table in tables.items():
            pq.write_table(table, f"{name}.parquet")
            both.write_table(table)
    cli(f"{line} -o out.{extension} -c x")
    cli(f"sort out.{extension} -o again.{extension} -c x")
    expected = sorted(map(repr, tables["a"].to_pylist() + tables["b"].to_pylist()))
    for name in (f"out.{extension}", f"again.{extension}"):
        assert sorted(map(repr, read(name).drop_columns("hkey").to_pylist())) == expected
        assert len(read(name).to_pandas()) == 200


def test_pandas_and_polars_read_widened_codes(cli):
    for name in "ab":
        hundred_categories(name).to_pandas().to_parquet(f"{name}.parquet")
    cli("sort a.parquet b.parquet -o out.parquet -c x")
    assert len(pd.read_parquet("out.parquet")["kind"].cat.categories) == 200
    assert pl.read_parquet("out.parquet")["kind"].n_unique() == 200


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize(("source", "output"), [("arrow", "parquet"), ("parquet", "parquet"), ("arrow", "arrow")])
def test_a_dictionary_of_any_value_type(cli, kind, source, output):
    column = pa.DictionaryArray.from_arrays(pa.array([1, None, 0, 1], pa.int8()), VALUES[kind])
    table = pa.table({"x": [4, 3, 2, 1], "kind": column})
    (pq.write_table if source == "parquet" else feather.write_feather)(table, f"in.{source}")
    cli(f"sort in.{source} -o out.{output} -c x")
    cli(f"sort out.{output} -o again.{output} -c x,kind")
    for name in (f"out.{output}", f"again.{output}"):
        found = read(name).select(["x", "kind"]).to_pylist()
        assert sorted(found, key=lambda row: -row["x"]) == table.to_pylist()
    if output == "parquet":
        assert duckdb.sql("SELECT count(kind) FROM 'out.parquet'").fetchall() == [(3,)]


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("ordered", [False, True], ids=["unordered", "ordered"])
@pytest.mark.parametrize("line", ["sort", "sort --row-group-size 2", "encode"])
def test_pandas_categories_survive_or_a_note_says_not(cli, line, ordered, extension):
    levels = pd.Categorical(["low", "high", None, "mid", "high"], ["low", "unused", "mid", "high"], ordered)
    pd.DataFrame({"x": [5, 4, 3, 2, 1], "level": levels}).to_parquet("in.parquet")
    notes = cli(f"{line} in.parquet -o out.{extension} -c x").stderr
    found = read(f"out.{extension}").to_pandas().sort_values("x", ascending=False)["level"].array
    assert found.tolist() == levels.tolist()
    survive = found.categories.tolist() == levels.categories.tolist() and found.ordered == ordered
    assert survive or "level" in notes
    assert not found.ordered or [name for name in found.categories if name != "unused"] == ["low", "mid", "high"]


def test_ordered_categories_that_disagree_claim_no_order(cli):
    for name, order in [("a", ["low", "high"]), ("b", ["high", "low"])]:
        pd.DataFrame({"x": [1, 2], "level": pd.Categorical(order, order, True)}).to_feather(f"{name}.arrow")
    done = cli("sort a.arrow b.arrow -o out.arrow -c x", status=None)
    assert "level" in done.stderr
    if done.returncode == 0:
        assert pd.read_feather("out.arrow")["level"].tolist() == ["low", "high", "high", "low"]


def write_polars(frame, path):
    (frame.write_parquet if path.endswith(".parquet") else frame.write_ipc)(path)


def read_polars(path):
    return (pl.read_parquet if path.endswith(".parquet") else pl.read_ipc)(path)


@pytest.mark.parametrize("source", FORMATS)
@pytest.mark.parametrize("output", FORMATS)
def test_polars_enums_and_categoricals(cli, source, output):
    level = pl.Enum(["low", "unused", "a;b", "high"])
    words = ["high", None, "low", "a;b"]
    frame = pl.DataFrame({"x": [4, 3, 2, 1], "level": pl.Series(words, dtype=level)}).with_columns(
        kind=pl.Series(words, dtype=pl.Categorical),
        levels=pl.concat_list("level", "level"),
        pair=pl.struct("x", "level"),
    )
    write_polars(frame, f"in.{source}")
    cli(f"sort in.{source} -o out.{output} -c x --row-group-size 2")
    found = read_polars(f"out.{output}").drop("hkey")
    assert found.schema == frame.schema
    assert found.to_dicts() == frame.sort("x").to_dicts()


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("nested", [False, True], ids=["flat", "nested"])
@pytest.mark.parametrize(
    "second", [pl.Enum(["new", "high"]), pl.Enum(["high", "low", "new"]), pl.Categorical, pl.String], ids=str
)
def test_no_value_of_another_enum_becomes_null(cli, second, nested, extension):
    first = pl.DataFrame({"x": [1, 2], "level": pl.Series(["high", "low"], dtype=pl.Enum(["low", "high"]))})
    other = pl.DataFrame({"x": [3, 4], "level": pl.Series(["new", "high"], dtype=second)})
    for name, frame in [("a", first), ("b", other)]:
        write_polars(frame.with_columns(pl.concat_list("level")) if nested else frame, f"{name}.{extension}")
    cli(f"sort a.{extension} b.{extension} -o out.{extension} -c x")
    found = read_polars(f"out.{extension}")["level"]
    assert (found.explode() if nested else found).to_list() == ["high", "low", "new", "high"]
