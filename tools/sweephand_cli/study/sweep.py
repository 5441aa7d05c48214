"""Runs one trace or one program at every point of a grid of parameters, several at a time."""

import itertools
import sys
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from typing import TypeVar

from sweephand_cli import machine
from sweephand_cli.errors import ToolError
from sweephand_cli.study import catalog, engine, runs
from sweephand_cli.study.runs import Outcome, Run
from sweephand_cli.study.source import Source

Value = str | int | float
Point = dict[str, str | int]  # policy, frames, and whatever else varies
Row = dict[str, Value]  # a point and what was measured there
Grid = Mapping[str, Sequence[str | int]]

SHARES = ("hit_rate", "cpu_use")  # measurements from 0 to 1

Task = TypeVar("Task")
Done = TypeVar("Done")


def points(grid: Grid) -> list[Point]:
    count = 1
    for values in grid.values():
        count *= len(values)
    runs.check_count(count)
    return [dict(zip(grid, values)) for values in itertools.product(*grid.values())]


def with_progress(items: Iterable[Done], total: int) -> Iterable[Done]:
    if not sys.stderr.isatty():
        return items
    from rich import console, progress  # slow to import

    return progress.track(items, f"{total} jobs", total, console=console.Console(stderr=True),
                          transient=True)


def in_parallel(work: Callable[[Task], Done], tasks: Sequence[Task], jobs: int,
                abandoned: threading.Event) -> list[Done]:
    """In the order of the tasks. After a failure or Ctrl-C, `abandoned` tells the rest to end."""
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = [pool.submit(work, task) for task in tasks]
        for future in with_progress(as_completed(futures), len(futures)):
            future.result()
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def over_trace(source: Source, grid: Grid, settings: Mapping[str, str], seed: int,
               jobs: int) -> tuple[list[Row], list[Outcome], list[str]]:
    """Also returns the reader's remarks."""
    def plan(point: Point) -> Run:
        varied = {name: str(point[name]) for name in point.keys() - {"policy", "frames"}}
        return Run(catalog.policies()[str(point["policy"])], int(point["frames"]),
                   runs.parse_settings({**settings, **varied}, seed))

    # Each share reads the trace again, so there are just enough to move the progress bar.
    everywhere = points(grid)
    planned = [plan(point) for point in everywhere]
    size = -(-len(planned) // (8 * jobs))
    shares = [planned[start:start + size] for start in range(0, len(planned), size)]
    answers = in_parallel(lambda share: engine.simulate(source, share), shares, jobs,
                          threading.Event())
    outcomes = [outcome for answer in answers for outcome in answer.outcomes]
    rows: list[Row] = [{**point, **outcome.record()}
                       for point, outcome in zip(everywhere, outcomes)]
    return rows, outcomes, answers[0].remarks


class Abandon(machine.Listener):
    def __init__(self) -> None:
        self.event = threading.Event()

    def tick(self) -> None:
        if self.event.is_set():
            raise ToolError("abandoned")


def machine_at(base: machine.Machine, point: Point) -> machine.Machine:
    """A parameter is a {placeholder} in the program's arguments, or else a tunable."""
    args = list(base.args)
    settings = dict(base.settings)
    for name in point.keys() - {"policy", "frames"}:
        if any(f"{{{name}}}" in arg for arg in args):
            args = [arg.replace(f"{{{name}}}", str(point[name])) for arg in args]
        elif name in catalog.tunables() or name == "scope":
            settings[name] = point[name]
        else:
            raise ToolError(f"--vary: there is no tunable '{name}'; "
                            f"to vary an argument of the program, write {{{name}}} in it")
    return replace(base, args=args, settings=settings, policy=str(point["policy"]),
                   frames=int(point["frames"]) if "frames" in point else None)


def over_program(base: machine.Machine, grid: Grid, jobs: int,
                 check: Callable[[Row], None]) -> list[Row]:
    """`check` sees each row as soon as there is one, and may raise."""
    abandon = Abandon()

    def measure(task: tuple[Point, machine.Machine]) -> Row:
        point, config = task
        result = machine.run(config, [abandon])
        if result.failure() and not result.timed_out:
            where = ", ".join(f"{name}={value}" for name, value in point.items())
            raise ToolError(f"with {where}: {result.failure()}")
        seconds = result.stats.get("elapsed_us", 0) / 1e6 or result.seconds
        row: Row = {**point, "status": result.status, "seconds": round(seconds, 3),
                    "cpu_use": round(result.stats.get("user_us", 0) / 1e6 / seconds, 4),
                    **result.stats}
        check(row)
        return row

    tasks = [(point, machine_at(base, point)) for point in points(grid)]
    return in_parallel(measure, tasks, jobs, abandon.event)
