"""`optimize` for a Delta table. The engine chooses and writes the files, and `deltalake` commits the swap."""

from __future__ import annotations

import json
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from deltalake import DeltaTable
from deltalake.transaction import AddAction, PostCommitHookProperties, RemoveAction

from hcurve import _native
from hcurve._delta_log import LoggedFile, files_of, is_committed
from hcurve._delta_schema import TableSchema

Counts = tuple[int, int, int, int, int]


def optimize_table(root: Path, dry_run: bool, keywords: dict[str, Any], warn: Callable[[str], None]) -> Counts:
    """The fields of `Optimized`. Unless the commit succeeds, the table is as it was and the new files are removed."""
    if keywords.get("add_bbox"):
        raise ValueError("add_bbox would add a column, which optimize cannot do to a Delta table")
    # A commit is checked for conflicts against the version of its handle. If anything refreshed this one after the
    # listing, rows that another writer has rewritten meanwhile would be there twice. So nobody else gets to see it.
    table = DeltaTable(root.as_uri())
    _try_a_commit(table)
    version, files = table.version(), files_of(table, root)
    schema = TableSchema(table)
    keywords = {**keywords, "columns": [schema.axis(name) for name in keywords.get("columns", [])]}

    stuck = [file for file in files if file.obstacle]
    if stuck:
        first = stuck[0]
        warn(f"left {len(stuck)} of the table's files alone, such as {first.path}, since {first.obstacle}")
    partitions = _partitions([file for file in files if not file.obstacle])
    folders = [(root / own[0].path).parent for own in partitions]
    listed = [
        (os.fspath(folder), [os.fspath(root / file.path) for file in own]) for folder, own in zip(folders, partitions)
    ]

    stem = _native.new_file_stem()
    try:
        counts, swaps = _native.optimize_partitions(
            listed,
            schema.in_files().serialize().to_pybytes(),
            schema.described(),
            None if dry_run else stem,
            keywords,
            warn,
        )
        _commit(table, [action for own, swap in zip(partitions, swaps) for action in _actions(root, own, *swap)])
    except BaseException:
        # An error or Ctrl-C can also come just after the commit, and then the files are the table's.
        if not is_committed(root, version, stem):
            for file in [file for folder in set(folders) for file in folder.glob(f"{stem}-*")]:
                file.unlink()
        raise
    return (*counts[:3], counts[3] + len(stuck), counts[4] + sum(file.rows for file in stuck))


def _try_a_commit(table: DeltaTable) -> None:
    """Raises what `deltalake` would raise for the table's features, by swapping a file in an empty copy of it."""
    protocol, metadata = table.protocol(), table.metadata()
    versions = {
        "minReaderVersion": protocol.min_reader_version,
        "minWriterVersion": protocol.min_writer_version,
        "readerFeatures": protocol.reader_features,
        "writerFeatures": protocol.writer_features,
    }
    about = {
        "id": metadata.id,
        "format": {"provider": "parquet", "options": {}},
        "schemaString": table.schema().to_json(),
        "partitionColumns": metadata.partition_columns,
        "configuration": metadata.configuration,
    }
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "_delta_log")
        log.mkdir()
        (log / f"{0:020}.json").write_text(f"{json.dumps({'protocol': versions})}\n{json.dumps({'metaData': about})}\n")
        _transact(DeltaTable(Path(folder).as_uri()), [RemoveAction("a.parquet", False, 0)])


def _partitions(files: list[LoggedFile]) -> list[list[LoggedFile]]:
    by_values: dict[frozenset[tuple[str, str | None]], list[LoggedFile]] = {}
    for file in files:
        by_values.setdefault(frozenset(file.partition.items()), []).append(file)
    return list(by_values.values())


def _actions(
    root: Path, files: list[LoggedFile], removed: list[int], added: list[tuple[Path, str]]
) -> list[AddAction | RemoveAction]:
    """The swap in one partition. It declares that no data has changed, which keeps it out of the change feed."""
    now, values = int(time.time() * 1000), files[0].partition
    actions: list[AddAction | RemoveAction] = []
    for file in (files[place] for place in removed):
        actions.append(RemoveAction(file.path, False, now, file.size, values))
    for path, statistics in added:
        actions.append(
            AddAction(path.relative_to(root).as_posix(), path.stat().st_size, values, now, False, statistics)
        )
    return actions


def _commit(table: DeltaTable, actions: list[AddAction | RemoveAction]) -> None:
    if actions:
        _transact(table, actions)


def _transact(table: DeltaTable, actions: list[AddAction | RemoveAction]) -> None:
    table.create_write_transaction(
        actions,
        mode="append",
        schema=table.schema(),
        partition_by=table.metadata().partition_columns,
        post_commithook_properties=PostCommitHookProperties(cleanup_expired_logs=False),
    )
