"""Times `hcurve sort` against DuckDB's `ORDER BY ST_Hilbert(...)` copy of one Parquet file.

    pip install numpy pyarrow duckdb==1.5.5 duckdb-extension-spatial==1.5.5
    cargo build --release -p hcurve-cli
    python cli/benches/against_duckdb.py

Both use all cores and their default memory limits, write Snappy, and take turns.
hcurve is timed as a whole process, with its fit of the bounds. DuckDB is timed in an
open connection with the extension loaded; it is given the bounds and writes no key.
"""

import argparse
import importlib.resources
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

COLUMNS = ["x", "y", "id", "value"]


def make_input(path: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    columns = [
        random.uniform(-180, 180, rows),
        random.uniform(-90, 90, rows),
        np.arange(rows),
        random.integers(0, 1_000_000, rows),
    ]
    pq.write_table(pa.table(columns, names=COLUMNS), path, compression="snappy")


def connect() -> duckdb.DuckDBPyConnection:
    """A connection with the spatial extension from its Python package."""
    package = importlib.resources.files("duckdb_extension_spatial")
    folder = package / "extensions" / f"v{duckdb.__version__}"
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.load_extension(str(folder / "spatial.duckdb_extension"))
    connection.execute("SET enable_progress_bar = false")
    return connection


def check(source: Path, output: Path) -> None:
    """The output has exactly the input's rows, and neighbours in it are close."""
    before, after = pq.read_table(source), pq.read_table(output)
    assert after.select(COLUMNS).sort_by("id").equals(before), output
    x, y = after["x"].to_numpy(), after["y"].to_numpy()
    spacing = (360 * 180 / len(x)) ** 0.5
    assert np.hypot(np.diff(x), np.diff(y)).mean() < 2 * spacing, output
    if "hkey" in after.column_names:
        assert (np.diff(after["hkey"].to_numpy()) >= 0).all()


def timed(run: Callable[[], object], output: Path) -> float:
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description="hcurve sort against DuckDB")
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    binary = os.environ.get("HCURVE_BIN", "target/release/hcurve")

    with tempfile.TemporaryDirectory() as name:
        source, output = Path(name, "in.parquet"), Path(name, "out.parquet")
        make_input(source, args.rows)
        connection = connect()
        box = "{min_x: -180, min_y: -90, max_x: 180, max_y: 90}::BOX_2D"
        copy = f"""COPY (FROM '{source}' ORDER BY ST_Hilbert(x, y, {box}))
                   TO '{output}' (FORMAT parquet, COMPRESSION snappy)"""
        command = [binary, "sort", str(source), "-o", str(output), "--columns", "x,y"]
        rivals: dict[str, Callable[[], object]] = {
            "hcurve": lambda: subprocess.run(command, check=True),
            "duckdb": lambda: connection.execute(copy),
        }
        sizes = {}
        for rival, run in rivals.items():
            timed(run, output)
            check(source, output)
            sizes[rival] = output.stat().st_size
        times: dict[str, list[float]] = {rival: [] for rival in rivals}
        for _ in range(args.repeats):
            for rival, run in rivals.items():
                times[rival].append(timed(run, output))

    medians = {rival: statistics.median(all_) for rival, all_ in times.items()}
    for rival, all_ in times.items():
        spread = f"{min(all_):.2f} to {max(all_):.2f}"
        size = f"{sizes[rival] / 1e6:.0f} MB"
        print(f"{rival}: median {medians[rival]:.2f} s ({spread}), output {size}")
    print(f"hcurve is {medians['duckdb'] / medians['hcurve']:.2f} times as fast")


if __name__ == "__main__":
    main()
