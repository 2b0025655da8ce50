"""Prints the row-group table of docs/locality.md, from `hcurve inspect`.

HCURVE_BIN names the binary, and HCURVE_DATA the folder with zipcodes.csv and lidar.csv.
"""

import os
import random
import subprocess
import tempfile
from pathlib import Path

BINARY = os.environ.get("HCURVE_BIN", "target/release/hcurve")


def inspect(path: Path, columns: str, size: int, tolerance: float) -> dict[str, list[str]]:
    """For each order: its groups, and those read by min/max and also by key range."""
    options = f"-c {columns} --row-group-size {size} --row-group-tolerance {tolerance}"
    report = subprocess.check_output([BINARY, "inspect", path, *options.split()], text=True)
    return {order: rest for order, *rest in map(str.split, report.splitlines()[-3:])}


def write_uniform(path: Path) -> None:
    draw = random.Random(1).random
    rows = (f"{draw()},{draw()},{draw()}\n" for _ in range(60_000))
    path.write_text("x,y,z\n" + "".join(rows))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        uniform = Path(folder, "uniform.csv")
        write_uniform(uniform)
        inputs = [("Uniform, 2-D", uniform, "x,y"), ("Uniform, 3-D", uniform, "x,y,z")]
        if data := os.environ.get("HCURVE_DATA"):
            inputs.append(("Postal codes", Path(data, "zipcodes.csv"), "longitude,latitude"))
            inputs.append(("Laser scan", Path(data, "lidar.csv"), "x,y,z"))
        for name, path, columns in inputs:
            for size in (300, 1000):
                even, fitted = (inspect(path, columns, size, t) for t in (0, 0.25))
                cells = [name, f"{size:,}", f"{even['h'][0]}, {fitted['h'][0]}"]
                for report, figure in ((even, 1), (fitted, 1), (fitted, 2)):
                    cells += [report[curve][figure] for curve in ("z", "hilbert", "h")]
                print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
