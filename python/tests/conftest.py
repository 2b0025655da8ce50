"""Fixtures of the tests of the Python package."""

import os
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

import hcurve

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("HCURVE_BIN", ROOT / "target/debug/hcurve")).resolve()
DATA = os.environ.get("HCURVE_DATA") and Path(os.environ["HCURVE_DATA"]).resolve()


@pytest.fixture(autouse=True)
def no_stray_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", hcurve.GridWarning)
        yield


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def data():
    if not DATA:
        pytest.skip("HCURVE_DATA does not name the folder of outside data")
    return DATA


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the `hcurve` command in the test's own directory."""
    assert BINARY.is_file(), "run `cargo build -p hcurve-cli`, or set HCURVE_BIN"
    monkeypatch.chdir(tmp_path)

    def run(line):
        done = subprocess.run([BINARY, *line.split()], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def run_page(tmp_path, monkeypatch):
    """Runs the Python blocks of a page of the docs as one script, and returns its variables."""
    monkeypatch.chdir(tmp_path)

    def run(name):
        page = ROOT / "docs" / name
        blocks = re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
        variables = {}
        for index, block in enumerate(blocks):
            exec(compile(block, f"{name}, block {index}", "exec"), variables)
        return variables

    return run
