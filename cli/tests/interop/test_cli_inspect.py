"""The `present` line of `inspect` against what pyarrow prunes, and against the boxes of shapes."""

import datetime
import re
from decimal import Decimal

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
import shapely

# With no more rows than queries, `inspect` puts a box around every row.
ROWS, GROUP, SIDE = 600, 50, 0.1


def present(printed):
    """The groups and the rows read."""
    lines = {line.split()[0]: line.split()[1:] for line in printed.stdout.splitlines() if line}
    return float(lines["present"][1]), float(lines["rows"][0])


def pruned(path, filters):
    """The mean groups and rows that pyarrow keeps."""
    files = list(ds.dataset(path).get_fragments())
    kept = [[group for file in files for group in file.subset(filter=box).row_groups] for box in filters]
    return np.mean([len(groups) for groups in kept]), np.mean([sum(g.num_rows for g in groups) for groups in kept])


def boxes(points, sides):
    reach = np.ptp(points, axis=0) * np.array(sides) / 2
    return zip(points - reach, points + reach)


def between(name, lo, hi):
    return (ds.field(*name.split(".")) >= lo) & (ds.field(*name.split(".")) <= hi)


def assert_agree(printed, expected):
    groups, rows = present(printed)
    assert groups == pytest.approx(expected[0], abs=0.006)
    assert rows == pytest.approx(expected[1], abs=0.6)


@pytest.fixture
def points():
    """In strips of x, each in order of y."""
    points = np.random.default_rng(5).random((ROWS, 2))
    return points[np.lexsort((points[:, 1], np.floor(points[:, 0] * 3)))]


def write(table, path="in.parquet", **options):
    pq.write_table(table, path, row_group_size=GROUP, **options)


@pytest.mark.parametrize("statistics", [True, ["x"], False])
def test_column_statistics(cli, points, statistics):
    write(pa.table({"x": points[:, 0], "y": points[:, 1]}), write_statistics=statistics)
    printed = cli(f"inspect in.parquet --columns x,y --box-size {SIDE}")
    filters = [between("x", lo[0], hi[0]) & between("y", lo[1], hi[1]) for lo, hi in boxes(points, SIDE)]
    assert_agree(printed, pruned("in.parquet", filters))
    lacking = [name for name in "xy" if f'no minimum and maximum for "{name}"' in printed.stderr]
    assert lacking == ([] if statistics is True else ["y"] if statistics else ["x", "y"])


def test_one_column_of_a_folder_with_nested_fields_and_a_group_of_nulls(cli, points, tmp_path):
    (tmp_path / "parts").mkdir()
    table = pa.table({"at": [{"x": x, "y": y} for x, y in points]})
    write(table[:300], "parts/a.parquet")
    write(pa.concat_tables([table[300:], pa.table({"at": pa.nulls(GROUP, table["at"].type)})]), "parts/b.parquet")
    printed = cli(f"inspect parts --columns at.x,at.y --box-size all,{SIDE}")
    assert_agree(printed, pruned("parts", [between("at.y", lo[1], hi[1]) for lo, hi in boxes(points, SIDE)]))
    assert "missing" not in printed.stderr


@pytest.mark.parametrize(
    ("kind", "make"),
    [
        (pa.uint64(), lambda step: 2**63 - 300 + step),
        (pa.float32(), lambda step: step / 8),
        (pa.decimal128(20, 2), lambda step: Decimal(step - 300) / 100),
        (pa.date32(), lambda step: datetime.date(2020, 1, 1) + datetime.timedelta(step)),
        (pa.timestamp("s"), lambda step: 1_700_000_000 + step),
        (pa.dictionary(pa.int32(), pa.string()), lambda step: f"é{step:04}"),
    ],
)
def test_statistics_of_every_type(cli, kind, make):
    write(pa.table({"v": pa.array([make(step) for step in range(ROWS)], kind)}))
    printed = cli("inspect in.parquet --columns v --box-size 0")
    assert present(printed) == (1, GROUP)
    assert printed.stderr == ""


def test_times_without_an_order_are_missing(cli):
    write(pa.table({"v": pa.array(range(ROWS), pa.timestamp("us"))}), use_deprecated_int96_timestamps=True)
    printed = cli("inspect in.parquet --columns v --box-size 0")
    assert present(printed) == pruned("in.parquet", [ds.field("v") == pa.scalar(7, pa.timestamp("us"))])
    assert 'missing: "v" has no minima and maxima in an order' in printed.stderr


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_our_own_output(cli, points, command):
    write(pa.table({"x": points[:, 0], "y": points[:, 1]}))
    cli(f"{command} in.parquet -o out.parquet --columns x,y --row-group-size {GROUP}")
    printed = cli(f"inspect out.parquet --box-size {SIDE}")
    filters = [between("x", lo[0], hi[0]) & between("y", lo[1], hi[1]) for lo, hi in boxes(points, SIDE)]
    assert_agree(printed, pruned("out.parquet", filters))
    assert present(printed)[0] < 4
    assert "missing" not in printed.stderr


class Wkb(pa.ExtensionType):
    """pyarrow writes this as Parquet's own geometry type, with geospatial statistics."""

    def __init__(self):
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return b"{}"

    @classmethod
    def __arrow_ext_deserialize__(cls, storage_type, serialized):
        return cls()


@pytest.mark.parametrize("statistics", ["covering", "geoarrow", "geospatial", None])
def test_shapes_count_by_their_boxes(cli, points, statistics):
    shapes = shapely.box(*(points - 0.1).T, *(points + 0.1).T)
    frame = geopandas.GeoDataFrame(geometry=shapes)
    frame.to_parquet("covered.parquet", row_group_size=GROUP, write_covering_bbox=True)
    if statistics == "geospatial":
        write(pa.table({"geometry": Wkb().wrap_array(pa.array(shapely.to_wkb(shapes), pa.binary()))}))
    else:
        encoding = "geoarrow" if statistics == "geoarrow" else "WKB"
        covering = statistics == "covering"
        frame.to_parquet("in.parquet", row_group_size=GROUP, geometry_encoding=encoding, write_covering_bbox=covering)

    def meets(lo, hi):
        low, high = ([ds.field("bbox", axis + end) for axis in "xy"] for end in ("min", "max"))
        return (low[0] <= hi[0]) & (high[0] >= lo[0]) & (low[1] <= hi[1]) & (high[1] >= lo[1])

    expected = pruned("covered.parquet", [meets(lo, hi) for lo, hi in boxes(points, SIDE)])
    printed = cli(f"inspect in.parquet --box-size {SIDE}")
    assert_agree(printed, expected if statistics else (ROWS / GROUP, ROWS))
    lack = "neither a bbox covering (a column of bounding boxes) nor geospatial statistics"
    assert (lack in printed.stderr) == (statistics is None)
    assert_agree(cli(f"inspect in.parquet --box-size {SIDE} --row-group-size {GROUP}"), expected)


@pytest.mark.parametrize(("group", "flags"), [(10**6, ""), (122_880, ""), (3000, ""), (10**6, "--row-group-size 500")])
def test_the_advised_command_gives_what_was_predicted(cli, group, flags):
    points = np.random.default_rng(1).normal(size=(2, 235_000))
    pq.write_table(pa.table(dict(zip("xy", points))), "in.parquet", row_group_size=group)
    advice = cli(f"inspect in.parquet -c x,y {flags}").stderr
    command, promised = re.search(r"after hcurve (.*), such a query would read (\d+) rows", advice).groups()
    cli(f"{command} in.parquet -o out.parquet -c x,y")
    assert present(cli("inspect out.parquet -c x,y"))[1] == pytest.approx(int(promised), rel=0.03)
