"""What one disk request costs with no operating system in the way; bare.c makes them."""

import os
import time
from pathlib import Path
from statistics import median

from bench import console, tables
from sweephand_cli import build, paths
from sweephand_cli.errors import ToolError
from sweephand_cli.machine import qemu
from sweephand_cli.sizes import MIB

REQUESTS = {"fast": 5000, "ssd": 10000, "hdd": 50}


def request_seconds(directory: Path, speed: str = "fast", pages: int = 1,
                    write: bool = False) -> float:
    build.ensure("bare.elf")
    image = directory / "bare.img"
    if not image.exists():
        image.write_bytes(os.urandom(32 * MIB))
    count = REQUESTS[speed]
    # QEMU puts the kernel's path before the arguments, and ours may have spaces in it.
    arguments = f"={count} {pages} {'w' if write else 'r'}"
    with console.boot([*qemu.board(16 * MIB), *qemu.disk("swap", image, 1, speed),
                       "-kernel", str(paths.BUILD / "bare.elf"), "-append", arguments]) as terminal:
        terminal.read_until("start")
        start = time.monotonic()
        if "failed" in terminal.read_until("done", "failed"):
            raise ToolError("the bare kernel's requests failed")
        return (time.monotonic() - start) / count


def report(directory: Path, repeats: int) -> None:
    rows = []
    for speed in REQUESTS:
        tables.progress(f"bare requests, --disk {speed}")
        costs = [median(request_seconds(directory, speed, pages, write)
                        for _ in range(repeats if speed == "fast" else 1))
                 for pages, write in ((1, False), (16, False), (1, True), (16, True))]
        rows.append([speed, *(f"{cost * 1e6:,.0f}" for cost in costs)])
    tables.show("A bare request, in µs",
                ["disk", "read 4 KiB", "read 64 KiB", "write 4 KiB", "write 64 KiB"], rows)
