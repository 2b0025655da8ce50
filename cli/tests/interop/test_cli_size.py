"""The output is as small as pyarrow writes the same rows, and its pages read back whole."""

import os

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ROWS = 60_000


def mixed():
    random = np.random.default_rng(6)
    words = np.array([f"word {i * 7919 % 3001}" * (1 + i % 3) for i in range(3000)])
    columns = {
        "x": random.integers(0, 50_000, ROWS),
        "y": random.normal(size=ROWS).round(3),
        "id": np.arange(ROWS, dtype="int32"),
        "rare": pa.array(random.integers(0, 4, ROWS).astype("float32"), mask=random.random(ROWS) < 0.97),
        "word": pa.array(words[random.zipf(1.3, ROWS) % 3000], mask=random.random(ROWS) < 0.1),
        "unique": [f"{value:x}" for value in random.integers(0, 2**62, ROWS)],
        "at": pa.array(random.integers(0, 9000, ROWS) * 60, pa.int64()).cast(pa.timestamp("ms")),
    }
    return pa.table(columns)


def encodings(path):
    group = pq.read_metadata(path).row_group(0)
    return {chunk.path_in_schema: set(chunk.encodings) for chunk in map(group.column, range(group.num_columns))}


CHOSEN = {"x": "DELTA_BINARY_PACKED", "y": "BYTE_STREAM_SPLIT", "unique": "DELTA_LENGTH_BYTE_ARRAY"}


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({"compression": "snappy"}, ""),
        ({"compression": "none"}, ""),
        ({"compression": "lz4"}, ""),
        ({"compression": "gzip"}, ""),
        ({"compression": "brotli"}, ""),
        ({"compression": "zstd", "use_dictionary": False}, ""),
        ({"compression": "zstd", "compression_level": 12}, "--compression zstd:12"),
        ({"compression": "zstd", "use_dictionary": ["word", "at", "rare"], "column_encoding": CHOSEN}, ""),
    ],
)
def test_no_larger_than_pyarrow_at_the_input_s_settings(cli, settings, options):
    table = mixed()
    pq.write_table(table, "in.parquet", **settings)
    cli(f"sort in.parquet -o out.parquet -c x,y --no-key {options}")
    ordered = pq.read_table("out.parquet")
    assert ordered.sort_by("id").equals(table)
    assert pl.read_parquet("out.parquet").equals(pl.from_arrow(ordered))
    assert duckdb.sql("FROM 'out.parquet' EXCEPT ALL FROM 'in.parquet'").fetchall() == []
    group_rows = pq.read_metadata("out.parquet").row_group(0).num_rows
    pq.write_table(ordered, "theirs.parquet", row_group_size=group_rows, **settings)
    assert os.path.getsize("out.parquet") <= 1.05 * os.path.getsize("theirs.parquet")
    for name, encoding in settings.get("column_encoding", {}).items():
        assert encoding in encodings("out.parquet")[name]


def test_the_key_is_delta_encoded(cli):
    pq.write_table(mixed().select(["x", "y"]), "in.parquet")
    cli("sort in.parquet -o out.parquet -c x,y")
    assert encodings("out.parquet")["hkey"] - {"RLE"} == {"DELTA_BINARY_PACKED"}
    assert (
        "level of zstd must be from 1 to 22"
        in cli("sort in.parquet -o out.parquet -c x --compression zstd:23", status=2).stderr
    )


def test_bloom_filters_find_every_value_and_exclude_others(cli):
    duckdb.sql("COPY (SELECT i % 500 * 2 AS x, 's' || i % 500 * 2 AS s FROM range(20000) r(i)) TO 'in.parquet'")
    cli("sort in.parquet -o out.parquet -c x")
    for column, literal in [("x", "{}::BIGINT"), ("s", "'s{}'")]:
        probe = f"SELECT bloom_filter_excludes FROM parquet_bloom_probe('out.parquet', '{column}', {literal})"
        excluded = [duckdb.sql(probe.format(value)).fetchall()[0][0] for value in range(40)]
        assert not any(excluded[::2]) and sum(excluded[1::2]) >= 15
