"""Checks of the `hcurve` command against the tools that write its input and read its output."""

import subprocess
import sys

import pytest

#: The oldest Polars that the output is held to. It knows no column order but the one that a type defines.
OLD_POLARS = "polars==1.31.0"
#: DuckDB's Delta reader. It brings the one release of DuckDB that it was built for.
DUCKDB_DELTA = "duckdb-extension-delta==1.5.5"

# deltalake 1.7 needs Python 3.11.
collect_ignore = ["test_delta.py"] if sys.version_info < (3, 11) else []


@pytest.fixture
def cli(binary, tmp_path, monkeypatch):
    """Runs a command line, split at spaces, in the test's own directory. With `status=None` it may be refused."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        command = [binary, *line.split(), *more]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode in ((0, 1) if status is None else (status,)), done.stderr
        assert "panicked" not in done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def old_polars(installed_apart):
    return installed_apart(OLD_POLARS)


@pytest.fixture(scope="session")
def duckdb_delta(installed_apart):
    return installed_apart(DUCKDB_DELTA)
