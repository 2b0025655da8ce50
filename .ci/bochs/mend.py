"""Usage: mend.py BOCHS_BIN

Correct four instructions in a private copy of Debian's Bochs 3.0+dfsg-1:

- vpsrlq and vpsravq leave their input unchanged when the count is exactly 64.
- vgf2p8affineqb and vpmultishiftqb apply a write mask to quadwords instead of bytes.

A compiler may emit any of these, so right code could fail its tests. Editing the binary takes no
time, where building Bochs would take minutes of each CI run. Any other build is left as it is.
"""

import hashlib
import struct
import sys
from pathlib import Path

SHA256 = "07fc8c4bee6efb24d690302db0f07159ad5a153c88bca64bb9345a4263ceb5aa"

# Addresses are as `objdump -d` shows them, and equal file offsets.
WRITE_MASKED_BYTES = 0x2D02C0  # BX_CPU_C::avx512_write_regb_masked
# The immediate of `cmp count, 64` in each handler of the two shifts.
SHIFT_LIMITS = [0x191448, 0x1A4359, 0x1A4BE6, 0x1A619A, 0x1A68A7, 0x1A7285]  # xmm_psrlq
SHIFT_LIMITS += [0x176BD7, 0x176BF7, 0x1A0D57, 0x1A0D77]  # xmm_psravq
CALL, JUMP = 0xE8, 0xE9


def branch(opcode: int, address: int, target: int) -> tuple[int, bytes]:
    return address, struct.pack("<Bi", opcode, target - (address + 5))


def code(address: int, *instructions: str) -> tuple[int, bytes]:
    return address, bytes.fromhex("".join(instructions))


EDITS = [
    *((address, bytes([63])) for address in SHIFT_LIMITS),
    # VGF2P8AFFINEQB_VdqHdqWdqIbR: read the whole mask, and write by bytes.
    code(0x1E488B, "4c8b84d3c80c0000", "90"),  # mov r8, [rbx + rdx*8 + opmask]; nop
    branch(CALL, 0x1E4897, WRITE_MASKED_BYTES),
    # VPMULTISHIFTQB_MASK_VdqHdqWdqR: compute every quadword, then write by bytes.
    code(0x299596, "83cfff", "0f1f440000"),  # or edi, -1; nop
    code(
        0x299631,
        "0fb64533",  # movzx eax, byte [rbp + mask number]
        "4c8b84c3c80c0000",  # mov r8, [rbx + rax*8 + opmask]
        "4489e1",  # mov ecx, r12d (vector length)
        "488d942490000000",  # lea rdx, [rsp + result]
        "4889ee",  # mov rsi, rbp (instruction)
        "4889df",  # mov rdi, rbx (processor)
    ),
    branch(CALL, 0x29964E, WRITE_MASKED_BYTES),
    branch(JUMP, 0x299653, 0x299680),
]


def main(path: Path) -> None:
    binary = bytearray(path.read_bytes())
    if hashlib.sha256(binary).hexdigest() != SHA256:
        print(f"warning: this build of Bochs may have the faults that {__file__} lists")
        return
    for address, replacement in EDITS:
        binary[address : address + len(replacement)] = replacement
    path.write_bytes(binary)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
