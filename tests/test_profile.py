"""`sweephand profile`. test_new_policy.py checks which function is charged for port I/O."""

import json
import re

import pytest
from harness import TIMEOUT, refusal, tool

from sweephand_cli import paths

ROW = re.compile(r"^ *([\d.]+)% +(\S+) +([\d.]+)% +(\S+)  (\w+) +(\S+)$", re.MULTILINE)


def profile(*args, status=0):
    return tool("profile", "--boot", "direct", "--timeout", TIMEOUT, "--top", 1000, *args,
                status=status).stdout.decode()


def test_the_tables_add_up_and_name_the_sources(tmp_path):
    text = profile("--mem", "4M", "--per", "fault", "--sort", "total", "--stats", tmp_path / "n",
                   "--", "sh", "-c", "sleep 0.3; loop --size 16M")
    n = json.loads((tmp_path / "n").read_text())
    assert "loop: ok\nprofile: " in text
    assert f" for {n['minor_faults'] + n['major_faults']:,} faults\n" in text
    modes = re.findall(r"^  (?:user|kernel|idle) +([\d.]+)%", text, re.MULTILINE)
    assert sum(map(float, modes)) == pytest.approx(100, abs=0.2) and "0.0" not in modes

    rows = ROW.findall(text)
    own, total = ({row[4:]: float(row[column]) for row in rows} for column in (0, 2))
    assert sum(own.values()) == pytest.approx(100, abs=0.05 * len(rows))
    assert list(total.values()) == sorted(total.values(), reverse=True)
    assert all(own[function] <= total[function] <= 100 for function in own)
    fault, entry = ("pager_fault", "mm/entry/fault.c"), ("trap_entry", "kernel/trap/vectors.asm")
    assert own[fault] < total[fault] < total[entry]
    inlined = "fault_serve", "mm/fault.c"  # it has one caller, and no code of its own
    assert 0 < total[inlined] <= total["fault_begin", "mm/fault.c"]
    assert [file for name, file in own if not (name.startswith("__") or  # the compiler's library
                                               (paths.ROOT / file).is_file())] == []


def test_the_exit_status_is_the_programs():
    assert "profile: " in profile("--", "sh", "-c", "exit 7", status=7)


@pytest.mark.parametrize("option, cause", [
    ("--top=0", "number of functions"), ("--policy=none", "none"), ("--display=none-such", "QEMU")])
def test_a_run_that_does_not_start_has_no_profile(option, cause):
    assert cause in refusal("profile", option, "--timeout", TIMEOUT, "--", "hello")
