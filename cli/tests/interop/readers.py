"""A box query in each reader, with what the reader's own counters, or the bytes that it read, say of its work."""

from __future__ import annotations

import io
import json
import os
import re
import subprocess
import sys
from functools import reduce
from operator import and_
from typing import NamedTuple

import datafusion
import duckdb
import geopandas as gpd
import pyarrow.dataset as ds
import pyarrow.parquet as pq

import spark_files


class Reading(NamedTuple):
    """The rows that a query found, and the row groups that it read or, from Spark, their rows."""

    found: int
    groups: int | None = None
    rows: int | None = None


def as_sql(box):
    """`box` has a (low, high) of floats for each column. With an exponent, every engine reads them as doubles."""
    return " AND ".join(f"{name} >= {low:.17e} AND {name} <= {high:.17e}" for name, (low, high) in box.items())


def groups_in(path, reads):
    """The number of row groups in which one of the `(offset, length)` reads has a byte."""
    footer, size = pq.read_metadata(path), os.path.getsize(path)
    # Readers guess at the length of the footer, and get the end of the data with it.
    reads = [(offset, offset + length) for offset, length in reads if offset + length < size - 8]
    count = 0
    for group in map(footer.row_group, range(footer.num_row_groups)):
        first, last = group.column(0), group.column(group.num_columns - 1)
        start = first.dictionary_page_offset or first.data_page_offset
        stop = (last.dictionary_page_offset or last.data_page_offset) + last.total_compressed_size
        count += any(low < stop and start < high for low, high in reads)
    return count


class WatchedFile(io.FileIO):
    def __init__(self, path):
        super().__init__(path)
        self.reads = []

    def read(self, size=-1):
        offset, content = self.tell(), super().read(size)
        self.reads.append((offset, len(content)))
        return content


def arrow_filter(box):
    return reduce(and_, [(ds.field(name) >= low) & (ds.field(name) <= high) for name, (low, high) in box.items()])


def by_pyarrow(path, box):
    with WatchedFile(path) as file:
        found = pq.read_table(file, filters=arrow_filter(box), pre_buffer=False)
    return Reading(len(found), groups_in(path, file.reads))


def by_geopandas(path, box):
    """For a file with a geometry column and a covering; `box` has x and then y."""
    (left, right), (bottom, top) = box.values()
    with WatchedFile(path) as file:
        found = gpd.read_parquet(file, bbox=(left, bottom, right, top), pre_buffer=False)
    return Reading(len(found), groups_in(path, file.reads))


def by_duckdb(path, box):
    connection = duckdb.connect()
    connection.execute("SET enable_external_file_cache = false; CALL enable_logging('FileSystem')")
    found = connection.sql(f"FROM '{path}' WHERE {as_sql(box)}").fetchall()
    reads = connection.sql("SELECT pos, bytes FROM duckdb_logs_parsed('FileSystem') WHERE op = 'READ'").fetchall()
    return Reading(len(found), groups_in(path, reads))


POLARS_QUERY = """import json, sys, polars as pl
path, box, keys = json.loads(sys.argv[1])
terms = [pl.col(name).is_between(*ends) for name, ends in box.items()]
terms += [pl.any_horizontal(pl.col("hkey").is_between(*ends) for ends in keys)] if keys else []
print(pl.__version__, pl.scan_parquet(path).filter(*terms).collect(engine="streaming").height)"""


def by_polars(path, box, keys=(), folder=None):
    """The installed Polars or the one in `folder`, with any ranges of keys. It reports on its own standard error."""
    environment = os.environ | {"POLARS_VERBOSE": "1"} | ({"PYTHONPATH": str(folder)} if folder else {})
    command = [sys.executable, "-c", POLARS_QUERY, json.dumps([path, box, keys])]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    version, found = done.stdout.split()
    assert folder is None or folder.name.endswith(version)
    (groups,) = re.findall(r"reading (\d+) / \d+ row groups", done.stderr)
    return Reading(int(found), int(groups))


def by_datafusion(path, box):
    context = datafusion.SessionContext(datafusion.SessionConfig().with_target_partitions(1))
    context.register_parquet("places", str(path))
    query = f"SELECT * FROM places WHERE {as_sql(box)}"
    (plan,) = context.sql(f"EXPLAIN ANALYZE {query}").to_pydict()["plan"]
    (groups,) = re.findall(r"row_groups_pruned_statistics=\d+ total → (\d+) matched", plan)
    return Reading(context.sql(query).count(), int(groups))


def by_spark(path, box, spark):
    """Its scan counts the rows of the groups that it read. Finer filters are off, so that those are whole groups."""
    options = {f"parquet.filter.{means}.enabled": "false" for means in ("columnindex", "dictionary")}
    query = spark_files.read(spark, path, options).where(as_sql(box))
    found = query.collect()
    scan = query._jdf.queryExecution().executedPlan().collectLeaves().head()
    return Reading(len(found), rows=scan.metrics().apply("numOutputRows").value())
