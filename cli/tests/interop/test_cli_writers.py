"""Each tool reads back from the output the rows, index, types and categories that it reads from its own file."""

import datetime as dt
from decimal import Decimal

import duckdb
import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from polars.testing import assert_frame_equal

import spark_files

ROWS = 300
IDS = np.arange(ROWS)
#: Every table has `id`, and the axes `x` and `y`, one of them with a NaN.
BASE = {"id": IDS, "x": np.where(IDS == 7, np.nan, IDS * 7919 % 100 / 7), "y": IDS * 31 % 64}


@pytest.fixture(params=["sort", "encode"])
def rewrite(cli, request):
    """Turns in.parquet into out.parquet, in several row groups, and returns the notes."""
    return lambda axes="-c x,y": cli(f"{request.param} in.parquet -o out.parquet --row-group-size 64 {axes}").stderr


def some(make):
    return [None if row % 7 == 3 else make(row) for row in range(ROWS)]


def test_pandas(rewrite):
    columns = {
        "count": pd.array(some(lambda row: 2**62 + row), "Int64"),
        "flag": pd.array(some(lambda row: row % 2 == 0), "boolean"),
        "name": pd.array(some(str), "string"),
        "small": IDS.astype("float32"),
        "at": pd.date_range("2024-03-30", periods=ROWS, freq="h", tz="Europe/Oslo"),
        "second": IDS.astype("datetime64[s]"),
        "wait": pd.to_timedelta(IDS, "ms"),
        "month": pd.period_range("2000-01", periods=ROWS, freq="M"),
        "span": pd.interval_range(0, ROWS),
        "kind": pd.Categorical(some(lambda row: "abc"[row % 3])),
        "price": some(lambda row: Decimal(row).scaleb(-2)),
        "arrow": pd.array(some(int), "int16[pyarrow]"),
    }
    frame = pd.DataFrame(BASE | columns).set_index("id")
    frame.attrs = {"source": "survey"}
    frame.to_parquet("in.parquet")
    notes = rewrite()
    before, after = pd.read_parquet("in.parquet"), pd.read_parquet("out.parquet")
    assert after.attrs == before.attrs and after["hkey"].dtype == "Int64"
    pd.testing.assert_frame_equal(
        after.drop(columns="hkey").sort_index(), before, check_categorical="kind" not in notes
    )


def test_polars(rewrite):
    columns = {
        "name": some(str),
        "blob": some(lambda row: bytes([row % 256])),
        "level": pl.Series(some(lambda row: ["high", "low"][row % 2]), dtype=pl.Enum(["low", "unused", "high"])),
        "kind": pl.Series(some(lambda row: "abc"[row % 3]), dtype=pl.Categorical),
        "price": pl.Series(some(lambda row: Decimal(row).scaleb(-2)), dtype=pl.Decimal(20, 2)),
        "at": pl.Series(some(int), dtype=pl.Datetime("ms", "Asia/Tokyo")),
        "time": pl.Series(some(lambda row: dt.time(row % 24))),
        "wait": pl.Series(some(int), dtype=pl.Duration("ns")),
        "pair": pl.Series(some(lambda row: [row, 1]), dtype=pl.Array(pl.UInt16, 2)),
        "nested": some(lambda row: {"a": [row] * (row % 3), "b": "text"}),
        "nothing": [None] * ROWS,
    }
    pl.DataFrame(BASE | columns).write_parquet("in.parquet")
    rewrite()
    assert_frame_equal(pl.read_parquet("out.parquet").drop("hkey").sort("id"), pl.read_parquet("in.parquet"))


@pytest.mark.parametrize(
    "options",
    [{}, {"store_schema": False}, {"version": "1.0", "data_page_version": "2.0", "use_compliant_nested_type": False}],
    ids=["default", "no Arrow schema", "old types"],
)
def test_pyarrow(rewrite, options):
    columns = {
        "u32": pa.array(some(lambda row: 2**32 - 1 - row), pa.uint32()),
        "half": pa.array(IDS.astype("float16")),
        "text": pa.array(some(str), pa.large_string()),
        "json": pa.array(some(str), pa.json_()),
        "uuid": pa.array(some(lambda row: row.to_bytes(16, "big")), pa.uuid()),
        "at": pa.array(some(int), pa.timestamp("ms", "-03:00")),
        "day": pa.array(some(int), pa.date32()),
        "map": pa.array(some(lambda row: [("k", [row])]), pa.map_(pa.string(), pa.list_(pa.int16()))),
        "tensor": pa.FixedShapeTensorArray.from_numpy_ndarray(np.arange(4.0 * ROWS).reshape(ROWS, 2, 2)),
    }
    pq.write_table(pa.table(BASE | columns, metadata={"owner": "survey"}), "in.parquet", **options)
    rewrite()
    before, after = pq.read_table("in.parquet"), pq.read_table("out.parquet").drop_columns("hkey")
    assert after.schema == before.schema
    assert repr(sorted(after.to_pylist(), key=lambda row: row["id"])) == repr(before.to_pylist())


@pytest.mark.parametrize("version", ["V1", "V2"])
def test_duckdb(rewrite, version):
    connection = duckdb.connect()
    connection.register("base", pa.table(BASE))
    connection.execute(f"""COPY (SELECT *, uuid() AS u, json_object('i', id) AS j, to_days(id::INT) AS span,
        id::HUGEINT AS huge, id::UTINYINT AS tiny, (id / 8)::DECIMAL(30, 3) AS price, 'b'::ENUM('a', 'b') AS kind,
        to_timestamp(id) AS zoned, make_timestamp_ns(id) AS nanos, [id, NULL]::INT[2] AS pair, MAP {{id: [x]}} AS m,
        {{'a': id, 'b': NULL::TEXT}} AS s, encode(id::TEXT) AS bytes FROM base WHERE id < 256)
        TO 'in.parquet' (PARQUET_VERSION {version}, FIELD_IDS 'auto', KV_METADATA {{owner: 'survey'}})""")
    rewrite()
    before = connection.sql("FROM 'in.parquet' ORDER BY id")
    after = connection.sql("SELECT * EXCLUDE hkey FROM 'out.parquet' ORDER BY id")
    assert (after.columns, after.types) == (before.columns, before.types)
    assert after.select("COLUMNS(*)::TEXT").fetchall() == before.select("COLUMNS(*)::TEXT").fetchall()
    assert (b"owner", b"survey") in connection.sql(
        "SELECT key, value FROM parquet_kv_metadata('out.parquet')"
    ).fetchall()


@pytest.mark.parametrize("legacy", ["false", "true"], ids=["standard", "legacy format"])
def test_spark(rewrite, spark, legacy):
    frame = spark.range(ROWS).selectExpr(
        "id",
        "if(id = 7, double('nan'), id * 7919 % 100 / 7) AS x",
        "tinyint(id * 31 % 64) AS y",
        "timestamp_micros(id * 1000003) AS zoned",
        "timestamp_ntz'2024-05-31 08:30:00' AS local",
        "date_from_unix_date(int(id)) AS day",
        "cast(id / 8 AS decimal(7, 3)) AS price",
        "cast(id AS decimal(30, 3)) AS total",
        "make_dt_interval(int(id)) AS wait",
        "make_ym_interval(1, int(id)) AS months",
        "array(struct(id AS a, array(string(id)) AS b), NULL) AS nested",
        "map(id, float(id)) AS m",
        "binary(string(nullif(id, 3))) AS bytes",
    )
    spark_files.write(frame, "in.parquet", {"spark.sql.parquet.writeLegacyFormat": legacy})
    rewrite()
    before, after = (spark_files.read(spark, name) for name in ("in.parquet", "out.parquet"))
    assert after.schema.fields[:-1] == before.schema.fields and after.columns[-1] == "hkey"
    as_text = [f"string(`{name}`)" for name in before.columns]
    assert set(after.selectExpr(*as_text).collect()) == set(before.selectExpr(*as_text).collect())
    assert after.count() == ROWS


@pytest.mark.parametrize(
    "options",
    [{}, {"write_covering_bbox": True}, {"geometry_encoding": "geoarrow"}],
    ids=["WKB", "covering", "native"],
)
def test_geopandas(rewrite, options):
    shapes = some(lambda row: shapely.box(row % 17, row % 13, row % 17 + 2, row % 13 + 1))
    frame = gpd.GeoDataFrame(
        {"name": some(str)}, geometry=shapes, crs=3857, index=pd.RangeIndex(1, ROWS + 1, name="id")
    )
    frame["entrance"] = gpd.points_from_xy(IDS / 10, IDS / 20, crs=4326)
    frame.to_parquet("in.parquet", **options)
    rewrite(axes="")
    after = gpd.read_parquet("out.parquet").drop(columns="hkey").sort_index()
    assert_geodataframe_equal(after, gpd.read_parquet("in.parquet"), check_index_type=False)
    assert (after.crs, after["entrance"].crs, after.index.name) == (3857, 4326, "id")
