"""The columns of a Delta table. With column mapping, its files and statistics have other names than its users see."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa
from deltalake import DeltaTable

_TYPES = {
    "void": pa.null(),
    "boolean": pa.bool_(),
    "byte": pa.int8(),
    "short": pa.int16(),
    "integer": pa.int32(),
    "long": pa.int64(),
    "float": pa.float32(),
    "double": pa.float64(),
    "string": pa.string(),
    "binary": pa.binary(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us", "UTC"),
    "timestamp_ntz": pa.timestamp("us"),
    "variant": pa.struct([pa.field(name, pa.binary(), False) for name in ("metadata", "value")]),
}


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
        self._mapping = metadata.configuration.get("delta.columnMapping.mode", "none")
        self._struct = json.loads(table.schema().to_json())
        self._columns = list(self._inside(_Column([], [], self._struct)))

    def in_files(self) -> pa.Schema:
        """The columns that a data file has, with their physical names, field ids, types and nullability."""
        stored = [field for field in self._struct["fields"] if field["name"] not in self._partition_columns]
        return pa.schema(self._field(field) for field in stored if field["type"] != "void")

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
        if column.physical_path not in self.described():
            raise ValueError(
                f"the log keeps no statistics of {name!r}, so readers could not skip files by it; name it in the "
                "table's property delta.dataSkippingStatsColumns"
            )
        return ".".join(column.physical_path)

    def described(self) -> list[list[str]]:
        """The columns that get statistics, each by its path in the files.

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
        return [own.physical_path for own in chosen if _is_primitive(own)]

    def _find(self, name: str) -> _Column | None:
        return next((own for own in self._columns if ".".join(own.path).lower() == name.lower()), None)

    def _inside(self, parent: _Column) -> Iterator[_Column]:
        for field in parent.type.get("fields", []) if isinstance(parent.type, dict) else []:
            column = _Column([*parent.path, field["name"]], [*parent.physical_path, self._name(field)], field["type"])
            yield column
            yield from self._inside(column)

    def _name(self, field: dict[str, Any]) -> str:
        return str(field["name"] if self._mapping == "none" else field["metadata"]["delta.columnMapping.physicalName"])

    def _field(self, field: dict[str, Any]) -> pa.Field:
        marks = (
            {} if self._mapping == "none" else {"PARQUET:field_id": str(field["metadata"]["delta.columnMapping.id"])}
        )
        if self._mapping == "id":
            # This has the engine match the field by its id, and not by its name.
            marks["hcurve.by_id"] = ""
        return self._of_type(self._name(field), field["type"], field["nullable"], marks)

    def _of_type(self, name: str, kind: Any, is_nullable: bool, marks: dict[str, str]) -> pa.Field:
        if kind == "variant":
            marks = {**marks, "ARROW:extension:name": "arrow.parquet.variant", "ARROW:extension:metadata": ""}
        if isinstance(kind, str) and kind.startswith("decimal"):
            arrow = pa.decimal128(*map(int, re.findall(r"\d+", kind)))
        elif isinstance(kind, str):
            if kind not in _TYPES:
                raise ValueError(f"column {name!r} has the type {kind}, which hcurve cannot write")
            arrow = _TYPES[kind]
        elif kind["type"] == "array":
            arrow = pa.list_(self._of_type("element", kind["elementType"], kind["containsNull"], {}))
        elif kind["type"] == "map":
            key = self._of_type("key", kind["keyType"], False, {})
            arrow = pa.map_(key, self._of_type("value", kind["valueType"], kind["valueContainsNull"], {}))
        else:
            arrow = pa.struct(map(self._field, kind["fields"]))
        return pa.field(name, arrow, is_nullable, marks)


def _is_primitive(column: _Column) -> bool:
    return isinstance(column.type, str) and column.type != "variant"


def _paths_in(listed: str) -> list[list[str]]:
    """The paths in a list such as "a, b.c". A name with odd characters in it stands between backticks."""
    name = r"`(?:[^`]|``)*`|[^`.,\s]+"
    items = re.findall(rf"(?:{name})(?:\.(?:{name}))*", listed)
    return [[re.sub("^`|`$", "", part).replace("``", "`") for part in re.findall(name, item)] for item in items]
