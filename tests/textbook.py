"""What the tests of sim and replay share: the courses' strings, the public traces, and helpers."""

import csv
import json
import random

import pytest
from harness import SHARED, tool

BELADY = "1 2 3 4 1 2 5 1 2 3 4 5"

# references, policy, frames (for ws, the window), faults, and the victims where they are certain
CASES = [
    (BELADY, "fifo", 3, 9, "1 2 3 4 1 2"),
    (BELADY, "fifo", 4, 10, "1 2 3 4 5 1"),
    (BELADY, "opt", 3, 7, None),
    (BELADY, "opt", 4, 6, None),
    (BELADY, "lru", 4, 8, "3 4 5 1"),
    ("0 1 2 0 1 3 0 3 1 2 1", "opt", 3, 5, None),
    ("0 1 2 0 1 3 0 3 1 2 1", "fifo", 3, 7, "0 1 2 3"),
    ("0 1 2 0 1 3 0 3 1 2 1", "lru", 3, 5, "2 0"),
    ("7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1", "fifo", 3, 15, None),
    ("7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1", "lru", 3, 12, None),
    ("7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1", "opt", 3, 9, None),
    ("a b c d c a d b e b a b c d", "lru", 4, 7, "c d e"),
    ("a b c d c a d b e b a b c d", "clock", 4, 8, "a c d e"),
    ("a b c d a b c d a b c d", "fifo", 3, 12, "a b c d a b c d a"),
    ("a b c d a b c d a b c d", "fifo", 4, 4, None),
    ("e d a c c d b c e c e a d", "ws", 4, 8, None),
]
STRINGS = list(dict.fromkeys(case[0] for case in CASES))

TRACES = SHARED / "traces"
needs_traces = pytest.mark.skipif(not TRACES.is_dir(), reason=f"the traces are not in {TRACES}")


def results(command, policies, frames, *args, **options):
    """By policy and frames."""
    limit = ["--timeout", 110] if command == "replay" else []
    done = tool(command, "--policy", policies, "--frames", frames, "--json", *limit, *args,
                **options)
    return {(row["policy"], row["frames"]): row for row in json.loads(done.stdout)}


def listed(values):
    return ",".join(dict.fromkeys(map(str, values)))


def check_string(command, string):
    cases = [case[1:] for case in CASES if case[0] == string]
    found = results(command, listed(case[0] for case in cases), listed(case[1] for case in cases),
                    "--refs", string)
    for policy, frames, faults, victims in cases:
        row = found[policy, frames]
        assert (row["references"], row["faults"]) == (len(string.split()), faults), row
        assert victims in (None, " ".join(row["victims"])), row


def check_public_trace(command, name):
    with open(TRACES / "expected.tsv") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t")
                if row["trace"] == f"{name}.trace.gz"]
    assert rows
    found = results(command, listed(row["policy"] for row in rows),
                    listed(row["frames"] for row in rows), TRACES / f"{name}.trace.gz")
    for row in rows:
        for key in ("references", "faults", "writebacks"):
            assert row[key] in ("-", str(found[row["policy"], int(row["frames"])][key])), row


def mixture(seed, length, pages):
    """(page, write) pairs, in stretches of loops, hot sets, repeats and chance."""
    chance = random.Random(seed)
    references = []
    while len(references) < length:
        some = chance.sample(range(pages), chance.randint(1, pages))
        stretch = some * 2 if chance.random() < 0.4 else chance.choices(some, k=2 * len(some))
        references += [(page, chance.random() < 0.3) for page in stretch]
    return references[:length]


def spelled(references):
    return " ".join(f"{page}{'w' * write}" for page, write in references)
