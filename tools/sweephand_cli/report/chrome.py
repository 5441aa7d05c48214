"""Writes a recording in Chrome's trace event format, which Perfetto and chrome://tracing open.

Each process gets a track of its faults. The kernel appears as pid 0, with the daemon, the disks
and the counters.
"""

import json
from collections.abc import Iterator
from typing import TextIO

from ..events import ERROR_WRITE, Daemon, Disk, Event, Record, fault_name
from ..model import Model

TraceEvent = dict[str, object]
KERNEL = 0
INSTANTS = {Event.SUSPEND: "swapped out", Event.RESUME: "brought back",
            Event.OOM_KILL: "killed: out of memory", Event.EXIT: "exit"}


def write(records: Iterator[Record], model: Model, file: TextIO) -> None:
    file.write('{"displayTimeUnit": "ms", "traceEvents": [\n')
    for number, record in enumerate(records):
        if model.apply(record):
            file.writelines(json.dumps(event) + ",\n" for event in translate(record, number))
    names = [(pid, " ".join(process.words) or "?")
             for pid, process in model.processes.items() if pid != KERNEL]
    file.write(",\n".join(
        json.dumps({"ph": "M", "name": "process_name", "pid": pid, "args": {"name": name}})
        for pid, name in [(KERNEL, "kernel"), *names]))
    file.write("\n]}\n")


def translate(record: Record, number: int) -> Iterator[TraceEvent]:
    time_ns, event, kind, pid, a, b, c, d, e = record

    def entry(phase: str, name: str, owner: int, ago_ns: int = 0, **more: object) -> TraceEvent:
        return {"ph": phase, "name": name, "pid": owner, "tid": owner,
                "ts": (time_ns - ago_ns) / 1000, **more}

    if event == Event.FAULT:
        yield entry("X", fault_name(kind), pid, d, cat="fault", dur=d / 1000,
                    args={"address": hex(a), "eip": hex(b), "write": bool(c & ERROR_WRITE)})
    elif event == Event.DAEMON:
        yield entry("C", "free frames", KERNEL, args={"free": a})
        if kind in (Daemon.WAKE, Daemon.SLEEP):
            yield entry("B" if kind == Daemon.WAKE else "E", "pageout daemon", KERNEL)
        elif kind == Daemon.DIRECT:
            yield entry("i", "direct reclaim", pid)
    elif event == Event.DISK:  # requests overlap in the queue, so they are asynchronous spans
        name = f"{'swap' if a else 'root'} {'write' if kind == Disk.WRITE else 'read'}"
        yield entry("b", name, KERNEL, d, cat="disk", id=number,
                    args={"block": b, "pages": c, "failed": bool(e)})
        yield entry("e", name, KERNEL, cat="disk", id=number)
    elif event == Event.SAMPLE:
        yield entry("C", "free frames", KERNEL, args={"free": a})
        yield entry("C", "CPU microseconds", KERNEL, args={"user": b, "kernel": c, "idle": d})
    elif event == Event.PROCESS:
        yield entry("C", "pages", pid, args={"resident": a, "working set": b})
    elif event in INSTANTS:
        yield entry("i", INSTANTS[Event(event)], pid)
