#!/usr/bin/env python3
"""Write the listings in this folder, and the table in its README, from a release build of the library.

Needs x86-64 Debian with the packages of .ci/install: llvm-22, and the Rust standard library for aarch64.
It fails if a hot loop calls a function, which means that an operation was not inlined.
"""

import json
import os
import re
import subprocess
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cycles import Listing, is_branch, turns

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
class Loop:
    name: str
    job: str
    sets: int  # the points of one turn, in registers of 32-bit words
    writes: int  # the fewest vector stores that the loop must have; the shortest such loop is taken
    summary: str
    # A remark for the first instruction that matches each pattern.
    remarks: dict[str, str]
    # The job has a shorter loop too, which is for Z-order.
    longest: bool = False


ISAS = (
    Isa("avx512", "avx512", 16, ("znver4", "sapphirerapids")),
    Isa("avx2", "avx2", 8, ("znver3", "skylake")),
    Isa("neon", "neon", 4, ("neoverse-v2", "neoverse-n1"), arm=True),
)
# A longer loop has a row in the table, but no listing.
MOST_LINES = 135
LOAD, STORE = r"(vmov\w+ [yz]mm\d+, .*\[|ld[rpu]+ q).*", r"(v(mov|extract)\w+ \w+ ptr .*, [xyz]mm|st[rpu]+ q).*"
LOOPS = (
    Loop(
        "h-2x32-encode",
        r"Encode<u32, [\w:]*TwoDims<[\w:]*H2>",
        1,
        2,
        "One addition and a few logic operations turn x and y into the even and the odd bits of the keys. The rest of "
        "the loop interleaves those two words.",
        {
            LOAD: "load x and y",
            r"(vpaddd|add v).*": "the carries say on which side of the diagonal each level lies",
            r"(vpshufb|vgf2p8affineqb|pmull).*": "spread the bits of each byte over two bytes",
            r"vpunpcklbw.*": "put those bytes in the order of the keys",
            STORE: "store the keys",
        },
    ),
    Loop(
        "h-2x32-decode",
        r"Decode<u32, [\w:]*TwoDims<[\w:]*H2>",
        2,
        4,
        "The loop parts the even and the odd bits of the next keys while it finishes the present ones with two running "
        "xors. It works on two registers of points side by side.",
        {
            r"(vpunpcklqdq|vpermt2b|uzp1).*": "gather the even bytes and the odd bytes of the keys",
            r"(vpsrlq|vgf2p8affineqb|sli).*": "part the even and the odd bits within each byte",
            r"(vpsrld|ushr v\d+\.4s).*": "a running xor, by shifts of 1, 2, 4, 8 and 16",
            STORE: "store x and y",
        },
    ),
    Loop("h-3x21-encode", r"Encode<u32, [\w:]*General<[\w:]*Exactly<3>", 2, 4, "", {}, longest=True),
    Loop(
        "planes-split-u64",
        r"Split<8, 8, 1>",
        4,
        8,
        "One group of u64 keys becomes eight registers, each with one byte of every key.",
        {
            r"(vinserti\w+|ld[rpu]+ q).*": "load the keys, 16 bytes at a time",
            r"(vpshufb|tbl).*": "sort the bytes of the two keys in each 16 bytes",
            r"(vp?unpck\w+|zip1|trn1).*": "three rounds of zips transpose the eight registers",
            r"(vpor|vpternlog\w|orr v).*": "or all keys together, for the range check",
            STORE: "store each byte where its planes will lie",
        },
    ),
    Loop(
        "planes-transpose",
        r"Transpose<8, false>",
        32,
        8,
        "One byte of a whole block becomes eight planes. In each of three rounds, pairs of registers exchange bits.",
        {
            LOAD: "load the byte of each of the eight groups",
            r"(vpsrlq|ushr) .*0x1": "exchange bits that lie one place apart",
            r"(vpsrlq|ushr) .*0x2": "two places apart",
            r"(vpsrlq|ushr) .*0x4": "four places apart",
            STORE: "store the planes",
        },
    ),
    Loop(
        "planes-h-7-adder",
        r"Circuit<[\w:]*Exactly<7>, false, 0, true>",
        32,
        6,
        "H decode in seven dimensions adds the repeating digit of a term to six planes of the key. Each plane takes "
        "one full adder, and the carry stays in a register.",
        {
            LOAD: "load a plane of the key",
            r"(vpxor|eor).*": "where it differs from the digit's bit, the carry passes on",
            r"(vpor|orr|bsl|bit|bif) .*|vpternlog.*0xe8": "the next carry",
            STORE: "store the bit of the sum",
        },
    ),
    Loop("planes-hilbert-7-level", r"Circuit<[\w:]*Exactly<7>, false, 1, false>", 32, 7, "", {}),
)


def run(*command: str, text: str | None = None, **env: str) -> str:
    return subprocess.run(
        command, cwd=HERE.parent, env=os.environ | env, input=text, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def disassemble(arm: bool) -> str:
    """The library's code, with the generic arguments in its symbols."""
    cargo = ["cargo", "rustc", "--quiet", "--release", "--package=hcurve", "--lib", "--target-dir=target/asm"]
    mangling = ["--", "-Csymbol-mangling-version=v0"]
    if arm:
        run(*cargo, f"--target={ARM}", *mangling, RUSTC="/usr/bin/rustc")
    else:
        run(*cargo, *mangling)
    library = f"target/asm/{ARM if arm else '.'}/release/libhcurve.rlib"
    syntax = [] if arm else ["--x86-asm-syntax=intel"]
    return run("llvm-objdump-22", "--disassemble", "--demangle", "--no-show-raw-insn", *syntax, library)


def function(code: str, isa: Isa, loop: Loop) -> Listing:
    """The job's code. The shortest name is that of the plain job, if the compiler has not merged it with a variant."""
    pattern = rf"^\w+ <([\w:]*{isa.module}::run::<[\w:]*{loop.job}.*)\n((?:.+\n)+)"
    _, body = min(re.findall(pattern, code, re.MULTILINE), key=lambda found: len(found[0]))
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


def stores(turn: Listing) -> int:
    return sum(1 + text.startswith("stp") for _, text in turn if re.fullmatch(STORE, text) and "sp" not in text)


def annotate(texts: list[str], loop: Loop) -> Iterator[str]:
    remarks = dict(loop.remarks)
    for text in texts:
        pattern = next((pattern for pattern in remarks if re.fullmatch(pattern, text)), None)
        yield f"{text:56} ; {remarks.pop(pattern)}" if pattern else text


def main() -> None:
    code = {arm: disassemble(arm) for arm in (False, True)}
    table = ["| Loop | Points a turn | Instructions | Core | Cycles a turn | Busiest unit |", "| --- " * 6 + "|"]
    for old in HERE.glob("*.txt"):
        old.unlink()
    for loop in LOOPS:
        for isa in ISAS:
            found = [turn for turn in turns(function(code[isa.arm], isa, loop)) if stores(turn) >= loop.writes]
            if not found:
                raise SystemExit(f"{loop.name} on {isa.name}: the loop has a call in it, or is gone")
            points, texts = isa.lanes * loop.sets, trace((max if loop.longest else min)(found, key=len))
            label = f"{loop.name}, {isa.name}"
            if loop.summary and len(texts) <= MOST_LINES:
                head = textwrap.wrap(f"{loop.name} on {isa.name}, for {points} points. {loop.summary}", 110)
                lines = [*(f"; {line}" for line in head), "; Written by regenerate.py, without the branches.", ""]
                (HERE / f"{loop.name}-{isa.name}.txt").write_text("\n".join([*lines, *annotate(texts, loop), ""]))
                label = f"[{label}]({loop.name}-{isa.name}.txt)"
            label += f" | {points} | {len(texts)}"
            for core in isa.cores:
                cycles, unit = model(texts, isa, core)
                table.append(f"| {label} | {core} | {cycles:.1f} | {unit} |")
                label = " | |"
    before, _, after = (HERE / "README.md").read_text().split(TABLE)
    (HERE / "README.md").write_text(TABLE.join([before, "\n".join(["", *table, "", ""]), after]))
    print("\n".join(table))


if __name__ == "__main__":
    main()
