"""What each speed-up is worth: the same run with its tunable turned off, over the defaults."""

import argparse
import shlex
from dataclasses import replace
from statistics import median

from bench import cases, tables
from bench.ours import Sweephand
from sweephand_cli import build, paths
from sweephand_cli.machine import Machine, options

USUAL = f"--mem {cases.RAM} --frames {cases.FRAMES}"
SLOW = "--repeatable --disk hdd"
WORKLOADS = {  # as for `sweephand run`
    **{case.name: f"{USUAL} -- {case.command}" for case in cases.PAGING},
    "two programs beside a hog": f"{USUAL} {SLOW} --set load_control=0 -- sh -c 'firsttouch "
                                 "--size 64M --rounds 999 & sleep 1; hello; sorting --size 64K'",
    "eight jobs": f"--frames 1024 {SLOW} -- batch --processes 8",
}
NOT_INLINED, PLAIN_KERNEL = "INLINE=0", "plain/sweephand.elf"  # a setting of make, not a tunable
TRIALS = [  # the mechanism, the settings that turn it off, and a workload that should need it
    ("prefetching", "readahead=0", "loop"),
    ("clustering", "cluster=1", "loop"),
    ("long requests", "cluster=32", "loop"),
    ("bridging", "bridge=0", "loop"),
    ("packing", "pack=0", "uniform"),
    ("reading around", "read_around=0", "phases"),
    ("rescue", "rescue=0", "skew"),
    ("reads before writes", "reads_first=0", "two programs beside a hog"),
    ("write-behind", "write_behind=0", "loop"),
    ("the daemon", "daemon=0", "loop"),
    ("load control", "load_control=0", "eight jobs"),
    ("polling", "poll_us=0", "uniform"),
    ("inlining across files", NOT_INLINED, "loop"),
]
MEASURES = {"requests": ("disk_reads", "disk_writes"), "pages read": ("swap_ins", "file_ins"),
            "time": ("elapsed_us",)}  # each is a sum of counters
DEFAULTS = ""


def machine_for(kernel: Sweephand, workload: str, settings: str) -> Machine:
    parser = argparse.ArgumentParser()
    options.add_arguments(parser)
    options.add_program(parser)
    config = options.to_machine(parser.parse_args(shlex.split(WORKLOADS[workload])))
    if settings == NOT_INLINED:
        config, settings = replace(config, kernel_file=paths.BUILD / PLAIN_KERNEL), DEFAULTS
    changed = dict(options.split_pair(text, "the setting") for text in settings.split())
    return replace(config, timeout=cases.TIMEOUT,
                   settings={**kernel.base.settings, **config.settings, **changed})


def ratio(counters: tuple[str, ...], off: list[dict[str, int]], on: list[dict[str, int]]) -> str:
    without, usual = (median(sum(n[name] for name in counters) for n in runs) for runs in (off, on))
    return f"{without / usual:.2f}x"


def report(kernel: Sweephand, repeats: int) -> None:
    """A workload's runs follow one another, so that a noisy moment on the host hits them alike."""
    build.ensure(PLAIN_KERNEL)
    runs: dict[tuple[str, str], list[dict[str, int]]] = {}
    for workload in dict.fromkeys(workload for _, _, workload in TRIALS):
        for settings in [DEFAULTS, *(off for _, off, used in TRIALS if used == workload)] * repeats:
            stats = kernel.run(machine_for(kernel, workload, settings)).stats
            runs.setdefault((workload, settings), []).append(stats)
            tables.progress(f"{workload}, {settings or 'defaults'}: "
                            f"{stats['elapsed_us'] / 1e6:.2f} s")
    tables.show("The worth of each speed-up", ["without", "setting", "workload", *MEASURES],
                [[mechanism, f"`{off}`", workload,
                  *(ratio(counters, runs[workload, off], runs[workload, DEFAULTS])
                    for counters in MEASURES.values())] for mechanism, off, workload in TRIALS],
                f"Each is the median of {repeats} with the setting, over that with the defaults.")
