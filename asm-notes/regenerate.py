#!/usr/bin/env python3
"""Write the listings in this folder, and the table in its README, from a release build of the library.

Needs x86-64 Debian with the packages of .ci/install: llvm-22, and the Rust standard library for aarch64.
It fails if a hot loop calls a function, which means that an operation was not inlined.
"""

import json
import os
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from cycles import Listing, hot_turn, is_branch

HERE = Path(__file__).resolve().parent
ARM = "aarch64-unknown-linux-gnu"
TABLE = "<!-- table -->\n"


@dataclass(frozen=True)
class Isa:
    name: str
    module: str
    lanes: int  # 32-bit words in a register
    cores: tuple[str, ...]
    arm: bool = False


@dataclass(frozen=True)
class Kernel:
    name: str
    job: str
    sets: int  # registers of 32-bit coordinates in one turn of the loop
    trips: int = 0  # turns of the inner loop, or 0 for the path that enters none


ISAS = (
    Isa("avx512", "avx512", 16, ("znver4", "sapphirerapids")),
    Isa("avx2", "avx2", 8, ("znver3", "skylake")),
    Isa("neon", "neon", 4, ("neoverse-v2", "neoverse-n1"), arm=True),
)
KERNELS = (
    Kernel("2x32-encode", r"Encode<u32, [\w:]*TwoDims<true>", 1),
    Kernel("2x32-decode", r"Decode<u32, [\w:]*TwoDims<true>", 2),
    Kernel("3x21-encode", r"Encode<u32, [\w:]*General<[\w:]*Exactly<3>", 2),
    Kernel("3x21-decode", r"Paired<[\w:]*sliced::h::Decode", 8),
    # Eight levels a trip. At 21 bits there is a third, which skips three levels.
    Kernel("hilbert-3x16-encode", r"Paired<[\w:]*sliced::hilbert::Encode<u32, 3>", 8, trips=2),
    Kernel("hilbert-3x16-decode", r"Paired<[\w:]*sliced::hilbert::Decode<u32, 3>", 8, trips=2),
)
# A remark for the first instruction of each kind in a listing.
REMARKS = {
    r"vgf2p8affineqb": "move bits inside each byte",
    r"vpshufb|tbl": "look up a table, or route bytes",
    r"vpermb": "look up a table of the state machine",
    r"vpermt2b|vpunpcklbw|uzp1|zip1": "sort bytes or words between two registers",
    r"vpackusdw": "words to bytes",
    r"vperm2i128|vshufi64x2|vpermt2q|vinserti128": "between memory order and order within 16-byte blocks",
    r"vpternlog[dq]": "up to three logic operations in one",
    r"vpmullq|vpmulld|vpmuludq|umull|mul": "the exact division, as a multiplication",
    r"vperm[qd]": "look up the level's correction",
    r"vshufps": "move to 32-bit lanes",
    r"pmull": "a carry-less square spreads the bits",
    r"sli": "exchange nibbles",
}


def run(*command: str, text: str | None = None, **env: str) -> str:
    return subprocess.run(
        command, cwd=HERE.parent, env=os.environ | env, input=text, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def disassemble(arm: bool) -> str:
    """The library's code, with the generic arguments in its symbols."""
    cargo = ["cargo", "rustc", "--quiet", "--release", "--lib", "--target-dir=target/asm"]
    mangling = ["--", "-Csymbol-mangling-version=v0"]
    if arm:
        run(*cargo, f"--target={ARM}", *mangling, RUSTC="/usr/bin/rustc")
    else:
        run(*cargo, *mangling)
    library = f"target/asm/{ARM if arm else '.'}/release/libhcurve.rlib"
    syntax = [] if arm else ["--x86-asm-syntax=intel"]
    return run("llvm-objdump-22", "--disassemble", "--demangle", "--no-show-raw-insn", *syntax, library)


def function(code: str, isa: Isa, kernel: Kernel) -> Listing:
    [body] = re.findall(rf"^\w+ <[\w:]*{isa.module}::run\w*::<[\w:]*{kernel.job}.*\n((?:.+\n)+)", code, re.MULTILINE)
    lines = re.findall(r"^ *([0-9a-f]+):\s+(.*?)\s*(?:<.*|# 0x.*|# \w+ = .*|//.*)?$", body, re.MULTILINE)
    return [(int(address, 16), re.sub(r"\s+", " ", text)) for address, text in lines]


def trace(turn: Listing) -> list[str]:
    """One turn of the loop as straight-line code, without its branches."""
    return [text for _, text in turn if not is_branch(text) and not re.match(r"nop|adrp", text)]


def model(texts: list[str], isa: Isa, core: str) -> tuple[float, str]:
    """llvm-mca's cycles a turn, and its busiest unit."""
    triple, prefix = (ARM, []) if isa.arm else ("x86_64-unknown-linux-gnu", [".intel_syntax noprefix"])
    command = ["llvm-mca-22", f"-mtriple={triple}", f"-mcpu={core}", "-iterations=100", "--json"]
    report = json.loads(run(*command, text="\n".join(prefix + texts)))
    [region] = report["CodeRegions"]
    cycles = region["SummaryView"]["TotalCycles"] / 100
    totals = [
        use for use in region["ResourcePressureView"]["ResourcePressureInfo"] if use["InstructionIndex"] == len(texts)
    ]
    busiest = max(totals, key=lambda use: use["ResourceUsage"])
    unit = report["TargetInfo"]["Resources"][busiest["ResourceIndex"]].split(".")[0]
    return cycles, f"{unit}, {busiest['ResourceUsage'] / cycles:.0%}"


def annotate(turn: Listing) -> Iterator[str]:
    """Each instruction once, in the order in which they run."""
    remarks, runs = dict(REMARKS), Counter(turn)
    for times, instructions in groupby(runs, key=runs.__getitem__):
        if times > 1:
            yield f"; ---- {times} times"
        for address, text in instructions:
            kind = next((kind for kind in remarks if re.match(rf"({kind}) ", text)), None)
            yield f"{address:4x}:  {text:56}{'; ' + remarks.pop(kind) if kind else ''}".rstrip()
        if times > 1:
            yield "; ----"


def main() -> None:
    code = {arm: disassemble(arm) for arm in (False, True)}
    table = ["| Listing | Instructions a point | Core | Cycles a point | Busiest unit |", "| --- " * 5 + "|"]
    for kernel in KERNELS:
        for isa in ISAS:
            turn = hot_turn(function(code[isa.arm], isa, kernel), kernel.trips)
            if not turn or max(Counter(turn).values()) != max(kernel.trips, 1):
                raise SystemExit(f"{kernel.name} on {isa.name}: the loop has a call, or has lost its inner loop")
            points, texts = isa.lanes * kernel.sets, trace(turn)
            name = f"{kernel.name}-{isa.name}.txt"
            title = f"; {kernel.name} on {isa.name}: {points} points a turn. Written by regenerate.py."
            (HERE / name).write_text("\n".join([title, *annotate(turn), ""]))
            label = f"[{kernel.name}, {isa.name}]({name}) | {len(texts) / points:.1f}"
            for core in isa.cores:
                cycles, unit = model(texts, isa, core)
                table.append(f"| {label} | {core} | {cycles / points:.2f} | {unit} |")
                label = " |"
    before, _, after = (HERE / "README.md").read_text().split(TABLE)
    (HERE / "README.md").write_text(TABLE.join([before, "\n".join(["", *table, "", ""]), after]))
    print("\n".join(table))


if __name__ == "__main__":
    main()
