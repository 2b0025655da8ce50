"""Seeded random tables, split into files and hive folders by different writers: nothing is lost, doubled or changed."""

import datetime as dt
import json
import os
from pathlib import Path
from random import Random
from typing import NamedTuple
from urllib.parse import quote

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from geoparquet_rules import assert_valid_geoparquet
from random_tables import random_column

#: HCURVE_SEEDS asks for a longer run.
SEEDS = range(int(os.environ.get("HCURVE_SEEDS", 24)))
#: The types that a column may have. If the inputs differ, each takes any type of a list, and otherwise the first.
FAMILIES = [
    [pa.int64(), pa.int8(), pa.uint16(), pa.int32()],
    [pa.float64(), pa.float32()],
    [pa.string(), pa.large_string(), pa.dictionary(pa.int16(), pa.string())],
    [pa.bool_()],
    [pa.binary()],
    [pa.date32()],
    [pa.timestamp("us"), pa.timestamp("ms")],
    [pa.decimal128(18, 3), pa.decimal128(9, 2)],
    [pa.list_(pa.int32()), pa.large_list(pa.int16())],
    [pa.struct([("a", pa.int32()), ("b", pa.string())]), pa.struct([("b", pa.string()), ("a", pa.int16())])],
]
PARTITIONS = {
    "year": [2023, 2024, None],
    "cell": [7, 2**40, -1],
    "day": [dt.date(2024, 1, 1), dt.date(2024, 2, 29), None],
    "quadkey": ["0123", "123", "00123"],
    "town": ["Zoë", "a/b", "x y", None],
}


def by_pandas(table, path):
    nullable = {kind: pd.ArrowDtype(kind) for kind in table.schema.types if pa.types.is_integer(kind)}
    table = pa.Table.from_pandas(table.to_pandas(types_mapper=nullable.get), table.schema)
    pq.write_table(table, path)


WRITERS = [
    pq.write_table,
    lambda table, path: pq.write_table(table, path, store_schema=False, compression="zstd", row_group_size=7),
    lambda table, path: pl.from_arrow(table).write_parquet(path),
    lambda table, path: duckdb.from_arrow(table).write_parquet(str(path)),
    by_pandas,
]


class Case(NamedTuple):
    files: list
    command: str
    has_geometry: bool


def write_part(random, path, table, has_geometry):
    """Geometry comes from pyarrow alone, since it needs metadata, and with a covering or without."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if not has_geometry:
        return random.choice(WRITERS)(table, path)
    shapes = [random.choice([None, shapely.Point(x, 1), shapely.box(x, 0, x + 1, 2)]) for x in table["id"].to_pylist()]
    about = {"encoding": "WKB", "geometry_types": sorted({shape.geom_type for shape in shapes if shape})}
    table = table.append_column("geometry", pa.array(shapely.to_wkb(shapes), pa.binary()))
    if random.random() < 0.5:
        sides = ["xmin", "ymin", "xmax", "ymax"]
        boxes = [shape and dict(zip(sides, shape.bounds)) for shape in shapes]
        table = table.append_column("bbox", pa.array(boxes, pa.struct([(side, pa.float64()) for side in sides])))
        about["covering"] = {"bbox": {side: ["bbox", side] for side in sides}}
    version = "1.1.0" if "covering" in about else random.choice(["1.0.0", "1.1.0"])
    geo = {"version": version, "primary_column": "geometry", "columns": {"geometry": about}}
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)


@pytest.fixture(params=SEEDS)
def case(request, cli):
    """Writes the folder `t`."""
    random = Random(request.param)
    families, differ = random.sample(FAMILIES, 4), random.random() < 0.5
    keys, has_geometry, files, start = (
        random.sample(list(PARTITIONS), random.randrange(3)),
        random.random() < 0.3,
        [],
        0,
    )
    for number in range(random.randint(2, 5)):
        rows = random.choice([1, 30] if number < 2 else [0, 1, 30])
        columns = {"id": pa.array(range(start, start + rows), pa.int64())}
        columns |= {axis: pa.array([random.gauss(0, 9) for _ in range(rows)], pa.float64()) for axis in "xy"}
        for index, family in enumerate(families):
            if not differ or number == 0 or random.random() < 0.8:
                kind = random.choice(family) if differ and rows else family[0]
                columns[f"c{index}"] = random_column(random, kind, 30, 0.2)[:rows]
        names = [random.choice(PARTITIONS[key][: 2 if number == 0 else None]) for key in keys]
        names = ["__HIVE_DEFAULT_PARTITION__" if name is None else quote(str(name), safe="") for name in names]
        files.append(Path("t", *(f"{key}={name}" for key, name in zip(keys, names)), f"{number}.parquet"))
        write_part(random, files[-1], pa.table(dict(random.sample(list(columns.items()), len(columns)))), has_geometry)
        start += rows
    command = random.choice(["sort", "sort --no-key", "tile", "tile --key-column k"])
    return Case(files, f"{command} -c x,y --row-group-size 16" + " --union-by-name" * differ, has_geometry)


def contents(path):
    """The rows, the Arrow types and the Parquet types, whatever the order of the rows and of the columns."""
    table = pq.read_table(path)
    table = table.select(sorted(table.column_names))
    leaves = sorted((leaf.path, leaf.physical_type, str(leaf.logical_type)) for leaf in pq.ParquetFile(path).schema)
    return repr(sorted(table.to_pylist(), key=lambda row: row["id"])), table.schema.remove_metadata(), leaves


def metadata(path):
    entries = {key: json.loads(value) for key, value in pq.read_schema(path).metadata.items()}
    entries.get(b"pandas", {}).get("columns", []).sort(key=lambda column: column["field_name"])
    return entries, {field.name: field.metadata for field in pq.read_schema(path)}


def test_the_rows_are_those_that_duckdb_reads(cli, case):
    cli(f"{case.command} t -o out.parquet")
    files = [str(file) for file in case.files if pq.read_metadata(file).num_rows]
    theirs = duckdb.read_parquet(files, hive_partitioning=True, union_by_name=True)
    types = {name: kind for name, kind in zip(theirs.columns, theirs.types) if name != "bbox"}
    ours = duckdb.read_parquet("out.parquet")
    assert set(ours.columns) - {"hkey", "k", "bbox"} == set(types)
    columns = ", ".join(f"{name}::{kind}::TEXT" for name, kind in types.items())
    assert ours.order("id").select(columns).fetchall() == theirs.order("id").select(columns).fetchall()
    assert len(pd.read_parquet("out.parquet")) == len(pl.read_parquet("out.parquet")) == len(theirs)
    if case.has_geometry:
        assert_valid_geoparquet("out.parquet")


def test_the_order_of_the_inputs_changes_nothing(cli, case):
    cli(f"{case.command} -o forth.parquet", *case.files)
    cli(f"{case.command} -o back.parquet", *reversed(case.files))
    assert contents("forth.parquet") == contents("back.parquet")
    assert metadata("forth.parquet") == metadata("back.parquet")


def test_two_runs_give_what_one_does(cli, case):
    cli(f"{case.command} t -o all.parquet")
    half = len(case.files) // 2
    cli(f"{case.command} -o grown.parquet", *case.files[:half])
    cli(f"{case.command} -o grown.parquet --append", *case.files[half:])
    assert contents("grown.parquet") == contents("all.parquet")


def test_a_second_run_changes_no_row_and_no_column(cli, case):
    cli(f"{case.command} t -o out/")
    part = "out/part-00000.parquet"
    before = contents(part), metadata(part), pq.read_schema(part).names
    cli(f"{case.command.replace(' -c x,y', '').replace(' --union-by-name', '')} out -o out/")
    assert (contents(part), metadata(part), pq.read_schema(part).names) == before
