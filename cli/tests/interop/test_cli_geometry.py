"""Coverings are derived data, coordinates of different systems never mix, and GeoParquet output is valid."""

import itertools
import json

import duckdb
import geopandas as gpd
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from geoparquet_rules import SIDES, assert_valid_geoparquet, geo_of, logical_type


def frame(start=0, rows=20, crs=4326):
    corners = np.random.default_rng(start).uniform(1, 10, (2, rows))
    return gpd.GeoDataFrame({"id": range(start, start + rows)}, geometry=shapely.box(*corners, *corners + 0.1), crs=crs)


def write_geo(path, shapes, version="1.1.0", required=False, boxes=None, name="bbox", **about):
    """`boxes` is a struct array to be stored as the covering `name`."""
    fields = [("id", pa.int64()), pa.field("geometry", pa.binary(), nullable=not required)]
    table = pa.table([range(len(shapes)), shapely.to_wkb(shapes)], schema=pa.schema(fields))
    if boxes is not None:
        table = table.append_column(name, boxes)
        about["covering"] = {"bbox": {field.name: [name, field.name] for field in boxes.type}}
    types = {"geometry_type": "Unknown"} if version < "1" else {"geometry_types": []}
    geo = {
        "version": version,
        "primary_column": "geometry",
        "columns": {"geometry": {"encoding": "WKB"} | types | about},
    }
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)


def write_geoarrow(path, crs, nested=False):
    marks = {
        "ARROW:extension:name": "geoarrow.wkb",
        "ARROW:extension:metadata": json.dumps({"crs": crs} if crs else {}),
    }
    field, value = pa.field("geometry", pa.binary(), metadata=marks), shapely.Point(1, 1).wkb
    field, value = (pa.field("geometry", pa.list_(field)), [value]) if nested else (field, value)
    feather.write_feather(pa.table([[0], [value]], schema=pa.schema([("id", pa.int64()), field])), path)


def write_native(path, crs=None):
    kind = f"GEOMETRY('{crs}')" if crs else "GEOMETRY"
    rows = f"SELECT 0::BIGINT AS id, 'POINT (1 1)'::GEOMETRY::{kind} AS geometry"
    duckdb.sql(f"COPY ({rows}) TO '{path}' (GEOPARQUET_VERSION 'NONE')")


def selected(cli, path, low, high, flags=""):
    predicate = cli(f"ranges {path} --min={low} --max={high} {flags}").stdout
    return [row for (row,) in duckdb.sql(f"SELECT id FROM '{path}' WHERE {predicate} ORDER BY id").fetchall()]


@pytest.mark.parametrize("inputs", ["tiled.parquet feb.parquet", "feb.parquet tiled.parquet"])
@pytest.mark.parametrize("command", ["tile", "sort", "tile --union-by-name", "sort -c bbox.xmin,bbox.ymin"])
def test_a_covering_is_filled_in_under_its_own_name(cli, command, inputs):
    frame(0).to_parquet("jan.parquet")
    frame(20).to_parquet("feb.parquet")
    cli("tile jan.parquet -o tiled.parquet")
    cli(f"{command} {inputs} -o all.parquet")
    assert set(pq.read_schema("all.parquet").names) - {"hkey"} == {"id", "geometry", "bbox"}
    assert len(gpd.read_parquet("all.parquet", bbox=(0, 0, 11, 11))) == 40
    assert_valid_geoparquet("all.parquet")


def boxes_of(shape, kind, extra=()):
    return pa.array(
        [dict(zip([*SIDES, *extra], [*shape.bounds, 0, 0]))], pa.struct([(n, kind) for n in [*SIDES, *extra]])
    )


@pytest.mark.parametrize("other", ["none", "another name", "doubles", "z"])
def test_coverings_of_other_writers_merge(cli, other):
    ours, theirs = shapely.box(1, 1, 2, 2), shapely.box(0.1, 0.1, 0.7, 0.7)
    write_geo("a.parquet", [ours], boxes=boxes_of(ours, pa.float32()))
    boxes = {
        "none": {},
        "another name": {"boxes": boxes_of(ours, pa.float32()), "name": "geometry_bbox"},
        "doubles": {"boxes": boxes_of(theirs, pa.float64())},
        "z": {"boxes": boxes_of(theirs, pa.float64(), ["zmin", "zmax"])},
    }
    write_geo("b.parquet", [ours if other == "another name" else theirs], **boxes[other])
    for inputs in ("a.parquet b.parquet", "b.parquet a.parquet"):
        cli(f"tile {inputs} -o out.parquet")
        assert pq.read_schema("out.parquet").names == ["id", "geometry", "bbox"]
        assert geo_of("out.parquet")["columns"]["geometry"]["covering"]["bbox"].keys() == set(SIDES)
        assert_valid_geoparquet("out.parquet")


def test_a_covering_that_is_computed_anew_claims_no_z(cli):
    shape = shapely.box(1, 1, 2, 2)
    for name, kind in [("a.parquet", pa.float32()), ("b.parquet", pa.float64())]:
        write_geo(name, [shape], boxes=boxes_of(shape, kind, ["zmin", "zmax"]))
    assert "computed anew" in cli("sort a.parquet b.parquet -o out.parquet").stderr
    assert geo_of("out.parquet")["columns"]["geometry"]["covering"]["bbox"].keys() == set(SIDES)
    assert_valid_geoparquet("out.parquet")


def test_a_covering_that_cannot_be_filled_in_is_left_out(cli):
    shape = shapely.box(1, 1, 2, 2)
    write_geo("a.parquet", [shape], boxes=boxes_of(shape, pa.float64()), edges="spherical")
    write_geo("b.parquet", [shape], edges="spherical")
    assert "sphere" in cli("tile a.parquet b.parquet -o out.parquet").stderr
    assert pq.read_schema("out.parquet").names == ["id", "geometry"]
    assert_valid_geoparquet("out.parquet")


def projjson(code):
    return pyproj.CRS(code).to_json_dict()


#: Each writes a file of the default CRS, or of EPSG:3857.
PLACES = {
    "geo.parquet": lambda path, metres: write_geo(
        path, [shapely.Point(1, 1)], **({"crs": projjson(3857)} if metres else {})
    ),
    "projjson.arrow": lambda path, metres: write_geoarrow(path, projjson(3857 if metres else 4326)),
    "code.arrow": lambda path, metres: write_geoarrow(path, "EPSG:3857" if metres else "OGC:CRS84"),
    "wkt.arrow": lambda path, metres: write_geoarrow(path, pyproj.CRS(3857 if metres else 4326).to_wkt()),
    "type.parquet": lambda path, metres: write_native(path, json.dumps(projjson(3857)) if metres else None),
}


@pytest.mark.parametrize(("first", "second"), list(itertools.product(PLACES, repeat=2)))
def test_degrees_and_metres_never_mix(cli, first, second):
    PLACES[first](f"degrees_{first}", False)
    PLACES[first](f"also_{first}", True)
    PLACES[second](f"metres_{second}", True)
    write_geoarrow("none.arrow", None)
    for inputs in (f"none.arrow degrees_{first} metres_{second}", f"metres_{second} none.arrow degrees_{first}"):
        assert "a different crs" in cli(f"tile {inputs} -o out.parquet", status=1).stderr
    line = f"tile none.arrow also_{first} metres_{second} -o out.parquet"
    assert "states no CRS" in cli(line, status=1).stderr
    cli(f"{line} --force")
    assert "a different crs" in cli(f"tile degrees_{first} -o out.parquet --append --force", status=1).stderr


def test_nor_inside_a_list(cli):
    for name, crs in [("none", None), ("degrees", "OGC:CRS84"), ("metres", "EPSG:3857")]:
        write_geoarrow(f"{name}.arrow", crs, nested=True)
    assert "a different crs" in cli("sort none.arrow degrees.arrow metres.arrow -c id", status=1).stderr


@pytest.mark.parametrize("output", ["out.parquet", "out.arrow"])
def test_the_box_of_an_empty_part_does_not_count(cli, output):
    write_geo("empty.parquet", [], bbox=[0, 0, 0, 0])
    write_geo("a.parquet", [shapely.Point(5, 6)], bbox=[5, 6, 5, 6], geometry_types=["Point"])
    write_geo("b.parquet", [shapely.Point(7, 8)], bbox=[7, 8, 7, 8], geometry_types=["Point"])
    cli(f"sort empty.parquet a.parquet b.parquet -o {output}")
    table = pq.read_table(output) if output.endswith("parquet") else feather.read_table(output)
    about = json.loads(table.schema.metadata[b"geo"])["columns"]["geometry"]
    assert (about["bbox"], about["geometry_types"]) == ([5, 6, 7, 8], ["Point"])


@pytest.mark.parametrize("inputs", ["a.parquet b.parquet", "b.parquet a.parquet"])
def test_coverings_in_two_orders_get_that_of_geoparquet(cli, inputs):
    for name, order in [("a.parquet", SIDES), ("b.parquet", ["xmin", "xmax", "ymin", "ymax"])]:
        box = dict(zip(SIDES, [1.0, 2.0, 3.0, 4.0]))
        boxes = pa.array([box], pa.struct([(side, pa.float64()) for side in order]))
        write_geo(name, [shapely.box(*box.values())], boxes=boxes)
    cli(f"tile {inputs} -o out.parquet")
    assert_valid_geoparquet("out.parquet")


def test_all_commands_know_the_boxes_of_wkt(cli):
    shapes = frame(rows=400)
    shapes.to_wkt().to_csv("in.csv", index=False)
    cli("tile in.csv -o out.parquet --row-group-size 50")
    cli("tile out.parquet -o out.parquet --row-group-size 50")
    assert pq.read_schema("out.parquet").names == ["id", "geometry", "bbox"]
    assert "missing" not in cli("inspect out.parquet").stderr
    meeting = shapes["id"][shapes.intersects(shapely.box(2, 2, 5, 5))].tolist()
    assert selected(cli, "out.parquet", "2,2", "5,5") == meeting
    cli("tile in.csv -o out.parquet --append")
    assert selected(cli, "out.parquet", "2,2", "5,5") == sorted(meeting * 2)


def write_unnamed_boxes(cli):
    """As the first release wrote it: with no entry for the covering, and no box for an empty geometry."""
    shapes = frame()
    shapes.loc[3, "geometry"], shapes.loc[4, "geometry"] = shapely.Polygon(), None
    shapes.to_wkt().to_csv("in.csv", index=False)
    cli("tile in.csv -o old.parquet")
    table = pq.read_table("old.parquet")
    boxes = [box if box and box["xmin"] is not None else None for box in table["bbox"].to_pylist()]
    table = table.set_column(2, "bbox", pa.array(boxes, table["bbox"].type))
    pq.write_table(
        table.replace_schema_metadata({"hcurve.layout": table.schema.metadata[b"hcurve.layout"]}), "old.parquet"
    )
    return shapes["id"][shapes.intersects(shapely.box(2, 2, 8, 8))].tolist()


def test_boxes_of_wkt_that_no_metadata_names_stay_as_a_column(cli):
    meeting = write_unnamed_boxes(cli)
    assert meeting and set(meeting) <= set(selected(cli, "old.parquet", "2,2", "8,8"))
    cli("tile old.parquet -o out.parquet")
    assert selected(cli, "out.parquet", "2,2", "8,8") == meeting
    old, new = (pq.read_table(name).sort_by("id") for name in ("old.parquet", "out.parquet"))
    assert new.column_names == ["id", "geometry", "bbox", "geometry_bbox"] and new["bbox"] == old["bbox"]


def test_the_stored_form_of_that_knowledge_is_read(cli, root):
    assert '"bbox"."xmax" >= 2' in cli("ranges --min 2,2 --max 5,5", root / "cli/tests/data/covering1.parquet").stdout


def test_unmarked_wkb_is_geometry(cli):
    table = pa.table({"geom": shapely.to_wkb(frame().geometry), "blob": [bytes([row] * 30) for row in range(20)]})
    pq.write_table(table, "in.parquet")
    for columns, axes in [("blob", ["blob"]), ("geom", ["geom.x", "geom.y"]), ("geom.x,geom.y", ["geom.x", "geom.y"])]:
        assert cli(f"tile in.parquet -o out.parquet -c {columns}").stderr == ""
        layout = json.loads(pq.read_schema("out.parquet").metadata[b"hcurve.layout"])
        assert [axis["name"] for axis in layout["grid"]["axes"]] == axes
    assert_valid_geoparquet("out.parquet")


@pytest.mark.parametrize(
    "line", ["tile -o out.parquet", "sort -o out.parquet", "sort -o out/", "tile new.parquet -o out/"]
)
@pytest.mark.parametrize("version", ["0.1.0", "0.4.0", "1.0.0-beta.1", "1.0.0", "1.1.0"])
def test_the_output_is_valid_for_the_version_that_it_claims(cli, version, line):
    crs = pyproj.CRS(3857).to_wkt() if version == "0.1.0" else projjson(3857)
    write_geo("in.parquet", frame().geometry.values, version, crs=crs)
    write_geo("new.parquet", [shapely.Point(1, 1)], crs=projjson(3857))
    cli(line.replace(" ", " in.parquet ", 1))
    path = "out/part-00000.parquet" if line.endswith("/") else "out.parquet"
    assert_valid_geoparquet(path)
    assert gpd.read_parquet(path).crs == 3857


def test_version_2_is_claimed_only_with_parquet_s_own_type(cli):
    rows = "SELECT 0::BIGINT AS id, 'POINT (1 1)'::GEOMETRY AS geometry"
    duckdb.sql(f"COPY ({rows}) TO 'two.parquet' (GEOPARQUET_VERSION 'V2')")
    write_geo("one.parquet", [shapely.Point(2, 2)])
    for inputs, version in [("two.parquet two.parquet", "2.0"), ("two.parquet one.parquet", "1.1")]:
        cli(f"tile {inputs} -o out.parquet")
        assert geo_of("out.parquet")["version"].startswith(version)
        assert_valid_geoparquet("out.parquet")


@pytest.mark.parametrize("required", [False, True])
def test_a_row_has_a_box_exactly_if_it_has_a_geometry(cli, required):
    shapes = [shapely.Point(1, 1), shapely.Polygon(), shapely.box(2, 2, 3, 3), *([] if required else [None])]
    write_geo("in.parquet", shapes, required=required)
    cli("tile in.parquet -o out.parquet")
    assert_valid_geoparquet("out.parquet")
    cli("tile out.parquet in.parquet -o twice.parquet")
    assert_valid_geoparquet("twice.parquet")
    assert selected(cli, "out.parquet", "0,0", "9,9") == selected(cli, "out.parquet", "0,", ",") == [0, 2]


@pytest.mark.parametrize("command", ["sort", "tile"])
@pytest.mark.parametrize(
    "options", [{}, {"geometry_encoding": "geoarrow", "interleaved": False}], ids=["WKB", "native"]
)
def test_geoarrow_becomes_geoparquet_that_opens_everywhere(cli, options, command):
    feather.write_feather(pa.table(frame(crs=3857).to_arrow(**options)), "in.arrow")
    cli(f"{command} in.arrow -o out.parquet")
    assert_valid_geoparquet("out.parquet")
    assert gpd.read_parquet("out.parquet").crs == 3857
    assert len(pl.read_parquet("out.parquet")) == len(duckdb.sql("FROM 'out.parquet'").fetchall()) == 20
    assert options or logical_type("out.parquet", "geometry") == "None"


@pytest.mark.parametrize("command", ["tile", "sort"])
def test_no_row_is_lost_at_the_antimeridian(cli, command):
    fiji = shapely.MultiPolygon([shapely.box(177, -19, 180, -16), shapely.box(-180, -19, -178, -16)])
    shapes = [fiji, *(shapely.box(x, -18, x + 1, -17) for x in (0, 170, -171))]
    boxes = [dict(zip(SIDES, bounds)) for bounds in [(177.0, -19.0, -178.0, -16.0), *shapely.bounds(shapes[1:])]]
    write_geo("in.parquet", shapes, boxes=pa.array(boxes))
    cli(f"{command} in.parquet -o out.parquet")
    for west, east, rows in [
        (178, 179, [0]),
        (-179.5, -179, [0]),
        (-1, 1, [1]),
        (179, -179, [0]),
        (170, -170, [0, 2, 3]),
        (175, "", [0]),
        ("", -175, [0]),
    ]:
        assert selected(cli, "out.parquet", f"{west},-18", f"{east},-17") == rows


@pytest.mark.parametrize("flags", ["", "--max-ranges 1"])
@pytest.mark.parametrize("axes", ["lon,lat", "geometry"])
def test_a_query_box_may_cross_the_antimeridian(cli, axes, flags):
    lon, lat = np.random.default_rng(1).uniform([[-180], [-90]], [[180], [90]], (2, 500))
    gpd.GeoDataFrame({"id": range(500), "lon": lon, "lat": lat}, geometry=shapely.points(lon, lat)).to_parquet(
        "in.parquet"
    )
    cli(f"sort in.parquet -o out.parquet -c {axes}")
    inside, found = (
        np.flatnonzero((abs(lon) >= 150) & (lat >= 0)),
        selected(cli, "out.parquet", "150,0", "-150,90", flags),
    )
    assert set(inside) <= set(found) and (axes == "geometry" or len(found) == len(inside))
    assert flags or len(found) < 2 * len(inside)
    assert "inverted" in cli("ranges out.parquet --min 0,50 --max 10,40", status=1).stderr


def test_swapped_sides_in_metres_are_a_mistake(cli):
    frame(crs=3857).to_parquet("in.parquet")
    cli("tile in.parquet -o out.parquet")
    assert "inverted" in cli("ranges out.parquet --min 9,0 --max 2,9", status=1).stderr
