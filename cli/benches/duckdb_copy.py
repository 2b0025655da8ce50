"""Runs one SQL statement in DuckDB with the spatial extension, and prints the seconds that it took."""

import importlib.resources
import sys
import time

import duckdb


def connect() -> duckdb.DuckDBPyConnection:
    """A connection with the spatial extension from its Python package."""
    package = importlib.resources.files("duckdb_extension_spatial")
    folder = package / "extensions" / f"v{duckdb.__version__}"
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.load_extension(str(folder / "spatial.duckdb_extension"))
    connection.execute("SET enable_progress_bar = false")
    return connection


if __name__ == "__main__":
    opened = connect()
    start = time.perf_counter()
    opened.execute(sys.argv[1])
    print(time.perf_counter() - start)
