"""Tiles and bbox coverings, as other readers see them."""

import json

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
import shapely

import readers


@pytest.mark.parametrize(
    ("name", "axes", "exact"),
    [
        ("zipcodes.csv", "longitude,latitude", {0.002: 1.16, 0.02: 3.25}),
        ("lidar.csv", "x,y,z", {0.002: 1.04, 0.02: 1.37}),
        ("flights.arrow", "delay,distance,time", {0.002: 1.30, 0.02: 5.40}),
    ],
)
def test_pyarrow_reads_as_little_as_from_exact_tiles(cli, data, name, axes, exact):
    """`exact` has the rows that a box of each side reads from an exact tiling, over the rows of a tile."""
    cli(f"tile -o out.parquet -c {axes} --row-group-size 1000", data / name)
    (file,), axes = ds.dataset("out.parquet").get_fragments(), axes.split(",")
    points = np.column_stack([column.to_numpy().astype(float) for column in pq.read_table("out.parquet", columns=axes)])
    assert file.num_row_groups <= -(-len(points) // 1000)
    low, high = (
        np.array([[group.statistics[axis][end] for axis in axes] for group in file.row_groups], float)
        for end in ("min", "max")
    )
    centres = points[np.linspace(0, len(points) - 1, 4000).astype(int), None]
    for side, expected in exact.items():
        reach = np.ptp(points, axis=0) * side / 2
        hits = ((low <= centres + reach) & (high >= centres - reach)).all(axis=2)
        assert (hits @ [group.num_rows for group in file.row_groups]).mean() / 1000 <= 1.05 * expected
        # pyarrow takes a tenth of a second a query, so it confirms some of them.
        for (centre,), own in zip(centres[::200], hits[::200]):
            kept = file.subset(readers.arrow_filter(dict(zip(axes, zip(centre - reach, centre + reach)))))
            assert [group.id for group in kept.row_groups] == np.flatnonzero(own).tolist()


def rows_read_by_filters(path, name):
    """The mean rows that a filter on one column reads, if it keeps 2% of that column's values."""
    (file,) = ds.dataset(path).get_fragments()
    groups = [group for group in file.row_groups if group.statistics.get(name)]
    low, high = (np.array([group.statistics[name][end] for group in groups], float) for end in ("min", "max"))
    values, starts = pq.read_table(path)[name].drop_null().to_numpy(), np.linspace(0, 0.98, 200)[:, None]
    hits = (low <= np.quantile(values, starts + 0.02)) & (high >= np.quantile(values, starts))
    return (hits @ [group.num_rows for group in groups]).mean()


def test_no_column_of_the_flights_starves(cli, data):
    line = "-c delay,distance,time --row-group-size 1000"
    assert "warning" not in cli(f"tile -o tiles.parquet {line}", data / "flights.arrow").stderr
    cli(f"sort -o ranks.parquet --curve hilbert --scale rank --row-group-tolerance 0 {line}", data / "flights.arrow")
    for name in ("delay", "distance", "time"):
        assert rows_read_by_filters("tiles.parquet", name) <= 1.5 * rows_read_by_filters("ranks.parquet", name)


@pytest.mark.parametrize("output", ["out.parquet", "out/ --partition-by kind"])
def test_rows_with_a_null_are_tiled_by_their_other_axes(cli, output):
    x, y = np.random.default_rng(1).random((2, 40_000))
    pq.write_table(
        pa.table({"x": x, "y": pa.array(y, mask=np.arange(len(y)) % 2 == 0), "kind": [1] * len(y)}), "in.parquet"
    )
    cli(f"tile in.parquet -c x,y --row-group-size 400 --key-column k -o {output}")
    (path,) = ds.dataset(output.split()[0]).files
    assert rows_read_by_filters(path, "x") < 6000
    written = pq.read_table(path)
    assert sorted(written["x"].to_pylist()) == sorted(x) and written["k"].is_null().equals(written["y"].is_null())


@pytest.mark.parametrize("command", ["tile", "sort --row-group-tolerance 0"])
@pytest.mark.parametrize(("rows", "groups"), [(4095, 1), (4096, 2), (20_000, 9), (235_000, 32)])
def test_a_small_table_gets_up_to_32_groups(cli, command, rows, groups):
    pq.write_table(pa.table(dict(zip("xy", np.random.default_rng(1).random((2, rows))))), "in.parquet")
    cli(f"{command} in.parquet -o out.parquet -c x,y")
    assert pq.read_metadata("out.parquet").num_row_groups == groups


def shapes(rows=4000):
    x, y = np.random.default_rng(4).uniform(0, 80, (2, rows))
    geometry = [*shapely.box(x, y, x + 0.5, y + 0.25)[2:], None, shapely.Polygon()]
    return gpd.GeoDataFrame({"id": range(rows)}, geometry=geometry, crs=3857)


def geo(path):
    return json.loads(pq.read_metadata(path).metadata[b"geo"])


@pytest.mark.parametrize("command", ["tile", "sort --add-bbox"])
def test_geopandas_and_duckdb_prune_by_an_added_covering(cli, command):
    frame = shapes()
    frame.to_parquet("in.parquet", schema_version="1.0.0")
    cli(f"{command} in.parquet -o out.parquet --row-group-size 100")
    assert geo("out.parquet")["version"] == "1.1.0"
    after = gpd.read_parquet("out.parquet").sort_values("id")
    assert after.crs == frame.crs and after.geometry.to_wkb().tolist() == frame.geometry.to_wkb().tolist()

    inside = frame.intersects(shapely.box(10, 10, 12, 12)).sum()
    by_covering = {"bbox.xmin": (-1, 12), "bbox.xmax": (10, 99), "bbox.ymin": (-1, 12), "bbox.ymax": (10, 99)}
    for reading in [
        readers.by_geopandas("out.parquet", {"x": (10, 12), "y": (10, 12)}),
        readers.by_duckdb("out.parquet", by_covering),
    ]:
        assert reading.found == inside > 0 and reading.groups <= 6


def test_a_covering_is_added_once_and_under_a_free_name(cli):
    shapes(50).assign(bbox="mine").to_parquet("in.parquet")
    cli("encode in.parquet -o once.parquet --add-bbox")
    cli("tile once.parquet -o twice.parquet --add-bbox")
    assert pq.read_schema("twice.parquet").names == ["id", "geometry", "bbox", "geometry_bbox"]
    assert set(gpd.read_parquet("twice.parquet", bbox=(0, 0, 99, 99))["bbox"]) == {"mine"}
    cli("tile in.parquet -o none.parquet --no-bbox")
    assert pq.read_schema("none.parquet").names == ["id", "geometry", "bbox"]
    pq.write_table(pa.table({"x": [1]}), "bare.parquet")
    assert "geometry" in cli("sort bare.parquet -c x -o out.parquet --add-bbox", status=1).stderr


def test_bare_wkb_becomes_geoparquet(cli):
    pq.write_table(pa.table({"shape": shapes(50).geometry.to_wkb()}), "in.parquet")
    cli("tile in.parquet -o out.parquet -c shape.x,shape.y")
    assert geo("out.parquet")["columns"]["shape"]["geometry_types"] == ["Polygon"]
    after = gpd.read_parquet("out.parquet", bbox=(0, 0, 99, 99))
    assert len(after) == 48 and after.crs is None


def test_each_file_of_a_folder_has_its_own_box(cli, tmp_path):
    shapes().to_parquet("in.parquet")
    cli("tile in.parquet -o out/ --row-group-size 100 --file-rows 1000")
    parts = sorted((tmp_path / "out").iterdir())
    assert len(parts) == 4 and len(gpd.read_parquet("out")) == 4000
    for part in parts:
        assert geo(part)["columns"]["geometry"]["bbox"] == gpd.read_parquet(part).total_bounds.tolist()
