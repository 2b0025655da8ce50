"""Tables that grow, for the tests of `optimize`."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq


def load(number, rows=300, low=0.0, high=1.0):
    """One load of random points, with ids that no other load has."""
    x, y = np.random.default_rng(number).uniform(low, high, (2, rows))
    return pa.table({"x": x, "y": y, "id": number * 1_000_000 + np.arange(rows)})


def add(path, table, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(table, path, **options)
    return table


def visible(folder):
    """The Parquet files that a reader of the folder finds."""
    return sorted(path for path in Path(folder).rglob("*.parquet") if not path.name.startswith((".", "_")))


def ids_of(*tables):
    return sorted(id for table in tables for id in table["id"].to_pylist())


def ids_in(folder):
    return ids_of(*(pq.ParquetFile(path).read(["id"]) for path in visible(folder)))


def snapshot(folder):
    """All that would show if anything in the folder were touched."""
    states = {path: path.stat() for path in [Path(folder), *Path(folder).rglob("*")]}
    return {path: (state.st_ino, state.st_mtime_ns, state.st_ctime_ns) for path, state in states.items()}


def leftovers(folder):
    """Whatever is in the folder besides Parquet files and their folders."""
    files = set(visible(folder))
    return [path for path in Path(folder).rglob("*") if not any(path in (file, *file.parents) for file in files)]


def group_boxes(folder, columns):
    """The least and the greatest values of all row groups, each as `[group, column]`."""
    groups = [
        footer.row_group(n) for footer in map(pq.read_metadata, visible(folder)) for n in range(footer.num_row_groups)
    ]
    chunks = [
        {chunk.path_in_schema: chunk for chunk in map(group.column, range(group.num_columns))} for group in groups
    ]
    return [
        np.array([[getattr(own[name].statistics, end) for name in columns] for own in chunks]) for end in ("min", "max")
    ]


def contents(folder):
    """The bytes of each file under the folder, hidden or not, and None for anything else."""
    return {path: path.read_bytes() if path.is_file() else None for path in Path(folder).rglob("*")}


def refused(cli, line):
    """The message of a run that must be refused, and change nothing."""
    before, message = contents("."), cli(line, status=1).stderr
    assert contents(".") == before
    return message
