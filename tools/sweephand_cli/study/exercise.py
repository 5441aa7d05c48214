"""The options and the output that `sim` and `replay` share."""

import argparse
import json
import sys
from collections.abc import Sequence

from sweephand_cli.errors import ToolError
from sweephand_cli.study import catalog, runs, source, summary, table
from sweephand_cli.study.engine import Answer
from sweephand_cli.study.quantities import parse_count, parse_counts, parse_time
from sweephand_cli.study.runs import Outcome, Run
from sweephand_cli.study.summary import Times

# Tables appear unasked up to the first of each pair, and with --table up to the second.
TABLE_REFERENCES = (50, 1000)
TABLE_FRAMES = (16, 64)
TABLE_RUNS = (16, 256)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trace", nargs="?", metavar="TRACE",
                        help="a file of references, perhaps gzipped; - is standard input")
    parser.add_argument("--policy", metavar="P[,P...]", default="fifo,lru,clock,opt",
                        help="names from `sweephand policies`, or all (default %(default)s)")
    parser.add_argument("--frames", metavar="N[,N...]", required=True,
                        help="such as 3, 3,4, 1-8 or 10-100:10; for ws, the window")
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[],
                        help=f"one of {', '.join(catalog.SETTINGS)}")
    parser.add_argument("--repeat", metavar="N", default="1",
                        help="run with N seeds in turn, and show how the faults are spread")
    source.add_arguments(parser)
    group = parser.add_argument_group("the output")
    group.add_argument("--json", action="store_true", help="a list with an object for each run")
    group.add_argument("--table", action=argparse.BooleanOptionalAction,
                       help=f"show every step (default: up to {TABLE_REFERENCES[0]} references)")
    group.add_argument("--memory-time", metavar="TIME", default="200ns",
                       help="the cost of a hit (default %(default)s)")
    group.add_argument("--disk-time", metavar="TIME", default="8ms",
                       help="the cost of a fault (default %(default)s)")


def times(args: argparse.Namespace) -> Times:
    return Times(parse_time(args.memory_time, "--memory-time"),
                 parse_time(args.disk_time, "--disk-time"))


def table_limit(args: argparse.Namespace, frames: int, count: int) -> int:
    asked = bool(args.table)
    if frames <= TABLE_FRAMES[asked] and count <= TABLE_RUNS[asked]:
        shown = asked or (args.table is None and int(args.repeat) == 1)
        return TABLE_REFERENCES[asked] if shown else 0
    if asked:
        raise ToolError(f"--table shows up to {TABLE_RUNS[1]} runs of {TABLE_FRAMES[1]} frames; "
                        "ask for fewer")
    return 0


def plan(args: argparse.Namespace) -> list[Run]:
    """Checks every option, so that a mistake is found before a long trace is read."""
    times(args)
    policies = catalog.parse_policies(args.policy)
    sizes = parse_counts(args.frames, "--frames", 1, runs.MOST_FRAMES)
    repeat = parse_count(args.repeat, "--repeat", 1, runs.MOST_RUNS)
    pairs = (text.partition("=") for text in args.set)
    settings = runs.parse_settings({name: value for name, _, value in pairs}, source.seed(args))
    count = len(policies) * len(sizes) * repeat
    runs.check_count(count)
    return [Run(policy, frames, settings | {"seed": (settings["seed"] + turn) % 2**32},
                table_limit(args, frames, count))
            for policy in policies for frames in sizes for turn in range(repeat)]


def as_json(outcomes: Sequence[Outcome], costs: Times) -> str:
    anomalous = {id(larger) for _, larger in runs.anomalies(outcomes)}
    records = []
    for outcome in outcomes:
        record: dict[str, object] = {
            **outcome.record(), "seed": outcome.run.settings["seed"],
            "effective_access_ns": round(costs.effective(outcome.hit_rate), 3),
            "belady_anomaly": id(outcome) in anomalous}
        if outcome.steps:
            record["victims"] = [page for step in outcome.steps for page in step.victims]
        records.append(json.dumps(record))
    return "[\n" + ",\n".join(records) + "\n]"


def as_text(outcomes: Sequence[Outcome], costs: Times) -> str:
    groups = summary.by_size(outcomes)
    parts = [table.render(outcome) for outcome in outcomes if outcome.steps]
    parts += [summary.distribution(group) for group in groups]
    parts.append(summary.totals(outcomes, costs))
    if len(groups) == len(outcomes):
        parts.append(summary.belady(outcomes))
    return "\n\n".join(part for part in parts if part)


def print_remarks(name: str, remarks: Sequence[str]) -> None:
    for remark in remarks:
        print(f"sweephand: {name}: {remark}", file=sys.stderr)


def report(args: argparse.Namespace, name: str, answer: Answer) -> None:
    print_remarks(name, answer.remarks)
    if args.table and answer.references > TABLE_REFERENCES[1]:
        print_remarks(name, [f"no table, as there are over {TABLE_REFERENCES[1]} references"])
    print((as_json if args.json else as_text)(answer.outcomes, times(args)))
