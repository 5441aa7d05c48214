"""Carries out runs, in the simulator or on the kernel. Both answer in the same lines, which
tools/sim/protocol.h defines."""

import signal
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sweephand_cli import build, paths
from sweephand_cli.errors import ToolError
from sweephand_cli.sizes import MIB, PAGE
from sweephand_cli.study.runs import Outcome, Run, Slot, Step
from sweephand_cli.study.source import Source

MOST_FRAMES_TOGETHER = 100_000_000
MOST_REPLAY_FRAMES = 32_768


@dataclass
class Answer:
    remarks: list[str] = field(default_factory=list)  # what the reader skipped or assumed
    outcomes: list[Outcome] = field(default_factory=list)
    references: int = 0
    pages: int = 0
    string: list[tuple[str, bool]] = field(default_factory=list)  # of a short trace: page, write
    names: dict[str, str] = field(default_factory=dict)  # of its pages, by number

    def read(self, output: str, runs: Sequence[Run]) -> None:
        rows: list[list[str]] = []
        for line in output.splitlines():
            kind, *fields = line.split(" ")
            if kind == "remark":
                self.remarks.append(" ".join(fields))
            elif kind in ("references", "pages"):
                setattr(self, kind, int(fields[0]))
            elif kind == "reference":
                self.names[fields[0]] = fields[1]
                self.string.append((fields[1], fields[2] == "1"))
            elif kind == "step":
                rows.append(fields)
            elif kind == "result":
                self.outcomes.append(Outcome(runs[len(self.outcomes)], self.references,
                                             int(fields[0]), int(fields[1]), self.steps(rows)))
                rows = []

    def slot(self, text: str) -> Slot | None:
        if text == "-":
            return None
        page, accessed, dirty, note = text.split(",")
        return Slot(self.names[page], accessed != "0", dirty != "0", int(note))

    def steps(self, rows: list[list[str]]) -> list[Step]:
        steps = []
        old_faults, old_writebacks = 0, 0
        old_pages: list[str] = []
        for (page, write), row in zip(self.string, rows):
            faults, writebacks, select, clear = map(int, row[:4])
            slots = [self.slot(text) for text in row[4:]]
            pages = [slot.page for slot in slots if slot]
            victims = [old for old in old_pages if old not in pages]
            steps.append(Step(page, write, faults > old_faults, writebacks - old_writebacks,
                              victims, slots, select, clear))
            old_faults, old_writebacks, old_pages = faults, writebacks, pages
        return steps


def call_engine(source: Source, *arguments: str | Path) -> str:
    build.ensure("sim")
    with open(source.path or 0, "rb", closefd=bool(source.path)) as trace:
        done = subprocess.run([paths.SIM, *source.flags, *arguments], stdin=trace,
                              capture_output=True, text=True, errors="replace")
    if done.returncode < 0:
        raise ToolError(f"the simulator died ({signal.strsignal(-done.returncode)}); "
                        "if a policy is new, check its state_size and its indexes")
    if done.returncode != 0:
        titles = done.stdout.count("skipped as a title")
        hint = "; what there is reads as a title" if titles and "no ref" in done.stderr else ""
        raise ToolError(f"{source.name}: {done.stderr.strip()}{hint}")
    return done.stdout


def simulate(source: Source, runs: Sequence[Run]) -> Answer:
    """One pass over the trace serves all the runs."""
    if sum(run.frames for run in runs) > MOST_FRAMES_TOGETHER:
        raise ToolError(f"the runs have more than {MOST_FRAMES_TOGETHER:,} frames between them; "
                        "ask for fewer sizes or policies")
    answer = Answer()
    with tempfile.NamedTemporaryFile("w", prefix="sweephand-") as file:
        file.writelines(run.line() for run in runs)
        file.flush()
        answer.read(call_engine(source, "-r", file.name), runs)
    return answer


def replay(source: Source, runs: Sequence[Run], scratch: Path,
           timeout: float | None) -> tuple[Answer, dict[str, int]]:
    """One boot serves all the runs. Also returns the kernel's counters for that boot."""
    from sweephand_cli import machine  # sim has no use for it, and starts sooner without

    frames = max(run.frames for run in runs)
    if frames > MOST_REPLAY_FRAMES:
        raise ToolError(f"replay takes at most {MOST_REPLAY_FRAMES:,} frames; use sim for more")
    answer = Answer()
    answer.read(call_engine(source, "-x", scratch / "trace"), runs)
    (scratch / "runs").write_text("".join(run.line() for run in runs))

    # Beside the pool, memory holds the program, the policy's state and the page tables.
    ram = 16 * MIB + frames * (PAGE + PAGE // 8) + answer.pages * 64
    result = machine.capture(machine.Machine(
        "replay", ["runs", "trace", str(answer.pages)], timeout=timeout,
        mem=ram // MIB * MIB, swap=16 * MIB + 2 * answer.pages * PAGE,
        add=[(scratch / "runs", "runs"), (scratch / "trace", "trace")]))
    if result.status != 0:
        complaint = result.stderr.decode(errors="replace").strip()
        raise ToolError(result.failure() or complaint or f"replay ended with {result.status}")
    answer.read(result.stdout.decode(), runs)
    return answer, result.stats
