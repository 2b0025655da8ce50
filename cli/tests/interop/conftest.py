"""Checks of the `hcurve` command against DuckDB, pyarrow, Polars and pandas."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BINARY = Path(os.environ.get("HCURVE_BIN", ROOT / "target/debug/hcurve")).resolve()
DATA = os.environ.get("HCURVE_DATA") and Path(os.environ["HCURVE_DATA"]).resolve()


@pytest.fixture
def binary():
    assert BINARY.is_file(), "run `cargo build -p hcurve-cli`, or set HCURVE_BIN"
    return BINARY


@pytest.fixture
def cli(binary, tmp_path, monkeypatch):
    """Runs a command line, split at spaces, in the test's own directory."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        command = [binary, *line.split(), *more]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def data():
    if not DATA:
        pytest.skip("HCURVE_DATA does not name the folder of outside data")
    return DATA
