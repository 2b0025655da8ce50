"""The files of a Delta table, as its log spells them.

`deltalake` tells which files a version has, but hands their partition values over parsed. A commit has to repeat those
to the letter: readers differ on whether an empty value is null, and on the zone of a time that names none.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote, unquote

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable

#: The characters, besides letters, digits and `_.-~`, that `deltalake` does not escape when it writes a path.
_UNESCAPED = "/!$&'()+,:;=@"


@dataclass(frozen=True)
class LoggedFile:
    """One data file of a table."""

    #: The path below the table, decoded.
    path: str
    size: int
    rows: int
    partition: dict[str, str | None]
    #: Why it cannot be removed through `deltalake`, if so. The removal would be ignored, and its rows be there twice.
    obstacle: str | None


def files_of(table: DeltaTable, root: Path) -> list[LoggedFile]:
    """The files of the version that `table` is at."""
    actions = pa.table(table.get_add_actions())
    wanted = [name for name in ("path", "size_bytes", "num_records", "deletion_vector") if name in actions.column_names]
    live = {unquote(action["path"]): action for action in actions.select(wanted).to_pylist()}
    files, additions = [], _additions(root / "_delta_log", table.version())
    while live:
        added = next(additions, None)
        if added is None:
            raise ValueError(f"the log of {root} was cleaned up while it was read; try again")
        path = unquote(added["path"])
        action = live.pop(path, None)
        if action is not None:
            obstacle = "it has a deletion vector" if action.get("deletion_vector") else _obstacle(added["path"])
            partition = dict(added.get("partitionValues") or {})
            files.append(LoggedFile(path, action["size_bytes"], action.get("num_records") or 0, partition, obstacle))
    return sorted(files, key=lambda file: file.path)


def is_committed(root: Path, after_version: int, stem: str) -> bool:
    """Whether a version after this one adds the files whose names start with `stem`."""
    commits = (root / "_delta_log").glob("*.json")
    return any(stem.encode() in commit.read_bytes() for commit in commits if _version(commit) > after_version)


def _obstacle(spelled: str) -> str | None:
    path = PurePosixPath(unquote(spelled))
    if path.is_absolute() or ".." in path.parts or ":/" in spelled:
        return "it lies outside the table's folder"
    if quote(str(path), safe=_UNESCAPED) != spelled:
        return "the log spells its path in a way that deltalake cannot repeat"
    return None


def _version(entry: Path) -> int:
    """The version of a commit or a checkpoint, and -1 for anything else in the log."""
    number = entry.name.partition(".")[0]
    return int(number) if number.isdigit() else -1


def _additions(log: Path, version: int) -> Iterator[dict[str, Any]]:
    """Every action up to `version` that adds a file, the latest first. Some of those files have been removed since."""
    entries = sorted((entry for entry in log.iterdir() if 0 <= _version(entry) <= version), reverse=True)
    for entry in [*entries, *log.glob("_sidecars/*.parquet")]:
        if entry.suffix == ".json":
            actions = [json.loads(line) for line in entry.read_bytes().splitlines() if b'"add"' in line]
        elif entry.suffix == ".parquet":
            with pq.ParquetFile(entry) as checkpoint:
                actions = checkpoint.read(["add.path", "add.partitionValues"]).to_pylist()
        else:
            continue
        yield from (action["add"] for action in actions if (action.get("add") or {}).get("path"))
