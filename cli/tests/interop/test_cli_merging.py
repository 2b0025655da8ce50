"""Several inputs: fields match by name, partition values stay, and GeoParquet metadata is true of all rows."""

import json
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
import shapely

#: Each puts a value of a struct type at some depth.
NESTINGS = {
    "top": (lambda kind: kind, lambda value: value),
    "in a struct": (lambda kind: pa.struct([("inner", kind)]), lambda value: {"inner": value}),
    "in a list": (pa.list_, lambda value: [value, None]),
    "in a fixed list": (lambda kind: pa.list_(kind, 1), lambda value: [value]),
    "in a map": (lambda kind: pa.map_(pa.string(), kind), lambda value: [("home", value)]),
}


def write_struct(path, row, fields, nesting):
    nest_type, nest_value = NESTINGS[nesting]
    kind = nest_type(pa.struct([(name, pa.float64()) for name in fields]))
    table = pa.table({"id": [row], "position": pa.array([nest_value(fields)], kind)})
    (pq.write_table if path.endswith(".parquet") else feather.write_feather)(table, path)


@pytest.mark.parametrize("extension", ["parquet", "arrow"])
@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("spell", [str.lower, str.title], ids=["same case", "other case"])
def test_fields_in_another_order_match_by_name(cli, spell, nesting, extension):
    points = [{"lon": 12.0, "lat": 47.0}, {"lat": 48.0, "lon": 13.0}]
    write_struct(f"0.{extension}", 0, points[0], nesting)
    write_struct(f"1.{extension}", 1, {spell(name): value for name, value in points[1].items()}, nesting)
    cli(f"sort 0.{extension} 1.{extension} -o out.parquet -c id")
    assert pq.read_table("out.parquet")["position"].to_pylist() == [NESTINGS[nesting][1](point) for point in points]


@pytest.mark.parametrize("nesting", NESTINGS)
def test_fields_of_other_names_are_an_error(cli, nesting):
    write_struct("a.parquet", 0, {"lon": 12.0, "lat": 47.0}, nesting)
    write_struct("b.parquet", 1, {"lon": 13.0, "height": 900.0}, nesting)
    error = cli("sort a.parquet b.parquet -o out.parquet -c id", status=1).stderr
    assert "lat" in error or "height" in error


def test_a_field_is_an_axis_whatever_its_place(cli):
    write_struct("a.parquet", 0, {"lon": 20.0, "lat": 1.0}, "top")
    write_struct("b.parquet", 1, {"Lat": 30.0, "Lon": 10.0}, "top")
    cli("sort a.parquet b.parquet -o out.parquet -c position.lon")
    assert pq.read_table("out.parquet")["id"].to_pylist() == [1, 0]


def test_the_partition_values_of_listed_files_are_kept(cli):
    table = pa.table({"x": [4, 3, 2, 1], "country": ["a", "b c/d", None, "a"], "year": [2023, 2024, 2024, None]})
    ds.write_dataset(table, "hive", format="parquet", partitioning=["country", "year"], partitioning_flavor="hive")
    cli("sort -o out.parquet -c x --no-infer-types", *sorted(Path("hive").glob("*/*/*.parquet")))
    found = pq.read_table("out.parquet").drop_columns("hkey")
    assert found.to_pylist() == table.sort_by("x").to_pylist()
    assert found.schema.types == ds.dataset("hive", partitioning="hive").schema.types


def geo_column(path):
    stored = pq.read_metadata(path).metadata[b"geo"]
    assert json.loads(pq.read_schema(path).metadata[b"geo"]) == json.loads(stored)
    return json.loads(stored)["columns"]["geometry"]


def assert_geo_metadata_is_true(path):
    about, table = geo_column(path), pq.read_table(path)
    shapes = shapely.from_wkb(table["geometry"].to_pylist())
    if about["geometry_types"]:
        assert {shape.geom_type + " Z" * shape.has_z for shape in shapes} <= set(about["geometry_types"])
    if "bbox" in about:
        low, high = about["bbox"][:2], about["bbox"][len(about["bbox"]) // 2 :][:2]
        assert shapely.box(*low, *high).covers(shapes).all()
    if about.get("orientation"):
        assert all(shape.exterior.is_ccw for shape in shapes if shape.geom_type == "Polygon")
    if "covering" in about:
        sides = [about["covering"]["bbox"][side] for side in ("xmin", "ymin", "xmax", "ymax")]
        boxes = [[row[column][field] for column, field in sides] for row in table.to_pylist()]
        assert boxes == shapely.bounds(shapes).tolist()
    assert len(gpd.read_parquet(path)) == table.num_rows


def write_shapes(path, shapes, edit):
    """GeoParquet with a covering, after `edit` has changed the table or the metadata of its geometry column."""
    gpd.GeoDataFrame(geometry=shapes, crs="OGC:CRS84").to_parquet(path, write_covering_bbox=True)
    table = pq.read_table(path)
    geo = json.loads(table.schema.metadata[b"geo"])
    edited = edit(table, geo["columns"]["geometry"])
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}) if edited is None else edited, path)


def without_metadata(table, _):
    return pa.Table.from_arrays(table.columns, table.column_names)


def with_boxes_that_are_no_covering(table, about):
    del about["covering"]
    boxes = pa.array([dict.fromkeys(["xmin", "ymin", "xmax", "ymax"], 0.0)] * len(table), table["bbox"].type)
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": about}}
    return table.set_column(1, "bbox", boxes).replace_schema_metadata({"geo": json.dumps(geo)})


SECOND_INPUTS = {
    "other types and bbox": lambda table, about: None,
    "no metadata": without_metadata,
    "no covering": with_boxes_that_are_no_covering,
    "no bbox": lambda table, about: about.__delitem__("bbox"),
    "unknown types": lambda table, about: about.update(geometry_types=[]),
    "a bbox with z": lambda table, about: about.update(bbox=[50, 50, 0, 70, 70, 9]),
}


@pytest.mark.parametrize("inputs", ["a.parquet b.parquet", "b.parquet a.parquet"])
@pytest.mark.parametrize("second", SECOND_INPUTS)
def test_geoparquet_metadata_is_true_of_all_rows(cli, second, inputs):
    write_shapes("a.parquet", [shapely.box(0, 0, 1, 1)], lambda _, about: about.update(orientation="counterclockwise"))
    others = [shapely.box(50, 50, 60, 60, ccw=False), shapely.Point(70, 70, 9)]
    write_shapes("b.parquet", others, SECOND_INPUTS[second])
    cli(f"sort {inputs} -o out.parquet -c geometry.x,geometry.y" + " --force" * (second == "no metadata"))
    assert_geo_metadata_is_true("out.parquet")
