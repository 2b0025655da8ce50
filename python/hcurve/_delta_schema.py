"""The columns of a Delta table. With column mapping, its files and statistics have other names than its users see."""

from __future__ import annotations

import json
import re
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
        self._settings = metadata.configuration
        self._is_mapped = metadata.configuration.get("delta.columnMapping.mode", "none") != "none"
        self._columns = list(self._inside(_Column([], [], json.loads(table.schema().to_json()))))

    def axis(self, name: str) -> str:
        """The name that the files have for a column such as `lon` or `bbox.xmin`. Delta ignores letter case."""
        column, (shapes, _, coordinate) = self._find(name), name.rpartition(".")
        # As in a folder, `NAME.x` and `NAME.y` are the centre of the geometry in a column of WKB or WKT.
        geometry = self._find(shapes) if column is None and coordinate in ("x", "y") else None
        if geometry and geometry.type in ("binary", "string"):
            return f"{self.axis(shapes)}.{coordinate}"
        if column is None:
            known = ", ".join(own.path[0] for own in self._columns if len(own.path) == 1)
            raise ValueError(f"the table has no column {name!r}; its columns are {known}")
        if column.path[0] in self._partition_columns:
            raise ValueError(f"{name!r} is a partition column, so readers already skip files by it; leave it out")
        if not _is_primitive(column):
            raise ValueError(f"column {name!r} holds nested values, so it cannot be an axis")
        return ".".join(column.physical_path)

    def described(self) -> list[tuple[list[str], bool]]:
        """The columns that get statistics: the path of each in the files, and whether it holds local times.

        A table may keep a column out of its log because the values are private, so its settings are heeded.
        """
        stored = [own for own in self._columns if own.path[0] not in self._partition_columns]
        leaves = [own for own in stored if not (isinstance(own.type, dict) and "fields" in own.type)]
        listed = self._settings.get("delta.dataSkippingStatsColumns")
        if listed is None:
            count = int(self._settings.get("delta.dataSkippingNumIndexedCols", 32))
            chosen = leaves if count < 0 else leaves[:count]
        else:
            paths = _paths_in(listed.lower())
            chosen = [own for own in leaves if any([*map(str.lower, own.path)][: len(path)] == path for path in paths)]
        return [(own.physical_path, own.type == "timestamp_ntz") for own in chosen if _is_primitive(own)]

    def _find(self, name: str) -> _Column | None:
        return next((own for own in self._columns if ".".join(own.path).lower() == name.lower()), None)

    def _inside(self, parent: _Column) -> Iterator[_Column]:
        for field in parent.type.get("fields", []) if isinstance(parent.type, dict) else []:
            physical = field["metadata"]["delta.columnMapping.physicalName"] if self._is_mapped else field["name"]
            column = _Column([*parent.path, field["name"]], [*parent.physical_path, physical], field["type"])
            yield column
            yield from self._inside(column)


def _is_primitive(column: _Column) -> bool:
    return isinstance(column.type, str) and column.type != "variant"


def _paths_in(listed: str) -> list[list[str]]:
    """The paths in a list such as "a, b.c". A name with odd characters in it stands between backticks."""
    name = r"`(?:[^`]|``)*`|[^`.,\s]+"
    items = re.findall(rf"(?:{name})(?:\.(?:{name}))*", listed)
    return [[re.sub("^`|`$", "", part).replace("``", "`") for part in re.findall(name, item)] for item in items]
