"""Each mechanism that makes paging fast, shown by counters with its tunable on and off."""

import os
import re

from cases import run_cases
from harness import program, run

from sweephand_cli import events
from sweephand_cli.events import Daemon, Event

BATCH = "a_batch_that_needs_twice_the_memory"


def test_buffering():
    run_cases("buffering", check=0, swap="24M")


def test_clustering():
    run_cases("clustering", check=0, swap="48M", repeatable=True)


def polling_stats(disk, **settings):
    return run("uniform", "--size", "1M", "--touches", 400, frames=160, disk=disk,
               settings=settings).stats


def test_polled_reads_end_without_an_interrupt():
    polled = polling_stats("fast", poll_us=1000, timer_hz=20)  # patient enough for a busy host
    assert polled["disk_polls"] - polled["disk_polls_given_up"] > polled["disk_reads"] / 4
    assert polled["interrupts"] < polled["disk_reads"]

    plain = polling_stats("fast", poll_us=0)
    assert plain["disk_polls"] == 0 and plain["interrupts"] >= plain["disk_reads"]


def test_a_slow_disk_is_seldom_polled():
    stats = polling_stats("hdd", poll_us=1)
    assert 0 < stats["disk_polls_given_up"] <= stats["disk_polls"] < stats["disk_reads"] / 5


def test_a_host_with_one_core_polls_only_when_asked(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0})
    assert polling_stats("fast")["disk_polls"] == 0
    assert polling_stats("fast", poll_us=6)["disk_polls"] > 0


def test_the_daemon_keeps_several_writes_queued():
    def most_in_flight(write_behind):
        result = run(program("scale"), 6, mem="4M", events=True,
                     settings={"write_behind": write_behind, "cluster": 1})
        return max(record[5] for record in events.unpack(result.events)
                   if record[1:3] == (Event.DAEMON, Daemon.ROUND))

    assert most_in_flight(0) == 0
    assert most_in_flight(1) > 1


def test_prefetch():
    run_cases("prefetching", check=0, mem="8M", repeatable=True)


def test_sweeps_that_take_turns_read_no_page_in_vain():
    sweep = "loop --size 6M --touches 6000"
    stats = run("sh", "-c", f"{sweep} & {sweep}; wait", mem="4M", disk="ssd", repeatable=True,
                settings={"turn_ms": 100}).stats
    assert stats["suspensions"] >= 4
    assert stats["swap_ins"] < 1.05 * 2 * 6000


def test_a_hog_hurts_a_small_process_under_global_replacement_only():
    def share_lost(scope):
        result = run_cases("competing", "a_hog_and_a_small_process",
                           settings={"scope": scope, "load_control": 0})
        lost, touched = re.search(rb"lost (\d+) of (\d+)", result.stdout).groups()
        return int(lost) / int(touched)

    assert share_lost("global") > 0.9
    assert share_lost("local") == 0


def test_load_control_saves_faults_and_starves_nobody():
    def batch(load_control):
        settings = {"load_control": load_control, "turn_ms": 200}
        return run_cases("competing", BATCH, check=0, settings=settings, events=True, frames=256,
                         disk="ssd")

    without, controlled = batch(0), batch(1)
    assert without.stats["suspensions"] == 0
    assert controlled.stats["major_faults"] < without.stats["major_faults"] / 2

    # No job ends before all have done their share, so some came back while the others still ran.
    story = [record[1] for record in events.unpack(controlled.events)]
    before_any_exit = story[:story.index(Event.EXIT)]
    assert before_any_exit.count(Event.SUSPEND) >= 2 and Event.RESUME in before_any_exit


def test_a_crowd_of_small_processes_starves_nobody():
    run_cases("competing", "a_large_process_among_a_crowd_of_small_ones", check=0, mem="32M",
              settings={"turn_ms": 200})
