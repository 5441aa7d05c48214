"""The same programs on both kernels, in turn, so that a noisy moment on the host hits both."""

from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean, median

from bench import cases, floor, tables
from bench.cases import Case, Input, Sample
from bench.linux import SETTINGS, Linux, Setting
from bench.ours import Sweephand
from sweephand_cli.errors import ToolError

MISSING = "-"


def middle(samples: list[Sample]) -> Sample | None:
    """The run with the median time; of an even number, the slower of the two."""
    return sorted(samples, key=lambda run: run.seconds)[len(samples) // 2] if samples else None


@dataclass
class Row:
    case: Case
    ours: list[Sample] = field(default_factory=list)
    linux: dict[Setting, list[Sample]] = field(default_factory=dict)
    request_seconds: list[float] = field(default_factory=list)

    def best_setting(self) -> Setting | None:
        ranked = [(median(run.seconds for run in runs), setting)
                  for setting, runs in self.linux.items()]
        return min(ranked)[1] if ranked else None

    def medians(self) -> tuple[Sample | None, Sample | None]:
        best = self.best_setting()
        return middle(self.ours), middle(self.linux[best]) if best else None

    def speed_up(self) -> float | None:
        ours, linux = self.medians()
        return linux.seconds / ours.seconds if ours and linux else None


def try_linux(row: Row, linux: Linux, setting: Setting) -> None:
    try:
        sample = linux.measure(row.case, setting)
    except ToolError as error:  # its cgroup's OOM killer does sometimes strike
        tables.progress(f"{row.case.name}, Linux, {setting}: left out: {error}")
        return
    row.linux.setdefault(setting, []).append(sample)
    tables.progress(f"{row.case.name}, Linux, {setting}: {sample.seconds:.2f} s")


def measure(case: Case, ours: Sweephand | None, linux: Linux | None, lines: Input, repeats: int,
            directory: Path) -> Row:
    """Linux tries all four settings once, and then repeats whichever is the best so far."""
    row = Row(case)
    for _ in range(repeats):
        if linux:
            best = row.best_setting()
            for setting in [best] if best else SETTINGS:
                try_linux(row, linux, setting)
        if ours:
            row.ours.append(ours.measure(case, lines))
            tables.progress(f"{case.name}, Sweephand: {row.ours[-1].seconds:.2f} s")
        row.request_seconds.append(floor.request_seconds(directory))
    return row


def seconds(sample: Sample | None) -> str:
    return f"{sample.seconds:.2f}" if sample else MISSING


def times(ratio: float | None) -> str:
    return f"{ratio:.2f}x" if ratio else MISSING


def report_speed(rows: list[Row]) -> None:
    table = []
    for row in rows:
        ours, linux = row.medians()
        pages = ours.pages_read / linux.pages_read if ours and linux and linux.pages_read else None
        share = f"{ours.daemon_share:.1%}" if ours and ours.daemon_share is not None else MISSING
        table.append([row.case.title, seconds(ours), seconds(linux), times(row.speed_up()),
                      times(pages), share, str(row.best_setting() or MISSING)])
    ratios = [ratio for row in rows if row.case in cases.PAGING and (ratio := row.speed_up())]
    note = (f"Geometric mean of the first five: {times(geometric_mean(ratios))}."
            if len(ratios) == len(cases.PAGING) else "")
    tables.show("Speed", ["workload", "Sweephand, s", "Linux, s", "speed-up", "pages read",
                          "freed by daemon", "Linux's best"], table, note)


def report_traffic(rows: list[Row]) -> None:
    table = []
    for row in rows:
        for kernel, run in zip(("Sweephand", "Linux"), row.medians()):
            if run and run.pages_written > cases.FRAMES:
                least = (run.read_requests + run.write_requests) * median(row.request_seconds)
                counts = (run.pages_read, run.read_requests, run.pages_written, run.write_requests)
                table.append([row.case.title, kernel, *(f"{count:,}" for count in counts),
                              f"{least:.2f}", times(run.seconds / least)])
    if table:
        cost = median(cost for row in rows for cost in row.request_seconds)
        tables.show("Disk traffic", ["workload", "kernel", "pages read", "requests",
                                     "pages written", "requests", "floor, s", "time / floor"],
                    table, "The floor is the requests times the cost of a bare 4 KiB read, "
                    f"measured between the runs: {cost * 1e6:.0f} µs.")
