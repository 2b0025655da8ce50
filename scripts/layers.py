#!/usr/bin/env python3
"""Check that no Rust modules import each other in a circle, and that the core's layers import only downwards.

    scripts/layers.py [SOURCE_FOLDER...]    by default, every crate of the product

An import is a `use` or a path in the code. It is followed through re-exports to the file that defines the item.
Circles are sought among the members of each folder: its `mod.rs`, its other files, and its subfolders as wholes.
Calls of methods and of `#[macro_use]` macros name no module, so they are not seen.

It also checks that no two types of the file engine share a name, so that a search for one finds one thing.
"""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CRATES = ("src", "files/src", "cli/src", "python/src")
# The core's modules, lowest first. Each may import from its own line and from the lines above it.
CORE_LAYERS = (
    ("word", "uint", "small_slice", "shape", "value", "reference"),
    ("backend",),
    ("kernel",),
    ("error",),
    ("curve", "check", "encode", "bytes", "parse"),
    ("parallel", "saved", "ranges", "locality"),
    ("sort", "take"),
    ("grid", "layout"),
    ("arrow",),
)

# A path from the crate's root, such as ("kernel", "stage").
Name = tuple[str, ...]

NOT_CODE = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \bb?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])'""", re.DOTALL | re.VERBOSE
)
USE = re.compile(r"\buse\s+([^;<]+);")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")
TYPE = re.compile(r"^(?:pub(?:\(\w+\))? )?(?:struct|enum|trait|type) (\w+)", re.MULTILINE)
INLINE_MODULE = re.compile(r"\bmod\s+(\w+)\s*\{")


@dataclass(frozen=True)
class Import:
    """A path as written in a module, and the name that it binds there: `*` for all, or none outside a `use`."""

    path: Name
    binds: str | None = None


def expand(tree: str) -> Iterator[Import]:
    """The imports of a `use`: `a::{b, c as d}` has two."""
    prefix, brace, rest = tree.partition("{")
    if not brace:
        text, *alias = re.split(r"\s+as\s+", tree.strip())
        path = tuple(part.strip() for part in text.removesuffix("::self").split("::"))
        yield Import(path, alias[0] if alias else path[-1])
        return
    depth, branch = 0, ""
    for character in rest[: rest.rindex("}")] + ",":
        depth += (character == "{") - (character == "}")
        if character != "," or depth > 0:
            branch += character
            continue
        if branch.strip():
            yield from expand(prefix.strip() + branch.strip())
        branch = ""


def closing_brace(code: str, start: int) -> int:
    """Where the block that is open at `start` ends."""
    depth = 1
    for index in range(start, len(code)):
        depth += (code[index] == "{") - (code[index] == "}")
        if depth == 0:
            return index
    return len(code)


class Crate:
    """The modules of one source folder, and what each imports."""

    def __init__(self, folder: Path) -> None:
        self.imports: dict[Name, list[Import]] = {}
        self.words: dict[Name, set[str]] = {}
        # An inline module counts as part of its file.
        self.file_of: dict[Name, Name] = {}
        for file in sorted(folder.rglob("*.rs")):
            parts = file.relative_to(folder).with_suffix("").parts
            module = parts[:-1] if parts[-1] == "mod" or parts in (("lib",), ("main",)) else parts
            self.add(module, module, NOT_CODE.sub(" ", file.read_text(encoding="utf-8")))

    def add(self, module: Name, file: Name, code: str) -> None:
        while inline := INLINE_MODULE.search(code):
            end = closing_brace(code, inline.end())
            self.add((*module, inline[1]), file, code[inline.end() : end])
            code = code[: inline.start()] + code[end + 1 :]
        used = [each for tree in USE.findall(code) for each in expand(tree)]
        named = [Import(tuple(path.split("::"))) for path in PATH.findall(USE.sub(" ", code))]
        self.imports[module], self.file_of[module] = used + named, file
        self.words[module] = set(re.findall(r"\w+", code))

    def resolve(self, module: Name, path: Name, followed: frozenset[tuple[Name, str]] = frozenset()) -> Name:
        """The module that defines what `path` names in `module`. For another crate's item, the one that imports it."""
        for part in path:
            if part in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[part]
            elif (*module, part) in self.imports:
                module = (*module, part)
            else:
                source = self.source_of(module, part, followed)
                if source[-1:] != (part,):
                    return source
                module = source
        return module

    def source_of(self, module: Name, item: str, followed: frozenset[tuple[Name, str]]) -> Name:
        """Follows the `use` that brings `item` into `module`, if there is one."""
        if (module, item) in followed or item == "*":
            return module
        followed |= {(module, item)}
        for each in self.imports.get(module, []):
            if each.binds == item:
                return self.resolve(module, each.path, followed)
        for each in self.imports.get(module, []):
            if each.binds == "*":
                source = self.resolve(module, each.path, followed)
                if source[: len(module)] == module and item in self.words[source]:
                    return self.source_of(source, item, followed)
        return module

    def edges(self) -> Iterator[tuple[Name, Name, str]]:
        """Each importing file, the file that it imports from, and the path as written."""
        for module, imports in self.imports.items():
            for each in imports:
                importer, imported = self.file_of[module], self.file_of[self.resolve(module, each.path)]
                if importer != imported:
                    yield importer, imported, "::".join(each.path)


def show(module: Name) -> str:
    return "::".join(module) or "the crate's root"


def circles(crate: Crate) -> Iterator[str]:
    """Reports a circle, drops one of its imports, and looks again."""
    folders: dict[Name, dict[Name, dict[Name, str]]] = defaultdict(lambda: defaultdict(dict))
    for importer, imported, path in crate.edges():
        shared = 0
        while importer[: shared + 1] == imported[: shared + 1]:
            shared += 1
        members = folders[importer[:shared]]
        members[importer[: shared + 1]].setdefault(imported[: shared + 1], f"{show(importer)} uses {path}")
    for members in folders.values():
        while True:
            try:
                TopologicalSorter(members).prepare()
                break
            except CycleError as error:
                circle: list[Name] = error.args[1][::-1]
            steps = list(zip(circle, circle[1:]))
            yield "\n    ".join(["circle: " + " -> ".join(map(show, circle)), *(members[a][b] for a, b in steps)])
            del members[circle[0]][circle[1]]


def upward_imports(crate: Crate) -> Iterator[str]:
    layer_of = {name: layer for layer, names in enumerate(CORE_LAYERS) for name in names}
    for name in sorted({file[0] for file in crate.file_of.values() if file} - layer_of.keys()):
        yield f"{name} has no layer: add it to CORE_LAYERS in scripts/layers.py"
    for importer, imported, path in crate.edges():
        if importer and imported and layer_of.get(importer[0], len(CORE_LAYERS)) < layer_of.get(imported[0], 0):
            yield f"{show(importer)} uses {path}, from the higher layer of {imported[0]}"


def shared_names(folder: Path) -> Iterator[str]:
    files: dict[str, list[str]] = defaultdict(list)
    for file in sorted(folder.rglob("*.rs")):
        for name in TYPE.findall(file.read_text(encoding="utf-8")):
            files[name].append(str(file.relative_to(folder)))
    yield from (f"{name} names a type in each of {', '.join(places)}" for name, places in files.items() if places[1:])


def main() -> int:
    folders = [Path(name).resolve() for name in sys.argv[1:]] or [ROOT / name for name in CRATES]
    faults = 0
    for folder in folders:
        crate = Crate(folder)
        found = [*circles(crate), *(upward_imports(crate) if folder == ROOT / "src" else ())]
        found += shared_names(folder) if folder == ROOT / "files/src" else ()
        for fault in found if crate.imports else ["there are no Rust files"]:
            print(f"{folder}: {fault}", file=sys.stderr)
            faults += 1
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
