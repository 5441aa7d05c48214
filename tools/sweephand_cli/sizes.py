"""Sizes as people write them: 4096, 64K, 16M, 1.5G, 8MiB."""

import re

from sweephand_cli.errors import ToolError

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
PAGE = 4 * KIB
UNITS = {"": 1, "K": KIB, "M": MIB, "G": GIB}


def parse(text: str, option: str) -> int:
    match = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) ?(?:([KMG])I?)?B?", text.strip().upper())
    if not match:
        raise ToolError(f"{option} '{text}' is not a size; write it like 512K, 16M or 1G")
    return int(float(match[1]) * UNITS[match[2] or ""])


def show(size: float) -> str:
    for name, unit in (("GiB", GIB), ("MiB", MIB), ("KiB", KIB)):
        if size >= unit:
            return f"{size / unit:.1f}".removesuffix(".0") + f" {name}"
    return f"{size:.0f} bytes"
