"""The textbook's table: a row for each frame, and a column for each reference."""

import shutil
from collections.abc import Iterator

from sweephand_cli.study.layout import plural
from sweephand_cli.study.runs import Outcome, Run, Slot, Step

NOTES = {"aging": "counter", "lfu": "count", "mfu": "count", "ws": "age", "wsclock": "age",
         "clockpro": "hot, cold or on test"}

Cell = tuple[str, str, str]  # the middle parts line up


def shows_accessed(run: Run) -> bool:
    policy = run.policy
    return policy.has_hands or (policy.has_note and not policy.needs_references)


def note(run: Run, slot: Slot) -> str:
    if run.policy.name == "aging":
        return f"({slot.note:0{run.settings['aging_bits']}b})"
    if run.policy.name == "clockpro":
        return f"({'cth'[slot.note]})"
    return f"({slot.note})" if run.policy.has_note else ""


def frame_cell(run: Run, step: Step, index: int) -> Cell:
    hands = "~" * (step.clear_hand == index) + ">" * (step.select_hand == index)
    slot = step.slots[index]
    if slot is None:
        return hands, ".", ""
    bits = "*" * (slot.accessed and shows_accessed(run)) + "+" * slot.dirty
    return hands, slot.page, bits + note(run, slot)


def column(run: Run, step: Step) -> list[str]:
    cells = [("", step.page, "w" * step.write),
             *(frame_cell(run, step, index) for index in range(run.frames)),
             ("", "F" * step.fault, ""), ("", ",".join(step.victims), ""),
             ("", "W" * step.writebacks, "")]
    before, middle, after = (max(map(len, parts)) for parts in zip(*cells))
    return [f"{hands:>{before}}{page:>{middle}}{marks:<{after}}" for hands, page, marks in cells]


def legend(outcome: Outcome) -> str:
    run, steps = outcome.run, outcome.steps
    keys = [("> hand", any(step.select_hand < run.frames for step in steps)),
            ("~ clearing hand", any(step.clear_hand < run.frames for step in steps)),
            ("* use bit", shows_accessed(run)),
            ("+ dirty", any(step.write for step in steps)),
            (f"({NOTES.get(run.policy.name, 'note')})", run.policy.has_note)]
    return "   ".join(key for key, used in keys if used)


def blocks(outcome: Outcome) -> Iterator[list[list[str]]]:
    """As many columns at a time as fit the terminal, each block with the labels."""
    frames = (f"frame {index}" for index in range(outcome.run.frames))
    labels = [f"{label:<10}" for label in ("reference", *frames, "fault", "victim", "write-back")]
    width = shutil.get_terminal_size((100, 0)).columns
    block = [labels]
    for step in outcome.steps:
        cells = column(outcome.run, step)
        if len(block) > 1 and sum(len(shown[0]) + 2 for shown in block) + len(cells[0]) > width:
            yield block
            block = [labels]
        block.append(cells)
    yield block


def render(outcome: Outcome) -> str:
    run = outcome.run
    size = f"window {run.frames}" if run.frames_is_window else plural(run.frames, "frame")
    lines = [f"{run.policy.name}, {size}: {plural(outcome.faults, 'fault')}    {legend(outcome)}"]
    for block in blocks(outcome):
        rows = ["  ".join(row) for row in zip(*block)]
        rule = "-" * len(rows[0].rstrip())
        lines += ["", rows[0], rule, *rows[1:-3], rule, *rows[-3:-1]]
        lines += rows[-1:] if outcome.writebacks else []
    return "\n".join(line.rstrip() for line in lines)
