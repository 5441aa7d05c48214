"""Chooses the measurements and makes them, one at a time."""

import argparse
import platform
import sys
from contextlib import nullcontext
from itertools import groupby
from pathlib import Path

from bench import calibration, cases, floor, linux, scaling, thrashing, verdict, versus, worth
from bench.cases import Case
from bench.ours import Sweephand
from sweephand_cli import build, host, paths
from sweephand_cli.errors import EXIT_FAILURE, ToolError
from sweephand_cli.machine import host_io
from sweephand_cli.machine.options import split_pair
from sweephand_cli.machine.workspace import Workspace

GROUPS = {name: [case.name for case in group] for name, group in cases.GROUPS.items()}
OTHER_PARTS = ["worth", "floor", "scale", "regions", "boot", "load"]
PARTS = [*(case.name for case in cases.ALL), *OTHER_PARTS]


def parse_parts(text: str) -> list[str]:
    parts = [part for name in text.split(",") for part in GROUPS.get(name, [name])]
    if unknown := set(parts) - set(PARTS):
        raise argparse.ArgumentTypeError(f"there is no part called {', '.join(unknown)}")
    return parts


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="make bench ARGS=...", description=__doc__)
    parser.add_argument("--only", metavar="PART,...", type=parse_parts, default=PARTS,
                        help=", ".join([*(f"{name} ({', '.join(group)})"
                                          for name, group in GROUPS.items()), *OTHER_PARTS]))
    parser.add_argument("--side", choices=["sweephand", "linux"], help="leave the other out")
    parser.add_argument("--repeats", metavar="N", type=int, choices=range(1, 100),
                        help=f"runs to take the median of (default {cases.REPEATS}, but 1 for "
                             "programs, near, ram and hdd)")
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[],
                        help="a tunable for Sweephand, or policy=NAME")
    parser.add_argument("--plot", metavar="FILE", type=Path, default=paths.BUILD / "thrashing.svg",
                        help="where the load control plot goes, as .svg or .png")
    return parser.parse_args()


def describe_host(args: argparse.Namespace) -> str:
    parts = [host.call("qemu-system-i386", "--version").split(" (")[0] + " without KVM",
             f"aio={host_io.method()}",
             f"{host.cores()} {platform.machine()} cores"]
    if args.side != "sweephand":
        parts.append(linux.kernel().name.replace("vmlinuz-", "Linux "))
    return "; ".join(parts + args.set) + ".\n"


def compare(title: str, chosen: list[Case], ours: Sweephand | None, args: argparse.Namespace,
            directory: Path) -> None:
    lines = cases.Input(directory)
    rows, note = [], ""
    for setup, group in groupby(chosen, lambda case: case.setup):
        with nullcontext() if args.side == "sweephand" else \
                linux.boot(setup, lines, directory) as peer:
            if peer and not setup.cgroup:
                note = calibration.calibrate(peer, ours, lines)
            rows += [versus.measure(case, ours, peer, lines, args.repeats or case.repeats,
                                    directory) for case in group]
    verdict.report(title, rows, note)


def measure(args: argparse.Namespace, directory: Path) -> None:
    ours = None if args.side == "linux" else \
        Sweephand(dict(split_pair(text, "--set") for text in args.set))
    repeats = args.repeats or cases.REPEATS
    build.ensure("programs", *(["user/lua"] if "lua" in args.only else []))
    print(describe_host(args), flush=True)
    chosen = [case for case in cases.ALL if case.name in args.only]
    for title, group in groupby(chosen, lambda case: case.setup.title):
        compare(title, list(group), ours, args, directory)
    if ours and "worth" in args.only:
        worth.report(ours, repeats)
    if "floor" in args.only:
        floor.report(directory, repeats)
    if ours and "scale" in args.only:
        scaling.report_faults(ours, repeats)
    if ours and "regions" in args.only:
        scaling.report_regions(ours)
    if ours and "boot" in args.only:
        scaling.report_boot(directory, repeats)
    if ours and "load" in args.only:
        thrashing.report(ours, args.plot)


try:
    with Workspace() as workspace:
        measure(parse_arguments(), workspace.directory)
except ToolError as error:
    print(f"bench: {error}", file=sys.stderr)
    sys.exit(EXIT_FAILURE)
