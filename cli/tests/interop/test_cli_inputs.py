"""Text as other tools write it, and the formats that have to be converted first."""

import datetime as dt
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.csv as csv
import pyarrow.parquet as pq
import pytest
import shapely

SHAPES = shapely.from_wkt(
    [
        "POINT (1 1)",
        "LINESTRING Z (90 40 1, 110 60 2)",
        "MULTIPOINT ((3 4), EMPTY)",
        "MULTIPOLYGON (((0 0, 4 0, 0 7, 0 0)), ((8 8, 9 8, 8 9, 8 8)))",
        "GEOMETRYCOLLECTION (POINT (-5 2), LINESTRING EMPTY)",
        "POLYGON EMPTY",
    ]
)


def keys(cli, line):
    cli(f"encode {line} -o keyed.parquet")
    return pq.read_table("keyed.parquet")["hkey"].to_pylist()


def test_shapelys_text_has_the_keys_of_its_boxes(cli):
    west, south, east, north = shapely.bounds(SHAPES).T
    extended = shapely.to_wkb(shapely.set_srid(SHAPES, 4326), hex=True, byte_order=0, include_srid=True)
    columns = {"x": (west + east) / 2, "y": (south + north) / 2, "wkt": shapely.to_wkt(SHAPES), "ewkb": extended}
    pd.DataFrame(columns).to_csv("in.csv.gz", index=False)
    assert keys(cli, "in.csv.gz -c wkt") == keys(cli, "in.csv.gz -c ewkb") == keys(cli, "in.csv.gz -c x,y")


@pytest.mark.parametrize("header", ["", "x y z"])
def test_numpys_points_keep_every_bit(cli, header):
    points = np.random.default_rng(1).normal(size=(500, 3)) * 1000
    np.savetxt("in.xyz", points, header=header)
    cli(f"encode in.xyz -o out.parquet -c {'x,y,z' if header else '1,2,3'}")
    assert np.array_equal(np.column_stack(pq.read_table("out.parquet").columns[:3]), points)


def test_inferred_types_are_pyarrows(cli):
    random = np.random.default_rng(2)
    times = pd.date_range("2024-01-01", periods=300, freq="37min 1us", tz="UTC")
    columns = {
        "x": random.random(300),
        "count": pd.array([None, *random.integers(-(2**62), 2**62, 299)], "Int64"),
        "flag": random.random(300) < 0.5,
        "day": [dt.date(1900, 1, 1) + dt.timedelta(days=int(days)) for days in random.integers(0, 60_000, 300)],
        "at": times,
        "name": [f'a "{row}",\nb' for row in range(300)],
    }
    pd.DataFrame(columns).to_csv("in.csv", index=False)
    cli("encode in.csv -o out.parquet -c x --infer-types")
    ours = pq.read_table("out.parquet").drop_columns("hkey")
    theirs = csv.read_csv("in.csv", parse_options=csv.ParseOptions(newlines_in_values=True))
    assert ours.drop_columns("at").equals(theirs.drop_columns("at"))
    assert ours["at"].to_pylist() == list(times)


@pytest.mark.parametrize(
    ("name", "word"), [("a.gpkg", "GeoPackage"), ("a.shp", "Shapefile"), ("a.fgb", "FlatGeobuf"), ("a.json", "GeoJSON")]
)
def test_the_advice_to_convert_works(cli, name, word):
    gpd.GeoDataFrame({"id": [1, 2]}, geometry=shapely.points([[0, 0], [1, 2]]), crs=4326).to_file(name)
    Path("unnamed").write_bytes(Path(name).read_bytes())
    for path in (name, "unnamed"):
        message = cli(f"sort {path}", status=1).stderr
        assert word in message
        assert "geopandas.read_file(IN).to_parquet(OUT)" in message
    gpd.read_file(name).to_parquet("in.parquet")
    assert len(set(keys(cli, "in.parquet"))) == 2
