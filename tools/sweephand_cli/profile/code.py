"""The kernel's functions, and the chain of calls that a stack holds."""

import os
import re
from bisect import bisect_right
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from sweephand_cli import host
from sweephand_cli.elf import PT_LOAD, Elf
from sweephand_cli.profile.probe import Registers

KERNEL_BASE = 0xC0000000
STI_HLT, CALL, CALL_SIZE = b"\xfb\xf4", b"\xe8", 5
DEEPEST = 64


class Function(NamedTuple):
    name: str
    file: str


def file_of(place: str) -> str:
    """From FILE:LINE. NASM records the whole path, with the file's directory twice."""
    return re.sub(r"^/.*/(.+/)\1", r"\1", os.path.normpath(place.rpartition(":")[0]))


class Code:
    def __init__(self, kernel: Path) -> None:
        self.kernel = kernel
        elf = Elf(kernel)
        text = elf.segments_of(PT_LOAD)[0]
        self.start, self.text = text.address, elf.image[text.offset:text.offset + text.size]
        symbols = [line.split() for line in
                   host.call(f"{host.CROSS}nm", "--defined-only", "-n", kernel).splitlines()]
        addresses = {name: int(address, 16) for address, _, name in symbols}
        self.directory = addresses["kernel_directory"] - KERNEL_BASE
        self.trap_entry = addresses["trap_entry"]
        # NASM calls a macro's labels ..@N. A function's own labels and the compiler's variants of
        # it, such as f.part.0, are all f. The linker's names for source files lie below the code.
        self.names = {int(address, 16): name.partition(".")[0] for address, kind, name in symbols
                      if kind in "tTW" and not name.startswith(".")
                      and int(address, 16) >= self.start}
        self.starts = list(self.names)

    def holds(self, address: int) -> bool:
        return self.starts[0] <= address < self.start + len(self.text)

    def start_of(self, address: int) -> int:
        return self.starts[bisect_right(self.starts, address) - 1]

    def before(self, address: int, size: int) -> bytes:
        return self.text[address - self.start - size:address - self.start]

    def is_halted(self, eip: int) -> bool:
        return self.before(eip, len(STI_HLT)) == STI_HLT

    def returns_from(self, function: int, address: int) -> bool:
        """Whether the instruction before this address calls that function."""
        distance = ((function - address) % 2**32).to_bytes(4, "little")
        return self.holds(address) and self.before(address, CALL_SIZE) == CALL + distance

    def calls(self, registers: Registers, word_at: Callable[[int], int]) -> tuple[int, ...]:
        """An address in each function on the stack, from the innermost to the latest trap."""
        chain, start = [registers.eip], self.start_of(registers.eip)
        # A function that has not made its frame, or has given it up, is not in the chain of frames.
        chain += [word - 1 for word in map(word_at, (registers.esp, registers.esp + 4))
                  if self.returns_from(start, word)]
        frame = registers.ebp
        while len(chain) < DEEPEST and self.start_of(chain[-1]) != self.trap_entry \
                and self.holds(address := word_at(frame + 4) - 1):
            chain.append(address)
            frame = word_at(frame)
        return tuple(chain)

    def look_up(self, addresses: list[int]) -> dict[int, list[Function]]:
        """For each address, its function and then those into which that is inlined."""
        answer = host.call(f"{host.CROSS}addr2line", "-afi", "-e", self.kernel,
                           *map(hex, addresses))
        parts = [part.splitlines()[1:] for part in f"\n{answer}".split("\n0x")[1:]]
        return {address: list(map(Function, lines[::2], map(file_of, lines[1::2])))
                for address, lines in zip(addresses, parts)}

    def functions(self, addresses: list[int]) -> dict[int, list[Function]]:
        """The same, but what a header defines, such as out8(), counts as part of its caller. The
        outermost is known by its start, since padding within a function has no source line."""
        starts = list(map(self.start_of, addresses))
        found = self.look_up(list({*addresses, *starts}))
        return {address: [*(inlined for inlined in found[address][:-1]
                            if inlined.file.endswith(".c")),
                          Function(self.names[start], found[start][-1].file)]
                for address, start in zip(addresses, starts)}
