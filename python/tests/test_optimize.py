"""`hcurve.optimize` on a plain folder. The tests against other tools have the rule, the faults and Delta."""

import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hcurve
from hcurve._file_options import OptimizeOptions


def test_it_writes_what_the_command_does(cli, rng):
    for rows in [900, 100]:
        table = pa.table({"x": rng.random(rows), "y": rng.normal(size=rows)})
        for folder in ["a", "b"]:
            Path(folder).mkdir(exist_ok=True)
            pq.write_table(table, f"{folder}/load-{rows}.parquet")
        cli("optimize a -c x,y --row-group-size 50 --scale linear,rank")
        options = {"row_group_size": 50, "scale": {"y": "rank"}}
        assert hcurve.optimize("b", ["x", "y"], dry_run=True, **options) == hcurve.Optimized(
            1, rows, 0, *[(0, 0), (1, 900)][rows == 100]
        )
        assert hcurve.optimize(Path("b"), columns=["x", "y"], **options).new_files == 1
        ours, theirs = ({file.read_bytes() for file in Path(folder).iterdir()} for folder in ["a", "b"])
        assert ours == theirs


def test_notes_and_errors(cli):
    Path("t").mkdir()
    Path("t/half.parquet").write_bytes(b"PAR1")
    with pytest.warns(hcurve.FileWarning, match="still being written") as notes:
        assert hcurve.optimize("t", "x") == hcurve.Optimized(0, 0, 0, 0, 0)
    assert notes[0].filename == __file__
    with pytest.raises(FileNotFoundError):
        hcurve.optimize("missing", "x")
    with pytest.raises(ValueError, match="columns"):
        hcurve.optimize("t", [])
    with pytest.raises(TypeError, match="key_column"):
        hcurve.optimize("t", "x", key_column="k")


def test_the_keywords_are_the_command_s_flags(cli):
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", cli("optimize --help"), re.MULTILINE)) - {"help"}
    assert {name.replace("_", "-") for name in [*OptimizeOptions.__annotations__, "columns", "dry_run"]} == flags
