"""The tables that compare the two kernels. Every ratio is of runs that were made together."""

from collections.abc import Sequence
from statistics import geometric_mean, median

from bench import cases, tables
from bench.cases import Sample
from bench.versus import OTHER_POLICY, Row

MISSING = "-"


def seconds(sample: Sample | None) -> str:
    return f"{sample.seconds:.2f}" if sample else MISSING


def times(ratio: float | None) -> str:
    return f"{ratio:.2f}x" if ratio else MISSING


def daemon_share(sample: Sample | None) -> str:
    return f"{sample.daemon_share:.1%}" if sample and sample.daemon_share is not None else MISSING


def mean_of_patterns(rows: list[Row], ratios: Sequence[float | None]) -> float | None:
    """None unless all five were measured."""
    known = [ratio for row, ratio in zip(rows, ratios) if row.case.is_pattern and ratio]
    return geometric_mean(known) if len(known) == len(cases.PATTERNS) else None


def report_speed(title: str, rows: list[Row], note: str) -> None:
    table = []
    for row in rows:
        ours, linux = row.medians()
        table.append([row.case.title, str(len(row.request_seconds)), seconds(ours), seconds(linux),
                      times(row.speed_up()), daemon_share(ours), daemon_share(linux),
                      str(row.best_setting() or MISSING)])
    if mean := mean_of_patterns(rows, [row.speed_up() for row in rows]):
        note = f"Geometric mean of the five patterns: {times(mean)}. {note}".strip()
    tables.show(f"{title}: speed", ["workload", "runs", "Sweephand, s", "Linux, s", "speed-up",
                                    "freed by daemon", "by kswapd", "Linux's best"], table, note)


def request_ratios(row: Row) -> list[float | None]:
    """For each of our two policies: requests over those of Linux's best setting and over Linux's
    fewest, and pages read over those of its best setting, from both disks and from swap alone."""
    ours, best = row.medians()
    fewest = row.fewest_requests()
    ratios: list[float | None] = []
    for run in (ours, row.other_policy):
        ratios += ([run.requests / best.requests, run.requests / fewest[0],
                    run.pages_read / best.pages_read, run.swap_ins / best.swap_ins]
                   if run and best and fewest else [None] * 4)
    return ratios


def report_requests(title: str, rows: list[Row]) -> None:
    ratios = [request_ratios(row) for row in rows]
    table = [[row.case.title, *map(times, line), str(fewest[1])]
             for row, line in zip(rows, ratios) if any(line) and (fewest := row.fewest_requests())]
    means = [mean_of_patterns(rows, column) for column in zip(*ratios)]
    if any(means):
        table.append(["geometric mean of the five", *map(times, means), ""])
    columns = ["requests", "over fewest", "pages read", "from swap"]
    if table:
        tables.show(f"{title}: Sweephand's requests over Linux's",
                    ["workload", *columns, f"{OTHER_POLICY}: {columns[0]}", *columns[1:],
                     "Linux's fewest"], table,
                    "Requests are reads and writes together. Linux is at its best setting, the "
                    "fastest, except in \"over fewest\", which is for the one in the last column.")


def report_traffic(title: str, rows: list[Row]) -> None:
    table = []
    for row in rows:
        ours, linux = row.medians()
        for kernel, run in ("Sweephand", ours), (OTHER_POLICY, row.other_policy), ("Linux", linux):
            if run:
                least = run.requests * median(row.request_seconds)
                counts = (run.pages_read, run.read_requests, run.pages_written, run.write_requests)
                table.append([row.case.title, kernel, *(f"{count:,}" for count in counts),
                              f"{least:.2f}", times(run.seconds / least)])
    if table:
        cost = median(cost for row in rows for cost in row.request_seconds)
        tables.show(f"{title}: disk traffic",
                    ["workload", "kernel", "pages read", "requests", "pages written", "requests",
                     "floor, s", "time / floor"],
                    table, "The floor is the requests times the cost of a bare 4 KiB read, "
                    f"measured between the runs: {cost * 1e6:,.0f} µs. Sweephand's counts "
                    "begin at boot, before the time does, and include reading the program.")


def report(title: str, rows: list[Row], note: str) -> None:
    report_speed(title, rows, note)
    swapping = [row for row in rows if row.case.swaps]
    report_requests(title, swapping)
    report_traffic(title, swapping)
