"""Brings make's targets up to date, safely from many threads and processes at once.

Asking make takes a tenth of a second even when there is nothing to do. So each successful build
leaves a stamp that describes the sources and the products, and make runs only if they differ.
"""

import errno
import fcntl
import os
import subprocess
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from sweephand_cli import host, paths
from sweephand_cli.errors import ToolError

SOURCES = ("Makefile", "linker.ld", "mk", "boot", "kernel", "mm", "drivers", "user", "tools/sim",
           "tools/still_clock.c", "tests/programs", "tests/unit", "bench/bare.c")
GOALS = {"kernel": [paths.KERNEL, paths.ISO], "programs": [paths.PROGRAMS],
         "stepping-kernel": [paths.STEPPING_KERNEL, paths.STEPPING_KERNEL.with_suffix(".iso")]}


def describe(path: str) -> Iterator[str]:
    """A line for each file at or under the path, which changes when the file does."""
    try:
        if os.path.isdir(path):
            for name in sorted(os.listdir(path)):
                yield from describe(f"{path}/{name}")
        else:
            status = os.stat(path)
            yield f"{path} {status.st_mtime_ns} {status.st_size}\n"
    except FileNotFoundError:
        pass


def snapshot(places: list[Path]) -> bytes:
    return os.fsencode("".join(line for place in places for line in describe(str(place))))


def inputs() -> list[Path]:
    """The CD's tools count too: once they are all installed, there is a CD to make."""
    cd_tools = [paths.GRUB_IMAGES / "cdboot.img", host.find("grub-mkimage"), host.find("xorriso")]
    return [paths.ROOT / name for name in (*SOURCES, *cd_tools) if name]


def products(target: str) -> list[Path]:
    return GOALS.get(target, [paths.BUILD / target])


def run_make(targets: tuple[str, ...]) -> subprocess.CompletedProcess[str]:
    goals = [name if name in GOALS else f"{paths.BUILD_SETTING}/{name}" for name in targets]
    # A make above us must not hand down its job server or its goals' variables.
    environment = {key: value for key, value in os.environ.items()
                   if key not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL")}
    return subprocess.run(
        [host.require("make"), f"-j{host.cores()}", f"BUILD={paths.BUILD_SETTING}", *goals],
        cwd=paths.ROOT, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE, text=True, errors="replace")


def build(targets: tuple[str, ...]) -> None:
    done = run_make(targets)
    if done.returncode != 0:
        for_host = targets in (("sim",), (paths.STILL_CLOCK.name,))
        host.require_groups(*(["sim"] if for_host else ["run", "build"]))
        sys.stderr.write(done.stderr)
        raise ToolError("the build failed; mend the error above")


def check_without_writing(targets: tuple[str, ...]) -> None:
    """Someone else's build can be used as long as make finds nothing to do in it."""
    if run_make(targets).returncode != 0:
        raise ToolError(f"{paths.BUILD} is not up to date, and you cannot write there; ask its "
                        "owner to run `make`, or set SWEEPHAND_BUILD to a directory of your own")


def ensure(*targets: str) -> None:
    """A target is one of GOALS, or a path within the build directory, such as "sim"."""
    if paths.INSTALLED:
        return
    made = [path for target in targets for path in products(target)]
    stamp = paths.BUILD / "stamps" / f"{zlib.crc32(repr(targets).encode()):08x}"
    sources = snapshot(inputs())
    if os.access(stamp, os.R_OK) and stamp.read_bytes() == sources + snapshot(made):
        return
    try:
        stamp.parent.mkdir(parents=True, exist_ok=True)
        lock = open(paths.BUILD / "lock", "w")
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        return check_without_writing(targets)
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists() and os.isatty(2):
            print(f"sweephand: building {' and '.join(targets)}", file=sys.stderr)
        build(targets)
        with suppress(PermissionError):  # `sudo make` left it, so make is asked every time
            stamp.write_bytes(sources + snapshot(made))
