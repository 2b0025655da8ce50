"""The calls on files do what the command does, and behave as Python calls should."""

import datetime as dt
import multiprocessing
import os
import re
import shutil
import signal
import threading
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hcurve
from hcurve import _file_options, _native

ROWS = 3000
CALLS = {"sort": _file_options.SortOptions, "tile": _file_options.TileOptions, "inspect": _file_options.InspectOptions}


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    times = np.datetime64("2024-05-31", "ms") + rng.integers(0, 10**9, ROWS)
    columns = {"x": rng.random(ROWS), "y": rng.random(ROWS), "t": times, "wait": times - times.min()}
    pq.write_table(pa.table(columns), "in.parquet")
    gpd.GeoDataFrame(geometry=gpd.points_from_xy([1, 2], [4, 3])).to_parquet("shapes.parquet")
    Path("bare.csv").write_text('1,250;03/04/2024;5;"a\n2;04/03/2024;6;b\n')
    Path("in.csv").write_bytes("x|y|né\n1,5|2|b\n0,5|1|10\n".encode("windows-1252"))


@pytest.mark.parametrize(
    ("source", "flags", "options"),
    [
        ("in.parquet", "-c x,y", {"columns": ["x", "y"]}),
        (
            "in.parquet",
            "-c y,x --curve z --bits 12 --scale rank,linear --row-group-size 500",
            dict(columns=["y", "x"], curve="z", bits=12, scale={"y": "rank"}, row_group_size=500),
        ),
        (
            "in.parquet",
            "-c x,y --bounds=-1,-2,1.5,1e3 --compression zstd:5 --key-column t --replace-key",
            dict(
                columns=("x", "y"),
                bounds=np.array([-1, -2, 1.5, 1e3]),
                compression="zstd:5",
                key_column="t",
                replace_key=True,
            ),
        ),
        (
            "in.parquet",
            "-c x,t,wait --bounds ,2024-01-01..2025-01-01T12:00:00,0..2592000.5 --memory 1MiB --threads 1 --temp-dir .",
            dict(
                columns=["x", "t", "wait"],
                bounds=[
                    None,
                    (dt.date(2024, 1, 1), np.datetime64("2025-01-01T12")),
                    (dt.timedelta(), dt.timedelta(30, 0.5)),
                ],
                memory=2**20,
                threads=1,
                temp_dir=Path(),
            ),
        ),
        (
            "in.csv",
            "-c x,né --text né --decimal-comma --encoding windows-1252 --delimiter |",
            dict(
                columns=["x", "né"], text=["né"], decimal_comma=True, encoding="windows-1252", delimiter="|", bits=None
            ),
        ),
        (
            "bare.csv",
            "-c 1,2 --no-header --no-quotes --decimal-point --date-order dmy --no-infer-types --no-key",
            dict(
                columns=[1, 2],
                no_header=True,
                no_quotes=True,
                decimal_point=True,
                date_order="dmy",
                no_infer_types=True,
                no_key=True,
            ),
        ),
        (
            "in.parquet shapes.parquet",
            "-c geometry --union-by-name --add-bbox",
            dict(columns="geometry", union_by_name=True, add_bbox=True, quiet=True),
        ),
    ],
    ids=["plain", "grid", "output", "bounds and memory", "csv", "csv with no header", "geometry"],
)
@pytest.mark.parametrize("command", ["sort", "tile"])
def test_the_output_is_the_command_s(cli, command, source, flags, options):
    cli(f"{command} {source} -o expected.parquet --save-grid expected.json {flags}")
    summary = getattr(hcurve, f"{command}_files")(
        map(Path, source.split()), "out.parquet", save_grid="grid.json", **options
    )
    assert Path("out.parquet").read_bytes() == Path("expected.parquet").read_bytes()
    assert summary.rows == pq.read_metadata("out.parquet").num_rows
    assert {summary.grid} == set(map(hcurve.saved_grid, ["out.parquet", Path("grid.json"), "expected.json"]))


@pytest.mark.parametrize("command", CALLS)
def test_the_keywords_are_the_command_s_flags(cli, command):
    listed = re.findall(r"^  (?:-\w, |    )--([\w-]+)", cli(f"{command} --help"), re.MULTILINE)
    flags = set(listed) - {"help", "output"}
    assert {keyword.replace("_", "-") for keyword in CALLS[command].__annotations__} == flags
    for keyword in CALLS[command].__annotations__.keys() - {"quiet", *_file_options.NEGATIONS}:
        with pytest.raises((TypeError, ValueError), match=f"^{keyword}: (?!there is no such option)"):
            _native.write_files([], "out.parquet", False, {keyword: object()}, print)


def test_flags_of_one_command(cli):
    cli("sort in.parquet -o expected.parquet -c x,y --row-group-size 500 --row-group-tolerance 0")
    hcurve.sort_files("in.parquet", "out.parquet", columns="x,y", row_group_size=500, row_group_tolerance=0)
    assert Path("out.parquet").read_bytes() == Path("expected.parquet").read_bytes()
    for options, names in [({}, ["geometry", "bbox"]), ({"no_bbox": True}, ["geometry"])]:
        hcurve.tile_files("shapes.parquet", "out.parquet", quiet=True, **options)
        assert pq.read_schema("out.parquet").names == names
    with pytest.raises(ValueError, match="contradict"):
        hcurve.tile_files("shapes.parquet", "out.parquet", no_bbox=True, add_bbox=True)


def test_a_folder_out_and_in():
    summary = hcurve.tile_files("in.parquet", Path("tiles/"), columns="x,y", row_group_size=250, file_rows=1000)
    assert len(list(Path("tiles").glob("*.parquet"))) > 2 and pq.read_table("tiles").num_rows == ROWS
    assert hcurve.saved_grid("tiles") == summary.grid
    assert hcurve.inspect_files("tiles").layouts[0].by_box < 2


def test_skilling_s_curve_in_files_and_ranges():
    grid = hcurve.sort_files("in.parquet", "out.parquet", columns="x,y", curve="skilling", bits=10).grid
    assert grid.curve == "skilling" and hcurve.saved_grid("out.parquet") == grid
    rows = pq.read_table("out.parquet")
    x, y, keys = (rows[name].to_numpy() for name in ("x", "y", "hkey"))
    assert (grid.encode((x, y)) == keys).all() and (np.diff(keys) >= 0).all()
    found = np.any([(first <= keys) & (keys <= last) for first, last in grid.ranges([0.2, 0.5], [0.4, 0.6])], axis=0)
    inside = (0.2 <= x) & (x <= 0.4) & (0.5 <= y) & (y <= 0.6)
    assert found[inside].all() and 0 < found.sum() < 2 * inside.sum()


def test_bounds_are_values_of_the_axis_s_type():
    pq.write_table(pa.table({"id": [b"\x81", b"\x90"], "name": ["b", "c"], "n": [2**62, 2**62 + 1]}), "ids.parquet")
    bounds = [(b"\x80", b"\xff"), ("a..a", "z, z "), (2**62 - 1, 2**62 + 9)]
    expected = hcurve.Grid.fit(pq.read_table("ids.parquet"), bounds=bounds)
    assert (
        hcurve.sort_files("ids.parquet", "out.parquet", columns="id,name,n", bounds=bounds, quiet=True).grid == expected
    )
    forms = [
        [("2024-01-01", "2025-01-01")],
        {"t": (dt.date(2024, 1, 1), dt.date(2025, 1, 1))},
        ["2024-01-01..2025-01-01"],
    ]
    assert len({hcurve.sort_files("in.parquet", "out.parquet", columns="t", bounds=form).grid for form in forms}) == 1


def test_a_grid_or_its_file():
    table = pq.read_table("in.parquet", columns=["x", "y"])
    grid = hcurve.Grid.fit(table, bits=9)
    hcurve.sort_files("in.parquet", "first.parquet", grid=grid)
    hcurve.sort_files("in.parquet", "second.arrow", grid="first.parquet")
    assert hcurve.saved_grid("second.arrow") == grid
    assert pq.read_table("first.parquet")["hkey"].combine_chunks() == grid.encode(table).sort()


def test_inspect_gives_the_command_s_figures(cli):
    found = hcurve.inspect_files("in.parquet", columns="x,y", row_group_size=100, box_size=0.05, queries=300)
    report = cli("inspect in.parquet -c x,y --row-group-size 100 --box-size 0.05 --queries 300")
    assert (found.rows, found.axes, found.group_rows) == (ROWS, ["x", "y"], 100)
    for reads in found.layouts:
        assert re.search(rf"^{reads.order}\b.* {reads.groups} +{reads.by_box:.2f} +{reads.by_keys:.2f}", report, re.M)
    assert found.layouts[0].order == "present" and found.advice.rows < found.layouts[0].rows / 5
    one_axis = hcurve.inspect_files("in.parquet", columns="x,y", row_group_size=100, box_size=[0.05, None], queries=300)
    assert one_axis.layouts[1].by_box > 2 * found.layouts[1].by_box


def test_notes_are_warnings_at_the_caller_s_line():
    Path("nulls.csv").write_text("x,y\n1,\n2,3\n")
    with pytest.warns(hcurve.FileWarning, match="1 row got a null key") as caught:
        hcurve.sort_files("nulls.csv", "out.csv", columns="x,y")
    assert [warning.filename for warning in caught] == [__file__]
    assert hcurve.sort_files("nulls.csv", "out.csv", columns="x,y", quiet=True).rows == 2


@pytest.mark.filterwarnings("error")
def test_a_warning_that_is_an_error_stops_the_call():
    Path("titled.csv").write_text("A title\nx,y\n" + "1,2\n" * 100_000)
    with pytest.raises(hcurve.FileWarning):
        hcurve.sort_files(["titled.csv"] * 200, "out.csv", columns="x,y")
    assert not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("error", "message", "arguments"),
    [
        (FileNotFoundError, "absent.parquet", {"inputs": "absent.parquet"}),
        (FileNotFoundError, "nowhere", {"output": "nowhere/out.parquet"}),
        (ValueError, "no input", {"inputs": []}),
        (ValueError, "height", {"columns": ["height"]}),
        (ValueError, "truncated, corrupt", {"inputs": "cut.parquet"}),
        (ValueError, "row_group_size must be at least 1", {"row_group_size": 0}),
        (ValueError, "memory: expected a size", {"memory": "lots"}),
        (ValueError, "compression: ", {"compression": "zip"}),
        (ValueError, "row_group_tolerance", {"row_group_tolerance": 2}),
        (ValueError, "either `grid` or those options", {"grid": hcurve.Grid.fit([[0.0, 0.0]]), "bits": 3}),
        (ValueError, "no saved grid", {"grid": "in.parquet"}),
        (ValueError, r"must be \(min, max\)", {"bounds": [(0, 1, 2), None]}),
        (ValueError, "2 axes, but `bounds` has the ends of 1", {"bounds": (0, 1)}),
        (TypeError, "no option 'colums'", {"colums": "x"}),
        (TypeError, "no option 'box_size'", {"box_size": 0.1}),
        (TypeError, "replace_key: ", {"replace_key": "yes"}),
    ],
)
def test_errors(error, message, arguments, capfd):
    Path("cut.parquet").write_bytes(Path("in.parquet").read_bytes()[:999])
    with pytest.raises(error, match=message):
        hcurve.sort_files(**{"inputs": "in.parquet", "output": "out.parquet", "columns": "x,y"} | arguments)
    assert not Path("out.parquet").exists() and capfd.readouterr().err == ""


@pytest.mark.parametrize("output", ["out.parquet", "out/"])
def test_a_read_only_output_is_an_os_error(output):
    hcurve.sort_files("in.parquet", output, columns="x,y")
    os.chmod(output, 0o555)
    with pytest.raises(PermissionError, match="read-only"):
        hcurve.sort_files("in.parquet", output, columns="x,y")
    os.chmod(output, 0o755)


@pytest.mark.parametrize(("output", "message"), [("out/", "notes.txt"), (".", "current folder")])
def test_a_folder_that_holds_other_data_is_a_value_error(output, message):
    Path("out").mkdir()
    Path("out/notes.txt").write_text("mine")
    with pytest.raises(ValueError, match=message):
        hcurve.sort_files("in.parquet", output, columns="x,y")


@pytest.mark.parametrize("delimiter", ["\t", "\\t", "tab"])
def test_a_keyword_takes_the_text_of_its_flag(delimiter):
    Path("tabs.csv").write_text("x\ty\n1\t2\n3\t4\n")
    as_text = hcurve.inspect_files("tabs.csv", columns="x,y", delimiter=delimiter, box_size="0.5,all")
    assert as_text == hcurve.inspect_files("tabs.csv", columns=["x", "y"], box_size=[0.5, None])


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize(
    "call",
    [
        lambda many, **options: hcurve.sort_files(many, "out.parquet", save_grid="grid.json", **options),
        lambda many, **options: hcurve.tile_files(many, "folder/", **options),
        hcurve.inspect_files,
    ],
    ids=["sort", "tile", "inspect"],
)
def test_ctrl_c_stops_a_call_and_leaves_nothing(call):
    """The job would take minutes. The timer's thread can send the signal only if the GIL is released."""
    pq.write_table(pa.table({"x": np.arange(6_000_000) // 6000}), "long.parquet")
    many = [shutil.copy("long.parquet", f"long-{number}.parquet") for number in range(300)]
    Path("out.parquet").write_text("an earlier output")
    before, handler = sorted(os.listdir()), signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call(many, columns="x", bounds="0..999", memory="8MiB", threads=2)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert sorted(os.listdir()) == before and Path("out.parquet").read_text() == "an earlier output"


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_child_sorts_after_its_parent_has():
    options = {"columns": "x,y", "threads": 2}
    hcurve.sort_files("in.parquet", "parent.parquet", **options)
    fork = multiprocessing.get_context("fork")
    child = fork.Process(target=hcurve.sort_files, args=("in.parquet", "child.parquet"), kwargs=options, daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0
    assert Path("child.parquet").read_bytes() == Path("parent.parquet").read_bytes()
