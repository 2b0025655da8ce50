"""Usage: flatten.py VMLINUZ IMAGE

Write an LZ4-compressed kernel as it lies in memory. Print its load address and PVH entry point.
"""

import struct
import subprocess
import sys
from pathlib import Path

PT_LOAD = 1
# The header of the ELF note that holds the entry point: name size, value size, type, name.
PVH_NOTE = struct.pack("<III4s", 4, 8, 18, b"Xen")


def decompress(vmlinuz: bytes) -> bytes:
    """Return the ELF file inside a bzImage."""
    offset, length = struct.unpack_from("<II", vmlinuz, 0x248)
    start = (vmlinuz[0x1F1] + 1) * 512 + offset
    payload = vmlinuz[start : start + length - 4]  # The last four bytes are the size.
    return subprocess.check_output(["lz4", "-d"], input=payload)


def main(vmlinuz: str, image: str) -> None:
    elf = decompress(Path(vmlinuz).read_bytes())
    table, entry_size, count = struct.unpack_from("<Q14xHH", elf, 32)
    starts = range(table, table + count * entry_size, entry_size)
    headers = [struct.unpack_from("<I4xQ8xQQ", elf, start) for start in starts]
    segments = [header[1:] for header in headers if header[0] == PT_LOAD]
    base = min(address for _, address, _ in segments)
    with open(image, "wb") as file:
        for offset, address, size in segments:
            file.seek(address - base)
            file.write(elf[offset : offset + size])
    (entry,) = struct.unpack_from("<Q", elf, elf.index(PVH_NOTE) + len(PVH_NOTE))
    print(base, entry)


if __name__ == "__main__":
    main(*sys.argv[1:])
