#!/usr/bin/env python3
"""Print instructions and estimated cycles a point, and hold ours against the committed counts.

    scripts/instructions.py            fail if one of our counts grew by more than 3 %
    scripts/instructions.py --update   commit the present counts to benches/instructions/counts.csv

Needs x86-64 with AVX2, valgrind, and `cargo install iai-callgrind-runner --version 0.16.1`.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
COMMITTED = ROOT / "benches/instructions/counts.csv"
ROWS = 4096
TOLERANCE = 0.03
OURS = ("scalar", "portable", "avx2", "hilbert", "z", "skilling", "points")

Case = tuple[str, str, str]


def metric(summary: dict[str, Any], name: str) -> float:
    """One Callgrind total of this run, a point. An earlier run, if there was one, comes second."""
    [(kind, values)] = summary["profiles"][0]["summaries"]["total"]["summary"]["Callgrind"][name]["metrics"].items()
    [value] = (values[0] if kind == "Both" else values).values()
    return float(value) / ROWS


def measure() -> dict[Case, tuple[float, float]]:
    command = "cargo bench --quiet --package=hcurve-benches --bench=instructions -- --output-format=json".split()
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    results = {}
    for summary in map(json.loads, output.splitlines()):
        shape, who, direction = re.findall(r"\w+", summary["details"])[-3:]
        results[shape, who, direction.lower()] = (metric(summary, "Ir"), metric(summary, "EstimatedCycles"))
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--update", action="store_true")
    update = parser.parse_args().update
    results = measure()
    header = ["shape", "code", "direction", "instructions", "estimated_cycles"]
    if update:
        with COMMITTED.open("w", newline="") as file:
            rows = [[*case, f"{count:.2f}", f"{cycles:.2f}"] for case, (count, cycles) in results.items()]
            csv.writer(file, lineterminator="\n").writerows([header, *rows])
    with COMMITTED.open(newline="") as file:
        committed = {(shape, who, way): float(count) for shape, who, way, count, _ in list(csv.reader(file))[1:]}
    if committed.keys() != results.keys():
        print("the cases differ from the committed ones: run with --update", file=sys.stderr)
        return 1

    print(f"{'a point':28}{'instructions':>14}{'committed':>11}{'est. cycles':>13}")
    grown = []
    for case, (count, cycles) in results.items():
        print(f"{' '.join(case):28}{count:14.2f}{committed[case]:11.2f}{cycles:13.2f}")
        if case[1] in OURS and count > committed[case] * (1 + TOLERANCE):
            grown.append(" ".join(case))
    if grown:
        print(f"more than {TOLERANCE:.0%} above the committed count: {', '.join(grown)}", file=sys.stderr)
    return 1 if grown else 0


if __name__ == "__main__":
    sys.exit(main())
