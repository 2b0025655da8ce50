"""Random sequences of `sort`, `tile` and `optimize` on overlapping inputs and outputs, with default options.

A run that succeeds removes no row from a folder and adds none twice, and a run that is refused changes nothing.
"""

import os
import random
from collections import Counter
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from growing import contents, load

FOLDERS = ["a", "b", "a/k=0", "b/k=1"]
NAMES = ["1.parquet", "2.parquet", "1.csv", "part-00000.parquet", "train.parquet", "test.parquet"]
SEEDS = range(int(os.environ.get("HCURVE_SEEDS", 12)))


def ids(*paths):
    """The id of each row under the paths. A file counts once, however often it is named."""
    files = {file for path in map(Path, paths) for file in [path, *path.rglob("*")] if file.is_file()}
    read = {".csv": pyarrow.csv.read_csv, ".parquet": lambda file: pq.ParquetFile(file).read()}
    return Counter(id for file in files if file.suffix in read for id in read[file.suffix](file)["id"].to_pylist())


def arrive(rng, number):
    """A loader writes a new file. It may reuse a name that has gone."""
    path = Path(rng.choice([".", *FOLDERS]), rng.choice(NAMES[:2] * 3 + NAMES + [f"{number + 10}.parquet"] * 6))
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        table = load(number, 12)
        table = table if "=" in path.parent.name else table.append_column("k", [[0, 1] * 6])
        (pyarrow.csv.write_csv if path.suffix == ".csv" else pq.write_table)(table, path)


def a_run(rng):
    """A command line, its inputs and its output. Only appending rows that are new is the user's own affair."""
    present = [path.as_posix() for path in sorted(Path().rglob("*")) if not path.name.startswith((".", "_"))]
    if rng.random() < 0.3:
        folder = rng.choice(FOLDERS)
        return f"optimize {folder} -c x,y", [folder], folder
    inputs = rng.choices(present, k=rng.choice([1, 1, 2]))
    output = rng.choice([*(f"{folder}/" for folder in [*FOLDERS, "c"]), rng.choice(present), inputs[0], "o.parquet"])
    flags = " --partition-by k" * (output in ["a/", "b/", "c/"] and rng.random() < 0.5)
    if rng.random() < 0.3 and not set(ids(*inputs)) & set(ids(output)):
        flags, inputs = f"{flags} --append", [*inputs, output]
    named = " ".join(inputs[:-1] if "append" in flags else inputs)
    return f"{rng.choice(['sort', 'tile'])} {named} -o {output} -c x,y{flags}", inputs, output


@pytest.mark.parametrize("seed", SEEDS)
def test_no_row_is_lost_or_doubled(cli, seed):
    rng, outcomes = random.Random(seed), Counter()
    for number in range(40):
        if number < 3 or rng.random() < 0.4:
            arrive(rng, number)
        line, inputs, output = a_run(rng)
        before, read, earlier = contents("."), ids(*inputs), ids(output)
        in_inputs = {folder: ids(folder) for folder in inputs if Path(folder).is_dir()}
        was_folder, status = Path(output).is_dir(), cli(line, status=None).returncode
        outcomes[status] += 1
        if status:
            assert contents(".") == before, line
            continue
        assert ids(output) == read, line
        assert not was_folder or set(earlier) <= set(read), line
        assert all(ids(folder) == own for folder, own in in_inputs.items() if not is_within(folder, output)), line
        elsewhere = {path: own for path, own in before.items() if not is_within(path, output)}
        assert elsewhere.items() <= contents(".").items(), line
    assert outcomes[0] > 3 and outcomes[1] > 3


def is_within(path, folder):
    return Path(path).is_relative_to(folder)
