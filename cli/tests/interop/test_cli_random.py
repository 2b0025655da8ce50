"""Over seeded random schemas and values: the rows out are the rows in, and a predicate selects what a scan does."""

import os
from random import Random

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest

from random_tables import AXIS_TYPES, TICKS_A_SECOND, random_table

#: Every type is the first axis under some seed. HCURVE_SEEDS asks for a longer run.
SEEDS = range(int(os.environ.get("HCURVE_SEEDS", len(AXIS_TYPES))))


def table_and_axes(random, seed):
    kinds = [AXIS_TYPES[seed % len(AXIS_TYPES)], *random.choices(AXIS_TYPES, k=random.randrange(3))]
    table = random_table(random, kinds)
    return table, table.column_names[: len(kinds)]


def random_options(random):
    choices = [
        ["", "--curve hilbert", "--curve z"],
        ["", "--bits 3", "--bits 40"],
        ["", "--scale rank"],
        ["", "--row-group-size 32"],
        ["", "--memory 64KiB"],
    ]
    return " ".join(map(random.choice, choices))


def write(table, path):
    if path.endswith(".parquet"):
        pq.write_table(table, path, row_group_size=70)
    else:
        feather.write_feather(table, path, chunksize=70)


def read(path):
    return pq.ParquetFile(path).read() if path.endswith(".parquet") else feather.read_table(path)


def comparable(kind):
    """The type with times in one unit and without dictionaries, as values that Python holds exactly."""
    if pa.types.is_struct(kind):
        return pa.struct([(field.name, comparable(field.type)) for field in kind])
    if pa.types.is_map(kind):
        return pa.map_(kind.key_type, comparable(kind.item_type))
    if pa.types.is_nested(kind):
        return pa.large_list(comparable(kind.value_type))
    if pa.types.is_dictionary(kind):
        return kind.value_type
    if pa.types.is_timestamp(kind):
        return pa.timestamp("ns", kind.tz)
    return pa.string() if pa.types.is_time(kind) else kind


def rows_of(table):
    """As text, in which NaN equals NaN and -0 is not +0."""
    plain = table.cast(pa.schema([(field.name, comparable(field.type)) for field in table.schema]))
    return sorted(map(repr, plain.to_pylist()))


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_in_equal_rows_out(cli, seed):
    random = Random(seed)
    table, axes = table_and_axes(random, seed)
    command = random.choice(["sort", "sort", "encode"])
    source, output = (random.choice(["parquet", "parquet", "arrow"]) for _ in range(2))
    cut = random.randrange(len(table)) if command == "sort" else 0
    parts = {f"a.{source}": table[:cut], f"b.{source}": table[cut:]} if cut else {f"a.{source}": table}
    for name, part in parts.items():
        write(part, name)
    cli(f"{command} {' '.join(parts)} -o out.{output} -c {','.join(axes)} {random_options(random)}")

    # Each format has its own limits, so the rows are held against what pyarrow gets through the same two formats.
    write(pa.concat_tables(map(read, parts)), f"expected.{output}")
    expected, found = read(f"expected.{output}"), read(f"out.{output}")
    assert found.column_names == [*table.column_names, "hkey"]
    assert rows_of(found.drop_columns("hkey")) == rows_of(expected)
    assert source != output or found.drop_columns("hkey").schema == expected.schema
    order = list(zip(found["hkey"].is_null().to_pylist(), found["hkey"].to_pylist(), found["id"].to_pylist()))
    assert order == sorted(order, key=None if command == "sort" else lambda row: row[-1])


def as_argument(scalar):
    """A value as it is typed in `--min` or `--max`, or None if it cannot be the side of a box."""
    scalar = scalar.value if pa.types.is_dictionary(scalar.type) and scalar.is_valid else scalar
    kind = scalar.type
    if not scalar.is_valid:
        return None
    if pa.types.is_timestamp(kind):
        return f"{np.datetime64(scalar.value, kind.unit)}Z"
    if pa.types.is_duration(kind):
        seconds, ticks = divmod(abs(scalar.value), TICKS_A_SECOND[kind.unit])
        return f"{'-' * (scalar.value < 0)}{seconds}.{ticks * 10**9 // TICKS_A_SECOND[kind.unit]:09}"
    if pa.types.is_time(kind):
        return scalar.cast(pa.string()).as_py()
    value = scalar.as_py()
    if isinstance(value, (str, bytes)):
        text = value if isinstance(value, str) else value.decode()
        return '"' + text.replace('"', '""') + '"' if text else None
    if pa.types.is_floating(kind):
        return None if np.isnan(value) else repr(float(value))
    return f"{value:f}" if pa.types.is_decimal(kind) else str(value).lower()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_predicate_equals_a_scan(cli, seed):
    """The sides of each box are open, or the values of rows, which the scan takes from the file itself."""
    random = Random(-1 - seed)
    table, axes = table_and_axes(random, seed)
    write(table.select([*axes, "id"]), "in.parquet")
    cli(f"sort in.parquet -o out.parquet -c {','.join(axes)} --save-grid grid.json {random_options(random)}")
    connection = duckdb.connect()
    connection.execute("SET TimeZone = 'America/Lima'; CREATE TABLE whole AS FROM 'out.parquet'")

    for _ in range(3):
        corners, scan = {">=": [], "<=": []}, ["TRUE"]
        for axis in axes:
            rising = [row for (row,) in connection.sql(f"SELECT id FROM whole ORDER BY {axis}").fetchall()]
            sides = [(row, text) for row in rising if (text := as_argument(table[axis][row]))]
            picked = sorted(random.choices(range(len(sides)), k=2)) if sides else [None, None]
            for (operator, corner), index in zip(corners.items(), picked):
                row, text = (None, "") if index is None or random.random() < 0.35 else sides[index]
                corner.append(text)
                scan += [f"{axis} {operator} (SELECT {axis} FROM whole WHERE id = {row})"] if text else []
        expected = connection.sql(f"SELECT id FROM whole WHERE {' AND '.join(scan)} ORDER BY id").fetchall()
        box = [f"--min={','.join(corners['>='])}", f"--max={','.join(corners['<='])}"]
        for source in ("out.parquet", "grid.json"):
            done = cli(f"ranges {source} --force", *box, status=None)
            if done.returncode != 0:
                assert source == "grid.json" and "times of day or durations" in done.stderr
                continue
            assert connection.sql(f"SELECT id FROM whole WHERE {done.stdout} ORDER BY id").fetchall() == expected
