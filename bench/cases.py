"""The programs that both kernels run, and what is recorded of one run."""

import hashlib
import random
import re
from dataclasses import dataclass
from pathlib import Path

from sweephand_cli.errors import ToolError
from sweephand_cli.sizes import MIB

FRAMES = 4096  # Linux gets the same 16 MiB as a memory cgroup
RAM = 128 * MIB  # of the emulated PC; Linux needs the rest for itself
SWAP = 256 * MIB
TIMEOUT = 180
LUA_JOB = Path(__file__).with_name("job.lua")


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    command: str  # a program and its arguments, or a line for BusyBox's shell
    in_shell: bool = False  # timed by `time`; $INPUT names the lines to sort


PAGING = [Case(name, title, f"{name} --size 32M --writes 25") for name, title in (
    ("loop", "loop"), ("uniform", "uniform"), ("skew", "80-20"), ("hotscan", "hot set with scan"),
    ("phases", "phases"))]
ALL = [
    *PAGING,
    Case("firsttouch", "first touch", "firsttouch --size 8M --rounds 32"),
    Case("cow", "copy-on-write", "cow --size 4M --rounds 32"),
    Case("sort", "BusyBox sort", "sort < $INPUT | md5sum", in_shell=True),
    Case("lua", "Lua", "lua /work/job.lua", in_shell=True),
]


@dataclass
class Sample:
    seconds: float
    pages_read: int
    read_requests: int
    pages_written: int
    write_requests: int
    daemon_share: float | None = None


class Input:
    """24 MiB of random lines of 1 KiB. Both kernels read them from the first IDE disk."""

    def __init__(self, directory: Path) -> None:
        self.path = directory / "lines"
        generator = random.Random(1)
        lines = [generator.randbytes(512).hex()[1:].encode() + b"\n" for _ in range(24 << 10)]
        self.path.write_bytes(b"".join(lines))
        self.sorted_digest = hashlib.md5(b"".join(sorted(lines))).hexdigest()


def shell_line(case: Case) -> str:
    return f"time -f ' in %e s' sh -c '{case.command}' 2>&1" if case.in_shell else case.command


def seconds_of(case: Case, output: str, lines: Input) -> float:
    """By the guest's own clock, filling included. A wrong answer gets no time."""
    if (lines.sorted_digest if case.name == "sort" else f"{case.name}: ok") not in output:
        raise ToolError(f"{case.name} did not give the right answer: {output.strip()[-300:]!r}")
    return sum(float(time) for time in re.findall(r" in ([0-9.]+) s", output))
