"""The benchmark's arithmetic and its bare kernel. Nothing here judges a speed."""

import pytest

from bench import cases, floor, versus
from bench.cases import Sample
from bench.linux import SETTINGS
from sweephand_cli.errors import ToolError


def runs(*seconds):
    return [Sample(time, 0, 0, 0, 0) for time in seconds]


def test_linux_is_taken_at_its_best_median():
    row = versus.Row(cases.PAGING[0], runs(1, 9, 2),
                     {SETTINGS[0]: runs(3, 8, 8), SETTINGS[1]: runs(7, 5, 6)})
    assert row.best_setting() == SETTINGS[1]
    assert row.speed_up() == 3


def test_a_time_counts_filling_and_needs_the_right_answer():
    output = "loop: 8 pages filled in 0.25 s, ...\nloop: 32 touches in 1.5 s, ...\n"
    assert cases.seconds_of(cases.PAGING[0], output + "loop: ok\n", None) == 1.75
    with pytest.raises(ToolError, match="right answer"):
        cases.seconds_of(cases.PAGING[0], output, None)


def test_the_bare_kernel_writes_to_its_disk(tmp_path):
    (tmp_path / "bare.img").write_bytes(b"\1" * (32 << 20))
    floor.request_seconds(tmp_path, "hdd", write=True)
    assert (tmp_path / "bare.img").read_bytes().count(0) == floor.REQUESTS["hdd"] * 4096
