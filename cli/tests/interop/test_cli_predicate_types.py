"""A predicate loses no row: for any pattern of nulls, any type and width of column, any time zone and any shape."""

import datetime as dt
import itertools
import json
import struct
import uuid
from decimal import Decimal

import duckdb
import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
import shapely

SOURCES = ["out.parquet", "grid.json"]


def select(where, table="'out.parquet'", zone="America/Lima"):
    connection = duckdb.connect()
    connection.execute(f"SET TimeZone = '{zone}'")
    if table.endswith(".arrow'"):
        connection.register("arrow", feather.read_table(table.strip("'")))
        table = "arrow"
    return [row for (row,) in connection.sql(f"SELECT id FROM {table} WHERE {where} ORDER BY id").fetchall()]


def sort(cli, columns, options="", output="out.parquet"):
    """Sorts by all of `columns`, beside which the rows are numbered in `id`."""
    table = pa.table(columns)
    feather.write_feather(table.append_column("id", pa.array(range(len(table)))), "in.arrow")
    cli(f"sort in.arrow -o {output} -c {','.join(columns)} --save-grid grid.json {options}")


def ranges(cli, source, low, high, *more):
    """With enough ranges for the keys to cut as closely as the filter. DuckDB does not store times as text."""
    return cli(f"ranges {source} --max-ranges 300 --force", f"--min={low}", f"--max={high}", *more).stdout


@pytest.mark.parametrize("source", SOURCES)
def test_every_pattern_of_nulls_and_open_sides(cli, source):
    x, y = zip(*itertools.product([0.0, 1.5, 3.0, None, np.nan], [0, 2, 3, None]))
    sort(cli, {"x": x, "y": y})
    for x_low, x_high, y_low, y_high in itertools.product(["", "1"], ["", "2"], repeat=2):
        sides = [("x >=", x_low), ("x <=", x_high), ("y >=", y_low), ("y <=", y_high)]
        scan = " AND ".join(["TRUE", *(f"{left} {side}" for left, side in sides if side)])
        box = (source, f"{x_low},{y_low}", f"{x_high},{y_high}")
        assert select(ranges(cli, *box)) == select(scan) != []
        assert select(f"{ranges(cli, *box, '--keys-only')} AND {scan}") == select(scan)


def test_a_closed_box_asks_for_no_null_key(cli):
    sort(cli, {"x": [1.0, None], "y": [1, 2]})
    assert "NULL" not in ranges(cli, "out.parquet", "0,0", "5,")


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("zone", ["UTC", "America/Lima", "Asia/Kolkata"])
@pytest.mark.parametrize(
    "kind", [pa.timestamp("us"), pa.timestamp("ms", "UTC"), pa.timestamp("ns", "Asia/Tokyo")], ids=str
)
def test_the_same_times_in_any_zone(cli, kind, zone, source):
    sort(cli, {"t": pa.array(np.arange(72) * 3600, pa.timestamp("s")).cast(kind)})
    assert select(ranges(cli, source, "1970-01-02", "1970-01-02T12:00:00+02:00"), zone=zone) == list(range(24, 35))


TENTHS = np.arange(10) / 10
DATES = [dt.date(2024, 1, day) for day in (1, 2, 3)]
UUIDS = [uuid.UUID(int=number << 124) for number in (1, 7, 9, 15)]

#: A column, the sides of a box, and the rows inside it.
EDGES = {
    "float32 at its own values": (pa.array(TENTHS, pa.float32()), "0.1", "0.3", [1, 2, 3]),
    "doubles of 17 digits": (
        [0.1, 1234.5678901234567, 1234.567890123457],
        "1.2345678901234567e3",
        "1234.5678901234567",
        [1],
    ),
    "tiny doubles": ([1e-24, 3e-24], "0.000000000000000000000001", "0.000000000000000000000001", [0]),
    "int8 and wide sides": (pa.array([-128, 0, 127], pa.int8()), "-0.5", "100000000000000000000", [1, 2]),
    "uint64": (pa.array([0, 2**64 - 2, 2**64 - 1], pa.uint64()), "-1", str(2**64 - 2), [0, 1]),
    "booleans": ([False, True, None], "true", "", [1]),
    "dates and times of day": (DATES, "2024-01-01T12:00:00", "2024-01-02T12:00:00", [1]),
    "date64": (pa.array(DATES, pa.date64()), "2024-01-01T00:00:01", "", [1, 2]),
    "nanoseconds and far sides": (pa.array([1, 2], pa.timestamp("ns")), "1000-01-01", "9999-12-31", [0, 1]),
    "nanoseconds and a far box": (pa.array([1, 2], pa.timestamp("ns", "UTC")), "3000-01-01", "", []),
    "zoned nanoseconds": (pa.array([1, 2, 3], pa.timestamp("ns", "UTC")), *["1970-01-01T00:00:00.000000002Z"] * 2, [1]),
    "far microseconds": (pa.array([0, 1, 10**17], pa.timestamp("us")), "1970-01-01T00:00:00.0000005", "", [1, 2]),
    "strings": (["Zoe", "Zoë", "a\\b", "b"], "Zoë", "a\\b", [1, 2]),
    "bytes": ([b"A", b"\\x41", "ë".encode(), b"\xff"], "\\x41", "ë", [1, 2]),
    "uuids": (pa.array([each.bytes for each in UUIDS], pa.uuid()), UUIDS[1], UUIDS[2], [1, 2]),
    "strings that spell uuids": (list(map(str, UUIDS)), UUIDS[1], UUIDS[2], [1, 2]),
}
#: The same where only the file tells the type closely enough.
EDGES_OF_FILES = {
    "booleans and fractions": ([False, True], "0.5", "7", [1]),
    "decimals and a side that overflows them": (pa.array([1, 2], pa.decimal128(38, 30)), "1.5", "1000000000", [1]),
    "decimals and a box beyond them": (pa.array([Decimal("9.9")], pa.decimal128(2, 1)), "10", "", []),
    "decimals and a finer side": (pa.array([0, 1, Decimal(10**38 - 1)], pa.decimal128(38, 0)), "0.5", "", [1, 2]),
    "decimals with no whole part": (
        pa.array([Decimal(f"0.{10**37 + last}") for last in (1, 2, 3)], pa.decimal128(38, 38)),
        *[f"0.{10**37 + 2}"] * 2,
        [1],
    ),
    "times in seconds": (pa.array([0, 1, 86_399], pa.time32("s")), "00:00:00.5", "100000", [1, 2]),
    "times in nanoseconds": (pa.array([0, 1, 2], pa.time64("ns")), "-5", "00:00:00.000000001", [0, 1]),
    "durations": (pa.array([-2, -1, 90_000], pa.duration("s")), "-1.5", "90000", [1, 2]),
    "durations in milliseconds": (pa.array([1, 1500, 1501], pa.duration("ms")), "0.0011", "00:00:01.5", [1]),
}


@pytest.mark.parametrize(
    ("case", "source"), [*itertools.product(EDGES, SOURCES), *itertools.product(EDGES_OF_FILES, SOURCES[:1])]
)
def test_sides_at_the_edges_of_a_type(cli, case, source):
    column, low, high, inside = (EDGES | EDGES_OF_FILES)[case]
    sort(cli, {"v": column})
    assert select(ranges(cli, source, low, high)) == inside


@pytest.mark.parametrize("case", ["durations", "durations in milliseconds", "times in seconds", "date64", "bytes"])
def test_an_arrow_file_has_its_own_types(cli, case):
    column, low, high, inside = (EDGES | EDGES_OF_FILES)[case]
    sort(cli, {"v": column}, output="out.arrow")
    assert select(ranges(cli, "out.arrow", low, high), "'out.arrow'") == inside


def test_a_grid_cannot_tell_a_time_from_a_duration(cli):
    sort(cli, {"v": pa.array(range(10), pa.time32("s"))})
    assert "name the sorted file" in cli("ranges grid.json --min 2 --max 3", status=1).stderr
    assert select(ranges(cli, "grid.json", 2, 3, "--keys-only")) == [2, 3]


HOURS = pa.array(np.arange(72) * 3600, pa.timestamp("s"))


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    ("fitted", "column", "low", "high", "inside"),
    [
        (TENTHS, pa.array(TENTHS, pa.float32()), "0.1", "0.3", [1, 2, 3]),
        (TENTHS, pa.array(TENTHS, pa.float32()), "0.7", "0.9", [7, 8, 9]),
        ([0, 2**40], pa.array([-3, 5, 127], pa.int8()), "0", "1000", [1, 2]),
        ([0.0, 9.0], pa.array([1, 2, 3], pa.int16()), "1.5", "3", [1, 2]),
        ([0, 9], [1.4, 1.5, 2.6], "1.45", "2.55", [1]),
        ([0.0, 9.0], [Decimal("0.1"), Decimal("0.2")], "0.1", "0.1", [0]),
        (HOURS, pa.array([0, 1, 2], pa.date32()), "1970-01-01T12:00:00", "1970-01-02T12:00:00", [1]),
        (
            pa.array([0, 2], pa.date32()),
            HOURS.cast(pa.timestamp("s", "UTC")),
            "1970-01-02T01:00:00",
            "1970-01-02T02:30:00",
            [25, 26],
        ),
    ],
)
def test_a_column_of_another_type_than_its_grid(cli, fitted, column, low, high, inside, source):
    sort(cli, {"v": fitted}, output="first.parquet")
    sort(cli, {"v": column}, "--grid first.parquet")
    assert select(ranges(cli, source, low, high)) == inside


def test_numbers_that_are_stored_as_text(cli, tmp_path):
    (tmp_path / "in.csv").write_text("id,zip\n0,00501\n1,00999\n2,10001\n3,\n")
    cli("sort in.csv -o out.parquet -c zip")
    assert list(map(int, select(ranges(cli, "out.parquet", 600, 10001)))) == [1, 2]


def test_times_that_are_stored_as_text_get_ranges_alone(cli, tmp_path):
    (tmp_path / "in.csv").write_text("id,t\n0,2016-12-30T00:00:00\n1,2016-12-31T23:59:60\n2,2017-01-02T00:00:00\n")
    cli("sort in.csv -o out.parquet -c t")
    done = cli("ranges out.parquet --min 2016-12-31 --max 2017-01-01T12:00:00")
    assert list(map(int, select(done.stdout))) == [1] and "add that filter yourself" in done.stderr


@pytest.fixture(scope="module")
def shapes():
    """Mostly small boxes, with some that are long, one that covers all, and rows with no shape."""
    random = np.random.default_rng(4)
    corners, sizes = random.uniform(0, 100, (2, 600)), random.exponential(1, (2, 600))
    sizes[0, ::50] *= 40
    boxes = shapely.box(*corners, *(corners + sizes))
    boxes[:3] = [None, shapely.Polygon(), shapely.box(-10, -10, 150, 150)]
    return gpd.GeoDataFrame({"id": range(len(boxes)), "t": np.arange(len(boxes)) % 4}, geometry=boxes)


def meeting(shapes, left, bottom, right, top):
    bounds = shapes.bounds
    return shapes.id[(bounds.minx <= right) & (bounds.maxx >= left) & (bounds.miny <= top) & (bounds.maxy >= bottom)]


BOXES = [(20, 20, 21.5, 21.5), (99, 0, 140, 3), (-9, -9, -8, -8), (200, 200, 300, 300)]


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
@pytest.mark.parametrize("source", SOURCES)
def test_every_shape_that_reaches_into_the_box(cli, shapes, encoding, source):
    shapes.to_parquet("in.parquet", geometry_encoding=encoding)
    cli("sort in.parquet -o out.parquet --save-grid grid.json")
    for box in BOXES:
        found = select(ranges(cli, source, "{},{}".format(*box), "{2},{3}".format(*box)))
        assert set(found) >= set(meeting(shapes, *box))
        assert source == "grid.json" or len(found) < len(shapes) / 2


@pytest.mark.parametrize("columns", ["geometry", "geometry,t", "geometry.y,t,geometry.x"])
def test_exactly_those_with_a_covering(cli, shapes, columns):
    shapes.to_parquet("in.parquet", write_covering_bbox=True)
    cli(f"sort in.parquet -o out.parquet -c {columns}")
    axes = [axis["name"] for axis in json.loads(pq.read_metadata("out.parquet").metadata[b"hcurve"])["grid"]["axes"]]
    for left, bottom, right, top in [*BOXES, (50, -np.inf, 51, np.inf)]:
        sides = {"geometry.x": (left, right), "geometry.y": (bottom, top), "t": (1, 2)}
        low, high = (
            ",".join("" if np.isinf(sides[axis][end]) else str(sides[axis][end]) for axis in axes) for end in (0, 1)
        )
        expected = meeting(shapes[shapes.t.between(1, 2)] if "t" in axes else shapes, left, bottom, right, top).tolist()
        assert select(ranges(cli, "out.parquet", low, high)) == expected
        assert set(select(ranges(cli, "out.parquet", low, high, "--keys-only"))) >= set(expected)


@pytest.mark.parametrize("source", SOURCES)
def test_a_box_of_centres(cli, shapes, source):
    shapes.to_parquet("in.parquet")
    cli("sort in.parquet -o out.parquet --save-grid grid.json")
    centres = shapes.envelope.centroid
    expected = shapes.id[centres.intersects(shapely.box(20, 20, 40, 40))].tolist()
    assert select(ranges(cli, source, "20,20", "40,40", "--centres")) == expected


def test_an_arc_reaches_past_its_points(cli):
    """Most of a circle of radius 5 around the origin, in WKB that no metadata marks."""
    arc = struct.pack("<BII6d", 1, 8, 3, 3, 4, 4, 3, 0, 5)
    points = [shapely.Point(at, at).wkb for at in range(-20, 20)]
    pq.write_table(pa.table({"g": [arc, *points], "id": range(41)}), "in.parquet")
    cli("sort in.parquet -o out.parquet -c g.x,g.y")
    assert 0 in select(ranges(cli, "out.parquet", "-5,-0.1", "-4.9,0.1"))


@pytest.mark.parametrize("output", ["out.parquet", "folder/ --file-rows 200"])
@pytest.mark.parametrize("command", ["tile", "tile --key-column k", "sort --no-key", "sort"])
def test_tiles_folders_and_files_with_no_key(cli, shapes, command, output):
    shapes.assign(t=shapes.t.where(shapes.t > 0)).to_parquet("in.parquet")
    cli(f"{command} in.parquet -o {output} -c geometry,t --row-group-size 50 --add-bbox")
    source = output.split()[0]
    table = f"'{source}*.parquet'" if source.endswith("/") else f"'{source}'"
    assert select(ranges(cli, source, "20,20,", "30,30,"), table) == meeting(shapes, 20, 20, 30, 30).tolist()
    keys_only = cli(f"ranges {source} --min 20,20, --max 30,30, --keys-only", status=None)
    assert ("needs a key column" in keys_only.stderr) == (command in ("tile", "sort --no-key"))
