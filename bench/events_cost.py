"""Measures how much `run --events` slows a thrashing run: `make bench-events`.

Each round runs the whole command once without recording and once with, in alternating order. The
time is the guest's own, from boot to shut-down, so the tool's start-up does not dilute the ratio.
The guest stalls whenever the host falls behind, so the cost of writing the file is included.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

TOOL = Path(__file__).resolve().parents[1] / "tools/sweephand"
WORKLOADS = ("uniform --size 16M", "skew --size 16M --touches 40000", "loop --size 16M")
ROUNDS = 15
MOST = 1.25


def seconds(workload: str, scratch: Path, record: bool) -> float:
    stats = scratch / "stats"
    recording = ["--events", str(scratch / "events")] if record else []
    subprocess.run([TOOL, "run", "--quiet", "--mem", "8M", "--timeout", "300", "--stats", stats,
                    *recording, "--", *workload.split()],
                   stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
    return float(json.loads(stats.read_text())["elapsed_us"]) / 1e6


def measure(workload: str, scratch: Path) -> bool:
    plain, ratios = [], []
    for number in range(ROUNDS):
        order = (False, True) if number % 2 else (True, False)
        times = {record: seconds(workload, scratch, record) for record in order}
        plain.append(times[False])
        ratios.append(times[True] / times[False])
    low, median, high = statistics.quantiles(ratios)
    print(f"{workload:<32}{statistics.median(plain):>7.2f}"
          f"{(scratch / 'events').stat().st_size / 1e6:>7.1f}{median:>8.2f}"
          f"  {low:.2f}-{high:.2f}{'' if median <= MOST else '  MISSED'}", flush=True)
    return median <= MOST


def main() -> int:
    print(f"{'in 8 MiB of RAM':<32}{'seconds':>7}{'MB':>7}{'ratio':>8}  quartiles")
    with tempfile.TemporaryDirectory(prefix="sweephand-") as scratch:
        met = [measure(workload, Path(scratch)) for workload in sys.argv[1:] or WORKLOADS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
