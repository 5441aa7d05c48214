"""The programs that both kernels run, and what is recorded of one run."""

import hashlib
import random
import re
from dataclasses import dataclass, replace
from pathlib import Path

from sweephand_cli.errors import ToolError
from sweephand_cli.sizes import MIB

FRAMES = 4096
RAM = 128 * MIB  # of the emulated PC; Linux needs the rest for itself
SWAP = 256 * MIB
TIMEOUT = 180
REPEATS = 3
JOBS = [Path(__file__).with_name(name) for name in ("job.lua", "job.py")]


@dataclass(frozen=True)
class Setup:
    """The machine that both kernels get. Linux is booted once for each."""

    title: str  # setups with the same one share their tables
    frames: int = FRAMES
    cgroup: bool = True  # otherwise Linux is limited by its RAM, as calibration.py arranges
    disk: str = "fast"
    page_clusters: tuple[int, ...] = (0, 3)  # for Linux to try
    packages: tuple[str, ...] = ()  # with any, Linux runs its program from Sweephand's root disk


USUAL = Setup("Linux in a cgroup")
WITH_PYTHON = replace(USUAL, packages=("python3",))
NEARLY_FITS = Setup("Data that nearly fits: 20 MiB in 16 MiB")
BY_RAM = Setup("Linux limited by RAM", cgroup=False)
# A request takes 8 ms, so the runs are smaller. Its size is free, so Linux always reads ahead.
SLOW_DISK = Setup("The slow disk, with 8 MiB of data in 4 MiB and 4,096 touches",
                  frames=FRAMES // 4, disk="hdd", page_clusters=(3,))


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    command: str  # a program and its arguments, or a line for the shell
    in_shell: bool = False  # timed by `time`; $INPUT names the lines to sort
    setup: Setup = USUAL
    repeats: int = 1
    swaps: bool = True

    @property
    def is_pattern(self) -> bool:
        return self.command.split()[0] in PATTERNS


PATTERNS = {"loop": "loop", "uniform": "uniform", "skew": "80-20", "hotscan": "hot set with scan",
            "phases": "phases"}


def patterns(prefix: str, arguments: str, setup: Setup, repeats: int = 1) -> list[Case]:
    return [Case(prefix + name, title, f"{name} {arguments} --writes 25", setup=setup,
                 repeats=repeats) for name, title in PATTERNS.items()]


PAGING = patterns("", "--size 32M", USUAL, REPEATS)
GROUPS = {
    "paging": PAGING,
    "faults": [Case(name, title, f"{name} --size {size} --rounds 32", repeats=REPEATS, swaps=False)
               for name, title, size in (("firsttouch", "first touch", "8M"),
                                         ("cow", "copy-on-write", "4M"))],
    "programs": [
        Case("sort", "BusyBox sort", "sort < $INPUT | md5sum", in_shell=True),
        Case("lua", "Lua", "lua /work/job.lua", in_shell=True),
        Case("python", "Python, dynamically linked", "PYTHONHASHSEED=0 python3 /work/job.py",
             in_shell=True, setup=WITH_PYTHON)],
    "near": patterns("near-", "--size 20M", NEARLY_FITS),
    "ram": patterns("ram-", "--size 32M", BY_RAM),
    "hdd": patterns("hdd-", "--size 8M --touches 4096", SLOW_DISK),
}
ALL = [case for group in GROUPS.values() for case in group]


@dataclass
class Sample:
    seconds: float
    pages_read: int
    read_requests: int
    pages_written: int
    write_requests: int
    swap_ins: int = 0
    by_daemon: int = 0  # frames that it freed; Linux's is kswapd
    by_faults: int = 0

    @property
    def requests(self) -> int:
        return self.read_requests + self.write_requests

    @property
    def daemon_share(self) -> float | None:
        freed = self.by_daemon + self.by_faults
        return self.by_daemon / freed if freed else None

    def __str__(self) -> str:
        return (f"{self.seconds:.2f} s, {self.pages_read:,} pages read, "
                f"{self.read_requests:,} + {self.write_requests:,} requests")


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
    program = case.name.rpartition("-")[2]
    if (lines.sorted_digest if program == "sort" else f"{program}: ok") not in output:
        raise ToolError(f"{case.name} did not give the right answer: {output.strip()[-300:]!r}")
    return sum(float(time) for time in re.findall(r" in ([0-9.]+) s", output))
