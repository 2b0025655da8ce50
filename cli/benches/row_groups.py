"""Counts the rows and row groups read, for docs/performance.md. Name `boxes`, `columns` or `curves` for one.

The first two are counted on the files that the command writes, and the third by `hcurve inspect`. pyarrow's own pruning
is slow, so it is put to the first HCURVE_PRUNED queries of each figure, and must keep just the groups that are counted.
HCURVE_BIN names the binary, and HCURVE_DATA the folder with zipcodes.csv, lidar.csv and flights.arrow.
"""

from __future__ import annotations

import operator
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.dataset as ds
from numpy.typing import NDArray

BINARY = os.environ.get("HCURVE_BIN", "target/release/hcurve")
GROUP_ROWS, QUERIES = 1000, 2000
PRUNED = int(os.environ.get("HCURVE_PRUNED", "40"))
EVEN = "--row-group-tolerance 0"


@dataclass
class Queries:
    """Boxes on some columns, as `lo[query, column]` and `hi[query, column]`."""

    columns: list[str]
    lo: NDArray[np.float64]
    hi: NDArray[np.float64]

    def rows_read(self, file: ds.ParquetFileFragment) -> float:
        least, most = (
            np.array([[group.statistics[name][end] for name in self.columns] for group in file.row_groups])
            for end in ("min", "max")
        )
        kept = np.asarray(((least <= self.hi[:, None]) & (most >= self.lo[:, None])).all(axis=2))
        for groups, lo, hi in zip(kept[:PRUNED], self.lo, self.hi):
            sides = (
                (ds.field(name) >= low) & (ds.field(name) <= high) for name, low, high in zip(self.columns, lo, hi)
            )
            pruned = file.subset(reduce(operator.and_, sides))
            assert [group.id for group in pruned.row_groups] == np.flatnonzero(groups).tolist()
        return float(np.mean(kept @ [group.num_rows for group in file.row_groups]))


@dataclass
class Data:
    name: str
    path: Path
    columns: list[str]

    def points(self) -> NDArray[np.float64]:
        table = ds.dataset(self.path, format=self.path.suffix[1:]).to_table(self.columns)
        return np.column_stack([column.to_numpy() for column in table.columns]).astype(float)

    def run(self, command: str, options: str) -> str:
        verb, *more = command.split()
        line = [BINARY, verb, str(self.path), "--quiet", "-c", ",".join(self.columns), *more]
        return subprocess.check_output([*line, *options.split()], text=True)

    def reads(self, command: str, query_sets: Sequence[Queries]) -> list[str]:
        """For each set of queries, the mean rows read over the rows of a group."""
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "out.parquet")
            self.run(f"{command} --row-group-size {GROUP_ROWS}", f"-o {output}")
            (file,) = ds.dataset(output).get_fragments()
            return [f"{queries.rows_read(file) / GROUP_ROWS:.2f}" for queries in query_sets]


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def boxes(data: Data) -> None:
    """Boxes around rows, whose side is a share of each axis."""
    points, sides = data.points(), (0.002, 0.02, 0.2)
    centres = points[np.random.default_rng(0).integers(0, len(points), QUERIES)]
    reaches = [np.ptp(points, axis=0) * side / 2 for side in sides]
    queries = [Queries(data.columns, centres - reach, centres + reach) for reach in reaches]
    commands = [f"sort --curve hilbert {EVEN}", "sort", "sort --curve hilbert", "tile"]
    for side, *figures in zip(sides, *(data.reads(command, queries) for command in commands)):
        print_row(data.name if side == sides[0] else "", f"{100 * side:g} %", *figures)


def columns(data: Data) -> None:
    """Filters on one column, each from a random quantile to the one 2 % above it."""
    starts = np.random.default_rng(0).uniform(0, 0.98, QUERIES)
    lo, hi = (np.quantile(data.points(), shares, axis=0) for shares in (starts, starts + 0.02))
    queries = [Queries([name], lo[:, [axis]], hi[:, [axis]]) for axis, name in enumerate(data.columns)]
    commands = ["sort --curve hilbert", "tile", "sort --curve hilbert --scale rank", "tile --scale rank"]
    for name, *figures in zip(data.columns, *(data.reads(command, queries) for command in commands)):
        print_row(f"`{name}`", *figures)


def curves(data: Data) -> None:
    """The groups that `inspect` counts, by min/max and also by key range."""

    def inspect(size: int, options: str) -> dict[str, list[str]]:
        report = data.run(f"inspect --row-group-size {size}", options)
        return {order: rest for order, *rest in map(str.split, report.splitlines()[-3:])}

    for size in (300, GROUP_ROWS):
        even, uneven = inspect(size, EVEN), inspect(size, "")
        cells = [data.name, f"{size:,}", f"{even['h'][0]}, {uneven['h'][0]}"]
        for report, figure in ((even, 1), (uneven, 1), (uneven, 2)):
            cells += [report[curve][figure] for curve in ("z", "hilbert", "h")]
        print_row(*cells)


def write_uniform(path: Path) -> None:
    draw = random.Random(1).random
    rows = (f"{draw()},{draw()},{draw()}\n" for _ in range(60_000))
    path.write_text("x,y,z\n" + "".join(rows))


def main() -> None:
    print(f"pyarrow {pa.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        uniform = Path(folder, "uniform.csv")
        write_uniform(uniform)
        spatial = [Data("Uniform, 2-D", uniform, ["x", "y"]), Data("Uniform, 3-D", uniform, ["x", "y", "z"])]
        skewed = []
        if real := os.environ.get("HCURVE_DATA"):
            spatial.append(Data("Postal codes", Path(real, "zipcodes.csv"), ["longitude", "latitude"]))
            spatial.append(Data("Laser scan", Path(real, "lidar.csv"), ["x", "y", "z"]))
            skewed.append(Data("Flights", Path(real, "flights.arrow"), ["delay", "distance", "time"]))
        for table, inputs in ((boxes, spatial + skewed), (columns, skewed), (curves, spatial)):
            if table.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                print(f"\n{table.__doc__}")
                for data in inputs:
                    table(data)


if __name__ == "__main__":
    main()
