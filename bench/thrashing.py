"""Load control: a batch of jobs on a slow disk, as their working sets outgrow memory."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bench import tables
from bench.cases import FRAMES
from bench.ours import Sweephand

JOB_PAGES = FRAMES // 4
JOB_TOUCHES = 5_000_000
PROCESSES = (1, 2, 3, 4, 6, 8)  # the last needs twice the frames
OTHER_JOB_TOUCHES = (1_000_000, 25_000_000)  # the gain depends on how much there is to compute
LIMIT = 120  # seconds, with load control
PATIENCE = 20  # without it a batch might take hours, so it gets this many times as long


class Point(NamedTuple):
    touches: int
    seconds: float
    finished: bool

    def throughput(self) -> float:
        return self.touches / self.seconds / 1e6

    def __str__(self) -> str:
        return f"{self.seconds:.1f}" if self.finished else f"> {self.seconds:.1f}"


def measure(kernel: Sweephand, processes: int, touches: int, control: bool, limit: int) -> Point:
    config = kernel.machine(f"batch --processes {processes} --size {JOB_PAGES * 4}K "
                            f"--touches {touches} --seconds {limit}")
    settings: dict[str, str | int] = {**config.settings, "load_control": int(control)}
    output = kernel.run(replace(config, disk="hdd", settings=settings,
                                timeout=limit + 120)).stdout.decode()
    ((done, seconds),) = re.findall(r"batch: (\d+) touches in ([0-9.]+) s", output)
    point = Point(int(done), float(seconds), "batch: ok" in output)
    tables.progress(f"{processes} processes, load control {'on' if control else 'off'}: {point} s")
    return point


def compare(kernel: Sweephand, processes: int, touches: int) -> tuple[Point, Point]:
    on = measure(kernel, processes, touches, True, LIMIT)
    return on, measure(kernel, processes, touches, False, math.ceil(PATIENCE * on.seconds))


def plot(curve: list[tuple[Point, Point]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for side, label, style in ((0, "with load control", "o-"), (1, "without", "s--")):
        axes.plot(PROCESSES, [pair[side].throughput() for pair in curve], style, label=label)
    axes.axvline(FRAMES / JOB_PAGES, color="grey", linestyle=":", label="working sets = memory")
    axes.set(xlabel="processes", ylabel="million touches a second", ylim=(0, None),
             title=f"Jobs of {JOB_PAGES} pages in {FRAMES:,} frames, with an 8 ms disk")
    axes.legend()
    figure.savefig(path, dpi=120)


def report(kernel: Sweephand, picture: Path) -> None:
    batches = [*((processes, JOB_TOUCHES) for processes in PROCESSES),
               *((PROCESSES[-1], touches) for touches in OTHER_JOB_TOUCHES)]
    pairs = [compare(kernel, processes, touches) for processes, touches in batches]
    plot(pairs[:len(PROCESSES)], picture)
    rows = []
    for (processes, touches), (on, off) in zip(batches, pairs):
        gain = f"{'' if off.finished else '> '}{off.seconds / on.seconds:.1f}x"
        rows.append([str(processes), f"{processes * JOB_PAGES / FRAMES:.2f}", f"{touches:,}",
                     str(on), str(off), gain if on.finished else "-"])
    tables.show("Load control", ["processes", "working sets / memory", "touches each", "with, s",
                                 "without, s", "sooner"], rows,
                f"One run each; > marks a batch that was stopped unfinished. Plot: {picture.name}.")
    tables.progress(f"wrote {picture}")
