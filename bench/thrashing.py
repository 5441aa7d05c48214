"""Load control: a batch of jobs on a slow disk, as their working sets outgrow memory."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from bench import tables
from bench.ours import Sweephand

FRAMES = 1024
JOB_PAGES = 256
JOB_TOUCHES = 5_000_000
PROCESSES = (1, 2, 3, 4, 6, 8)  # the last needs twice the frames
LIMIT = 60  # seconds, with load control
PATIENCE = 3  # without it a batch might take hours, so it gets this many times as long
LAST_PATIENCE = 8


class Point(NamedTuple):
    touches: int
    seconds: float
    finished: bool

    def throughput(self) -> float:
        return self.touches / self.seconds / 1e6

    def __str__(self) -> str:
        return f"{self.seconds:.1f}" if self.finished else f"> {self.seconds:.1f}"


def measure(kernel: Sweephand, processes: int, control: bool, limit: int) -> Point:
    config = kernel.machine(f"batch --processes {processes} --size {JOB_PAGES * 4}K "
                            f"--touches {JOB_TOUCHES} --seconds {limit}")
    settings: dict[str, str | int] = {**config.settings, "load_control": int(control)}
    output = kernel.run(replace(config, frames=FRAMES, disk="hdd", settings=settings,
                                timeout=limit + 120)).stdout.decode()
    ((touches, seconds),) = re.findall(r"batch: (\d+) touches in ([0-9.]+) s", output)
    point = Point(int(touches), float(seconds), "batch: ok" in output)
    tables.progress(f"{processes} processes, load control {'on' if control else 'off'}: {point} s")
    return point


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
    curve = []
    for processes in PROCESSES:
        on = measure(kernel, processes, True, LIMIT)
        patience = LAST_PATIENCE if processes == PROCESSES[-1] else PATIENCE
        off = measure(kernel, processes, False, math.ceil(patience * on.seconds))
        curve.append((on, off))
    plot(curve, picture)
    rows = []
    for processes, (on, off) in zip(PROCESSES, curve):
        gain = f"{'' if off.finished else '> '}{off.seconds / on.seconds:.1f}x"
        rows.append([str(processes), f"{processes * JOB_PAGES / FRAMES:.2f}", str(on), str(off),
                     gain if on.finished else "-", f"{on.throughput():.3f}",
                     f"{off.throughput():.3f}"])
    tables.show("Load control", ["processes", "working sets / memory", "with, s", "without, s",
                                 "sooner", "with, M touches/s", "without, M touches/s"], rows,
                f"One run each; > marks a batch that was stopped unfinished. Plot: {picture.name}.")
    tables.progress(f"wrote {picture}")
