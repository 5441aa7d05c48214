"""The policies and tunables that exist, as the simulator reports them from the kernel's sources."""

import functools
from dataclasses import dataclass

from sweephand_cli import build, host, paths
from sweephand_cli.errors import ToolError

# enum policy_needs, and the fields of struct policy_settings, in mm/policy/policy.h
NEEDS_REFERENCES, NEEDS_FUTURE, VARIABLE_SIZE = 1, 2, 4
SETTINGS = ("seed", "hand_spread", "aging_bits", "aging_interval", "window")


@dataclass(frozen=True)
class Policy:
    name: str
    summary: str
    needs_references: bool
    needs_future: bool
    variable_size: bool
    has_hands: bool
    has_note: bool


@dataclass(frozen=True)
class Tunable:
    default: int
    least: int
    most: int


@functools.cache
def listing(kind: str) -> list[list[str]]:
    build.ensure("sim")
    lines = [line.split(" ", 5) for line in host.call(str(paths.SIM), "-l").splitlines()]
    return sorted(fields[1:] for fields in lines if fields[0] == kind)


@functools.cache
def policies() -> dict[str, Policy]:
    return {name: Policy(name, summary, bool(int(needs) & NEEDS_REFERENCES),
                         bool(int(needs) & NEEDS_FUTURE), bool(int(needs) & VARIABLE_SIZE),
                         hands == "1", note == "1")
            for name, needs, hands, note, summary in listing("policy")}


@functools.cache
def tunables() -> dict[str, Tunable]:
    return {name: Tunable(*map(int, numbers)) for name, *numbers in listing("tunable")}


def parse_policies(text: str, with_future: bool = True) -> list[Policy]:
    known = policies()
    if text == "all":
        return [policy for policy in known.values() if with_future or not policy.needs_future]
    names = [name.strip() for name in text.split(",")]
    names = [name if name in known else name.lower() for name in names]
    for name in names:
        if name not in known:
            raise ToolError(f"there is no policy '{name}'; use all, or some of {', '.join(known)}")
    return [known[name] for name in dict.fromkeys(names)]
