"""`make soak`: the stress program under every policy until millions of faults have been served,
then random system calls, then 1 GiB of data in 8 MiB of RAM. A failure prints how to repeat it."""

import argparse
import itertools
import os
import random
import re
import shlex
import sys
import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from harness import TIMEOUT, describe, program, run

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
        "disk_delay_ms": choose([0, 1]) if timer_hz >= 1000 else 0,
        "scope": choose(["global", "global", "local"]),
        "cluster": choose([64, 64, 5]),
        "pack": choose([1, 1, 1, 0]),
        "bridge": choose([1, 1, 1, 0]),
        "turn_ms": choose([20, 200]),
        "working_set_ms": choose([5, 100]),
        **{name: choose([1, 1, 1, 0])
           for name in ("daemon", "rescue", "write_behind", "reads_first", "load_control")},
    }


def command_for(name, arguments, options):
    """The `sweephand run` that is the same as this call of harness.run."""
    words = [word for key, value in options.items() if key != "settings"
             for word in (f"--{key.replace('_', '-')}", value)]
    words += [word for key, value in options.get("settings", {}).items()
              for word in ("--set", f"{key}={value}")]
    return shlex.join(map(str, ["tools/sweephand", "run", *words, "--",
                                os.path.relpath(program(name), paths.ROOT), *arguments]))


def run_repeatably(name, *arguments, jitter, check=lambda result: True, timeout=TIMEOUT, **options):
    """If it fails, the error has the command that makes it fail again in the same way."""
    try:
        result = run(program(name), *arguments, repeatable=True, jitter=jitter, timeout=timeout,
                     **options)
        assert check(result), describe(result)
    except AssertionError as error:
        command = command_for(name, arguments, {"jitter": jitter, **options})
        error.add_note(f"This repeats it exactly:\n{command}")
        raise
    return result


def stress(seed, policy, steps, pages, frames, timeout=TIMEOUT, **settings):
    return run_repeatably(
        "stress", seed, WORKERS, steps, pages, jitter=seed, mem="4M", swap="64M", policy=policy,
        frames=frames, settings=settings_for(seed) | settings, timeout=timeout,
        check=lambda result: result.stdout == b"ok stress\n" and result.stats["oom_kills"] == 0)


def stress_for_soak(seed, policy):
    """Every run compares every word that it reads, and looks for leaks. Checking mode and very few
    frames each double the cost of a fault, so only some runs have them."""
    choose = random.Random(f"soak {seed}").choice
    return stress(seed, policy, steps=400, pages=300, frames=choose([150, 400, 400, 400]),
                  timeout=900, check=choose([1, 0, 0]))


def keep_to_one_cpu(cpus):
    """QEMU's threads take turns at every disk request, which is much cheaper on a single CPU."""
    os.sched_setaffinity(0, [next(cpus)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=5_000_000)
    parser.add_argument("--seed", type=int, default=100, help="the first of many")
    parser.add_argument("--jobs", type=int, default=1, help="machines at a time")
    args = parser.parse_args()

    start, faults, runs, running = time.monotonic(), 0, 0, {}
    names = policies()
    seeds = itertools.count(args.seed)
    cpus = itertools.cycle(os.sched_getaffinity(0))
    with ThreadPoolExecutor(args.jobs, initializer=keep_to_one_cpu, initargs=[cpus]) as pool:
        while running or faults < args.faults:
            while len(running) < args.jobs and faults < args.faults:
                seed = next(seeds)  # it decides everything, so that a soak can start anywhere
                policy = names[seed % len(names)]
                running[pool.submit(stress_for_soak, seed, policy)] = seed, policy
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                (seed, policy), stats = running.pop(future), future.result().stats
                faults, runs = faults + stats["minor_faults"] + stats["major_faults"], runs + 1
                print(f"seed {seed:<5} {policy:<12} {faults:>10,} faults so far", flush=True)

    wild = run_repeatably("wild_calls", args.seed, 500_000, jitter=args.seed, mem="4M",
                          root_size="6M", settings={"check": 1, "timer_hz": 2000}, timeout=900)
    print(f"wild system calls: {wild.stdout.decode().strip()}", flush=True)
    run_repeatably("scale", 1024, jitter=args.seed, mem="8M", swap="1100M", timeout=900)
    print("1 GiB intact in 8 MiB of RAM")
    print(f"{faults:,} faults in {runs} runs and {time.monotonic() - start:.0f} s: "
          "no wrong byte, leak or hang")


if __name__ == "__main__":
    sys.exit(main())
