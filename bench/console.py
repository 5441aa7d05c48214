"""A QEMU that runs something other than Sweephand, and is spoken to over its serial port."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from select import select

from bench.cases import TIMEOUT
from sweephand_cli.errors import ToolError
from sweephand_cli.machine.link import Log
from sweephand_cli.machine.workspace import Workspace


class Console(Log):
    def type(self, line: str) -> None:
        self.unsent += line.encode() + b"\n"
        self.flush()

    def read_until(self, *marks: str) -> str:
        """Everything up to the end of the first line that holds one of the marks."""
        deadline = time.monotonic() + TIMEOUT
        text = ""
        while True:
            line, newline, rest = self.received.partition(b"\n")
            if newline:
                self.received = rest
                text += line.decode(errors="replace").rstrip("\r") + "\n"
                if any(mark.encode() in line for mark in marks):
                    return text
            elif self.ended or time.monotonic() > deadline:
                raise ToolError(f"the guest never said '{marks[0]}', only {text[-300:]!r}")
            elif select([self.socket], [], [], 1)[0]:
                self.receive()


@contextmanager
def boot(command: list[str]) -> Iterator[Console]:
    with Workspace() as workspace, closing(Console("serial")) as console:
        qemu = workspace.start(
            [*command, "-display", "none", "-serial", "chardev:serial", *console.option],
            [console.far_end.fileno()])
        console.far_end.close()
        try:
            yield console
        finally:
            if console.ended:
                workspace.check(qemu)
