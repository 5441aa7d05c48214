"""Turns the kernel's trace records (kernel/abi/link.h) into the text that the simulator reads."""

import shlex
import struct
from collections.abc import Callable

from sweephand_cli.machine import Listener, Machine, Session

VERSION = 1
RECORD_SIZE = 8


class Lines(dict[tuple[int, int], bytes]):
    """Programs touch few pages very often, so each line is formatted once."""

    def __missing__(self, record: tuple[int, int]) -> bytes:
        space, address = record
        line = self[record] = f"{space} {address & ~1:08x} {'RW'[address & 1]}\n".encode()
        return line


class Recorder(Listener):
    def __init__(self, machine: Machine, write: Callable[[bytes], object],
                 limit: int | None) -> None:
        self.write = write
        self.limit = limit
        self.count = 0
        self.lines = Lines()
        command = shlex.join([machine.program, *machine.args]).encode("unicode_escape")
        write(b"sweephand-trace %d\n# %s\n# space address mode\n" % (VERSION, command))

    def started(self, session: Session) -> None:
        self.session = session

    def trace(self, data: bytes) -> None:
        if self.count == self.limit:
            return
        if self.limit:
            data = data[:(self.limit - self.count) * RECORD_SIZE]
        self.write(b"".join([self.lines[space, address]
                             for address, space in struct.iter_unpack("<II", data)]))
        self.count += len(data) // RECORD_SIZE
        if self.count == self.limit:
            self.session.stop(0)
