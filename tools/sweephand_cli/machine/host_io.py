"""Chooses how QEMU reads and writes the disks' files.

By default it hands every request to another thread. With Linux's io_uring, a read that the host has
in its cache is done at once. But containers often forbid io_uring, and QEMU may then not start.
"""

import ctypes
import functools
import os
import sys
from contextlib import suppress

from sweephand_cli import host, paths
from sweephand_cli.errors import ToolError

IO_URING_SETUP = 425  # the system call's number, on x86 and ARM alike
RING_ENTRIES, PARAMETERS_SIZE = 128, 120


def qemu_has_io_uring() -> bool:
    """It checks the words of each option in turn, but opens no file before it has read them all."""
    try:
        host.call("qemu-system-i386", "-blockdev", "file,filename=none,aio=io_uring", "-version")
    except ToolError:
        return False
    return True


def qemu_is_known_to_have_io_uring() -> bool:
    """Asking QEMU takes a tenth of a short run, so a yes is kept until QEMU changes."""
    status = os.stat(host.require("qemu-system-i386"))
    mark = paths.CACHE / f"io_uring-{status.st_ino}-{status.st_size}-{status.st_mtime_ns}"
    if os.path.exists(mark):
        return True
    if not qemu_has_io_uring():
        return False
    with suppress(OSError):  # we shall ask again next time
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()
    return True


def host_allows_io_uring() -> bool:
    ring: int = ctypes.CDLL(None).syscall(IO_URING_SETUP, RING_ENTRIES,
                                          ctypes.create_string_buffer(PARAMETERS_SIZE))
    if ring >= 0:
        os.close(ring)
    return ring >= 0


@functools.cache
def method() -> str:
    """The value for QEMU's option `aio`."""
    usable = sys.platform == "linux" and host_allows_io_uring() and \
        qemu_is_known_to_have_io_uring()
    return "io_uring" if usable else "threads"
