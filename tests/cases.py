"""Runs the programs in tests/programs/ that are lists of cases, as check.h describes."""

import re

from harness import program, run

from sweephand_cli import paths

PROGRAMS = paths.ROOT / "tests/programs"


def cases_of(name):
    return re.findall(r"^(?:GUEST_)?CASE\((\w+)\)", (PROGRAMS / f"{name}.c").read_text(), re.M)


def run_cases(name, *cases, check=1, settings=(), **options):
    """Runs the named cases, or all, in one boot, and asserts that each ran and passed."""
    options.setdefault("mem", "4M")
    result = run(program(name), *cases, settings={"check": check, **dict(settings)}, **options)
    passed = re.findall(r"^ok (\w+)$", result.stdout.decode(), re.M)
    assert passed == (list(cases) or cases_of(name))
    return result


def logged(result):
    """The kernel's messages to the user."""
    return [line for line in result.log if not line.startswith("boot: ")]
