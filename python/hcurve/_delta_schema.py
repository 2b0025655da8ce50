"""The columns of a Delta table. With column mapping, its files and statistics have other names than its users see."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from deltalake import DeltaTable


class _Column(NamedTuple):
    """A column, or a field of a struct. Its paths have the name of each struct that it lies in, and then its own."""

    path: list[str]
    physical_path: list[str]
    type: Any


class TableSchema:
    """The schema of the version that a table is at."""

    def __init__(self, table: DeltaTable) -> None:
        metadata = table.metadata()
        self._partition_columns = metadata.partition_columns
        self._is_mapped = metadata.configuration.get("delta.columnMapping.mode", "none") != "none"
        self._columns = list(self._inside(_Column([], [], json.loads(table.schema().to_json()))))

    def axis(self, name: str) -> str:
        """The name that the files have for a column such as `lon` or `bbox.xmin`. Delta ignores letter case."""
        column = next((own for own in self._columns if ".".join(own.path).lower() == name.lower()), None)
        if column is None:
            known = ", ".join(own.path[0] for own in self._columns if len(own.path) == 1)
            raise ValueError(f"the table has no column {name!r}; its columns are {known}")
        if column.path[0] in self._partition_columns:
            raise ValueError(f"{name!r} is a partition column, so readers already skip files by it; leave it out")
        return ".".join(column.physical_path)

    def local_times(self) -> list[list[str]]:
        """The paths, in the files, of the times that have no zone."""
        return [own.physical_path for own in self._columns if own.type == "timestamp_ntz"]

    def _inside(self, parent: _Column) -> Iterator[_Column]:
        for field in parent.type.get("fields", []) if isinstance(parent.type, dict) else []:
            physical = field["metadata"]["delta.columnMapping.physicalName"] if self._is_mapped else field["name"]
            column = _Column([*parent.path, field["name"]], [*parent.physical_path, physical], field["type"])
            yield column
            yield from self._inside(column)
