"""Turns the return addresses of a panic into source lines."""

import re

from sweephand_cli import host, paths
from sweephand_cli.errors import ToolError


def expand(line: str) -> list[str]:
    """Any line but a backtrace comes back as it is, and so does one that cannot be looked up."""
    addresses = re.findall(r"0x[0-9a-fA-F]+", line) if line.startswith("backtrace:") else []
    if not addresses:
        return [line]
    calls = [hex(max(int(address, 16) - 1, 0)) for address in addresses]  # not where they return
    try:
        answer = host.call(f"{host.CROSS}addr2line", "-pfi", "-e", paths.KERNEL, *calls)
    except ToolError:
        return [line]
    frames = [re.sub(r"^ \(inlined by\) | \(discriminator \d+\)|(?<= at )(\./)+", "", frame)
              for frame in answer.splitlines()]
    return [line] + [f"    {frame}" for frame in frames]
