"""`make soak`: the stress program under every policy until millions of faults have been served,
then random system calls, then 1 GiB of data in 8 MiB of RAM. A failure prints how to repeat it."""

import argparse
import itertools
import random
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from harness import program, run

from sweephand_cli import paths

WORKERS = 4


def policies():
    """Those that can run programs."""
    sources = [path.read_text() for path in sorted((paths.ROOT / "mm/policy").glob("*.c"))]
    return [re.search(r'\.name = "([^"]+)"', source)[1] for source in sources
            if "POLICY_REGISTER" in source and "POLICY_NEEDS_FUTURE" not in source]


def settings_for(seed):
    """Mostly the defaults, so that the usual paths get the most wear."""
    choose = random.Random(seed).choice
    timer_hz = choose([20, 250, 1000, 5000])
    return {
        "check": 1,
        "watch_pages": 16,
        "timer_hz": timer_hz,
        "disk_delay_ms": choose([0, 1]) if timer_hz >= 1000 else 0,  # it ends at a timer tick
        "scope": choose(["global", "global", "local"]),
        "cluster": choose([32, 32, 5]),
        "turn_ms": choose([20, 200]),
        "working_set_ms": choose([5, 100]),
        **{name: choose([1, 1, 1, 0])
           for name in ("daemon", "rescue", "write_behind", "reads_first", "load_control")},
    }


def stress(seed, policy, steps, pages, frames, timeout=120):
    settings = settings_for(seed)
    arguments = [seed, WORKERS, steps // (1 + 3 * settings["disk_delay_ms"]), pages]
    try:
        result = run(program("stress"), *arguments, mem="4M", swap="64M", policy=policy,
                     frames=frames, settings=settings, timeout=timeout)
        assert result.stdout == b"ok stress\n" and result.stats["oom_kills"] == 0
    except AssertionError as error:
        options = " ".join(f"--set {key}={value}" for key, value in settings.items())
        error.add_note(f"tools/sweephand run --mem 4M --swap 64M --frames {frames} "
                       f"--policy {policy} {options} -- "
                       f"build/tests/programs/stress {' '.join(map(str, arguments))}")
        raise
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=5_000_000)
    parser.add_argument("--seed", type=int, default=100, help="the first of many")
    parser.add_argument("--jobs", type=int, default=1, help="machines at a time")
    args = parser.parse_args()

    start, faults, runs = time.monotonic(), 0, 0
    plan = zip(itertools.count(args.seed), itertools.cycle(policies()))
    with ThreadPoolExecutor(args.jobs) as pool:
        while faults < args.faults:
            batch = [(seed, policy, pool.submit(stress, seed, policy, steps=1000, pages=600,
                                                frames=(150, 500)[seed % 2], timeout=900))
                     for seed, policy in itertools.islice(plan, args.jobs)]
            for seed, policy, future in batch:
                stats = future.result().stats
                faults, runs = faults + stats["minor_faults"] + stats["major_faults"], runs + 1
                print(f"seed {seed:<5} {policy:<12} {faults:>10,} faults so far", flush=True)

    wild = run(program("wild_calls"), args.seed, 500_000, mem="4M", root_size="6M",
               settings={"check": 1, "timer_hz": 2000}, timeout=900)
    print(f"wild system calls: {wild.stdout.decode().strip()}", flush=True)
    run(program("scale"), 1024, mem="8M", swap="1100M", timeout=900)
    print("1 GiB intact in 8 MiB of RAM")
    print(f"{faults:,} faults in {runs} runs and {time.monotonic() - start:.0f} s: "
          "no wrong byte, leak or hang")


if __name__ == "__main__":
    sys.exit(main())
