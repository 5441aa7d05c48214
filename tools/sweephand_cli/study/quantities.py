"""Counts, ranges and times as people write them."""

import re

from sweephand_cli.errors import ToolError

MOST_VALUES = 10_000
NANOSECONDS = {"ns": 1, "us": 1e3, "µs": 1e3, "μs": 1e3, "ms": 1e6, "s": 1e9}


def parse_count(text: str, option: str, least: int, most: int) -> int:
    if not re.fullmatch(r"[0-9]{1,19}", text.strip()) or not least <= int(text) <= most:
        raise ToolError(f"{option} '{text}' is not a whole number from {least} to {most:,}")
    return int(text)


def parse_counts(text: str, option: str, least: int, most: int) -> list[int]:
    """A list such as 3,4,8-16,100-1000:100, in the order given and without repeats."""
    counts: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]+)(?:(?:-|\.\.)([0-9]+)(?::([0-9]+))?)?\s*", part)
        if not match:
            raise ToolError(f"{option} '{part}' is not a number or a range; "
                            "write it like 3, 3,4 or 1-8, or 10-100:10 for steps of 10")
        first = parse_count(match[1], option, least, most)
        last = parse_count(match[2] or match[1], option, least, most)
        if last < first:
            raise ToolError(f"{option} '{part}' runs backwards; write {last}-{first}")
        span = range(first, last + 1, parse_count(match[3] or "1", f"{option}: the step", 1, most))
        if len(counts) + len(span) > MOST_VALUES:
            raise ToolError(f"{option} has more than {MOST_VALUES:,} values; "
                            f"take larger steps, as in {first}-{last}:{last // 100 + 1}")
        counts += span
    return list(dict.fromkeys(counts))


def parse_time(text: str, option: str) -> float:
    """In nanoseconds."""
    match = re.fullmatch(r"([0-9]{0,15}\.?[0-9]{1,15}) ?(\D+)", text.strip())
    if not match or match[2] not in NANOSECONDS:
        raise ToolError(f"{option} '{text}' is not a time with a unit; write it like 200ns or 8ms")
    return float(match[1]) * NANOSECONDS[match[2]]


def show_time(nanoseconds: float) -> str:
    rounded = float(f"{nanoseconds:.3g}")
    unit = next((unit for unit in ("s", "ms", "µs") if rounded >= NANOSECONDS[unit]), "ns")
    return f"{rounded / NANOSECONDS[unit]:g} {unit}"
