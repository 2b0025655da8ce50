"""The package agrees with the command, and with its own documentation."""

import subprocess
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import hcurve


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--scale rank --curve hilbert", {"scale": "rank", "curve": "hilbert"}),
        ("--curve skilling", {"curve": "skilling"}),
        ("--same-scale", {"same_scale": True}),
        ("--bits 30 --bounds=-9.1..9.1,,,", {"bits": 30, "bounds": {"x": (-9.1, 9.1)}}),
    ],
)
def test_the_command_gives_the_same_grid_keys_and_order(cli, rng, flags, options):
    table = pa.table(
        {
            "x": pa.array(rng.normal(size=3000), mask=rng.random(3000) < 0.01),
            "time": np.datetime64("2024-05-31", "ms") + rng.integers(0, 10**9, 3000),
            "city": [f"city {index}" for index in rng.integers(0, 50, 3000)],
            "price": [Decimal(int(cents)).scaleb(-2) for cents in rng.integers(-500, 500, 3000)],
        }
    )
    pq.write_table(table, "in.parquet")
    cli(f"sort in.parquet -c x,time,city,price -o out.parquet --save-grid grid.json {flags}")
    grid = hcurve.Grid.fit(table, **options)
    assert grid == hcurve.Grid.from_json(Path("grid.json").read_text())
    assert grid == hcurve.Grid.fit(table.to_pydict() | {"time": table["time"].to_numpy()}, **options)
    with pytest.warns(hcurve.GridWarning, match="went last"):
        ours = table.append_column("hkey", grid.encode(table)).take(grid.argsort(table))
    assert ours.equals(pq.read_table("out.parquet"))


@pytest.mark.parametrize("command", ["sort", "tile"])
@pytest.mark.parametrize("name", ["in.parquet", "in.csv"])
def test_one_scale_in_the_command_and_the_calls_on_files(cli, rng, command, name):
    table = pa.table({"x": rng.uniform(0, 100, 2000), "z": rng.uniform(5, 8, 2000), "n": rng.integers(0, 9, 2000)})
    (pq.write_table if name == "in.parquet" else pyarrow.csv.write_csv)(table, name)
    call, expected = getattr(hcurve, f"{command}_files"), hcurve.Grid.fit(table, same_scale=True)
    cli(f"{command} {name} -c x,z,n -o out.parquet --same-scale")
    assert hcurve.saved_grid("out.parquet") == expected != hcurve.Grid.fit(table)
    assert call(name, "call.parquet", columns="x,z,n", same_scale=True).grid == expected
    assert pq.read_table("call.parquet").select([0, 1, 2]).equals(table.take(expected.argsort(table)))
    with pytest.raises(ValueError, match="chooses bounds"):
        call(name, "call.parquet", grid=expected, same_scale=True)


@pytest.mark.parametrize("rows", [2000, 400_000])
def test_the_command_ranks_an_axis_with_a_no_data_value(binary, tmp_path, monkeypatch, rng, rows):
    monkeypatch.chdir(tmp_path)
    columns = {"x": np.sort(rng.normal(size=rows)), "y": rng.random(rows)}
    columns["y"][-7] = -9999
    pq.write_table(pa.table(columns), "in.parquet", row_group_size=50_000)

    def notes(line):
        line = f"{line} in.parquet -c x,y -o out.parquet"
        return subprocess.run([binary, *line.split()], capture_output=True, text=True, check=True).stderr

    for command in ("encode", "sort", "tile"):
        [warning] = [line for line in notes(f"{command} --scale linear").splitlines() if "outliers" in line]
        assert '"y" runs from -9999.0 to' in warning and "--bounds or --scale rank" in warning
        assert "outliers" not in notes(f"{command} --save-grid {command}.json")
        assert hcurve.Grid.from_json((tmp_path / f"{command}.json").read_text()) == hcurve.Grid.fit(columns)
    assert hcurve.Grid.fit(columns) == hcurve.Grid.fit(columns, scale={"y": "rank"})
    for cure in ("--scale rank", "--bounds=-99..99,-99..99", "--same-scale"):
        assert "warning" not in notes(f"sort {cure}")
    with pytest.warns(hcurve.FileWarning, match='outliers spoil the order: "y"'):
        hcurve.sort_files("in.parquet", "out.arrow", columns="x,y", scale="linear")


def test_files_warn_of_fractions_that_a_saved_grid_drops(tmp_path):
    pq.write_table(pa.table({"x": [0.0, 9.0], "y": [2.0, 2.5]}), tmp_path / "in.parquet")
    grid = hcurve.Grid.fit({"x": [0, 9], "y": [0, 9]})
    with pytest.warns(hcurve.FileWarning, match='dropped from 1 value, since "y" was fitted to integer values'):
        hcurve.sort_files(tmp_path / "in.parquet", tmp_path / "out.parquet", grid=grid)


def test_native_geoparquet_points(data):
    points = pq.read_table(data / "cities-native.parquet")["geometry"]
    x, y = (column.to_numpy() for column in points.flatten())
    assert hcurve.argsort(points).to_pylist() == hcurve.argsort((x, y)).tolist()


def test_an_open_side_needs_the_null_keys(rng):
    table = pa.table({"x": rng.random(1000), "y": pa.array(rng.random(1000), mask=np.arange(1000) % 10 == 0)})
    grid = hcurve.Grid.fit(table)
    ranges, band = grid.ranges([0.2, None], [0.4, None]), [0.2 <= x <= 0.4 for x in table["x"].to_pylist()]
    keys = grid.encode(table).filter(pa.array(band)).to_pylist()
    assert None in keys and all(key is None or any(first <= key <= last for first, last in ranges) for key in keys)


def test_the_recipes(run_page):
    page = run_page("python.md")
    assert page["clustered"]["hkey"].is_sorted()
    assert page["clustered"].equals(page["lazy"].collect())
    written = pq.read_table("places.parquet")
    assert written["hkey"].to_pylist() == page["clustered"]["hkey"].to_list()
    lon, lat = written["lon"].to_numpy(), written["lat"].to_numpy()
    assert page["found"] == ((lon >= 10) & (lon <= 12) & (lat >= 47) & (lat <= 48)).sum() > 0
    assert page["summary"].rows == 50_000
    assert page["ordered"].shape == (8, 1024, 3) and (np.diff(page["batch"][page["order"]]) >= 0).all()
    inside = ((page["points"] >= 0) & (page["points"] <= 0.5)).all(axis=1).sum()
    assert inside <= (page["stops"] - page["starts"]).sum() < 2 * inside
