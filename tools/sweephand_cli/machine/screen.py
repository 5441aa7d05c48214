"""Reads the text on the VGA screen of a machine that has stopped, through QEMU's monitor."""

import json
from pathlib import Path

from sweephand_cli.machine.link import Channel

TEXT_MEMORY = 0xB8000
COLUMNS, ROWS = 80, 25


def request(monitor: Channel, dump: Path) -> None:
    """QEMU writes the dump and then exits."""
    save = {"val": TEXT_MEMORY, "size": COLUMNS * ROWS * 2, "filename": str(dump)}
    commands = [{"execute": "qmp_capabilities"}, {"execute": "pmemsave", "arguments": save},
                {"execute": "quit"}]
    monitor.unsent = "".join(json.dumps(command) + "\n" for command in commands).encode()
    monitor.flush()


def text(dump: Path) -> str:
    characters = dump.read_bytes()[::2].replace(b"\0", b" ").decode("cp437")
    rows = [characters[start:start + COLUMNS].rstrip()
            for start in range(0, len(characters), COLUMNS)]
    return "\n".join(rows).rstrip() + "\n"
